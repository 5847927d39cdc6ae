//! One polynomial piece of a function.

use spitzer_kernels::rows::Row;

use super::legendre;

/// A polynomial on an interval. An *edge* is a point where the function jumps or has a kink.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Panel {
    pub coefficients: Row,
    pub start: f64,
    pub end: f64,
    /// The exact width, which the difference of the ends only rounds to.
    pub width: f64,
    /// How wide a panel the next mesh should try here.
    pub next_width: f64,
    pub starts_at_edge: bool,
    pub ends_at_edge: bool,
}

impl Panel {
    pub fn constant(start: f64, width: f64, value: f64) -> Self {
        let mut coefficients = Row::ZERO;
        coefficients[0] = value;
        Self {
            coefficients,
            start,
            end: start + width,
            width,
            next_width: f64::INFINITY,
            starts_at_edge: false,
            ends_at_edge: false,
        }
    }

    pub fn constant_up_to(end: f64, width: f64, value: f64) -> Self {
        Self {
            end,
            ..Self::constant(end - width, width, value)
        }
    }

    pub fn middle(&self) -> f64 {
        self.start + 0.5 * self.width
    }

    pub fn mean(&self) -> f64 {
        self.coefficients[0]
    }

    /// Where `x` lies in the panel, from -1 to 1.
    pub fn local(&self, x: f64) -> f64 {
        2.0 * (x - self.start) / self.width - 1.0
    }

    pub fn first_value(&self) -> f64 {
        let pairs = self.coefficients.chunks_exact(2).rev();
        pairs.map(|pair| pair[0] - pair[1]).sum()
    }

    pub fn last_value(&self) -> f64 {
        self.coefficients.iter().rev().sum()
    }

    /// The two parts of the panel, with no polynomial yet. The lower has a standard width.
    pub fn empty_parts(&self, widths: Widths) -> [Self; 2] {
        let lower_width = widths.at_most(self.width * LARGEST_PART);
        let upper_width = self.width - lower_width;
        // The end that is nearer to 0 has been rounded less.
        let between = if self.start.abs() < self.end.abs() {
            self.start + lower_width
        } else {
            self.end - upper_width
        };
        let lower = Self {
            end: between,
            starts_at_edge: self.starts_at_edge,
            ..Self::constant(self.start, lower_width, 0.0)
        };
        let upper = Self {
            end: self.end,
            ends_at_edge: self.ends_at_edge,
            ..Self::constant(between, upper_width, 0.0)
        };
        [lower, upper]
    }

    /// The same polynomial on two panels.
    pub fn split(&self, widths: Widths) -> [Self; 2] {
        let [mut lower, mut upper] = self.empty_parts(widths);
        if lower.width == upper.width {
            [lower.coefficients, upper.coefficients] = legendre::halve(&self.coefficients);
        } else {
            let between = 2.0 * lower.width / self.width - 1.0;
            lower.coefficients = legendre::restrict(&self.coefficients, -1.0, between);
            upper.coefficients = legendre::restrict(&self.coefficients, between, 1.0);
        }
        [lower, upper]
    }
}

/// A split leaves each part between one and two thirds of the whole.
const LARGEST_PART: f64 = 2.0 / 3.0;

/// The standard widths: a unit times the powers of two. Their tables are made once.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Widths {
    pub unit: f64,
}

impl Widths {
    /// No panel is split below this: positions near 1 are then known to five digits of a width.
    pub const NARROWEST: f64 = 1e-11;

    pub fn at_most(self, width: f64) -> f64 {
        self.unit * power_of_two_at_most(width / self.unit)
    }

    pub fn above(self, width: f64) -> f64 {
        2.0 * self.at_most(width)
    }
}

/// The exponent of a positive number in binary: `⌊log₂ x⌋`.
#[inline]
pub(crate) fn octave(x: f64) -> i32 {
    const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    (x.to_bits() >> MANTISSA_BITS) as i32 - (f64::MAX_EXP - 1)
}

#[inline]
pub(crate) fn power_of_two_at_most(x: f64) -> f64 {
    // Infinity has every bit of the exponent and no other.
    f64::from_bits(x.to_bits() & f64::INFINITY.to_bits())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_keeps_the_polynomial_and_gives_a_standard_width() {
        let widths = Widths { unit: 0.75 };
        for width in [1.5, 1.1] {
            let panel = Panel {
                coefficients: Row::from_fn(|k| 0.5f64.powi(k as i32)),
                ..Panel::constant(2.0, width, 0.0)
            };
            let [lower, upper] = panel.split(widths);
            assert_eq!(lower.width, if width == 1.5 { 0.75 } else { 0.375 });
            assert!((lower.first_value() - panel.first_value()).abs() < 1e-13);
            assert!((lower.last_value() - upper.first_value()).abs() < 1e-13);
            assert!((upper.last_value() - panel.last_value()).abs() < 1e-13);
            assert_eq!(upper.end, panel.end);
        }
        assert_eq!([0.49, 0.5, 9.0].map(octave), [-2, -1, 3]);
    }
}

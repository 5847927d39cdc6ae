//! A piecewise polynomial: its values, derivatives and integrals.

use spitzer_kernels::rows::{self, LENGTH};

use super::legendre::{self, GAUSS};
use super::panel::Panel;
use super::reading::{Reading, Tally};

/// A time, with the number of withdrawals made by then, which tells just before one from just after.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    pub time: f64,
    pub withdrawals: usize,
}

/// A bounded function of the process's position at one time: polynomials on panels that touch,
/// and a constant beyond each end.
#[derive(Debug, Clone)]
pub struct Function {
    /// In rising order, and never empty.
    pub(crate) panels: Vec<Panel>,
    pub(crate) below: f64,
    pub(crate) above: f64,
    pub(crate) moment: Moment,
    pub(crate) error: Tally,
}

impl Function {
    /// The time whose position is the function's argument.
    pub fn time(&self) -> f64 {
        self.moment.time
    }

    /// The value at `x`; at a jump, from above.
    pub fn value(&self, x: f64) -> f64 {
        match self.panel_at(x) {
            Some(panel) => legendre::value(&panel.coefficients, panel.local(x)),
            None => self.constant_at(x),
        }
    }

    /// The value and the first two derivatives at `x`; at an edge, from above.
    pub fn derivatives(&self, x: f64) -> [f64; 3] {
        let Some(panel) = self.panel_at(x) else {
            return [self.constant_at(x), 0.0, 0.0];
        };
        let point = panel.local(x);
        let stretch = 2.0 / panel.width;
        let slope = legendre::derivative(&panel.coefficients);
        let curvature = legendre::derivative(&slope);
        [
            legendre::value(&panel.coefficients, point),
            legendre::value(&slope, point) * stretch,
            legendre::value(&curvature, point) * stretch * stretch,
        ]
    }

    /// `∫ e^{-decay·x} f(x) dx` from `from` to `to`, but no further up than the last panel.
    pub fn integral(&self, from: f64, to: f64, decay: f64) -> f64 {
        // Sixteen nodes integrate the exponential over this range of its exponent to rounding.
        const LONGEST_EXPONENT: f64 = 2.0;
        // Beyond this the weight is negligible.
        const LAST_EXPONENT: f64 = 50.0;
        let to = to.min(from + LAST_EXPONENT / decay.abs());
        let first = self.panels[0].start;
        let lead_in = (from < first).then(|| Panel::constant(from, first - from, self.below));
        let mut total = 0.0;
        for panel in lead_in.iter().chain(&self.panels) {
            let mut low = from.max(panel.start);
            let end = to.min(panel.end);
            while low < end {
                let high = end.min(low + LONGEST_EXPONENT / decay.abs());
                let points = legendre::nodes_between(panel.local(low), panel.local(high));
                let values = rows::legendre_values(&panel.coefficients, &points);
                let weights = rows::exp(&legendre::nodes_between(-decay * low, -decay * high));
                let term = |i: usize| GAUSS.weights[i] * weights[i] * values[i];
                total += 0.5 * (high - low) * (0..LENGTH).map(term).sum::<f64>();
                low = high.max(low.next_up());
            }
        }
        total
    }

    /// A number that was read off this function, with the function's error.
    pub fn reading(&self, value: f64) -> Reading {
        Reading {
            value,
            error: self.error,
        }
    }

    /// The function times `factor`.
    #[must_use]
    pub fn scaled(mut self, factor: f64) -> Self {
        for panel in &mut self.panels {
            for coefficient in panel.coefficients.iter_mut() {
                *coefficient *= factor;
            }
        }
        self.below *= factor;
        self.above *= factor;
        self.error = self.error * factor;
        self
    }

    /// About the largest absolute value.
    pub(crate) fn size(&self) -> f64 {
        let of_panel = |panel: &Panel| panel.coefficients[0].abs() + panel.coefficients[1].abs();
        let outer = self.below.abs().max(self.above.abs());
        self.panels.iter().map(of_panel).fold(outer, f64::max)
    }

    /// Where the function jumps or has a kink, in rising order.
    pub(crate) fn edges(&self) -> impl Iterator<Item = f64> {
        let inner = self.panels.iter().filter(|panel| panel.starts_at_edge);
        let last = self.panels.last().filter(|panel| panel.ends_at_edge);
        inner
            .map(|panel| panel.start)
            .chain(last.map(|panel| panel.end))
    }

    pub(crate) fn start(&self) -> f64 {
        self.panels[0].start
    }

    pub(crate) fn end(&self) -> f64 {
        self.panels[self.panels.len() - 1].end
    }

    /// How many panels start at or below `x`.
    pub(crate) fn panels_up_to(&self, x: f64) -> usize {
        self.panels.partition_point(|panel| panel.start <= x)
    }

    pub(crate) fn panel_at(&self, x: f64) -> Option<&Panel> {
        let index = self.panels_up_to(x).checked_sub(1)?;
        (x < self.end()).then(|| &self.panels[index])
    }

    pub(crate) fn constant_at(&self, x: f64) -> f64 {
        if x < self.start() {
            self.below
        } else {
            self.above
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2 below 0, `x²` from there to 8, and then 0.
    fn parabola() -> Function {
        let mut whole = Panel::constant(0.0, 8.0, 64.0 / 3.0);
        whole.coefficients[1] = 32.0;
        whole.coefficients[2] = 32.0 / 3.0;
        Function {
            panels: whole
                .split(crate::function::panel::Widths { unit: 1.0 })
                .to_vec(),
            below: 2.0,
            above: 0.0,
            moment: Moment {
                time: 0.0,
                withdrawals: 0,
            },
            error: Tally::systematic(1.0),
        }
    }

    #[test]
    fn values_derivatives_and_integrals_are_those_of_the_formula() {
        let function = parabola().scaled(-2.0);
        assert_eq!(function.error, Tally::systematic(2.0));
        assert_eq!([-1.0, 9.0].map(|x| function.value(x)), [-4.0, 0.0]);
        for (found, expected) in function
            .derivatives(5.0)
            .into_iter()
            .zip([-50.0, -20.0, -4.0])
        {
            assert!((found - expected).abs() < 1e-11);
        }
        assert!((parabola().integral(-1.0, 3.0, 0.0) - 11.0).abs() < 1e-13);
        let primitive = |x: f64| -(-x).exp() * (x * x + 2.0 * x + 2.0);
        let integral = parabola().integral(1.0, f64::INFINITY, 1.0);
        assert!((integral - (primitive(8.0) - primitive(1.0))).abs() < 1e-13);
    }
}

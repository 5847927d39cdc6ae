//! Forward-mode automatic differentiation, on numbers that carry their errors.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::estimate::Estimate;
use super::real::{Field, Real};

const SPOT: usize = Field::Spot as usize;

/// A number, its first derivative in each [`Field`], and its second in the spot.
///
/// The spot moves in units of itself, so that no size of it overflows a derivative.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jet {
    value: Estimate,
    slopes: [Estimate; 5],
    curvature: Estimate,
}

impl Jet {
    /// The derivatives, in the order of [`Value::greeks`](crate::Value::greeks).
    pub fn greeks(self, spot: f64) -> [Estimate; 6] {
        let spot = Estimate::input(spot);
        let [in_spot, rho, theta, in_dividend, vega] = self.slopes;
        let gamma = self.curvature / spot / spot;
        [in_spot / spot, gamma, rho, theta, in_dividend, vega]
    }

    fn map(self, change: impl Fn(Estimate) -> Estimate) -> Self {
        Self {
            value: change(self.value),
            slopes: self.slopes.map(&change),
            curvature: change(self.curvature),
        }
    }

    /// The chain rule, for a function with this value and these two derivatives here.
    fn compose(self, value: Estimate, first: Estimate, second: Estimate) -> Self {
        let in_spot = self.slopes[SPOT];
        Self {
            value,
            slopes: self.slopes.map(|slope| first * slope),
            curvature: first * self.curvature + second * in_spot * in_spot,
        }
    }
}

impl Neg for Jet {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(Neg::neg)
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slopes: from_fn(|field| self.slopes[field] + other.slopes[field]),
            curvature: self.curvature + other.curvature,
        }
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (a, b) = (self, other);
        let cross = a.slopes[SPOT] * b.slopes[SPOT] * 2.0;
        Self {
            value: a.value * b.value,
            slopes: from_fn(|field| a.value * b.slopes[field] + a.slopes[field] * b.value),
            curvature: a.value * b.curvature + cross + a.curvature * b.value,
        }
    }
}

impl Div for Jet {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (a, b) = (self, other);
        let value = a.value / b.value;
        let slopes = from_fn(|field| (a.slopes[field] - value * b.slopes[field]) / b.value);
        let cross = slopes[SPOT] * b.slopes[SPOT] * 2.0;
        Self {
            value,
            slopes,
            curvature: (a.curvature - cross - value * b.curvature) / b.value,
        }
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    fn add(self, term: f64) -> Self {
        Self {
            value: self.value + term,
            ..self
        }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.map(|part| part * factor)
    }
}

impl Real for Jet {
    const HAS_SLOPES: bool = true;

    fn within(value: f64, error: f64) -> Self {
        Self {
            value: Estimate::within(value, error),
            slopes: [Estimate::exact(0.0); 5],
            curvature: Estimate::exact(0.0),
        }
    }

    fn variable(value: f64, field: Field) -> Self {
        let mut jet = Self::input(value);
        let unit = if field == Field::Spot { value } else { 1.0 };
        jet.slopes[field as usize] = Estimate::exact(unit);
        jet
    }

    fn value(self) -> f64 {
        self.value.value
    }

    fn magnitude(self) -> f64 {
        self.value.magnitude()
    }

    fn as_doubt(self) -> Self {
        self.map(Real::as_doubt)
    }

    fn exp(self) -> Self {
        let value = self.value.exp();
        self.compose(value, value, value)
    }

    fn ln(self) -> Self {
        // Dividing first keeps the square of a tiny argument from underflowing.
        let relative = self.map(|part| part / self.value);
        relative.compose(self.value.ln(), Estimate::exact(1.0), Estimate::exact(-1.0))
    }

    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        let relative = self.map(|part| part / self.value);
        relative.compose(root, root * 0.5, root * -0.25)
    }

    fn cdf(self) -> Self {
        let density = self.value.scaled_density(Estimate::exact(0.0));
        self.compose(self.value.cdf(), density, -self.value * density)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mixed<R: Real>(spot: f64, sigma: f64) -> R {
        let (x, y) = (
            R::variable(spot, Field::Spot),
            R::variable(sigma, Field::Sigma),
        );
        ((y / x).ln() * 0.3 + (x * y).sqrt()).cdf() * (x - y).exp() / (x + 2.0)
    }

    #[test]
    fn derivatives_match_differences() {
        let (spot, sigma, step) = (1.3, 0.7, 1e-4);
        let at = |dx: f64, dy: f64| mixed::<Estimate>(spot + dx, sigma + dy).value;
        let [delta, gamma, rho, _, _, vega] = mixed::<Jet>(spot, sigma).greeks(spot);
        let (up, down) = (at(step, 0.0), at(-step, 0.0));
        assert!((delta.value - (up - down) / (2.0 * step)).abs() < 1e-8);
        assert!((gamma.value - (up + down - 2.0 * at(0.0, 0.0)) / (step * step)).abs() < 1e-6);
        assert!((vega.value - (at(0.0, step) - at(0.0, -step)) / (2.0 * step)).abs() < 1e-8);
        assert_eq!(rho.value, 0.0);
    }
}

//! The Wiener–Hopf factors of `Φ = 1 - e^{-sΔt}Ψ` or, with continuous monitoring, of `Φ = s - ψ`:
//! one Hilbert transform.

use std::f64::consts::PI;

use num_complex::Complex64;
use spitzer_transforms::{Half, SincGrid, Spectrum, TransformError};

use super::walk::Walk;

/// Gauss–Laguerre nodes and weights.
const LAGUERRE: [(f64, f64); 4] = [
    (0.322_547_689_619_392, 0.603_154_104_341_634),
    (1.745_761_101_158_347, 0.357_418_692_437_800),
    (4.536_620_296_921_128, 0.038_887_908_515_005),
    (9.395_070_912_301_133, 0.000_539_294_705_561),
];

/// A walk's exponent at the points `ξ_k - ia`, shared by the factors at every rate.
#[derive(Debug, Clone)]
pub struct Line {
    pub(super) walk: Walk,
    pub(super) damping: f64,
    /// `ψ`, or with dates the logarithm of the filtered `Ψ = e^{Δtψ}`.
    pub(super) exponent: Spectrum,
}

impl Line {
    /// Samples the walk on the grid, at the damping `a`.
    ///
    /// # Errors
    /// Unless the damping lies in the walk's strip.
    pub fn new(walk: &Walk, grid: &SincGrid, damping: f64) -> Result<Self, TransformError> {
        let (low, high) = walk.strip();
        TransformError::require(
            "damping",
            damping,
            low < damping && damping < high,
            "inside the model's strip",
        )?;
        let mut exponent = grid.sample(|xi| Complex64::new(xi, -damping));
        walk.exponents(&mut exponent);
        if let Some(step) = walk.step() {
            exponent =
                exponent.zip_with(grid.log_filter(), |psi, log_filter| step * psi + log_filter);
        }
        Ok(Self {
            walk: walk.clone(),
            damping,
            exponent,
        })
    }

    /// The grid.
    pub fn grid(&self) -> &SincGrid {
        self.exponent.grid()
    }

    /// The damping, `a`.
    pub fn damping(&self) -> f64 {
        self.damping
    }

    /// The finest detail in `x` that survives over a time of `1/rate`.
    ///
    /// The filter acts at every date, so with short steps it swamps the walk's own exponent well
    /// below the grid's highest frequency, and this is several times the spacing.
    pub fn resolution(&self, rate: f64) -> f64 {
        let spacing = self.grid().spacing();
        let Some(step) = self.walk.step() else {
            return spacing;
        };
        (0..3).fold(spacing, |resolution, _| {
            let mut psi = [Complex64::new(0.5 * PI / resolution, -self.damping)];
            self.walk.exponents(&mut psi);
            spacing / (step * (rate + psi[0].norm())).min(1.0).powf(1.0 / 12.0)
        })
    }

    /// The factors for the walk killed at `rate` (s) a year, whose real part must exceed the growth
    /// at the damping.
    pub fn factors(&self, rate: Complex64) -> Factors<'_> {
        let mut whole = self.exponent.clone();
        self.symbol(&mut whole, rate);
        spitzer_kernels::ln(&mut whole);
        let (edge, slope) = if self.walk.step().is_some() {
            Default::default()
        } else {
            self.beyond_grid(rate)
        };
        let whole = whole.map(|_, value| value - edge);
        let turned = whole.clone().hilbert();
        Factors {
            line: self,
            rate,
            whole,
            turned,
            edge,
            slope,
        }
    }

    /// Replaces each exponent, as this line stores it, by `Φ`.
    fn symbol(&self, values: &mut [Complex64], rate: Complex64) {
        let step = self.walk.step();
        values
            .iter_mut()
            .for_each(|value| *value -= rate * step.unwrap_or(1.0));
        if step.is_some() {
            spitzer_kernels::exp_m1(values);
        }
        values.iter_mut().for_each(|value| *value = -*value);
    }

    /// `ln(s - ψ)` grows without end, so the grid cuts it off. This gives its even part at the
    /// edge, which is taken out before the split, and the slope in `iξ` that the part beyond the
    /// edge would add to `ln Φ⊖`.
    fn beyond_grid(&self, rate: Complex64) -> (Complex64, Complex64) {
        let highest = PI / self.grid().spacing();
        let even = |xi: f64| {
            let mut pair = [xi, -xi].map(|xi| Complex64::new(xi, -self.damping));
            self.walk.exponents(&mut pair);
            0.5 * ((rate - pair[0]).ln() + (rate - pair[1]).ln())
        };
        let edge = even(highest);
        let tail: Complex64 = LAGUERRE
            .iter()
            .map(|(node, weight)| weight * (even(highest * node.exp()) - edge))
            .sum();
        (edge, tail / (PI * highest))
    }
}

/// `Φ = Φ⊖Φ⊕`. `Φ⊕(0)/Φ⊕` is the characteristic function of the killed maximum, and `Φ⊖(0)/Φ⊖` of
/// the minimum.
#[derive(Debug, Clone)]
pub struct Factors<'a> {
    line: &'a Line,
    rate: Complex64,
    /// `ln Φ` less `edge`, and its Hilbert transform.
    whole: Spectrum,
    turned: Spectrum,
    /// A constant, which belongs to `ln Φ⊕`.
    edge: Complex64,
    slope: Complex64,
}

impl Factors<'_> {
    /// One factor along the line: `Φ⊖` for the half below, `Φ⊕` for the half above.
    pub fn along(&self, half: Half) -> Spectrum {
        self.logarithm(half).exp()
    }

    /// One factor at `ξ = -i·weight`, for a weight in the walk's strip.
    pub fn at(&self, half: Half, weight: f64) -> Complex64 {
        // Only one factor is analytic on that side of the line; the other follows from their
        // product.
        let offset = weight - self.line.damping;
        let analytic = if offset >= 0.0 {
            Half::Below
        } else {
            Half::Above
        };
        let part = self.whole.half_integral(analytic, 0.0, offset.abs());
        let factor = (part + self.correction(analytic, offset.into())).exp();
        if half == analytic {
            return factor;
        }
        let walk = &self.line.walk;
        let mut product = [Complex64::from(
            walk.growth(weight) * walk.step().unwrap_or(1.0),
        )];
        self.line.symbol(&mut product, self.rate);
        product[0] / factor
    }

    /// The transform of the killed minimum (the half below) or maximum along the line: 1 at the
    /// undamped origin.
    pub fn extremum(&self, half: Half) -> Spectrum {
        let at_origin = self.at(half, 0.0);
        self.reciprocal(half).map(|_, value| at_origin * value)
    }

    pub(super) fn reciprocal(&self, half: Half) -> Spectrum {
        self.logarithm(half).map(|_, value| -value).exp()
    }

    fn logarithm(&self, half: Half) -> Spectrum {
        let turn = if half == Half::Above {
            Complex64::I
        } else {
            -Complex64::I
        };
        let part = self
            .whole
            .clone()
            .zip_with(self.turned.iter(), |whole, turned| {
                0.5 * (whole + turn * turned)
            });
        part.map(|xi, part| part + self.correction(half, Complex64::new(0.0, xi)))
    }

    fn correction(&self, half: Half, i_xi: Complex64) -> Complex64 {
        if half == Half::Below {
            self.slope * i_xi
        } else {
            self.edge - self.slope * i_xi
        }
    }
}

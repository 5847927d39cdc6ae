//! One contour `ξ(y) = i·centre + scale·sinh(y + i·angle)`, with its quadrature step and its
//! length.
//!
//! If an integrand is analytic between the curves at `angle ± d`, the trapezoid rule in `y` with
//! the step `h` errs by about `e^{-2πd/h}`. So an error of `e^{-L}` takes `h = 2πd/L`. Along the
//! contour `|e^{-iξx}| = exp(x·centre + x·scale·sin(angle)·cosh y)`, which falls doubly
//! exponentially if the contour bends down for `x > 0`, or up for `x < 0`.
//!
//! Cost: about `L·ln L/2πd` nodes.
//!
//! Sources: Boyarchenko and Levendorskiĭ (2019); Trefethen and Weideman (2014).

use std::f64::consts::TAU;

use spitzer_transforms::Hyperbola;

use super::envelope::{Envelope, FURTHEST};
use crate::problem::{Process, Work};

/// Tuned (errors): contours run until their terms are `e^{-2.5}` of the error aimed at. The factors
/// beside `e^{-iξx}` may exceed 1, and length is cheap.
pub(crate) const CUT_MARGIN: f64 = 2.5;
/// Tuned (errors): a factor `1/|ξ|` counts as helping only beyond this radius.
const FALLING_FROM: f64 = 4.0;

/// How an integrand decays: as `e^{-iξx}·|ξ|^power`, for each unit of the contour's parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decay {
    pub x: f64,
    pub power: i32,
}

/// A contour's curve, and the strip of angles around it in which the integrands are analytic.
#[derive(Debug, Clone, Copy)]
pub(super) struct Strip {
    pub centre: f64,
    pub scale: f64,
    pub angle: f64,
    /// `d`.
    pub half_width: f64,
}

/// A contour of integration.
#[derive(Debug, Clone)]
pub(crate) struct Contour {
    pub curve: Hyperbola,
    pub envelope: Envelope,
    pub(super) strip: Strip,
    sine: f64,
    /// The logarithm of how much larger than usual the integrands may be on the strip's edges.
    pub(super) edge_log_growth: f64,
}

impl Contour {
    /// The contour along the middle of a strip, sampled until `Re ψ` falls to `floor`.
    pub(super) fn new(process: &Process, strip: Strip, floor: f64, work: &mut Work) -> Self {
        let curve = Hyperbola::new(strip.centre, strip.scale, strip.angle);
        Self {
            curve,
            envelope: Envelope::new(process, curve, floor, work),
            strip,
            sine: strip.angle.sin(),
            edge_log_growth: 0.0,
        }
    }

    /// `h`, for an error of `e^{-log_accuracy}`.
    pub fn step(&self, log_accuracy: f64) -> f64 {
        TAU * self.strip.half_width / (log_accuracy + self.edge_log_growth)
    }

    /// The number of nodes that cover the parameter up to `end`.
    pub fn count(&self, end: f64, log_accuracy: f64) -> usize {
        (end.min(FURTHEST) / self.step(log_accuracy)).ceil() as usize
    }

    /// The number of nodes that an integrand needs.
    pub fn count_for(&self, decay: Decay, log_accuracy: f64) -> usize {
        self.count(self.end_of(decay, log_accuracy), log_accuracy)
    }

    /// The parameter at which `|ξ|` is about `radius`.
    pub fn at_radius(&self, radius: f64) -> f64 {
        (2.0 * radius / self.strip.scale + 1.0).ln()
    }

    /// The parameter at which `Re ξ` is `real_part`.
    pub fn at_real_part(&self, real_part: f64) -> f64 {
        let cosine = (1.0 - self.sine * self.sine).sqrt();
        (real_part / (self.strip.scale * cosine)).asinh()
    }

    /// A bound on `|ξ|` up to this parameter.
    pub fn radius_at(&self, parameter: f64) -> f64 {
        self.strip.centre.abs() + self.strip.scale * parameter.cosh()
    }

    /// The parameter beyond which this integrand is negligible.
    pub fn end_of(&self, decay: Decay, log_accuracy: f64) -> f64 {
        let by_kernel = self.end_by_kernel(decay, log_accuracy);
        if decay.power < 0 && by_kernel > log_accuracy {
            // With `x` at or near 0, it is `1/|ξ|` that ends the integral.
            by_kernel.min(log_accuracy + self.at_radius(1.0))
        } else {
            by_kernel
        }
    }

    /// Solves `rate·cosh y = depth`, at which `e^{-iξx}` has made the integrand negligible.
    fn end_by_kernel(&self, Decay { x, power }: Decay, log_accuracy: f64) -> f64 {
        let rate = -x * self.sine * self.strip.scale;
        if rate <= 0.0 {
            return FURTHEST;
        }
        // A kernel that starts small shortens the contour, but by no more than half the depth.
        let at_centre = (x * self.strip.centre).max(-0.5 * log_accuracy);
        let mut depth = log_accuracy + CUT_MARGIN + at_centre;
        // A growing integrand is weighed against its own peak, a falling one against 1.
        if power > 0 {
            depth += f64::from(power) * log_accuracy.ln();
        } else if power < 0 {
            let radius = depth / rate * self.strip.scale;
            depth = (depth - (radius / FALLING_FROM).max(1.0).ln()).max(1.0);
        }
        (2.0 * (depth / rate) + 1.0).ln()
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::testing::{GAUSSIAN, assert_near, process};

    #[test]
    fn the_step_and_length_give_the_accuracy_asked_and_not_much_more() {
        // The strip runs from the real axis down to the tilt 0.84, short of the pole at -i.
        let strip = Strip {
            centre: 0.0,
            scale: 1.0,
            angle: -0.5,
            half_width: 0.5,
        };
        let contour = Contour::new(&process(GAUSSIAN, 0.0), strip, 0.0, &mut Work::default());
        // The exponential law's transform 1/(1 - iξ) gives back its density e^{-x}.
        let error = |x: f64, step: f64, count: usize| {
            let (nodes, weights) = contour.curve.rule(step, count);
            let term = |(xi, weight): (Complex64, Complex64)| {
                let z = Complex64::I * xi;
                2.0 * (Complex64::I * weight * (-z * x).exp() / (1.0 - z)).re
            };
            (nodes.into_iter().zip(weights).map(term).sum::<f64>() - (-x).exp()).abs()
        };
        for x in [1e-6, 0.1, 3.0] {
            for log_accuracy in [12.0f64, 28.0] {
                let step = contour.step(log_accuracy);
                let count = contour.count_for(Decay { x, power: 0 }, log_accuracy);
                let aim = (-log_accuracy).exp();
                assert_near(error(x, step, count), 0.0, aim);
                assert!(error(x, step, count - (1.5 / step) as usize) > aim, "{x}");
                assert!(error(x, 3.0 * step, count) > aim, "{x}");
            }
        }
    }
}

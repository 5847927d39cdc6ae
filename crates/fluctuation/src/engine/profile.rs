//! The exponent's real part sampled along a curve: enough to see if the curve is safe, and how long it must be.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;
use spitzer_transforms::Hyperbola;

use crate::{Process, Work};

const SAMPLES: usize = 64;
const BATCH: usize = 16;
/// How far the samples go: to `|ξ|` of about 1e50.
const FAR: f64 = parameter(SAMPLES - 1);

/// Samples are close where the exponent has features, and sparse where it follows its asymptote.
const fn parameter(index: usize) -> f64 {
    if index < 40 {
        0.25 + 0.5 * index as f64
    } else {
        19.75 + 4.0 * (index - 39) as f64
    }
}

static EXP_PARAMETERS: LazyLock<[f64; SAMPLES]> =
    LazyLock::new(|| std::array::from_fn(|index| parameter(index).exp()));

/// With dates, one step's characteristic function is gone for good once it has fallen this many nats.
pub(crate) const FADED: f64 = 50.0;

/// Contours run this many nats past the precision: the factors beside `e^{-iξx}` may exceed 1, and length is cheap.
pub(crate) const CUT_MARGIN: f64 = 2.5;

#[derive(Debug, Clone)]
pub(crate) struct Profile {
    /// Each point, with the crest of `Re ψ₀` near it.
    samples: Vec<(Complex64, f64)>,
}

/// The curve's samples, a batch at a time and only as they are asked for.
fn batches<'a>(
    process: &'a Process,
    curve: Hyperbola,
    work: &'a mut Work,
) -> impl Iterator<Item = impl Iterator<Item = (Complex64, f64)>> {
    let model = &*process.model;
    EXP_PARAMETERS
        .as_chunks::<BATCH>()
        .0
        .iter()
        .map(move |parameters| {
            let points = parameters.map(|exp_y| curve.point(exp_y));
            let mut driftless = points;
            model.exponents(&mut driftless);
            work.exponents += BATCH as u64;
            points
                .into_iter()
                .zip(driftless)
                .map(|(xi, value)| (xi, value.re + model.ripple(xi)))
        })
}

/// What `Re(ψ₀ + i·drift·ξ)` must do along a safe curve: stay under `ceiling`, until it first falls to `floor`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Safety {
    pub drift: f64,
    pub ceiling: f64,
    pub floor: f64,
}

impl Safety {
    pub fn holds(self, process: &Process, curve: Hyperbola, work: &mut Work) -> bool {
        let values = batches(process, curve, work)
            .flatten()
            .map(|(xi, crest)| crest - self.drift * xi.im);
        values
            .take_while(|value| value.is_nan() || *value > self.floor)
            .all(|value| value <= self.ceiling)
    }
}

impl Profile {
    /// Samples the curve, as far as it takes for `Re ψ` to fall to `floor`.
    pub fn new(process: &Process, curve: Hyperbola, floor: f64, work: &mut Work) -> Self {
        let mut samples = Vec::with_capacity(SAMPLES / 2);
        for batch in batches(process, curve, work) {
            samples.extend(batch);
            if samples
                .last()
                .is_some_and(|(xi, crest)| crest - process.drift * xi.im < floor)
            {
                break;
            }
        }
        Self { samples }
    }

    /// The parameter at which a term falls under `e^{-precision}`: for good, or with `first` for the first time.
    /// `log_size` gives the term's logarithm from `ξ` and the crest of `Re ψ₀`.
    pub fn end(
        &self,
        precision: f64,
        first: bool,
        log_size: impl Fn(Complex64, f64) -> f64,
    ) -> f64 {
        let depth = |index: usize| -log_size(self.samples[index].0, self.samples[index].1);
        let gone = |index: &usize| depth(*index) > precision;
        let indices = 0..self.samples.len();
        let after = if first {
            indices.clone().find(gone)
        } else {
            indices.rev().take_while(gone).last()
        };
        match after {
            None => FAR,
            Some(0) => parameter(0),
            Some(after) => {
                // The depth grows as a power of |ξ| or slower, so this errs on the long side.
                let (near, far) = (depth(after - 1), depth(after));
                let share = if near > 1.0 && far < 1e300 {
                    (precision / near).ln() / (far / near).ln()
                } else {
                    1.0
                };
                parameter(after - 1) + share * (parameter(after) - parameter(after - 1))
            }
        }
    }
}

/// An integrand `e^{-iξx}` times something of the size of `|ξ|^power`, per unit of the contour's parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reach {
    pub x: f64,
    pub power: i32,
}

/// A contour with the strip around it in which the integrands are analytic.
#[derive(Debug, Clone)]
pub(crate) struct Lane {
    pub curve: Hyperbola,
    pub profile: Profile,
    centre: f64,
    scale: f64,
    sine: f64,
    half_width: f64,
    /// How many nats larger the integrands may be at the strip's edges than on a plain contour's.
    pub swell: f64,
}

impl Lane {
    pub fn new(
        centre: f64,
        scale: f64,
        angle: f64,
        half_width: f64,
        sample: impl FnOnce(Hyperbola) -> Profile,
    ) -> Self {
        let curve = Hyperbola::new(centre, scale, angle);
        Self {
            curve,
            profile: sample(curve),
            centre,
            scale,
            sine: angle.sin(),
            half_width,
            swell: 0.0,
        }
    }

    pub fn step(&self, precision: f64) -> f64 {
        TAU * self.half_width / (precision + self.swell)
    }

    /// The number of nodes that cover the parameter up to `end`.
    pub fn count(&self, end: f64, precision: f64) -> usize {
        (end.min(FAR) / self.step(precision)).ceil() as usize
    }

    /// The parameter at which `|ξ|` reaches `radius`.
    pub fn at_radius(&self, radius: f64) -> f64 {
        (2.0 * radius / self.scale + 1.0).ln()
    }

    pub fn at_real_part(&self, real_part: f64) -> f64 {
        (real_part / (self.scale * (1.0 - self.sine * self.sine).sqrt())).asinh()
    }

    /// A bound on `|ξ|` up to this parameter.
    pub fn radius_at(&self, parameter: f64) -> f64 {
        self.centre.abs() + self.scale * parameter.cosh()
    }

    /// The number of nodes that an integrand needs.
    pub fn count_for(&self, reach: Reach, precision: f64) -> usize {
        self.count(self.end_of(reach, precision), precision)
    }

    /// The parameter beyond which this integrand is negligible.
    pub fn end_of(&self, Reach { x, power }: Reach, precision: f64) -> f64 {
        let rate = -x * self.sine * self.scale;
        let depth = precision + CUT_MARGIN + (x * self.centre).max(-0.5 * precision);
        let mut cosh = depth / rate;
        if power != 0 && rate > 0.0 {
            // A growing integrand is weighed against its own peak, a falling one against 1.
            let extra = if power > 0 {
                f64::from(power) * precision.ln()
            } else {
                -(cosh * self.scale / 4.0).max(1.0).ln()
            };
            cosh = (depth + extra).max(1.0) / rate;
        }
        let by_decay = if rate > 0.0 {
            (2.0 * cosh + 1.0).ln()
        } else {
            FAR
        };
        if power < 0 && by_decay > precision {
            by_decay.min(precision + self.at_radius(1.0))
        } else {
            by_decay
        }
    }
}

//! The exponent's real part sampled along a curve: enough to see if the curve is safe, and how long
//! it must be.
//!
//! An exponent may oscillate, as Merton's does, so each sample holds the upper *envelope* of
//! `Re ψ₀`: its value plus the model's `ripple`.
//!
//! Cost: 16 to 64 exponents a curve.

use std::sync::LazyLock;

use num_complex::Complex64;
use spitzer_transforms::Hyperbola;

use crate::problem::{Process, Work};

/// Tuned (errors): the samples are close where an exponent has features, up to `|ξ|` of about 1e8,
/// and sparse where it follows its asymptote. The gaps are in the curve's parameter.
const CLOSE_SAMPLES: usize = 40;
const CLOSE_GAP: f64 = 0.5;
const SPARSE_GAP: f64 = 4.0;
const SAMPLES: usize = 64;
/// Samples are taken this many at a time, which fills the vector registers.
const BATCH: usize = 16;
/// A limit: no contour goes past the last sample, where `|ξ|` is about 1e50.
pub(super) const FURTHEST: f64 = parameter(SAMPLES - 1);

/// Derived: one step's characteristic function no longer matters once it is under `e^{-50}`, which
/// is well beneath both rounding and the finest accuracy that a run aims at.
pub(crate) const NEGLIGIBLE_DEPTH: f64 = 50.0;

const fn parameter(index: usize) -> f64 {
    if index < CLOSE_SAMPLES {
        CLOSE_GAP * (index as f64 + 0.5)
    } else {
        parameter(CLOSE_SAMPLES - 1) + SPARSE_GAP * (index + 1 - CLOSE_SAMPLES) as f64
    }
}

static EXP_PARAMETERS: LazyLock<[f64; SAMPLES]> =
    LazyLock::new(|| std::array::from_fn(|index| parameter(index).exp()));

/// A point on a curve.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub xi: Complex64,
    /// The envelope of `Re ψ₀` there.
    pub driftless: f64,
}

impl Sample {
    /// The envelope of `Re ψ = Re(ψ₀ + i·drift·ξ)`.
    pub fn with_drift(self, drift: f64) -> f64 {
        self.driftless - drift * self.xi.im
    }

    /// About `ln |ξ|^power`, for a large `ξ`.
    pub fn log_power(self, power: i32) -> f64 {
        f64::from(power) * self.xi.re.max(1.0).ln()
    }
}

/// The curve's samples, a batch at a time and only as they are asked for.
fn batches<'a>(
    process: &'a Process,
    curve: Hyperbola,
    work: &'a mut Work,
) -> impl Iterator<Item = [Sample; BATCH]> {
    let model = &*process.model;
    let (batches, _) = EXP_PARAMETERS.as_chunks::<BATCH>();
    batches.iter().map(move |parameters| {
        let points = parameters.map(|exp_y| curve.point(exp_y));
        let mut exponents = points;
        model.exponents(&mut exponents);
        work.exponents += BATCH as u64;
        std::array::from_fn(|index| Sample {
            xi: points[index],
            driftless: exponents[index].re + model.ripple(points[index]),
        })
    })
}

/// Along a safe curve, `Re(ψ₀ + i·drift·ξ)` stays under `ceiling` until it first falls to `floor`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Safety {
    pub drift: f64,
    pub ceiling: f64,
    pub floor: f64,
}

impl Safety {
    pub fn holds(self, process: &Process, curve: Hyperbola, work: &mut Work) -> bool {
        for batch in batches(process, curve, work) {
            for sample in &batch {
                let value = sample.with_drift(self.drift);
                if value <= self.floor {
                    return true;
                }
                if value > self.ceiling || value.is_nan() {
                    return false;
                }
            }
        }
        true
    }
}

/// A curve's samples.
#[derive(Debug, Clone)]
pub(crate) struct Envelope {
    samples: Vec<Sample>,
}

impl Envelope {
    /// Samples the curve, as far as it takes for `Re ψ` to fall to `floor`.
    pub(super) fn new(process: &Process, curve: Hyperbola, floor: f64, work: &mut Work) -> Self {
        let mut samples = Vec::with_capacity(SAMPLES / 2);
        for batch in batches(process, curve, work) {
            samples.extend_from_slice(&batch);
            if batch[BATCH - 1].with_drift(process.drift) < floor {
                break;
            }
        }
        Self { samples }
    }

    /// The parameter at which a term first falls under `e^{-depth}`. `log_size` is its logarithm.
    pub fn first_under(&self, depth: f64, log_size: impl Fn(Sample) -> f64) -> f64 {
        let first = self
            .samples
            .iter()
            .position(|&sample| -log_size(sample) > depth);
        first.map_or(FURTHEST, |index| self.crossing(index, depth, log_size))
    }

    /// The parameter from which it stays under that.
    pub fn stays_under(&self, depth: f64, log_size: impl Fn(Sample) -> f64) -> f64 {
        let from_the_end = self.samples.iter().rev();
        let under = from_the_end
            .take_while(|&&sample| -log_size(sample) > depth)
            .count();
        if under == 0 {
            return FURTHEST;
        }
        self.crossing(self.samples.len() - under, depth, log_size)
    }

    /// Where the term passes that depth, on its way to the sample of this index.
    fn crossing(&self, index: usize, depth: f64, log_size: impl Fn(Sample) -> f64) -> f64 {
        const OVERFLOW: f64 = 1e300;
        if index == 0 {
            return parameter(0);
        }
        let before = -log_size(self.samples[index - 1]);
        let after = -log_size(self.samples[index]);
        // This is exact if the depth is a power of |ξ|, and errs on the long side if it is slower.
        let share = if before > 1.0 && after < OVERFLOW {
            (depth / before).ln() / (after / before).ln()
        } else {
            1.0
        };
        parameter(index - 1) + share * (parameter(index) - parameter(index - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{GAUSSIAN, assert_near, process};

    #[test]
    fn a_brownian_exponent_is_safe_only_within_45_degrees() {
        let safety = Safety {
            drift: 0.0,
            ceiling: 1.0,
            floor: f64::NEG_INFINITY,
        };
        let holds = |angle| {
            let curve = Hyperbola::new(0.0, 1.0, angle);
            safety.holds(&process(GAUSSIAN, 0.0), curve, &mut Work::default())
        };
        assert!(holds(0.78) && holds(-0.78));
        assert!(!holds(0.79) && !holds(-0.79));
    }

    #[test]
    fn a_term_ends_where_its_formula_says() {
        let process = process(GAUSSIAN, 0.0);
        let real_axis = Hyperbola::new(0.0, 1.0, 0.0);
        let envelope = Envelope::new(&process, real_axis, f64::NEG_INFINITY, &mut Work::default());
        // 0.045·sinh²y = 30.
        let expected = (30.0f64 / 0.045).sqrt().asinh();
        assert_near(
            envelope.first_under(30.0, |sample| sample.driftless),
            expected,
            1e-3,
        );

        let with_bump = |sample: Sample| {
            if (1e3..1e4).contains(&sample.xi.re) {
                0.0
            } else {
                sample.driftless
            }
        };
        assert_near(envelope.first_under(30.0, with_bump), expected, 1e-3);
        assert_near(
            envelope.stays_under(30.0, with_bump),
            1e4f64.asinh(),
            CLOSE_GAP,
        );
        assert_eq!(envelope.stays_under(30.0, |_| 0.0), FURTHEST);
    }
}

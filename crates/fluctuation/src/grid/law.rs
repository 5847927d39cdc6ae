//! The laws of the maximum, minimum and quantile up to a time: Spitzer's identities, inverted by
//! Abate and Whitt.

use num_complex::Complex64;
use spitzer_transforms::{AbateWhitt, Half, Spectrum, TransformError};

use super::factors::Line;
use crate::problem::quantile_rank;

/// A law as an atom at 0 and the damped transform of the rest. With continuous monitoring no atom
/// is set apart.
#[derive(Debug, Clone)]
pub struct Law {
    /// By the full inversion rule, and by the shorter one that checks it.
    versions: [Version; 2],
    damping: f64,
    floor: f64,
    node_count: usize,
}

#[derive(Debug, Clone)]
struct Version {
    atom: f64,
    rest: Spectrum,
}

impl Law {
    /// The law of the maximum up to `time`, the start included. With dates, the time is rounded to
    /// whole steps.
    ///
    /// # Errors
    /// If the time is negative, or is over 4e9 steps.
    pub fn maximum(line: &Line, time: f64, inversion: AbateWhitt) -> Result<Self, TransformError> {
        Self::extremum(line, Half::Above, time, inversion)
    }

    /// The law of the minimum, as [`Law::maximum`].
    ///
    /// # Errors
    /// As [`Law::maximum`].
    pub fn minimum(line: &Line, time: f64, inversion: AbateWhitt) -> Result<Self, TransformError> {
        Self::extremum(line, Half::Below, time, inversion)
    }

    /// The law of the α-quantile up to `time`. By the Dassios–Port–Wendel identity it is that of a
    /// maximum over the share α of the time plus an independent minimum over the rest.
    ///
    /// # Errors
    /// As [`Law::maximum`], and unless `alpha` is from 0 to 1.
    pub fn quantile(
        line: &Line,
        time: f64,
        alpha: f64,
        inversion: AbateWhitt,
    ) -> Result<Self, TransformError> {
        TransformError::require("alpha", alpha, (0.0..=1.0).contains(&alpha), "from 0 to 1")?;
        let (rising, falling) = match line.walk.step() {
            Some(step) => {
                let dates = count_steps(time, step)?;
                let rank = quantile_rank(alpha, dates);
                (step * f64::from(rank), step * f64::from(dates - rank))
            }
            None => (alpha * time, (1.0 - alpha) * time),
        };
        let mut sum = Self::maximum(line, rising, inversion)?;
        let minimum = Self::minimum(line, falling, inversion)?;
        for (sum, other) in sum.versions.iter_mut().zip(&minimum.versions) {
            for (rest, other_rest) in sum.rest.iter_mut().zip(other.rest.iter()) {
                *rest = *rest * (other_rest + other.atom) + sum.atom * other_rest;
            }
            sum.atom *= other.atom;
        }
        Ok(Self {
            floor: sum.floor + minimum.floor,
            node_count: sum.node_count + minimum.node_count,
            ..sum
        })
    }

    fn extremum(
        line: &Line,
        half: Half,
        time: f64,
        inversion: AbateWhitt,
    ) -> Result<Self, TransformError> {
        let grid = line.grid();
        let damping = line.damping;
        let step = line.walk.step();
        if time == 0.0 {
            let certain = Version {
                atom: 1.0,
                rest: grid.sample(|_| Complex64::ZERO),
            };
            return Ok(Self {
                versions: [certain.clone(), certain],
                damping,
                floor: 0.0,
                node_count: 0,
            });
        }
        let (rule, time) = match step {
            Some(step) => count_steps(time, step)
                .map(|count| (inversion.z(count), step * f64::from(count)))?,
            None => (inversion.laplace(time)?, time),
        };
        // The damped law grows with time, and the inversion needs a bounded function.
        let growth = line.walk.growth(damping).max(0.0);
        let other = if half == Half::Above {
            Half::Below
        } else {
            Half::Above
        };
        let points = grid.points();
        let sums = rule.sums(points + 1, |node| {
            let factors = line.factors(node / step.unwrap_or(1.0) + growth);
            let norm = factors.at(other, 0.0).inv();
            // With dates the factors tend to 1 at high frequencies, which leaves the atom.
            let atom = if step.is_some() {
                norm
            } else {
                Complex64::ZERO
            };
            factors
                .reciprocal(half)
                .iter()
                .map(|value| norm * value - atom)
                .chain([atom])
                .collect()
        });
        let regrown = (growth * time).exp();
        let versions = sums.map(|sum| {
            // The nodes below the real axis, which the rule leaves out, are these mirrored.
            let real =
                (0..points).map(|k| 0.5 * regrown * (sum[k] + sum[(points - k) % points].conj()));
            Version {
                atom: regrown * sum[points].re,
                rest: line.exponent.clone().zip_with(real, |_, value| value),
            }
        });
        Ok(Self {
            versions,
            damping,
            floor: rule.floor(),
            node_count: rule.node_count(),
        })
    }

    /// The probability of exactly 0.
    pub fn atom(&self) -> f64 {
        self.versions[0].atom
    }

    /// The damped transform of the law without its atom.
    pub fn transform(&self) -> &Spectrum {
        &self.versions[0].rest
    }

    /// The filtered density at `x`. It ripples within a few dozen grid steps of a jump, such as the
    /// one at 0.
    pub fn density(&self, x: f64) -> f64 {
        self.transform().clone().filtered().invert_at(x).re * (-self.damping * x).exp()
    }

    /// The same law by a shorter Euler sum. The two differ by more than this one's error from that
    /// sum.
    pub fn by_shorter_sum(mut self) -> Self {
        self.versions[0] = self.versions[1].clone();
        self
    }

    /// The inversion's error from aliasing and rounding, relative to the damped law's mass.
    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// How many factorisations it took.
    pub fn node_count(&self) -> usize {
        self.node_count
    }
}

fn count_steps(time: f64, step: f64) -> Result<u32, TransformError> {
    let count = (time / step).round();
    TransformError::require(
        "time",
        time,
        time >= 0.0 && count <= 4e9,
        "from 0 to 4e9 steps",
    )?;
    Ok(count as u32)
}

//! The damping, and how wide the domain of the log price must be for its ends not to matter.

use std::f64::consts::LN_10;

use spitzer_fluctuation::grid::{Line, Walk};
use spitzer_transforms::{SincGrid, TransformError};

use crate::Side;

/// How far below the budget the tail bounds are held. Chosen: it covers the constants that they
/// leave out.
const MARGIN: f64 = 100.0;
/// The half-width in deviations, by the paper's rule.
const PAPER_DEVIATIONS: f64 = 6.0;

// The rest set how finely a damping is searched for. They are chosen: any damping is valid, and a
// better one only narrows the domain.

/// How many even steps across its range a perpetual's damping is tried at.
const DAMPINGS: u8 = 64;
/// The furthest weight of Chernoff's bound, in reciprocal deviations.
const FURTHEST_WEIGHT: f64 = 40.0;
/// The least deviation that this is reckoned from.
const LEAST_DEVIATION: f64 = 1e-6;
/// The share of the way to the strip's edge that the weights start at.
const WITHIN_STRIP: f64 = 0.98;
/// How many weights are tried on each side, and the ratio by which they close in on the pole.
const WEIGHTS: i32 = 80;
const WEIGHT_RATIO: f64 = 0.75;

/// The domain `[-half_width, half_width]`, and the damping on it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Domain {
    pub damping: f64,
    pub half_width: f64,
}

impl Domain {
    pub fn line(self, walk: &Walk, points: usize) -> Result<Line, TransformError> {
        Line::new(walk, &SincGrid::new(points, self.half_width)?, self.damping)
    }

    /// For a contract with no expiry whose level is at most `distance` below the start, losing at most `budget`.
    pub fn perpetual(walk: &Walk, rate: f64, distance: f64, budget: f64) -> Self {
        let (low, high) = walk.killed_strip(rate);
        // The damped laws decay with the distance to the strip's ends, and a payoff's images with that to its poles.
        let decay = |a: f64| {
            (a - low)
                .min(high - a)
                .min(2.0 * a.abs())
                .min(2.0 * (1.0 - a))
        };
        let candidates =
            (1..DAMPINGS).map(|k| low + (high.min(1.0) - low) * f64::from(k) / f64::from(DAMPINGS));
        let damping = candidates
            .max_by(|a, b| decay(*a).total_cmp(&decay(*b)))
            .unwrap_or(0.5 * low);
        let needed = distance
            + ((MARGIN / budget).ln() + (damping + 1.0).max(0.0) * distance) / decay(damping);

        // The paper's rule: six deviations at the time when discounting has left only the budget. It knows nothing
        // of drift or jumps, so it may be too narrow, and at tiny rates it is far too wide.
        let horizon = -budget.log10() * LN_10 / rate;
        let papers = PAPER_DEVIATIONS * (walk.variance() * horizon).sqrt();
        Self {
            damping,
            half_width: papers.max(needed).min(2.0 * needed),
        }
    }

    /// For an option on an extremum or quantile up to `maturity`, by Chernoff's bound on the tails.
    pub fn finite(walk: &Walk, maturity: f64, side: Side, log_strike: f64, budget: f64) -> Self {
        let (low, high) = walk.strip();
        let log_mass = |weight: f64| maturity * walk.growth(weight).max(0.0);
        let deviation = (walk.variance() * maturity).abs().sqrt();
        let reach = FURTHEST_WEIGHT / deviation.clamp(LEAST_DEVIATION, 1.0);
        let weights = |from: f64, to: f64| {
            let span = WITHIN_STRIP * (to - from).abs().min(reach).copysign(to - from);
            (0..WEIGHTS)
                .map(move |k| from + span * WEIGHT_RATIO.powi(k))
                .map(|weight| (weight, log_mass(weight)))
        };
        let (pole, edge) = if side == Side::Call {
            (1.0, high)
        } else {
            (0.0, low)
        };
        let tails: Vec<_> = weights(1.0, high)
            .chain(weights(0.0, low))
            .filter(|(_, mass)| mass.is_finite())
            .collect();

        let domain = |(damping, mass): (f64, f64)| {
            let magnified = (mass - (damping - pole) * log_strike).max(mass);
            let exponent = (MARGIN / budget).ln() + magnified;
            let width = |sign: f64| {
                let beyond = tails
                    .iter()
                    .filter(|(weight, _)| sign * (weight - damping) > 0.0);
                beyond
                    .map(|(weight, mass)| (mass + exponent) / (weight - damping).abs())
                    .fold(f64::MAX, f64::min)
            };
            let images = (exponent + log_mass(pole)) / (2.0 * (damping - pole).abs());
            let half_width = width(1.0)
                .max(width(-1.0))
                .max(images)
                .max(log_strike.abs());
            // More damping magnifies rounding, so it is used only while that stays small.
            (magnified <= log_mass(pole) + 1.0).then_some(Self {
                damping,
                half_width,
            })
        };
        let best = weights(pole, edge)
            .filter_map(domain)
            .min_by(|a, b| a.half_width.total_cmp(&b.half_width));
        best.unwrap_or(Self {
            damping: pole,
            half_width: f64::INFINITY,
        })
    }
}

//! What a product must give the stepping engine: one run, read at each row's spot.

use std::ops::{Add, Mul};

use spitzer_stepping::{Function, Reading, Resolution};

use super::scenario::{Scenario, Stepped};
use crate::Valuation;

/// A price in money, with its derivatives in the spot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quote {
    pub price: Reading,
    pub delta: f64,
    pub gamma: f64,
}

impl Quote {
    pub fn cash(amount: f64) -> Self {
        Self {
            price: Reading::exact(amount),
            delta: 0.0,
            gamma: 0.0,
        }
    }

    pub fn shares(count: Reading, spot: f64) -> Self {
        Self {
            price: count * spot,
            delta: count.value(),
            gamma: 0.0,
        }
    }
}

impl Add for Quote {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            price: self.price + other.price,
            delta: self.delta + other.delta,
            gamma: self.gamma + other.gamma,
        }
    }
}

impl Mul<f64> for Quote {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            price: self.price * factor,
            delta: self.delta * factor,
            gamma: self.gamma * factor,
        }
    }
}

/// How finely one run is made.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fineness {
    pub resolution: Resolution,
    /// The steps into which each part of a window is cut.
    pub count: usize,
}

impl Fineness {
    /// The same for a part of a price, which may make this `share` of its error.
    pub fn for_share(self, share: f64) -> Self {
        Self {
            resolution: self.resolution.for_share(share.min(1.0)),
            ..self
        }
    }
}

/// The range of `y` in which to exercise at one time.
#[derive(Debug, Clone, Copy)]
pub(super) struct ExerciseRange {
    pub time: f64,
    pub range: Option<[f64; 2]>,
    /// Whether runs with any count of steps have this time.
    pub is_common: bool,
}

/// What one run gives.
#[derive(Debug, Clone, Default)]
pub(super) struct Solution {
    /// One for each row.
    pub quotes: Vec<Quote>,
    /// From the latest time to the earliest.
    pub exercise: Vec<ExerciseRange>,
    /// The least `y` at which an exercise boundary was sought.
    pub lowest_sought: f64,
    /// Today's value, where runs must be lined up before they are combined.
    pub value: Option<Function>,
}

impl FromIterator<Quote> for Solution {
    fn from_iter<I: IntoIterator<Item = Quote>>(quotes: I) -> Self {
        Self {
            quotes: quotes.into_iter().collect(),
            ..Self::default()
        }
    }
}

/// How a price approaches its limit as windows are cut into more steps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expansion {
    /// The counts of steps that are tried, in order.
    pub counts: &'static [usize],
    /// The powers of `1/count` that extrapolation removes.
    pub exponents: &'static [f64],
    /// If those are only fitted, others that would do about as well.
    pub other_exponents: Option<&'static [f64]>,
    /// The margin on the extrapolation's last change.
    pub last_change: f64,
    /// The margin on the change before, lest the last be small by chance.
    pub change_before: f64,
    /// The most that a random step's mean may be, times the count, as a share of the life. It is 0
    /// if no step is random.
    pub random_step: f64,
    /// How many runs are made before the first error is trusted.
    pub least_runs: usize,
    /// The share of the tolerance at which each run aims. Extrapolation magnifies its error.
    pub run_share: f64,
    /// The share of that at which its mesh aims.
    pub mesh_share: f64,
}

/// Rows that share a run.
pub(super) trait Claim {
    /// The contracts' life, and their number of dates.
    fn life(&self) -> (f64, usize);

    /// `None` if one run is exact in time.
    fn expansion(&self) -> Option<Expansion> {
        None
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution>;

    /// The limit of runs with these `counts`, from Richardson's `weights`.
    fn extrapolate(&self, runs: &[Solution], _counts: &[f64], weights: &[f64]) -> Solution {
        weighted_sum(runs, weights)
    }

    /// Whether the solution says to exercise a row today.
    fn is_exercised(&self, _: &Solution, _row: usize) -> bool {
        false
    }

    /// Adds what the solution says of exercising a row.
    fn with_exercise(&self, valuation: Valuation, _: &Solution, _row: usize) -> Valuation {
        valuation
    }
}

/// Each row's quotes, weighted and summed over the runs.
pub(super) fn weighted_sum(runs: &[Solution], weights: &[f64]) -> Solution {
    let rows = runs.first().map_or(0, |run| run.quotes.len());
    let total = |row: usize| {
        let terms = runs
            .iter()
            .zip(weights)
            .map(|(run, weight)| run.quotes[row] * *weight);
        terms.fold(Quote::cash(0.0), Add::add)
    };
    (0..rows).map(total).collect()
}

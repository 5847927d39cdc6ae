//! Counts of work.

use std::ops::AddAssign;

/// Counts of the work done, which unlike times are the same on every run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Evaluations of the model's exponent, planning included.
    pub exponents: u64,
    /// Nodes of the time inversions.
    pub time_nodes: u64,
    /// Terms of the Cauchy sums.
    pub cauchy_terms: u64,
    /// Values computed at one contour node and one time node, or for one result.
    pub node_values: u64,
}

impl Work {
    /// Tuned (cost): a value with its `exp` or `ln` takes about as long as this many Cauchy terms.
    pub(crate) const VALUE_COST: f64 = 40.0;

    /// All of it in Cauchy terms, each about a third of a nanosecond. Budgets are in this unit.
    pub fn cost(&self) -> f64 {
        self.cauchy_terms as f64 + Self::VALUE_COST * (self.node_values + self.exponents) as f64
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.exponents += other.exponents;
        self.time_nodes += other.time_nodes;
        self.cauchy_terms += other.cauchy_terms;
        self.node_values += other.node_values;
    }
}

//! The law of a quantile on dates. One run gives its distribution function at every level.
//!
//! That function jumps at prices already seen, so a density's differences stay between two of them.

use spitzer_fluctuation::{Estimate, quantile_rank};
use spitzer_products::{PricingError, Quantile};

use super::differences::{ONE_SIDED, POINTS};
use super::levels::{Chance, LawOfLevels, NEARLY_ZERO};
use super::world::World;

pub(super) struct OnDates {
    option: Quantile,
    /// The prices seen, with today's if today is a date, in rising order.
    seen: Vec<f64>,
    /// The quantile's place among all the prices, counted from 0.
    rank: usize,
    to_come: usize,
}

impl OnDates {
    /// The option's side and strike play no part.
    pub(super) fn new(option: Quantile, spot: f64) -> Self {
        let monitoring = option.monitoring();
        let today = monitoring.includes_today().then_some(spot);
        let mut seen: Vec<_> = option.fixings().iter().copied().chain(today).collect();
        seen.sort_by(f64::total_cmp);
        let count = option.fixings().len() + monitoring.date_count();
        Self {
            rank: quantile_rank(option.alpha(), count.saturating_sub(1) as u32) as usize,
            to_come: count - seen.len(),
            seen,
            option,
        }
    }

    fn seen_up_to(&self, level: f64) -> usize {
        self.seen.partition_point(|&price| price <= level)
    }

    /// Whether the quantile is at or below the level, if the prices seen settle that.
    fn settled(&self, level: f64) -> Option<bool> {
        let below = self.seen_up_to(level);
        (below > self.rank || below + self.to_come <= self.rank).then_some(below > self.rank)
    }

    /// A step in the log level, towards the side that has more room before a price seen.
    fn step(&self, level: f64, longest: f64) -> f64 {
        let (below, above) = self.seen.split_at(self.seen_up_to(level));
        let step_to = |price: Option<&f64>| {
            price.map_or(longest, |price| {
                ((price / level).ln().abs() / POINTS as f64).min(longest)
            })
        };
        let (down, up) = (step_to(below.last()), step_to(above.first()));
        if down > up { -down } else { up }
    }
}

impl LawOfLevels for OnDates {
    fn maturity(&self) -> f64 {
        self.option.monitoring().maturity()
    }

    fn jumps(&self) -> Vec<f64> {
        // The prices to come can move a price seen up the ranks by at most their count.
        let reachable = self.rank.saturating_sub(self.to_come)..self.seen.len().min(self.rank + 1);
        let mut jumps = self.seen[reachable].to_vec();
        jumps.dedup();
        jumps
    }

    fn chances(&self, world: &World, levels: &[f64]) -> Result<Vec<Chance>, PricingError> {
        // A one-sided difference has a larger error than a central one of the same step.
        let longest = 0.5 * world.step(self.maturity());
        let open: Vec<_> = levels
            .iter()
            .filter(|&&level| self.settled(level).is_none())
            .map(|level| level.clamp(world.spot * NEARLY_ZERO, world.spot / NEARLY_ZERO))
            .map(|level| (level, self.step(level, longest)))
            .collect();
        let around = |&(level, step): &(f64, f64)| {
            ONE_SIDED
                .offsets
                .map(|offset| level * (offset * step).exp())
        };
        let points: Vec<_> = open.iter().flat_map(around).collect();
        let values = world.quantile_law(&self.option, &points)?;

        let chance = |(values, (level, step)): (&[Estimate], (f64, f64))| Chance {
            cdf: values[0],
            density: ONE_SIDED.derivative(values, step) * level.recip(),
        };
        let mut found = values.chunks(POINTS).zip(open).map(chance);
        let chance = |&level: &f64| {
            self.settled(level)
                .map(Chance::certain)
                .or_else(|| found.next())
        };
        Ok(levels.iter().filter_map(chance).collect())
    }
}

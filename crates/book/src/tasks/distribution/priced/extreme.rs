//! The law of a maximum, a minimum or the final price.
//!
//! The chance that the prices to come put the statistic at or below a level is smooth in that
//! level. The prices already seen overrule it on one side of their own extreme, where the law so
//! has an atom.

use rayon::prelude::{ParallelIterator, ParallelSlice};
use spitzer_fluctuation::Estimate;
use spitzer_products::{
    Contract, Digital, Knock, Level, Monitoring, Pay, PricingError, Side, Touch,
};

use super::differences::{CENTRAL, MISPLACEMENT, POINTS};
use super::levels::{Chance, LawOfLevels, NEARLY_ZERO};
use super::world::World;

/// A touch is hit at its level, which a maximum may equal. So the level is raised by this factor.
const JUST_ABOVE: f64 = 1.0 + 8.0 * f64::EPSILON;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Maximum,
    Minimum,
    Final,
}

pub(super) struct Extreme {
    kind: Kind,
    /// The extreme of the prices seen, with today's if today is a date.
    seen: Option<f64>,
    /// The dates after today, and the windows.
    coming: Monitoring,
}

impl Extreme {
    pub(super) fn new(
        kind: Kind,
        monitoring: &Monitoring,
        seen: Vec<f64>,
        spot: f64,
    ) -> Result<Self, PricingError> {
        let seen = seen
            .into_iter()
            .chain(monitoring.includes_today().then_some(spot));
        let coming = monitoring.observations().filter(|item| item.end() > 0.0);
        Ok(Self {
            kind,
            seen: seen.reduce(if kind == Kind::Minimum {
                f64::min
            } else {
                f64::max
            }),
            coming: Monitoring::new(monitoring.maturity(), coming)?,
        })
    }

    pub(super) fn has_windows(&self) -> bool {
        self.coming.window_count() > 0
    }

    /// The chance for the prices to come alone, at each level.
    fn of_coming(&self, world: &World, levels: &[f64]) -> Result<Vec<Chance>, PricingError> {
        if self.coming.observations().len() == 0 {
            return Ok(vec![
                Chance::certain(self.kind != Kind::Minimum);
                levels.len()
            ]);
        }
        // One run gives every spot, so where the path scales it is the spot that moves.
        let scales = world.scales_until(self.maturity());
        let together = if scales { levels.len().max(1) } else { 1 };
        let parts = levels
            .par_chunks(together)
            .map(|levels| self.of_levels(world, levels, scales));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn of_levels(
        &self,
        world: &World,
        levels: &[f64],
        scales: bool,
    ) -> Result<Vec<Chance>, PricingError> {
        let (spot, step) = (world.spot, world.step(self.maturity()));
        let within_reach = |level: f64| level.clamp(spot * NEARLY_ZERO, spot / NEARLY_ZERO);
        let around = |&level: &f64| {
            CENTRAL
                .offsets
                .map(|offset| within_reach(level) * (offset * step).exp())
        };
        let row = |point: f64| match scales {
            true => Ok((self.contract(spot)?, spot * (spot / point))),
            false => Ok((self.contract(point)?, spot)),
        };
        let rows: Vec<_> = levels
            .iter()
            .flat_map(around)
            .map(row)
            .collect::<Result<_, PricingError>>()?;
        let means = world.means(&rows, self.maturity())?;
        let chance = |(means, &level): (&[Estimate], &f64)| {
            let slope = CENTRAL.derivative(means, step);
            let mut cdf = means[POINTS / 2];
            // It is the chance at a level that was raised, and rounded.
            cdf.error += (JUST_ABOVE - 1.0 + MISPLACEMENT) * slope.value.abs();
            Chance {
                cdf,
                density: slope * within_reach(level).recip(),
            }
        };
        Ok(means.chunks(POINTS).zip(levels).map(chance).collect())
    }

    /// What pays 1 if the prices to come put the statistic at or below the level.
    fn contract(&self, level: f64) -> Result<Contract, PricingError> {
        let touch = |level: Level, knock| {
            Touch::monitored(level.into(), self.coming.clone(), knock, Pay::Expiry)
        };
        Ok(match self.kind {
            Kind::Maximum => touch(Level::Upper(level * JUST_ABOVE), Knock::Out)?.into(),
            Kind::Minimum => touch(Level::Lower(level), Knock::In)?.into(),
            Kind::Final => Digital::new(Side::Put, level * JUST_ABOVE, self.maturity())?.into(),
        })
    }

    /// Whether the statistic is at or below the level, if the prices seen settle that.
    fn settled(&self, level: f64) -> Option<bool> {
        let is_below = self.seen? <= level;
        (is_below == (self.kind == Kind::Minimum)).then_some(is_below)
    }
}

impl LawOfLevels for Extreme {
    fn maturity(&self) -> f64 {
        self.coming.maturity()
    }

    fn jumps(&self) -> Vec<f64> {
        self.seen.into_iter().collect()
    }

    fn chances(&self, world: &World, levels: &[f64]) -> Result<Vec<Chance>, PricingError> {
        // At a minimum's atom the density is its limit from below, as on even dates.
        let is_open = |level: f64| self.settled(level).is_none() || self.seen == Some(level);
        let open: Vec<_> = levels
            .iter()
            .copied()
            .filter(|&level| is_open(level))
            .collect();
        let mut found = self.of_coming(world, &open)?.into_iter();
        let chance = |&level: &f64| {
            let settled = self.settled(level).map(Chance::certain);
            if !is_open(level) {
                return settled;
            }
            let coming = found.next()?;
            Some(Chance {
                cdf: settled.unwrap_or(coming).cdf,
                ..coming
            })
        };
        Ok(levels.iter().filter_map(chance).collect())
    }
}

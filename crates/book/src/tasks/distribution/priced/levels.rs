//! The law of a maximum, a minimum, a quantile or the final price.
//!
//! Each is the price of some rank among those seen and those to come. It is at or below a level if
//! enough of them are, so the prices seen decide how many must be among those to come. The chance
//! of that is smooth in the level, and the law has an atom where a price seen changes the count.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_fluctuation::{Atom, Estimate, quantile_rank};
use spitzer_products::{
    Contract, Digital, Knock, Level, MAX_LIST, Monitoring, Observation, Pay, PricingError,
    Quantile, Side, Touch,
};

use super::differences::{MIDDLE, OFFSETS, first_derivative, second_derivative};
use super::world::{FINEST, World};
use crate::{Field, FieldError, LawRow, Statistic};

/// A touch is hit at its level, which a maximum may equal. So the level is raised by this factor.
const JUST_ABOVE: f64 = 1.0 + 8.0 * f64::EPSILON;
/// A difference's step in the log level, as a share of the log return's spread. Tuned: on daily
/// dates, its truncation near the spot and the prices' errors then cost about as many digits.
const STEP: f64 = 0.005;
/// The level that stands for 0, as a share of the spot. Only a cash dividend takes a price there.
const NEARLY_ZERO: f64 = 1e-12;
/// How many levels are chosen when none are given; fewer where each needs runs of its own.
const DEFAULT_LEVELS: [u32; 2] = [200, 50];
/// The chosen levels leave out at most this much of the law at each end.
const TAIL: f64 = 1e-4;
/// Where to look for those ends, in spreads either side of the spot.
const PROBES: [f64; 13] = [
    0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0,
];

/// The prices that are ranked, and the rank that is wanted.
pub(super) struct Ranking {
    rank: Rank,
    /// In rising order. Today's is among them if today is a date.
    seen: Vec<f64>,
    /// The dates after today, and the windows.
    coming: Monitoring,
}

#[derive(Clone, Copy)]
enum Rank {
    Highest,
    Lowest,
    Last,
    /// Counted from the lowest, which is 1.
    Nth(usize),
    /// The quantile of a price that is watched at every instant.
    Share(f64),
}

/// What the prices to come must do for the statistic to be at or below a level.
#[derive(Clone, Copy, PartialEq)]
enum Event {
    Known(bool),
    AllBelow,
    AnyBelow,
    LastBelow,
    /// Their quantile of this order is at or below it.
    QuantileBelow(f64),
}

impl Ranking {
    pub(super) fn extreme(
        statistic: Statistic,
        monitoring: &Monitoring,
        seen: Vec<f64>,
        spot: f64,
    ) -> Result<Self, FieldError> {
        let is_highest = statistic == Statistic::Maximum;
        let rank = if is_highest {
            Rank::Highest
        } else {
            Rank::Lowest
        };
        Self::new(rank, monitoring, seen, spot)
    }

    pub(super) fn quantile(
        alpha: f64,
        monitoring: &Monitoring,
        seen: Vec<f64>,
        spot: f64,
    ) -> Result<Self, FieldError> {
        if monitoring.window_count() > 0 {
            return Ok(Self {
                rank: Rank::Share(alpha),
                seen,
                coming: monitoring.clone(),
            });
        }
        let steps = (seen.len() + monitoring.date_count()).saturating_sub(1);
        let place = quantile_rank(alpha, steps as u32) as usize;
        Self::new(Rank::Nth(place + 1), monitoring, seen, spot)
    }

    pub(super) fn last(maturity: f64, spot: f64) -> Result<Self, FieldError> {
        let monitoring =
            Monitoring::on_dates([maturity]).map_err(|error| error.in_field("maturity"))?;
        Self::new(Rank::Last, &monitoring, Vec::new(), spot)
    }

    fn new(
        rank: Rank,
        monitoring: &Monitoring,
        mut seen: Vec<f64>,
        spot: f64,
    ) -> Result<Self, FieldError> {
        if monitoring.date_count() > MAX_LIST + 1 {
            let allowed = format!("at most {MAX_LIST}, where something changes with time");
            return Err(FieldError::invalid(
                Field::Dates,
                monitoring.date_count() - 1,
                allowed,
            ));
        }
        if monitoring.includes_today() {
            seen.push(spot);
        }
        seen.sort_by(f64::total_cmp);
        let coming = monitoring
            .observations()
            .filter(|item: &Observation| item.end() > 0.0);
        Ok(Self {
            rank,
            seen,
            coming: Monitoring::new(monitoring.maturity(), coming)?,
        })
    }

    pub(super) fn has_windows(&self) -> bool {
        self.coming.window_count() > 0
    }

    /// The event, if so many of the prices seen are at or below the level.
    fn event(&self, below: usize) -> Event {
        let to_come = self.coming.observations().len();
        match self.rank {
            Rank::Share(alpha) => Event::QuantileBelow(alpha),
            Rank::Highest | Rank::Last if below < self.seen.len() => Event::Known(false),
            Rank::Highest | Rank::Last if to_come == 0 => Event::Known(true),
            Rank::Highest => Event::AllBelow,
            Rank::Last => Event::LastBelow,
            Rank::Lowest if below > 0 || to_come == 0 => Event::Known(below > 0),
            Rank::Lowest => Event::AnyBelow,
            Rank::Nth(rank) => match rank.saturating_sub(below) {
                0 => Event::Known(true),
                needed if needed > to_come => Event::Known(false),
                needed if needed == to_come => Event::AllBelow,
                1 => Event::AnyBelow,
                needed => Event::QuantileBelow((needed - 1) as f64 / (to_come - 1) as f64),
            },
        }
    }

    /// The events that put the statistic below a level, and at or below it.
    fn events_at(&self, level: f64) -> [Event; 2] {
        let under = self.seen.partition_point(|&price| price < level);
        let up_to = self.seen.partition_point(|&price| price <= level);
        [under, up_to].map(|count| self.event(count))
    }

    /// A contract whose mean payoff is the event's probability; for a quantile, its integral in the level.
    fn contract(&self, event: Event, level: f64) -> Result<Option<Contract>, PricingError> {
        let touch = |level: Level, knock| {
            Touch::monitored(level.into(), self.coming.clone(), knock, Pay::Expiry)
        };
        Ok(Some(match event {
            Event::Known(_) => return Ok(None),
            Event::AllBelow => touch(Level::Upper(level * JUST_ABOVE), Knock::Out)?.into(),
            Event::AnyBelow => touch(Level::Lower(level), Knock::In)?.into(),
            Event::LastBelow => {
                Digital::new(Side::Put, level * JUST_ABOVE, self.coming.maturity())?.into()
            }
            Event::QuantileBelow(alpha) => {
                Quantile::monitored(Side::Put, level, self.coming.clone(), alpha)?.into()
            }
        }))
    }
}

pub(super) fn solve(
    world: &World,
    ranking: &Ranking,
    at: Option<&[f64]>,
) -> Result<(Vec<LawRow>, Vec<Atom>), PricingError> {
    let mut jumps = ranking.seen.clone();
    jumps.dedup();
    jumps.retain(|&price| matches!(ranking.events_at(price), [under, up_to] if under != up_to));
    let levels = match at {
        Some(levels) => levels.to_vec(),
        None => default_levels(world, ranking, &jumps)?,
    };

    // Each level at and below it; then each jump from both sides.
    let at_level = |&level: &f64| (ranking.events_at(level)[1], level);
    let at_jump = |&price: &f64| ranking.events_at(price).map(|event| (event, price));
    let asked: Vec<_> = levels
        .iter()
        .map(at_level)
        .chain(jumps.iter().flat_map(at_jump))
        .collect();
    let found = chances(world, ranking, &asked)?;
    let (on_levels, on_jumps) = found.split_at(levels.len());

    let atom = |(&price, sides): (&f64, &[Chance])| Atom::new(price, sides[1].cdf - sides[0].cdf);
    let atoms: Vec<_> = jumps.iter().zip(on_jumps.chunks(2)).map(atom).collect();
    let row = |(&level, chance): (&f64, &Chance)| {
        let none = Estimate::rounded(0.0);
        if level == 0.0 {
            return LawRow::of(level, chance.cdf, none, chance.cdf);
        }
        let atom = atoms.iter().find(|atom| atom.at == level);
        LawRow::of(
            level,
            chance.cdf,
            chance.density,
            atom.map_or(none, |atom| atom.mass),
        )
    };
    Ok((levels.iter().zip(on_levels).map(row).collect(), atoms))
}

/// An event's probability, and its derivative in the level.
#[derive(Clone, Copy)]
struct Chance {
    cdf: Estimate,
    density: Estimate,
}

/// The chance of each event at its level. Those of one event are priced together.
fn chances(
    world: &World,
    ranking: &Ranking,
    asked: &[(Event, f64)],
) -> Result<Vec<Chance>, PricingError> {
    let scales = world.scales_until(ranking.coming.maturity());
    let mut groups: Vec<(Event, Vec<usize>)> = Vec::new();
    for (index, &(event, _)) in asked.iter().enumerate() {
        match groups
            .iter_mut()
            .find(|(known, _)| scales && *known == event)
        {
            Some((_, indices)) => indices.push(index),
            None => groups.push((event, vec![index])),
        }
    }
    let solve_group = |(event, indices): &(Event, Vec<usize>)| {
        let levels: Vec<_> = indices.iter().map(|&index| asked[index].1).collect();
        let found = chances_of(world, ranking, *event, &levels)?;
        Ok(indices.iter().copied().zip(found).collect())
    };
    let found: Vec<Vec<_>> = groups
        .par_iter()
        .map(solve_group)
        .collect::<Result<_, PricingError>>()?;
    let mut found: Vec<_> = found.into_iter().flatten().collect();
    found.sort_by_key(|&(index, _)| index);
    Ok(found.into_iter().map(|(_, chance)| chance).collect())
}

fn chances_of(
    world: &World,
    ranking: &Ranking,
    event: Event,
    levels: &[f64],
) -> Result<Vec<Chance>, PricingError> {
    let (spot, maturity) = (world.spot, ranking.coming.maturity());
    let step = STEP * world.spread(maturity).min(1.0);
    let is_integral = matches!(event, Event::QuantileBelow(_));
    let within_reach = |level: f64| level.clamp(spot * NEARLY_ZERO, spot / NEARLY_ZERO);
    let mut rows = Vec::with_capacity(levels.len() * OFFSETS.len());
    for point in levels
        .iter()
        .flat_map(|&level| OFFSETS.map(|offset| within_reach(level) * (offset * step).exp()))
    {
        // One run gives every spot, so where the path scales it is the spot that moves.
        let (level, own_spot) = if world.scales_until(maturity) && !is_integral {
            (spot, spot * (spot / point))
        } else {
            (point, spot)
        };
        let Some(contract) = ranking.contract(event, level)? else {
            let known = Chance {
                cdf: Estimate::rounded(f64::from(event == Event::Known(true))),
                density: Estimate::rounded(0.0),
            };
            return Ok(vec![known; levels.len()]);
        };
        rows.push((contract, own_spot));
    }
    // An atom is a difference of two probabilities.
    let tolerance = if is_integral {
        FINEST
    } else {
        0.45 * world.tolerance
    };
    let means = world.means(&rows, maturity, tolerance)?;

    // The differences are in the log level.
    let chance = |(means, &level): (&[Estimate], &f64)| {
        let per_level = within_reach(level).recip();
        let slope = first_derivative(means, step);
        if is_integral {
            Chance {
                cdf: slope * per_level,
                density: (second_derivative(means, step) - slope) * per_level.powi(2),
            }
        } else {
            Chance {
                cdf: means[MIDDLE],
                density: slope * per_level,
            }
        }
    };
    Ok(means
        .chunks(OFFSETS.len())
        .zip(levels)
        .map(chance)
        .collect())
}

/// Levels that span the law evenly in their logarithm, and those of its atoms that are within them.
fn default_levels(
    world: &World,
    ranking: &Ranking,
    jumps: &[f64],
) -> Result<Vec<f64>, PricingError> {
    let maturity = ranking.coming.maturity();
    let reach = world.spread(maturity) + world.curves.log_growth(maturity).abs();
    let either_side = PROBES.iter().flat_map(|&spreads| [-spreads, spreads]);
    let mut probes: Vec<_> = either_side
        .map(|spreads| world.spot * (spreads * reach).exp())
        .collect();
    probes.extend([jumps.first(), jumps.last()].into_iter().flatten());
    probes.retain(|level| level.is_normal());
    probes.sort_by(f64::total_cmp);
    probes.dedup();
    let asked: Vec<_> = probes
        .iter()
        .map(|&level| (ranking.events_at(level)[1], level))
        .collect();
    let found = chances(world, ranking, &asked)?;

    let first_inside = found
        .iter()
        .position(|chance| chance.cdf.value > TAIL)
        .unwrap_or(0);
    let starts_at_a_jump = ranking.events_at(probes[first_inside])[0] == Event::Known(false);
    let low = probes[first_inside.saturating_sub(usize::from(!starts_at_a_jump))];
    let last = found
        .iter()
        .position(|chance| chance.cdf.value >= 1.0 - TAIL);
    let high = probes[last.unwrap_or(probes.len() - 1)];

    let count = DEFAULT_LEVELS[usize::from(!world.scales_until(maturity))];
    let between =
        (1..count).map(|index| low * (high / low).powf(f64::from(index) / f64::from(count)));
    let inside = jumps
        .iter()
        .copied()
        .filter(|price| (low..=high).contains(price));
    let mut levels: Vec<_> = between.chain([low, high]).chain(inside).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    Ok(levels)
}

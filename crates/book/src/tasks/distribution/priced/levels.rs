//! The rows and atoms of a law of price levels, and its levels when none are asked for.

use spitzer_fluctuation::{Atom, Estimate};
use spitzer_products::PricingError;

use super::world::World;
use crate::LawRow;

/// The level that stands for 0, as a share of the spot. Only a cash dividend takes a price there.
pub(super) const NEARLY_ZERO: f64 = 1e-12;
/// An atom is the rise of the law from a level lower by this factor.
const JUST_BELOW: f64 = 1.0 - 64.0 * f64::EPSILON;
/// How many levels are chosen when none are given; fewer where each needs runs of its own.
const DEFAULT_LEVELS: [u32; 2] = [200, 50];
/// The chosen levels leave out at most this much of the law at each end.
const TAIL: f64 = 1e-4;
/// Where to look for those ends, in spreads either side of the spot.
const PROBES: [f64; 13] = [
    0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0,
];

/// The probability of a value at or below a level, and its derivative in the level.
#[derive(Clone, Copy)]
pub(super) struct Chance {
    pub cdf: Estimate,
    pub density: Estimate,
}

impl Chance {
    pub(super) fn certain(is_below: bool) -> Self {
        Self {
            cdf: Estimate::rounded(f64::from(is_below)),
            density: Estimate::rounded(0.0),
        }
    }
}

/// A statistic that is a price.
pub(super) trait LawOfLevels {
    fn maturity(&self) -> f64;

    /// The prices already seen that it may turn out to be, in rising order.
    fn jumps(&self) -> Vec<f64>;

    fn chances(&self, world: &World, levels: &[f64]) -> Result<Vec<Chance>, PricingError>;
}

pub(super) fn solve(
    world: &World,
    law: &dyn LawOfLevels,
    at: Option<&[f64]>,
) -> Result<(Vec<LawRow>, Vec<Atom>), PricingError> {
    let jumps = law.jumps();
    let levels = match at {
        Some(levels) => levels.to_vec(),
        None => default_levels(world, law, &jumps)?,
    };
    let sides = jumps.iter().flat_map(|&price| [price * JUST_BELOW, price]);
    let found = law.chances(
        world,
        &levels.iter().copied().chain(sides).collect::<Vec<_>>(),
    )?;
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

/// Levels that span the law evenly in their logarithm, and those of its atoms that are among them.
fn default_levels(
    world: &World,
    law: &dyn LawOfLevels,
    jumps: &[f64],
) -> Result<Vec<f64>, PricingError> {
    let maturity = law.maturity();
    let reach = world.spread(maturity) + world.curves.log_growth(maturity).abs();
    let either_side = PROBES.iter().flat_map(|&spreads| [-spreads, spreads]);
    let mut probes: Vec<_> = either_side
        .map(|spreads| world.spot * (spreads * reach).exp())
        .collect();
    probes.extend(
        jumps
            .first()
            .into_iter()
            .flat_map(|&first| [first * JUST_BELOW, first]),
    );
    probes.extend(jumps.last());
    probes.retain(|level| level.is_normal());
    probes.sort_by(f64::total_cmp);
    let found = law.chances(world, &probes)?;

    let outside = found
        .iter()
        .rposition(|chance| chance.cdf.value <= TAIL)
        .unwrap_or(0);
    let starts_at_a_jump = jumps
        .first()
        .filter(|&&first| first * JUST_BELOW == probes[outside]);
    let low = starts_at_a_jump.copied().unwrap_or(probes[outside]);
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

//! Delta and gamma. On a level or right beside one, they are extrapolated from spots a little
//! further in. The numbers here are tuned on the validation crate's tests of Greeks at levels.

use spitzer_fluctuation::{Estimate, Solver};

use super::extrapolation::extrapolate;
use super::tuning::{CHEAP, GAMMA_RELATIVE_TOLERANCE, GAMMA_TOLERANCE, SLOPE_TOLERANCE};
use super::variations::judged;
use crate::engines::wiener_hopf::batch::{Batch, SumId, Sums};
use crate::engines::wiener_hopf::decomposition::SpotOrder;
use crate::engines::wiener_hopf::even::EvenRow;
use crate::engines::wiener_hopf::group::Group;
use crate::engines::wiener_hopf::products::decompose;
use crate::engines::wiener_hopf::queries::Aspect;
use crate::error::Outcome;
use crate::greeks::{Derivative, NEGLIGIBLE_IN_SPOT};

/// The gap between the spots that are first tried beside a level, as a share of the law's finest
/// feature. Rounding grows as the gap shrinks, and the extrapolation's error as it widens.
const FIRST_GAP: f64 = 0.08;
/// How many spots are extrapolated from.
const SPOTS: u8 = 8;
/// What the gap is divided by at each further try.
const NARROWING: f64 = 6.0;
/// How many gaps are tried. With no dates, a drift that dwarfs the volatility leaves a thin layer.
const TRIES_WITH_DATES: i32 = 3;
const TRIES_WITHOUT: i32 = 9;
/// No more is tried after a try that cost this much.
const DEAR: f64 = 4.0 * CHEAP;
/// Extrapolation magnifies errors, so a try is computed to this share of the usual tolerances.
const TIGHTENING: f64 = 0.01;
/// A try agrees with the direct reading if they differ by their errors and this share of it.
const AGREEMENT: f64 = 1e-7;
/// A spot on a lower level is raised by this share of itself.
const JUST_ABOVE: f64 = 1e-13;
/// The price jumps if that changes it by this share of the scale.
const LEAST_JUMP: f64 = 1e-6;
/// The tolerance of the two prices that show it.
const JUMP_TOLERANCE: f64 = 1e-7;

/// Delta and gamma, where they could be computed.
type Pair = [Option<Estimate>; 2];

/// Each spot at which the derivatives are taken, with the sums of `S·delta` and `S²·gamma` there.
pub(super) struct InSpot(Vec<(f64, [SumId; 2])>);

impl InSpot {
    /// Adds the sums at the row's own spot, or just above it if that is on a lower level.
    pub fn add(batch: &mut Batch, row: &EvenRow, boundary: Option<Estimate>) -> Outcome<Self> {
        let spots: &[f64] = match (is_on_lower_level(row), row.interval()) {
            (false, _) => &[row.market.spot],
            (true, None) => &[row.market.spot * (1.0 + JUST_ABOVE)],
            // With dates, that near the level there is nothing but rounding.
            (true, Some(_)) => &[],
        };
        Self::add_at(batch, row, boundary, 1.0, spots)
    }

    fn add_at(
        batch: &mut Batch,
        row: &EvenRow,
        boundary: Option<Estimate>,
        tightening: f64,
        spots: &[f64],
    ) -> Outcome<Self> {
        let mut sums = Vec::with_capacity(spots.len());
        for &spot in spots {
            let row = row.at_spot(spot);
            let mut add = |order, of_scale: f64, of_terms: f64| -> Outcome<SumId> {
                let sum = decompose(&row, order, boundary)?;
                let allowed = tightening * of_scale * row.scale();
                Ok(batch.add_sum(&sum, Aspect::Value, allowed, tightening * of_terms))
            };
            let delta = add(SpotOrder::Delta, SLOPE_TOLERANCE, SLOPE_TOLERANCE)?;
            let gamma = add(SpotOrder::Gamma, GAMMA_TOLERANCE, GAMMA_RELATIVE_TOLERANCE)?;
            sums.push((spot, [delta, gamma]));
        }
        Ok(Self(sums))
    }

    /// Delta and gamma at `spot`.
    pub fn read(&self, sums: &Sums, spot: f64) -> Pair {
        [0, 1].map(|index| {
            let point = |(spot, ids): &(f64, [SumId; 2])| {
                let scaled = sums.value(&ids[index]).ok()?;
                Some((*spot, scaled * spot.powi(-1 - index as i32)))
            };
            match &self.0[..] {
                [only] => point(only).map(|(_, value)| value),
                several => {
                    let points: Option<Vec<_>> = several.iter().map(point).collect();
                    extrapolate(&points?, spot)
                }
            }
        })
    }
}

/// Delta and gamma. What the `direct` reading leaves open is tried again, until it converges or the
/// tries run out.
pub(super) fn converge(
    direct: Pair,
    row: &EvenRow,
    boundary: Option<Estimate>,
    group: &Group,
    solver: &mut Solver,
) -> [Derivative; 2] {
    let is_on_level = is_on_lower_level(row);
    let mut best = direct;
    if is_on_level {
        // Just above a level they may be on their way to infinity, so there the direct reading only
        // checks what is extrapolated.
        for reading in best.iter_mut().flatten() {
            reading.error = f64::INFINITY;
        }
    }
    let improve = |best: Pair, spots: &[f64], solver: &mut Solver| match read_from(
        spots, row, boundary, group, solver,
    ) {
        Ok(tried) if agree(tried, direct) => {
            [0, 1].map(|index| more_accurate(best[index], tried[index]))
        }
        Ok(_) | Err(_) => best,
    };
    // By itself, gamma has the budget that it shared with the other Greeks.
    if !is_on_level && gamma_is_just_short(best, row) {
        best = improve(best, &[row.market.spot], solver);
    }
    let mut tries = further_tries(row, group);
    while !judged_pair(best, row).iter().all(|found| found.converged) {
        let Some(spots) = tries.next() else { break };
        let cost_before = solver.work().cost();
        best = improve(best, &spots, solver);
        if solver.work().cost() - cost_before > DEAR {
            break;
        }
    }
    let mut found = judged_pair(best, row);
    if is_on_level && jumps_off_level(row, group, solver) {
        for derivative in &mut found {
            derivative.converged = false;
        }
    }
    found
}

/// The spots of each further try: ever closer ones beside a level, and then the spot itself, with
/// tighter tolerances since its terms may cancel.
fn further_tries(row: &EvenRow, group: &Group) -> impl Iterator<Item = Vec<f64>> {
    let count = match row.interval() {
        Some(_) => TRIES_WITH_DATES,
        None => TRIES_WITHOUT,
    };
    let beside = (0..count).filter_map(move |index| {
        let (level, gap) = beside_level(row, group, FIRST_GAP / NARROWING.powi(index))?;
        Some(
            (1..=SPOTS)
                .map(|gaps| level + gap * f64::from(gaps))
                .collect(),
        )
    });
    let own_spot = (!is_on_lower_level(row)).then_some(row.market.spot);
    beside.chain(own_spot.into_iter().map(|spot| vec![spot]))
}

fn read_from(
    spots: &[f64],
    row: &EvenRow,
    boundary: Option<Estimate>,
    group: &Group,
    solver: &mut Solver,
) -> Outcome<Pair> {
    let mut batch = Batch::new(&[]);
    let in_spot = InSpot::add_at(&mut batch, row, boundary, TIGHTENING, spots)?;
    Ok(in_spot.read(&batch.solve(&group.process(), solver), row.market.spot))
}

fn agree(tried: Pair, direct: Pair) -> bool {
    let mut both = (0..2).filter_map(|index| tried[index].zip(direct[index]));
    both.all(|(tried, direct)| {
        let allowed = tried.error + direct.error + AGREEMENT * direct.value.abs();
        (tried.value - direct.value).abs() <= allowed
    })
}

fn more_accurate(first: Option<Estimate>, second: Option<Estimate>) -> Option<Estimate> {
    let both = first.into_iter().chain(second);
    both.min_by(|a, b| a.error.total_cmp(&b.error))
}

fn judged_pair([delta, gamma]: Pair, row: &EvenRow) -> [Derivative; 2] {
    let spot = row.market.spot;
    let negligible = NEGLIGIBLE_IN_SPOT * row.scale();
    [
        judged(delta, negligible / spot),
        judged(gamma, negligible / (spot * spot)),
    ]
}

/// Whether gamma would pass as converged, though its integrals stopped short of their tolerance.
fn gamma_is_just_short(pair: Pair, row: &EvenRow) -> bool {
    let of_scale = GAMMA_TOLERANCE * row.scale() / row.market.spot.powi(2);
    judged_pair(pair, row)[1].converged
        && pair[1].is_some_and(|gamma| {
            let allowed = of_scale + GAMMA_RELATIVE_TOLERANCE * gamma.value.abs();
            gamma.shortfall().is_some() && gamma.error > allowed
        })
}

fn is_on_lower_level(row: &EvenRow) -> bool {
    row.levels()
        .is_some_and(|levels| levels.lower == Some(row.market.spot))
}

/// Whether the price leaps as the spot leaves its level, as it does with dates. Then it has no
/// derivative there.
fn jumps_off_level(row: &EvenRow, group: &Group, solver: &mut Solver) -> bool {
    let pair = Group {
        rows: &[*row, row.at_spot(row.market.spot * (1.0 + JUST_ABOVE))],
        tolerance: JUMP_TOLERANCE,
        ..*group
    };
    let [Ok(on), Ok(above)] = pair.price(solver)[..] else {
        return true;
    };
    (above.price.value - on.price.value).abs() > LEAST_JUMP * row.scale()
}

/// The level that the spot is within one gap of, and that gap, signed away from it, if all the spots
/// fit inside. The gap is this `share` of the law's finest feature.
fn beside_level(row: &EvenRow, group: &Group, share: f64) -> Option<(f64, f64)> {
    let (levels, spot) = (row.levels()?, row.market.spot);
    let time = row.interval().or(row.maturity()).unwrap_or(1.0);
    let gap = share * spot * group.process().ok()?.feature_width(time);
    let lower = levels
        .lower
        .filter(|&lower| lower <= spot && spot - lower < gap);
    let upper = levels
        .upper
        .filter(|&upper| spot < upper && upper - spot < gap);
    let (level, gap) = match (lower, upper) {
        (Some(lower), _) => (lower, gap),
        (None, upper) => (upper?, -gap),
    };
    let furthest = level + gap * f64::from(SPOTS);
    (!levels.is_hit(furthest)).then_some((level, gap))
}

//! Delta and gamma. On a level or right beside one, they are extrapolated from spots a little further in.

use spitzer_fluctuation::{Estimate, Solver};

use super::{CHEAP, Found, TOLERANCE, judge};
use crate::auto::batch::Aspect;
use crate::auto::group::{Group, Order, Outcome, recipe};
use crate::auto::ledger::{Account, Ledger, Totals};
use crate::{Barrier, Contract, Levels, Market, Overshoot, PerpetualTouch, Touch};

/// How closely gamma is computed: relative to the contract's scale, or to each of its terms.
const GAMMA_TOLERANCE: (f64, f64) = (3e-8, 3e-7);
/// The spots that are first tried beside a level: their gap as a share of the law's finest feature, and their number.
/// Rounding grows as the gap shrinks, and the extrapolation's error as it widens.
const FIRST_GAP: f64 = 0.08;
const SPOTS: u8 = 8;
/// How often the gap is then divided by six. With no dates, a drift that dwarfs the volatility leaves a thin layer.
const TRIES_WITH_DATES: i32 = 3;
const TRIES_WITHOUT: i32 = 9;
/// A spot on a lower level is raised by this share of itself.
const JUST_ABOVE: f64 = 1e-13;
/// Extrapolation magnifies errors, so those spots are computed to this share of the usual tolerances.
const TIGHTENING: f64 = 0.01;

/// Each spot at which the derivatives are taken, with the accounts of `S·delta` and `S²·gamma` there.
pub(super) struct InSpot(Vec<(f64, [Account; 2])>);

impl InSpot {
    /// Asks at the row's own spot, or just above it if that is on a lower level.
    pub fn ask(
        ledger: &mut Ledger,
        row: &(Contract, Market),
        boundary: Option<Estimate>,
    ) -> Outcome<Self> {
        let spot = match is_on_lower_level(row) {
            false => Some(row.1.spot),
            // With dates, that near the level there is nothing but rounding.
            true => row
                .0
                .interval()
                .is_none()
                .then_some(row.1.spot * (1.0 + JUST_ABOVE)),
        };
        Self::ask_at(ledger, row, boundary, 1.0, spot)
    }

    fn ask_at(
        ledger: &mut Ledger,
        (contract, market): &(Contract, Market),
        boundary: Option<Estimate>,
        tightening: f64,
        spots: impl IntoIterator<Item = f64>,
    ) -> Outcome<Self> {
        let at_spot = |spot: f64| {
            let mut open = |order: Order, (share, relative): (f64, f64)| -> Outcome<Account> {
                let recipe = recipe(contract, &Market { spot, ..*market }, order, boundary)?;
                Ok(ledger.open(
                    &recipe,
                    Aspect::Value,
                    tightening * share * contract.scale(spot),
                    tightening * relative,
                ))
            };
            Ok((
                spot,
                [
                    open(Order::Delta, (TOLERANCE, TOLERANCE))?,
                    open(Order::Gamma, GAMMA_TOLERANCE)?,
                ],
            ))
        };
        spots
            .into_iter()
            .map(at_spot)
            .collect::<Outcome<_>>()
            .map(Self)
    }

    /// Delta and gamma at `spot`.
    pub fn read(&self, totals: &Totals, spot: f64) -> [Option<Estimate>; 2] {
        [0, 1].map(|index| {
            let at = |(spot, accounts): &(f64, [Account; 2])| {
                Some((
                    *spot,
                    totals.value(&accounts[index]).ok()? * spot.powi(-1 - index as i32),
                ))
            };
            match &self.0[..] {
                [only] => at(only).map(|(_, value)| value),
                several => extrapolate(&several.iter().map(at).collect::<Option<Vec<_>>>()?, spot),
            }
        })
    }
}

/// Delta and gamma, each with whether it settled. What the `direct` readings leave open is tried again from
/// further inside a level, and then at the spot itself with tighter tolerances, since its terms may cancel.
pub(super) fn settle(
    direct: [Option<Estimate>; 2],
    row: &(Contract, Market),
    boundary: Option<Estimate>,
    group: &Group,
    solver: &mut Solver,
) -> [Found; 2] {
    let (spot, scale, is_on_level) = (row.1.spot, row.0.scale(row.1.spot), is_on_lower_level(row));
    let judged = |found: [Option<Estimate>; 2]| {
        [
            judge(found[0], 1e-6 * scale / spot),
            judge(found[1], 1e-6 * scale / (spot * spot)),
        ]
    };
    // Just above a level they may be on their way to infinity, so there they only check what is extrapolated.
    let mut found = direct.map(|direct| {
        direct.map(|mut direct| {
            direct.error = if is_on_level {
                f64::INFINITY
            } else {
                direct.error
            };
            direct
        })
    });
    let further_inside = |attempt| {
        let (level, gap) = beside_level(row, group, FIRST_GAP / 6f64.powi(attempt))?;
        Some(
            (1..=SPOTS)
                .map(|steps| level + gap * f64::from(steps))
                .collect::<Vec<_>>(),
        )
    };
    let tries = if row.0.interval().is_some() {
        TRIES_WITH_DATES
    } else {
        TRIES_WITHOUT
    };
    let mut attempts = (0..tries)
        .filter_map(further_inside)
        .chain((!is_on_level).then(|| vec![spot]));
    while !judged(found).iter().all(|(_, settled)| *settled)
        && let Some(spots) = attempts.next()
    {
        let mut ledger = Ledger::new(&[]);
        let Ok(asked) = InSpot::ask_at(&mut ledger, row, boundary, TIGHTENING, spots) else {
            continue;
        };
        let before = solver.work().cost();
        let tried = asked.read(&ledger.answer(&group.process(), solver), spot);
        let agrees = |(tried, direct): (Estimate, Estimate)| {
            (tried.value - direct.value).abs()
                <= tried.error + direct.error + 1e-7 * direct.value.abs()
        };
        if (0..2)
            .filter_map(|order| tried[order].zip(direct[order]))
            .all(agrees)
        {
            for (found, tried) in found.iter_mut().zip(tried) {
                *found = found
                    .iter()
                    .copied()
                    .chain(tried)
                    .min_by(|a, b| a.error.total_cmp(&b.error));
            }
        }
        if solver.work().cost() - before > 4.0 * CHEAP {
            break;
        }
    }
    let jumps = is_on_level && jumps_off_level(row, group, solver);
    judged(found).map(|(value, settled)| (value, settled && !jumps))
}

fn is_on_lower_level((contract, market): &(Contract, Market)) -> bool {
    levels(contract).is_some_and(|levels| levels.lower == Some(market.spot))
}

/// Whether the price leaps as the spot leaves its level, as it does with dates. Then it has no derivative there.
fn jumps_off_level(
    (contract, market): &(Contract, Market),
    group: &Group,
    solver: &mut Solver,
) -> bool {
    let rows = [1.0, 1.0 + JUST_ABOVE].map(|factor| {
        (
            contract.clone(),
            Market {
                spot: market.spot * factor,
                ..*market
            },
        )
    });
    match (Group {
        rows: &rows,
        tolerance: 1e-7,
        ..*group
    })
    .price(solver)[..]
    {
        [Ok(on), Ok(above)] => {
            (above.price.value - on.price.value).abs() > 1e-6 * contract.scale(market.spot)
        }
        _ => true,
    }
}

fn levels(contract: &Contract) -> Option<Levels> {
    match contract {
        Contract::Barrier(Barrier { levels, .. }) | Contract::Touch(Touch { levels, .. }) => {
            Some(*levels)
        }
        Contract::PerpetualTouch(PerpetualTouch { level, .. })
        | Contract::Overshoot(Overshoot { level, .. }) => Some((*level).into()),
        _ => None,
    }
}

/// The level that the spot is within one gap of, and that gap, signed away from it, if all the spots fit inside.
fn beside_level(
    (contract, market): &(Contract, Market),
    group: &Group,
    share: f64,
) -> Option<(f64, f64)> {
    let (levels, spot) = (levels(contract)?, market.spot);
    let time = contract.interval().or(contract.maturity()).unwrap_or(1.0);
    let gap = share * spot * group.process().ok()?.feature_width(time);
    let lower = levels
        .lower
        .filter(|lower| (0.0..gap).contains(&(spot - lower)))
        .map(|lower| (lower, gap));
    let upper = levels
        .upper
        .filter(|&upper| spot < upper && upper - spot < gap)
        .map(|upper| (upper, -gap));
    lower
        .or(upper)
        .filter(|(level, gap)| !levels.is_hit(level + gap * f64::from(SPOTS)))
}

/// The polynomial through the first few points, as many as leave the least error. The change that the last
/// of them made counts as error, and a tenth of the change before, lest that be small by chance.
fn extrapolate(points: &[(f64, Estimate)], at: f64) -> Option<Estimate> {
    let through = |points: &[(f64, Estimate)]| {
        let term = |&(x, value): &(f64, Estimate)| {
            value
                * points
                    .iter()
                    .filter(|(other, _)| *other != x)
                    .map(|(other, _)| (at - other) / (x - other))
                    .product::<f64>()
        };
        points
            .iter()
            .map(term)
            .fold(Estimate::rounded(0.0), |sum, term| sum + term)
    };
    let limits: Vec<_> = (2..=points.len())
        .map(|count| through(&points[..count]))
        .collect();
    let with_changes = limits.windows(3).map(|three| {
        let mut limit = three[2];
        limit.error += (limit.value - three[1].value)
            .abs()
            .max(0.1 * (three[1].value - three[0].value).abs());
        limit
    });
    with_changes.min_by(|a, b| a.error.total_cmp(&b.error))
}

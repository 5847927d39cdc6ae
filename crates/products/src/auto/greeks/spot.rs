//! Delta and gamma. On a level or right beside one, they are extrapolated from spots a little further in.

use spitzer_fluctuation::{Estimate, Process, Solver};
use spitzer_models::Model;

use super::{Found, TOLERANCE, judge};
use crate::auto::batch::Aspect;
use crate::auto::group::{Group, Order, Outcome, recipe};
use crate::auto::ledger::{Account, Ledger, Totals};
use crate::{Barrier, Contract, Levels, Market, Overshoot, PerpetualTouch, Touch};

/// How closely gamma is computed: relative to the contract's scale, or to each of its terms.
const GAMMA_TOLERANCE: (f64, f64) = (3e-8, 3e-7);
/// The spots that are tried beside a level, in turn: their gap as a share of the law's finest feature, and their
/// number. Rounding grows as the gap shrinks, and the extrapolation's error as it widens.
const SPACINGS: [(f64, u8); 3] = [(0.08, 8), (0.015, 6), (0.002, 4)];
/// Extrapolation magnifies errors, so those spots are computed to this share of the usual tolerances.
const TIGHTENING: f64 = 0.01;

/// Each spot at which the derivatives are taken, with the accounts of `S·delta` and `S²·gamma` there.
pub(super) struct InSpot(Vec<(f64, [Account; 2])>);

impl InSpot {
    /// Asks at the row's own spot, unless that is on a lower level, where the derivatives are those from above.
    pub fn ask(ledger: &mut Ledger, row: &(Contract, Market), boundary: Option<Estimate>) -> Outcome<Self> {
        let spot = row.1.spot;
        let is_on_level = levels(&row.0).is_some_and(|levels| levels.lower == Some(spot));
        Self::ask_at(ledger, row, boundary, 1.0, (!is_on_level).then_some(spot))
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
            Ok((spot, [open(Order::Delta, (TOLERANCE, TOLERANCE))?, open(Order::Gamma, GAMMA_TOLERANCE)?]))
        };
        spots.into_iter().map(at_spot).collect::<Outcome<_>>().map(Self)
    }

    /// Delta and gamma at `spot`.
    pub fn read(&self, totals: &Totals, spot: f64) -> [Option<Estimate>; 2] {
        [0, 1].map(|index| {
            let at = |(spot, accounts): &(f64, [Account; 2])| {
                Some((*spot, totals.value(&accounts[index]).ok()? * spot.powi(-1 - index as i32)))
            };
            match &self.0[..] {
                [only] => at(only).map(|(_, value)| value),
                several => extrapolate(&several.iter().map(at).collect::<Option<Vec<_>>>()?, spot),
            }
        })
    }
}

/// Delta and gamma, each with whether it settled. What did not is tried again from further inside a level.
pub(super) fn settle(
    mut found: [Option<Estimate>; 2],
    row: &(Contract, Market),
    group: &Group,
    solver: &mut Solver,
) -> [Found; 2] {
    let (spot, scale) = (row.1.spot, row.0.scale(row.1.spot));
    let judged = |found: [Option<Estimate>; 2]| {
        [judge(found[0], 1e-6 * scale / spot), judge(found[1], 1e-6 * scale / (spot * spot))]
    };
    for (share, count) in SPACINGS {
        if judged(found).iter().all(|(_, settled)| *settled) {
            break;
        }
        let Some((level, gap)) = beside_level(row, group.model, share, count) else { continue };
        let mut ledger = Ledger::new(&[]);
        let spots = (1..=count).map(|steps| level + gap * f64::from(steps));
        let Ok(asked) = InSpot::ask_at(&mut ledger, row, None, TIGHTENING, spots) else { continue };
        let tried = asked.read(&ledger.answer(&group.process(), solver), spot);
        for (found, tried) in found.iter_mut().zip(tried) {
            *found = found.iter().copied().chain(tried).min_by(|a, b| a.error.total_cmp(&b.error));
        }
    }
    judged(found)
}

fn levels(contract: &Contract) -> Option<Levels> {
    match contract {
        Contract::Barrier(Barrier { levels, .. }) | Contract::Touch(Touch { levels, .. }) => Some(*levels),
        Contract::PerpetualTouch(PerpetualTouch { level, .. }) | Contract::Overshoot(Overshoot { level, .. }) => {
            Some((*level).into())
        }
        _ => None,
    }
}

/// The level that the spot is within one gap of, and that gap, signed away from it, if `count` gaps fit inside.
fn beside_level((contract, market): &(Contract, Market), model: &Model, share: f64, count: u8) -> Option<(f64, f64)> {
    let (levels, spot) = (levels(contract)?, market.spot);
    let time = contract.interval().or(contract.maturity()).unwrap_or(1.0);
    let gap =
        share * spot * Process::with_growth(model.clone(), market.rate - market.dividend).ok()?.feature_width(time);
    let lower = levels.lower.filter(|lower| (0.0..gap).contains(&(spot - lower))).map(|lower| (lower, gap));
    let upper = levels.upper.filter(|&upper| spot < upper && upper - spot < gap).map(|upper| (upper, -gap));
    lower.or(upper).filter(|(level, gap)| !levels.is_hit(level + gap * f64::from(count)))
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
        points.iter().map(term).fold(Estimate::rounded(0.0), |sum, term| sum + term)
    };
    let limits: Vec<_> = (2..=points.len()).map(|count| through(&points[..count])).collect();
    let with_changes = limits.windows(3).map(|three| {
        let mut limit = three[2];
        limit.error += (limit.value - three[1].value).abs().max(0.1 * (three[1].value - three[0].value).abs());
        limit
    });
    with_changes.min_by(|a, b| a.error.total_cmp(&b.error))
}

//! Greeks. All come from the transform, in one batch; differences of prices stand in where that fails.

mod differences;
mod fields;
mod spot;

use spitzer_fluctuation::{Estimate, Solver, Tolerance};

use self::fields::Fields;
use self::spot::InSpot;
use super::batch::Aspect;
use super::group::{Group, Order, Outcome, Priced, recipe};
use super::ledger::{Account, Ledger, Totals};
use super::perpetual;
use super::recipe::Timing;
use crate::{Contract, Greeks, Market, Valuation};

/// The least accuracy of the price and the boundary, which go into the Greeks.
const PRICE_TOLERANCE: f64 = 1e-9;
/// How closely a first derivative is computed, for a unit change in its field: relative to the contract's scale,
/// or to each of its terms.
const TOLERANCE: f64 = 4e-9;
/// Differences are taken only of prices that cost fewer Cauchy terms than this, about 50 ms.
const CHEAP: u64 = 100_000_000;

/// A derivative, and whether it settled.
type Found = (f64, bool);

/// What has been asked for one row.
struct Asked {
    in_spot: InSpot,
    changes: Account,
    /// For a perpetual that is not yet exercised, the changes in its boundary over the strike, and that ratio.
    boundary: Option<(Account, f64)>,
    timing: Timing,
}

pub(super) fn value(group: &Group, solver: &mut Solver) -> Vec<Outcome<Valuation>> {
    let before = solver.work().cauchy_terms;
    let priced = Group { tolerance: group.tolerance.min(PRICE_TOLERANCE), ..*group }.price(solver);
    let is_cheap = solver.work().cauchy_terms - before < CHEAP;
    let Some(fields) = group.rows.first().map(|(contract, market)| Fields::new(contract, group.model, market)) else {
        return Vec::new();
    };

    let mut ledger = Ledger::new(fields.variations());
    let mut ask = |((contract, market), priced): (&(Contract, Market), &Outcome<Priced>)| {
        ask(&mut ledger, contract, group, market, priced.as_ref().ok()?).ok()
    };
    let asked: Vec<Option<Asked>> = group.rows.iter().zip(&priced).map(&mut ask).collect();
    let totals = ledger.answer(&group.process(), solver);

    let parameters = group.model.parameters();
    let finish = |((row, priced), asked): ((&(Contract, Market), Outcome<Priced>), Option<Asked>)| {
        let ((contract, market), priced) = (row, priced?);
        let mut found = asked.map(|asked| read(&asked, &totals, &fields, row, priced.price)).unwrap_or_default();
        if is_cheap && priced.price.error <= PRICE_TOLERANCE * contract.scale(market.spot) {
            for (field, found) in fields.all().zip(found.iter_mut().skip(2)).filter(|(_, found)| !found.1) {
                *found = differences::derivative(field, &fields, row, group.model).unwrap_or(*found);
            }
        }
        let greeks = Some(Box::new(Greeks::new(&found, &parameters)));
        Ok(Valuation { greeks, ..group.valuation(row, priced)? })
    };
    group.rows.iter().zip(priced).zip(asked).map(finish).collect()
}

fn ask(ledger: &mut Ledger, contract: &Contract, group: &Group, market: &Market, priced: &Priced) -> Outcome<Asked> {
    let price = recipe(contract, market, Order::Price, priced.boundary)?;
    let changes = ledger.open(&price, Aspect::Changes, TOLERANCE * contract.scale(market.spot), TOLERANCE);
    let in_spot = InSpot::ask(ledger, contract, group.model, market, priced.boundary)?;
    let boundary = match (contract, priced.boundary) {
        (Contract::Perpetual(option), Some(boundary)) if price.has_questions() => {
            let ratio = boundary.value / option.strike;
            let tolerance = Tolerance::new(TOLERANCE * ratio, TOLERANCE);
            perpetual::boundary_question(option, market)?
                .map(|question| (ledger.ask(&question, Aspect::Changes, tolerance), ratio))
        }
        _ => None,
    };
    Ok(Asked { in_spot, changes, boundary, timing: price.timing })
}

/// Every Greek of a row, in the order of [`Greeks::named`].
fn read(asked: &Asked, totals: &Totals, fields: &Fields, row: &(Contract, Market), price: Estimate) -> Vec<Found> {
    let (contract, market) = row;
    let scale = contract.scale(market.spot);
    let [delta, gamma] = asked.in_spot.read(totals);
    let change = |variation: usize| {
        let held = totals.change(&asked.changes, variation).ok()?;
        let Some((boundary, ratio)) = &asked.boundary else { return Some(held) };
        // The price depends on the boundary only through its ratio to the spot.
        let (moved, slope) = (totals.change(boundary, variation).ok()? * ratio.recip(), delta? * market.spot);
        let mut total = held - moved * slope.value;
        total.error += slope.error * moved.value.abs();
        Some(total)
    };
    // The bound on rounding runs well above the error itself.
    let judge = |found: Option<Estimate>, floor: f64| {
        found.map_or((0.0, false), |found| (found.value, found.error <= 1e-5 * found.value.abs() + floor))
    };
    let in_spot = [judge(delta, 1e-6 * scale / market.spot), judge(gamma, 1e-6 * scale / market.spot.powi(2))];
    let in_field = |field| {
        let found = fields.derivative(field, row, price, asked.timing, change);
        judge(found, 1e-7 * scale / fields.unit(field))
    };
    in_spot.into_iter().chain(fields.all().map(in_field)).collect()
}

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
/// Differences are taken only of prices that cost less than this, about 50 ms.
const CHEAP: f64 = 1.5e8;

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
    let before = solver.work().cost();
    let priced = Group {
        tolerance: group.tolerance.min(PRICE_TOLERANCE),
        ..*group
    }
    .price(solver);
    let is_cheap = solver.work().cost() - before < CHEAP;
    let Some(fields) = group
        .rows
        .first()
        .map(|(contract, market)| Fields::new(contract, group.model, market))
    else {
        return Vec::new();
    };

    let mut ledger = Ledger::new(fields.variations());
    let mut ask =
        |(row, priced): (_, &Outcome<Priced>)| ask(&mut ledger, row, priced.as_ref().ok()?).ok();
    let asked: Vec<Option<Asked>> = group.rows.iter().zip(&priced).map(&mut ask).collect();
    let answered = Answered {
        group,
        totals: ledger.answer(&group.process(), solver),
        fields: &fields,
        is_cheap,
    };

    let parameters = group.model.parameters();
    let mut finish = |row, priced: Priced, asked: Option<Asked>| {
        let found = asked
            .map(|asked| answered.read(row, priced, &asked, solver))
            .unwrap_or_default();
        Ok(Valuation {
            greeks: Some(Box::new(Greeks::new(&found, &parameters))),
            ..group.valuation(row, priced)?
        })
    };
    group
        .rows
        .iter()
        .zip(priced)
        .zip(asked)
        .map(|((row, priced), asked)| finish(row, priced?, asked))
        .collect()
}

/// A group whose batch has been answered.
struct Answered<'a> {
    group: &'a Group<'a>,
    fields: &'a Fields,
    totals: Totals,
    is_cheap: bool,
}

impl Answered<'_> {
    /// Every Greek of a row, in the order of [`Greeks::named`].
    fn read(
        &self,
        row: &(Contract, Market),
        priced: Priced,
        asked: &Asked,
        solver: &mut Solver,
    ) -> Vec<Found> {
        let (
            Self {
                group,
                fields,
                totals,
                is_cheap,
            },
            Priced { price, boundary },
        ) = (self, priced);
        let (spot, scale) = (row.1.spot, row.0.scale(row.1.spot));
        let in_spot = asked.in_spot.read(totals, spot);
        let change =
            |variation| asked.change(totals, variation, in_spot[0].map(|delta| delta * spot));
        let in_field = |field| {
            let derivative = fields.derivative(field, row, price, asked.timing, change);
            let found = judge(derivative, fields.negligible(field, row));
            let takes_differences = !found.1 && *is_cheap && price.error <= PRICE_TOLERANCE * scale;
            takes_differences
                .then(|| differences::derivative(field, fields, row, group.model))
                .flatten()
                .map_or(found, |slope| (slope, true))
        };
        spot::settle(in_spot, row, boundary, group, solver)
            .into_iter()
            .chain(fields.all().map(in_field))
            .collect()
    }
}

fn ask(ledger: &mut Ledger, row: &(Contract, Market), priced: &Priced) -> Outcome<Asked> {
    let (contract, market) = row;
    let price = recipe(contract, market, Order::Price, priced.boundary)?;
    let changes = ledger.open(
        &price,
        Aspect::Changes,
        TOLERANCE * contract.scale(market.spot),
        TOLERANCE,
    );
    let in_spot = InSpot::ask(ledger, row, priced.boundary)?;
    let boundary = match (contract, priced.boundary) {
        (Contract::Perpetual(option), Some(boundary)) if price.has_questions() => {
            let ratio = boundary.value / option.strike;
            let tolerance = Tolerance::new(TOLERANCE * ratio, TOLERANCE);
            perpetual::boundary_question(option, market)?
                .map(|question| (ledger.ask(&question, Aspect::Changes, tolerance), ratio))
        }
        _ => None,
    };
    Ok(Asked {
        in_spot,
        changes,
        boundary,
        timing: price.timing,
    })
}

impl Asked {
    /// The change that a variation makes in the price's expectations. `slope` is the spot times delta.
    fn change(
        &self,
        totals: &Totals,
        variation: usize,
        slope: Option<Estimate>,
    ) -> Option<Estimate> {
        let held = totals.change(&self.changes, variation).ok()?;
        let Some((boundary, ratio)) = &self.boundary else {
            return Some(held);
        };
        // The price depends on the boundary only through its ratio to the spot.
        let (moved, slope) = (
            totals.change(boundary, variation).ok()? * ratio.recip(),
            slope?,
        );
        let mut total = held - moved * slope.value;
        total.error += slope.error * moved.value.abs();
        Some(total)
    }
}

/// A derivative has settled if its stated error, which runs well above the true one, is under 1e-5 of it or `floor`.
fn judge(found: Option<Estimate>, floor: f64) -> Found {
    found.map_or((0.0, false), |found| {
        (found.value, found.error <= 1e-5 * found.value.abs() + floor)
    })
}

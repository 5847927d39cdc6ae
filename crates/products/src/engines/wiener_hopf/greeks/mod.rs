//! Greeks. All come from the transform, in one batch; differences of prices stand in where that
//! fails.

mod differences;
mod extrapolation;
mod spot;
pub mod tuning;
pub mod variations;

use spitzer_fluctuation::{Estimate, Solver, Tolerance};

use self::spot::InSpot;
use self::tuning::{CHEAP, PRICE_TOLERANCE, SLOPE_TOLERANCE};
use self::variations::{Field, Variations, judged};
use super::batch::{Batch, SumId, Sums};
use super::decomposition::{SpotOrder, Timing};
use super::even::EvenRow;
use super::group::{Group, Priced};
use super::products::{decompose, perpetual};
use super::queries::Aspect;
use crate::engines::Setting;
use crate::error::Outcome;
use crate::greeks::{Derivative, Sensitivity};
use crate::{Contract, Greeks, Valuation};

/// The group's valuations, each with the Greeks that the setting asks for.
pub(super) fn valuations(
    setting: &Setting,
    group: &Group,
    solver: &mut Solver,
) -> Vec<Outcome<Valuation>> {
    let cost_before = solver.work().cost();
    let tolerance = group.tolerance.min(PRICE_TOLERANCE);
    let priced = Group {
        tolerance,
        ..*group
    }
    .price(solver);
    let is_cheap = solver.work().cost() - cost_before < CHEAP;

    let variations = Variations::new(&group.rows[0], group.model, setting.greeks);
    let mut batch = Batch::new(variations.list());
    let add = |(row, priced): (_, &Outcome<Priced>)| {
        RowSums::add(&mut batch, row, priced.as_ref().ok()?).ok()
    };
    let added: Vec<Option<RowSums>> = group.rows.iter().zip(&priced).map(add).collect();
    let solved = Solved {
        group,
        sums: batch.solve(&group.process(), solver),
        variations: &variations,
        is_cheap,
    };

    let names = setting.model.parameter_names();
    let finish = |((row, priced), added): ((_, Outcome<Priced>), Option<RowSums>)| {
        let priced = priced?;
        let mut in_spot = None;
        let greeks = Greeks::collect(setting.greeks, &names, |sensitivity| {
            let Some(added) = &added else {
                return Derivative::UNKNOWN;
            };
            let mut delta_and_gamma =
                || *in_spot.get_or_insert_with(|| solved.in_spot(row, priced, added, solver));
            let in_field = |field| solved.in_field(field, row, priced, added);
            match sensitivity {
                Sensitivity::Delta => delta_and_gamma()[0],
                Sensitivity::Gamma => delta_and_gamma()[1],
                Sensitivity::Rho => in_field(Field::Rate),
                Sensitivity::Theta => in_field(Field::Time),
                Sensitivity::Dividend => in_field(Field::Dividend),
                // The first piece's names come first; the others are of pieces after the expiry.
                Sensitivity::Parameter(index) if index < variations.parameter_count() => {
                    in_field(Field::Parameter(index))
                }
                Sensitivity::Parameter(_) => Derivative::exact(0.0),
            }
        });
        Ok(priced.valuation(setting, row)?.with_greeks(Some(greeks)))
    };
    let rows = group.rows.iter().zip(priced).zip(added);
    rows.map(finish).collect()
}

/// One row's sums in the batch.
struct RowSums {
    in_spot: InSpot,
    /// The changes in the price's expectations.
    changes: SumId,
    /// For a perpetual that is not yet exercised, the changes in its boundary over the strike, and
    /// that ratio.
    boundary: Option<(SumId, f64)>,
    timing: Timing,
}

impl RowSums {
    fn add(batch: &mut Batch, row: &EvenRow, priced: &Priced) -> Outcome<Self> {
        let price = decompose(row, SpotOrder::Price, priced.boundary)?;
        let allowed = SLOPE_TOLERANCE * row.scale();
        let changes = batch.add_sum(&price, Aspect::Changes, allowed, SLOPE_TOLERANCE);
        let in_spot = InSpot::add(batch, row, priced.boundary)?;
        let mut boundary = None;
        if let (Contract::Perpetual(option), Some(level)) = (row.contract, priced.boundary)
            && price.needs_integral()
            && let Some(expectation) = perpetual::boundary_ratio(option, &row.market)?
        {
            let ratio = level.value / option.strike;
            let tolerance = Tolerance::new(SLOPE_TOLERANCE * ratio, SLOPE_TOLERANCE);
            let id = batch.add_one(&expectation, Aspect::Changes, tolerance);
            boundary = Some((id, ratio));
        }
        Ok(Self {
            in_spot,
            changes,
            boundary,
            timing: price.timing,
        })
    }

    /// The change that the variation of this index makes in the price's expectations.
    fn change(&self, sums: &Sums, variation: usize, spot: f64) -> Option<Estimate> {
        let held = sums.change(&self.changes, variation).ok()?;
        let Some((boundary, ratio)) = &self.boundary else {
            return Some(held);
        };
        // The price depends on the boundary only through its ratio to the spot.
        let moved = sums.change(boundary, variation).ok()? * ratio.recip();
        let [delta, _] = self.in_spot.read(sums, spot);
        let slope = delta? * spot;
        let mut total = held - moved * slope.value;
        total.error += slope.error * moved.value.abs();
        Some(total)
    }
}

/// A group whose batch has been computed.
struct Solved<'a> {
    group: &'a Group<'a>,
    variations: &'a Variations,
    sums: Sums,
    is_cheap: bool,
}

impl Solved<'_> {
    fn in_spot(
        &self,
        row: &EvenRow,
        priced: Priced,
        added: &RowSums,
        solver: &mut Solver,
    ) -> [Derivative; 2] {
        let direct = added.in_spot.read(&self.sums, row.market.spot);
        spot::converge(direct, row, priced.boundary, self.group, solver)
    }

    fn in_field(&self, field: Field, row: &EvenRow, priced: Priced, added: &RowSums) -> Derivative {
        let change = |variation| added.change(&self.sums, variation, row.market.spot);
        let variations = self.variations;
        let derivative = variations.derivative(field, row, priced.price, added.timing, change);
        let found = judged(derivative, variations.negligible(field, row));
        let is_accurate = priced.price.error <= PRICE_TOLERANCE * row.scale();
        if found.converged || !self.is_cheap || !is_accurate {
            return found;
        }
        differences::derivative(field, variations, row, self.group.model)
            .map_or(found, Derivative::exact)
    }
}

//! Rows that share a product, a life and a tolerance, and so their Wiener–Hopf factors.

use spitzer_fluctuation::{Estimate, FluctuationError, Process, Shortfall, Solver, Tolerance};
use spitzer_models::Model;

use super::batch::{Batch, SumId};
use super::decomposition::{Decomposition, SpotOrder};
use super::even::EvenRow;
use super::products::{add_terms, perpetual};
use super::queries::Aspect;
use crate::engines::Setting;
use crate::error::Outcome;
use crate::{Contract, EngineKind, Exercise, Side, Valuation};

/// The share of the tolerance that a perpetual's boundary gets. Derived: its error counts up to
/// twice in the price, and the price's own integral needs the rest.
const BOUNDARY_SHARE: f64 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    /// At least one.
    pub rows: &'a [EvenRow<'a>],
    pub model: &'a Model,
    /// What the prices are computed to, which may be less than the rows allow.
    pub tolerance: f64,
}

/// A row's price and exercise boundary, as they were computed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Priced {
    pub price: Estimate,
    pub boundary: Option<Estimate>,
}

impl<'a> Group<'a> {
    pub fn new(setting: &Setting<'a>, rows: &'a [EvenRow<'a>]) -> Self {
        Self {
            rows,
            model: setting.model.at(0.0),
            tolerance: rows[0].tolerance,
        }
    }

    /// The risk-neutral log return.
    pub fn process(&self) -> Result<Process, FluctuationError> {
        let market = self.rows[0].market;
        Process::with_growth(self.model.clone(), market.rate - market.dividend)
    }

    pub fn valuations(&self, setting: &Setting, solver: &mut Solver) -> Vec<Outcome<Valuation>> {
        let priced = self.rows.iter().zip(self.price(solver));
        priced
            .map(|(row, priced)| priced?.valuation(setting, row))
            .collect()
    }

    pub fn price(&self, solver: &mut Solver) -> Vec<Outcome<Priced>> {
        let process = self.process();
        let mut boundaries = self.boundaries(&process, solver).into_iter();
        let mut batch = Batch::new(&[]);
        let mut sum = Decomposition::new(self.rows[0].market, SpotOrder::Price);
        let add = |row: &EvenRow| {
            let boundary = boundaries.next().transpose()?.flatten();
            sum.reset(row.market);
            add_terms(&mut sum, row, boundary)?;
            let allowed = self.tolerance * row.scale();
            Ok((batch.add_sum(&sum, Aspect::Value, allowed, 0.0), boundary))
        };
        let added: Vec<Outcome<_>> = self.rows.iter().map(add).collect();
        let sums = batch.solve(&process, solver);
        let read = |added: Outcome<_>| {
            let (id, boundary) = added?;
            let price = sums.value(&id)?;
            Ok(Priced { price, boundary })
        };
        added.into_iter().map(read).collect()
    }

    /// Each row's exercise boundary if the rows are perpetual options, and otherwise nothing.
    fn boundaries(
        &self,
        process: &Result<Process, FluctuationError>,
        solver: &mut Solver,
    ) -> Vec<Outcome<Option<Estimate>>> {
        let options = self.rows.iter().map_while(|row| {
            let Contract::Perpetual(option) = row.contract else {
                return None;
            };
            Some((option, &row.market))
        });
        let mut batch = Batch::new(&[]);
        let tolerance = Tolerance::new(0.0, BOUNDARY_SHARE * self.tolerance);
        let add = |(option, market)| {
            perpetual::require_one_boundary(option, self.model, market)?;
            let ratio = perpetual::boundary_ratio(option, market)?;
            Ok(ratio.map(|ratio| batch.add_one(&ratio, Aspect::Value, tolerance)))
        };
        let added: Vec<Outcome<_>> = options.clone().map(add).collect();
        let sums = batch.solve(process, solver);
        let read = |((option, market), added): (_, Outcome<Option<SumId>>)| match added? {
            Some(id) => Ok(Some(perpetual::boundary(option, market, sums.value(&id)?))),
            None => Ok(None),
        };
        options.zip(added).map(read).collect()
    }
}

impl Priced {
    pub fn valuation(self, setting: &Setting, row: &EvenRow) -> Outcome<Valuation> {
        let Self { price, boundary } = self;
        let reason = price
            .shortfall()
            .or(boundary.and_then(|own| own.shortfall()));
        let reason = reason.unwrap_or(Shortfall::Rounding);
        let engine = EngineKind::WienerHopf;
        let valuation =
            setting.finish(&row.row(), engine, price.value, price.error, Some(reason))?;
        let Contract::Perpetual(option) = row.contract else {
            return Ok(valuation);
        };
        let meets_tolerance = boundary.is_none_or(|own| own.error <= row.tolerance * own.value);
        let boundary = match boundary {
            Some(own) => (own.error < own.value).then_some(own.value),
            None => perpetual::free_limit(option, &row.market).and_then(|(_, own)| own),
        };
        let valuation = valuation
            .with_boundary(boundary)
            .with_shortfall((!meets_tolerance).then_some(reason));
        if !setting.details {
            return Ok(valuation);
        }
        let range = boundary.map(|boundary| match option.side {
            Side::Call => (boundary, f64::INFINITY),
            Side::Put => (0.0, boundary),
        });
        Ok(valuation.with_exercise(vec![Exercise { time: 0.0, range }]))
    }
}

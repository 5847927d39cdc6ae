//! Rows that share a product, model, rates and life, and so their Wiener–Hopf factors.

use spitzer_fluctuation::{Estimate, FluctuationError, Process, Solver, Tolerance};
use spitzer_models::Model;

use super::batch::Aspect;
use super::ledger::{Account, Ledger};
use super::recipe::Recipe;
use super::{barrier, bounds, lookback, perpetual, touch, vanilla};
use crate::error::require;
use crate::{Contract, Market, MethodKind, PricingError, Status, Valuation};

/// Which derivative in the spot `S`: the price `V`, `S·∂V/∂S`, or `S²·∂²V/∂S²`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Price,
    Delta,
    Gamma,
}

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub rows: &'a [(Contract, Market)],
    pub model: &'a Model,
    pub tolerance: f64,
}

/// A row's price and exercise boundary, as they were computed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Priced {
    pub price: Estimate,
    pub boundary: Option<Estimate>,
}

pub(super) type Outcome<T> = Result<T, PricingError>;

impl Group<'_> {
    pub fn value(&self, solver: &mut Solver) -> Vec<Outcome<Valuation>> {
        self.rows
            .iter()
            .zip(self.price(solver))
            .map(|(row, priced)| self.valuation(row, priced?))
            .collect()
    }

    pub fn process(&self) -> Result<Process, FluctuationError> {
        let growth = self
            .rows
            .first()
            .map_or(0.0, |(_, market)| market.rate - market.dividend);
        Process::with_growth(self.model.clone(), growth)
    }

    pub fn price(&self, solver: &mut Solver) -> Vec<Outcome<Priced>> {
        let process = self.process();
        let mut boundaries = self.boundaries(&process, solver).into_iter();
        let mut ledger = Ledger::new(&[]);
        let ask = |(contract, market): &(Contract, Market)| {
            let boundary = boundaries.next().transpose()?.flatten();
            let recipe = recipe(contract, market, Order::Price, boundary)?;
            Ok((
                ledger.open(
                    &recipe,
                    Aspect::Value,
                    self.tolerance * contract.scale(market.spot),
                    0.0,
                ),
                boundary,
            ))
        };
        let asked: Vec<Outcome<_>> = self.rows.iter().map(ask).collect();
        let totals = ledger.answer(&process, solver);
        let total = |(account, boundary)| {
            Ok(Priced {
                price: totals.value(&account)?,
                boundary,
            })
        };
        asked
            .into_iter()
            .map(|asked| asked.and_then(total))
            .collect()
    }

    /// Each row's exercise boundary, if the rows are perpetual options.
    fn boundaries(
        &self,
        process: &Result<Process, FluctuationError>,
        solver: &mut Solver,
    ) -> Vec<Outcome<Option<Estimate>>> {
        let options = self
            .rows
            .iter()
            .map_while(|(contract, market)| match contract {
                Contract::Perpetual(option) => Some((option, market)),
                _ => None,
            });
        let (mut ledger, tolerance) = (Ledger::new(&[]), Tolerance::new(0.0, 0.3 * self.tolerance));
        let ask = |(option, market)| {
            Ok(perpetual::boundary_question(option, market)?
                .map(|question| ledger.ask(&question, Aspect::Value, tolerance)))
        };
        let asked: Vec<Outcome<_>> = options.clone().map(ask).collect();
        let totals = ledger.answer(process, solver);
        let boundary = |((option, market), asked): (_, Outcome<Option<Account>>)| {
            asked?
                .map(|account| Ok(perpetual::boundary(option, market, totals.value(&account)?)))
                .transpose()
        };
        options.zip(asked).map(boundary).collect()
    }

    pub fn valuation(
        &self,
        (contract, market): &(Contract, Market),
        priced: Priced,
    ) -> Outcome<Valuation> {
        let Priced { price, boundary } = priced;
        let allowed = self.tolerance * contract.scale(market.spot);
        let (mut value, mut error) = (price.value, price.error);
        if !(error <= allowed && value.is_finite()) {
            let most = bounds::upper_bound(contract, self.model, market);
            (value, error) = if error < 0.5 * most {
                (value.min(most), error)
            } else {
                (0.5 * most, 0.5 * most)
            };
            if !(value + error).is_finite() {
                return Err(PricingError::field(
                    "model",
                    self.model,
                    "less extreme: this price cannot be computed or bounded",
                ));
            }
        }
        let boundary_holds =
            boundary.is_none_or(|boundary| boundary.error <= self.tolerance * boundary.value);
        let boundary = match (boundary, contract) {
            (None, Contract::Perpetual(option)) => {
                perpetual::free_limit(option, market)?.and_then(|(_, boundary)| boundary)
            }
            _ => boundary
                .filter(|boundary| boundary.error < boundary.value)
                .map(|boundary| boundary.value),
        };
        let (price, status) = (
            if value > 0.0 { value } else { 0.0 },
            Status::of(error <= allowed && boundary_holds),
        );
        Ok(Valuation {
            price,
            error,
            status,
            method: MethodKind::Auto,
            boundary,
            greeks: None,
        })
    }
}

pub(super) fn recipe(
    contract: &Contract,
    market: &Market,
    order: Order,
    boundary: Option<Estimate>,
) -> Outcome<Recipe> {
    for (field, rate) in [("rate", market.rate), ("dividend", market.dividend)] {
        let compounds = (rate * contract.maturity().unwrap_or(0.0)).abs() <= 100.0;
        require(
            field,
            rate,
            compounds,
            "within ±100 when multiplied by the maturity (0.05 is 5%)",
        )?;
    }
    let mut recipe = Recipe::new(*market, order);
    match contract {
        Contract::European(option) => vanilla::european(
            &mut recipe,
            1.0,
            option.side,
            option.strike,
            option.maturity,
        ),
        Contract::Quantile(option) => vanilla::quantile(&mut recipe, option)?,
        Contract::Perpetual(option) => perpetual::perpetual(&mut recipe, option, boundary)?,
        Contract::Touch(contract) => touch::touch(&mut recipe, contract)?,
        Contract::PerpetualTouch(contract) => touch::perpetual_touch(&mut recipe, contract)?,
        Contract::Overshoot(contract) => touch::overshoot(&mut recipe, contract)?,
        Contract::Lookback(option) => lookback::lookback(&mut recipe, option)?,
        Contract::Barrier(option) => barrier::barrier(&mut recipe, option)?,
    }
    Ok(recipe)
}

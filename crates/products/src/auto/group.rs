//! Rows that share a model, rates and life, and so their Wiener–Hopf factors.

use spitzer_fluctuation::{Estimate, Process, Solver, Tolerance};
use spitzer_models::Model;

use super::batch::{Batch, Ticket};
use super::recipe::{Question, Recipe};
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

/// How closely delta and gamma are computed: relative to the contract's scale, or to themselves.
const DELTA_TOLERANCE: (f64, f64) = (1e-9, 1e-9);
const GAMMA_TOLERANCE: (f64, f64) = (3e-8, 3e-7);

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub rows: &'a [(Contract, Market)],
    pub model: &'a Model,
    pub tolerance: f64,
}

/// One number wanted of a row: a derivative at a spot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wanted {
    pub row: usize,
    pub order: Order,
    pub spot: f64,
}

pub(super) type Outcome<T> = Result<T, PricingError>;

impl Group<'_> {
    pub fn prices_wanted(&self) -> Vec<Wanted> {
        self.rows
            .iter()
            .enumerate()
            .map(|(row, (_, market))| Wanted { row, order: Order::Price, spot: market.spot })
            .collect()
    }

    pub fn value(&self, solver: &mut Solver) -> Vec<Outcome<Valuation>> {
        let (prices, boundaries) = self.compute(&self.prices_wanted(), solver);
        prices
            .into_iter()
            .zip(boundaries)
            .enumerate()
            .map(|(row, (price, boundary))| self.valuation(row, price?, boundary))
            .collect()
    }

    /// The numbers wanted, and each row's exercise boundary.
    pub fn compute(&self, wanted: &[Wanted], solver: &mut Solver) -> (Vec<Outcome<Estimate>>, Vec<Option<Estimate>>) {
        let Some((_, market)) = self.rows.first() else { return Default::default() };
        let process = Process::with_growth(self.model.clone(), market.rate - market.dividend);
        let mut batch = Batch::default();
        let ratio_tolerance = Tolerance::new(0.0, 0.3 * self.tolerance);
        let mut ask_boundary = |(contract, market): &(Contract, Market)| {
            let Contract::Perpetual(option) = contract else { return Ok(None) };
            Ok(perpetual::boundary_question(option, market)?.map(|question| batch.add(question, ratio_tolerance)))
        };
        let tickets: Vec<Outcome<Option<Ticket>>> = self.rows.iter().map(&mut ask_boundary).collect();
        let answers = batch.answer(&process, solver);
        let boundary =
            |(ticket, (contract, market)): (Outcome<Option<Ticket>>, &(Contract, Market))| match (ticket?, contract) {
                (Some(ticket), Contract::Perpetual(option)) => {
                    Ok(Some(perpetual::boundary(option, market, answers.get(ticket)?)))
                }
                _ => Ok(None),
            };
        let boundaries: Vec<Outcome<Option<Estimate>>> = tickets.into_iter().zip(self.rows).map(boundary).collect();

        let mut batch = Batch::default();
        let mut tickets = Vec::with_capacity(wanted.len());
        let mut ask = |&Wanted { row, order, spot }: &Wanted| {
            let (contract, market) = &self.rows[row];
            let recipe = recipe(contract, &Market { spot, ..*market }, order, boundaries[row].clone()?)?;
            let (share, relative) = match order {
                Order::Price => (self.tolerance, 0.0),
                Order::Delta => DELTA_TOLERANCE,
                Order::Gamma => GAMMA_TOLERANCE,
            };
            let allowed = share * contract.scale(spot);
            let claims: f64 = recipe.terms.iter().map(|(_, question)| question.claim()).sum();
            let each = 0.97 * (allowed - recipe.known.error).max(0.3 * allowed) / claims;
            let first = tickets.len();
            let add = |&(weight, question): &(f64, Question)| {
                (weight, batch.add(question, Tolerance::new(each * question.claim() / weight.abs(), relative)))
            };
            tickets.extend(recipe.terms.iter().map(add));
            Ok((recipe.known, first..tickets.len()))
        };
        let asked: Vec<Outcome<_>> = wanted.iter().map(&mut ask).collect();
        let answers = batch.answer(&process, solver);
        let total = |asked: Outcome<(Estimate, std::ops::Range<usize>)>| {
            let (known, terms) = asked?;
            tickets[terms].iter().try_fold(known, |sum, &(weight, ticket)| Ok(sum + answers.get(ticket)? * weight))
        };
        (
            asked.into_iter().map(total).collect(),
            boundaries.into_iter().map(|boundary| boundary.ok().flatten()).collect(),
        )
    }

    pub fn valuation(&self, row: usize, price: Estimate, boundary: Option<Estimate>) -> Outcome<Valuation> {
        let (contract, market) = &self.rows[row];
        let allowed = self.tolerance * contract.scale(market.spot);
        let (mut value, mut error) = (price.value, price.error);
        if !(error <= allowed && value.is_finite()) {
            let most = bounds::upper_bound(contract, self.model, market);
            (value, error) = if error < 0.5 * most { (value.min(most), error) } else { (0.5 * most, 0.5 * most) };
            if !(value + error).is_finite() {
                return Err(PricingError::field(
                    "model",
                    self.model,
                    "less extreme: this price cannot be computed or bounded",
                ));
            }
        }
        let boundary_holds = boundary.is_none_or(|boundary| boundary.error <= self.tolerance * boundary.value);
        let boundary = match (boundary, contract) {
            (None, Contract::Perpetual(option)) => {
                perpetual::free_limit(option, market)?.and_then(|(_, boundary)| boundary)
            }
            _ => boundary.filter(|boundary| boundary.error < boundary.value).map(|boundary| boundary.value),
        };
        let (price, status) = (if value > 0.0 { value } else { 0.0 }, Status::of(error <= allowed && boundary_holds));
        Ok(Valuation { price, error, status, method: MethodKind::Auto, boundary, greeks: None })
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
        require(field, rate, compounds, "within ±100 when multiplied by the maturity (0.05 is 5%)")?;
    }
    let mut recipe = Recipe::new(*market, order);
    match contract {
        Contract::European(option) => vanilla::european(&mut recipe, 1.0, option.side, option.strike, option.maturity),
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

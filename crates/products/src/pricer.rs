//! The entry points.

use spitzer_models::Model;

use crate::engines::{self, Setting};
use crate::{Contract, Curves, GreekSet, Market, Method, PiecewiseModel, PricingError, Valuation};

/// A model, curves and a method, with which any contracts are priced at any spots.
///
/// ```
/// use spitzer_models::Model;
/// use spitzer_products::{Curves, European, Greek, GreekSet, Pricer, Side, ZeroCurve};
///
/// let model: Model = "nig(alpha=15, beta=-5, delta=0.5)".parse()?;
/// let curves = Curves::new(ZeroCurve::new([(0.5, 0.04), (2.0, 0.035)])?);
/// let pricer = Pricer::new(model, curves).with_greeks(GreekSet::NONE.with(Greek::Delta));
///
/// let call = pricer.price(&European::new(Side::Call, 100.0, 0.5)?.into(), 100.0)?;
/// assert!(call.greeks().is_some_and(|greeks| greeks.delta() > 0.5));
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Pricer {
    model: PiecewiseModel,
    curves: Curves,
    method: Method,
    greeks: GreekSet,
    details: bool,
}

impl Pricer {
    /// The pricer by method `auto`, with no Greeks. It takes a [`Model`] or a [`PiecewiseModel`].
    pub fn new(model: impl Into<PiecewiseModel>, curves: Curves) -> Self {
        Self {
            model: model.into(),
            curves,
            method: Method::default(),
            greeks: GreekSet::NONE,
            details: false,
        }
    }

    /// The same with another method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The same, giving these Greeks with each price. They need method `auto`.
    #[must_use]
    pub fn with_greeks(self, greeks: GreekSet) -> Self {
        Self { greeks, ..self }
    }

    /// The same, giving also the [exercise ranges](Valuation::exercise) and an [autocall's
    /// chances](Valuation::autocall), or not. They may cost several prices.
    #[must_use]
    pub fn with_details(self, details: bool) -> Self {
        Self { details, ..self }
    }

    /// The model.
    pub fn model(&self) -> &PiecewiseModel {
        &self.model
    }

    /// The rates and dividends.
    pub fn curves(&self) -> &Curves {
        &self.curves
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The Greeks that it gives.
    pub fn greeks(&self) -> GreekSet {
        self.greeks
    }

    /// The error allowed in a contract's price, relative to its [scale](Contract::scale).
    ///
    /// Unless the method has one, `auto` allows 1e-8 for an American, a continuous Asian, any
    /// window, and continuous watching while something changes with time; and otherwise 1e-10.
    pub fn tolerance(&self, contract: &Contract) -> f64 {
        self.setting().tolerance(contract)
    }

    /// Checks, without pricing it, that a contract is complete and can live in this market.
    ///
    /// # Errors
    /// If it lacks fixings, say, or cannot take a cash dividend or a curve that this market has.
    pub fn check(&self, contract: &Contract, spot: f64) -> Result<(), PricingError> {
        engines::admit(&self.setting(), contract, spot)
    }

    /// Prices one contract.
    ///
    /// # Errors
    /// As [`Pricer::check`], and if the method does not price the contract, or it has no finite
    /// price.
    pub fn price(&self, contract: &Contract, spot: f64) -> Result<Valuation, PricingError> {
        engines::price_one(&self.setting(), contract, spot)
    }

    /// Prices many contracts, each at its spot, in order.
    ///
    /// Any mix is allowed. Rows that differ only in spot share their work, and so do strikes where
    /// the contract scales, so such a ladder costs little more than one price.
    pub fn price_many<'a>(
        &self,
        rows: impl IntoIterator<Item = (&'a Contract, f64)>,
    ) -> Vec<Result<Valuation, PricingError>> {
        engines::price_many(&self.setting(), rows)
    }

    /// The chance that the option's quantile, fixings included, ends at or below each of the
    /// `levels`, and the error of that chance. The side and the strike play no part.
    ///
    /// # Errors
    /// As [`Pricer::check`], or if a level is not above 0, the quantile is watched continuously, or
    /// it has too many dates.
    pub fn quantile_law(
        &self,
        option: &crate::Quantile,
        spot: f64,
        levels: &[f64],
    ) -> Result<Vec<(f64, f64)>, PricingError> {
        self.check(&option.clone().into(), spot)?;
        engines::quantile_law(&self.setting(), option, spot, levels)
    }

    fn setting(&self) -> Setting<'_> {
        Setting {
            model: &self.model,
            curves: &self.curves,
            method: &self.method,
            greeks: self.greeks,
            details: self.details,
        }
    }
}

/// Prices one contract.
///
/// # Errors
/// If the method does not price the contract, or the contract has no finite price in this market.
pub fn price(
    contract: &Contract,
    model: &Model,
    market: &Market,
    method: &Method,
) -> Result<Valuation, PricingError> {
    flat_pricer(model, market, method).price(contract, market.spot)
}

/// Prices one contract, with its Greeks.
///
/// # Errors
/// As [`price`], and unless the method is `auto`.
pub fn price_with_greeks(
    contract: &Contract,
    model: &Model,
    market: &Market,
    method: &Method,
) -> Result<Valuation, PricingError> {
    let pricer = flat_pricer(model, market, method).with_greeks(GreekSet::ALL);
    pricer.price(contract, market.spot)
}

/// Prices many contracts under one model, in order.
///
/// Rows of one product that share rates and dates share their work, so a ladder of strikes or spots
/// costs little more than one price. Any mix of rows is allowed.
pub fn price_ladder(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    price_by_rates(rows, model, method, GreekSet::NONE)
}

/// As [`price_ladder`], with each row's Greeks.
pub fn price_ladder_with_greeks(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    price_by_rates(rows, model, method, GreekSet::ALL)
}

fn flat_pricer(model: &Model, market: &Market, method: &Method) -> Pricer {
    Pricer::new(model.clone(), Curves::from(*market)).with_method(method.clone())
}

/// Hands the rows with the same rates to one pricer.
fn price_by_rates(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
    greeks: GreekSet,
) -> Vec<Result<Valuation, PricingError>> {
    let rates = |(_, market): &(_, Market)| [market.rate, market.dividend].map(f64::to_bits);
    engines::in_groups(rows, rates, |rows| {
        let pricer = flat_pricer(model, &rows[0].1, method).with_greeks(greeks);
        pricer.price_many(
            rows.iter()
                .map(|(contract, market)| (contract, market.spot)),
        )
    })
}

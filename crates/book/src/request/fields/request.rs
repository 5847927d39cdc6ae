//! A request that is ready to price.

use spitzer_models::Model;
use spitzer_products::{Contract, Market, Method, PricingError, Valuation};

use super::{FieldSet, Reader};
use crate::{Field, FieldError, Fields, Product};

/// Rates from here up, and volatilities above the next, are likelier percentages than what they say.
const DOUBTFUL_RATE: f64 = 1.0;
const DOUBTFUL_SIGMA: f64 = 2.0;

/// A contract, with the model, market and method to price it by.
#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    contract: Contract,
    model: Model,
    market: Market,
    method: Method,
    product: Product,
    shared: Shared,
    /// The fields that went into it without being stated.
    pub(crate) filled: FieldSet,
}

/// Numbers that rows must have in common to share their factors; 0 stands for none.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Shared {
    pub(super) maturity: f64,
    /// The count of dates, or the interval.
    pub(super) spacing: f64,
    pub(super) tolerance: f64,
}

impl Request {
    /// The contract.
    pub fn contract(&self) -> &Contract {
        &self.contract
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The market.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// Prices it.
    ///
    /// # Errors
    /// As [`spitzer_products::price`].
    pub fn price(&self) -> Result<Valuation, PricingError> {
        spitzer_products::price(&self.contract, &self.model, &self.market, &self.method)
    }

    /// Prices it, with its Greeks.
    ///
    /// # Errors
    /// As [`spitzer_products::price_with_greeks`].
    pub fn price_with_greeks(&self) -> Result<Valuation, PricingError> {
        spitzer_products::price_with_greeks(&self.contract, &self.model, &self.market, &self.method)
    }

    /// What, besides model and method, is the same in rows that are worth pricing together.
    pub(crate) fn ladder_key(&self) -> (Product, [u64; 5]) {
        let Shared {
            maturity,
            spacing,
            tolerance,
        } = self.shared;
        (
            self.product,
            [
                self.market.rate(),
                self.market.dividend(),
                maturity,
                spacing,
                tolerance,
            ]
            .map(f64::to_bits),
        )
    }

    /// Says so if the rate, dividend or `sigma` looks like a percentage typed as a number.
    pub fn warning(&self) -> Option<String> {
        doubts(&self.market, &self.model)
    }
}

pub(crate) fn doubts(market: &Market, model: &Model) -> Option<String> {
    let rates = [("rate", market.rate()), ("dividend", market.dividend())];
    let rates = rates
        .into_iter()
        .filter(|(_, value)| value.abs() >= DOUBTFUL_RATE);
    let sigma = model
        .parameters()
        .into_iter()
        .filter(|&(name, value)| name == "sigma" && value > DOUBTFUL_SIGMA);
    let doubt = |(name, value): (&str, f64)| {
        format!(
            "{name} is {value}, which is {:.0}%; if you meant a percentage, write {value}%",
            100.0 * value
        )
    };
    rates
        .chain(sigma)
        .map(doubt)
        .reduce(|first, second| format!("{first}; {second}"))
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn request(
        mut self,
        model: impl FnOnce(&Fields<'a>) -> Result<Model, FieldError>,
    ) -> Result<Request, FieldError> {
        let product = self.product()?;
        self.read |= Field::Model.bit();
        let model = model(self.fields)?;
        let market = self.market()?;
        let contract = self.contract(product)?;
        let method = self.method()?;
        self.refuse_unread(product)?;
        Ok(Request {
            contract,
            model,
            market,
            method,
            product,
            shared: self.shared,
            filled: self.read & !self.fields.stated,
        })
    }

    fn refuse_unread(&self, product: Product) -> Result<(), FieldError> {
        let unread = self.fields.stated & !self.read;
        let Some(&field) = Field::ALL.get(unread.trailing_zeros() as usize) else {
            return Ok(());
        };
        let allowed = if field == Field::Today && self.read & Field::Maturity.bit() != 0 {
            "left out unless expiry is given".to_owned()
        } else {
            format!("left out: product {product} takes {}", product.terms())
        };
        self.fields.get(field).map_or(Ok(()), |value| {
            Err(FieldError::invalid(field, value, allowed))
        })
    }
}

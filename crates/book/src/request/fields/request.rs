//! A request that is ready to price.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::BitOrAssign;

use spitzer_models::Model;
use spitzer_products::{
    Contract, Curves, Dates, GreekSet, Market, Method, Monitoring, PiecewiseModel, Pricer,
    PricingError, Valuation,
};

use super::time::year_first_warning;
use super::{FieldSet, Reader, doubts, joined};
use crate::{Date, Field, FieldError, GreekChoice, Product, Value};

/// A contract, with the model, market and method to price it by.
#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    contract: Contract,
    model: PiecewiseModel,
    market: Market,
    /// `None` if they are the market's, which keeps a plain book's rows small.
    curves: Option<Box<Curves>>,
    method: Method,
    product: Product,
    pub(crate) sharing: Sharing,
    pub(crate) usage: Usage,
    doubted_date: Option<[Date; 2]>,
}

/// What, besides the model, the market and the method, is the same in rows that share their work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sharing {
    /// Wiener–Hopf factors depend only on the bits of the maturity, and of the count of dates or
    /// the interval; 0 stands for none.
    Factors([u64; 2]),
    /// A run from date to date depends on nearly every term. This is a hash of their texts.
    Run(u64),
}

/// What became of the values that a row did not itself have to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Usage {
    /// The fields that went into it without being stated.
    pub(crate) filled: FieldSet,
    /// Those whose cells passed through.
    pub(crate) passed: FieldSet,
}

impl BitOrAssign for Usage {
    fn bitor_assign(&mut self, other: Self) {
        self.filled |= other.filled;
        self.passed |= other.passed;
    }
}

impl Request {
    /// The contract.
    pub fn contract(&self) -> &Contract {
        &self.contract
    }

    /// The model; of one that changes with time, the first piece. [`Request::pricer`] has all.
    pub fn model(&self) -> &Model {
        self.model.at(0.0)
    }

    /// The market; where there are curves, with their first rates, and without cash dividends.
    /// [`Request::pricer`] has all.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The whole model, the curves and the method, with no Greeks.
    pub fn pricer(&self) -> Pricer {
        self.pricer_by(self.method.clone())
    }

    /// The same with these Greeks.
    ///
    /// # Errors
    /// If one is in a parameter that the model lacks.
    pub fn pricer_with(&self, greeks: &GreekChoice) -> Result<Pricer, FieldError> {
        greeks.check(|name| self.model.parameter_names().contains(&name))?;
        Ok(self.pricer().with_greeks(greeks.kinds()))
    }

    /// Prices it.
    ///
    /// # Errors
    /// As [`Pricer::price`].
    pub fn price(&self) -> Result<Valuation, PricingError> {
        self.pricer().price(&self.contract, self.market.spot())
    }

    /// Prices it, with its Greeks.
    ///
    /// # Errors
    /// As [`Pricer::price`], and unless the method is `auto`.
    pub fn price_with_greeks(&self) -> Result<Valuation, PricingError> {
        let pricer = self.pricer().with_greeks(GreekSet::ALL);
        pricer.price(&self.contract, self.market.spot())
    }

    /// Says so if the rate, dividend or `sigma` looks like a percentage typed as a number, or a
    /// date may have its year first.
    pub fn warning(&self) -> Option<String> {
        self.warning_beside(self.shared_warning())
    }

    /// Whether it may have to be priced from date to date, so that its time grows with its dates.
    pub fn may_step(&self) -> bool {
        matches!(self.sharing, Sharing::Run(_))
    }

    /// The warning about the model and the rates, which a whole ladder shares.
    pub(crate) fn shared_warning(&self) -> Option<String> {
        doubts(&self.curves(), &self.model)
    }

    #[inline]
    pub(crate) fn warning_beside(&self, shared: Option<String>) -> Option<String> {
        match self.doubted_date {
            Some(dates) => joined(shared.into_iter().chain([year_first_warning(dates)])),
            None => shared,
        }
    }

    pub(crate) fn pricer_by(&self, method: Method) -> Pricer {
        Pricer::new(self.model.clone(), self.curves()).with_method(method)
    }

    pub(crate) fn product(&self) -> Product {
        self.product
    }

    /// Whether one pricer serves both, and is quicker if it has them together.
    #[inline]
    pub(crate) fn shares_work_with(&self, other: &Self) -> bool {
        let rates = |request: &Self| [request.market.rate(), request.market.dividend()];
        (self.product, self.sharing) == (other.product, other.sharing)
            && rates(self) == rates(other)
            && self.method == other.method
            && self.curves == other.curves
            && self.model == other.model
    }

    fn curves(&self) -> Curves {
        self.curves
            .as_deref()
            .cloned()
            .unwrap_or_else(|| self.market.into())
    }
}

impl Reader<'_, '_> {
    pub(super) fn request(mut self) -> Result<Request, FieldError> {
        let product = self.product()?;
        if !self.fields.free_cells.is_empty() {
            self.sort_free_cells(product)?;
        }
        let model = self.model()?;
        let (market, curves) = self.market()?;
        let contract = self.contract(product)?;
        let method = self.method()?;
        self.refuse_unread(|| format!("product {product} takes {}", product.terms()))?;
        let is_flat = curves.is_none() && model.pieces().is_empty();
        Ok(Request {
            sharing: self.sharing(product, &contract, is_flat),
            contract,
            model,
            market,
            curves: curves.map(Box::new),
            method,
            product,
            usage: Usage {
                filled: self.read - self.fields.stated,
                passed: self.passed,
            },
            doubted_date: self.doubted_date,
        })
    }

    /// Decides whether the cells of [`FieldSet::ONCE_FREE`] pass through this row or are read.
    fn sort_free_cells(&mut self, product: Product) -> Result<(), FieldError> {
        if self.is_complete_in_first_release(product) {
            self.passed = self.fields.free_cells;
        } else if let Some(field) = self.fields.repeated.iter().next() {
            let allowed = "in one column, but two have its name";
            return Err(FieldError::invalid(field, self.required(field)?, allowed));
        }
        Ok(())
    }

    fn sharing(&mut self, product: Product, contract: &Contract, is_flat: bool) -> Sharing {
        let has_steps = |field| self.read.has(field) && self.changes(field);
        if is_flat
            && product.is_of_first_release()
            && !self.read.has(Field::Schedule)
            && !(has_steps(Field::Lower) || has_steps(Field::Upper))
        {
            let spacing = match contract.monitoring().and_then(Monitoring::schedule) {
                Some(schedule) => match schedule.dates() {
                    Dates::Count(count) => f64::from(count),
                    _ => 0.0,
                },
                None if self.read.has(Field::Interval) => {
                    self.number(Field::Interval).unwrap_or(0.0)
                }
                None => 0.0,
            };
            let maturity = contract.maturity().unwrap_or(0.0);
            return Sharing::Factors([maturity, spacing].map(f64::to_bits));
        }

        // The model is compared as a model, and one run serves any of the others.
        use Field::{Cash, Model, Side, Spot, Strike};
        const FREE: FieldSet = FieldSet::of(&[Model, Spot, Strike, Side, Cash]);
        let mut hasher = DefaultHasher::new();
        for field in (self.read - FREE).iter() {
            match self.peek(field) {
                Some(Value::Text(text)) => (field, text).hash(&mut hasher),
                Some(Value::Number(number)) => (field, number.to_bits()).hash(&mut hasher),
                Some(Value::Date(date)) => (field, date).hash(&mut hasher),
                Some(Value::Model(_) | Value::Pieces(_)) | None => {}
            }
        }
        Sharing::Run(hasher.finish())
    }
}

//! Any contract, with the market that it is priced in.

use std::fmt;

use spitzer::{Contract, Curves, Method, PiecewiseModel, Pricer, PricingError, Valuation};

/// A pricing problem of any kind. It prints as the command that prices it.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are those of the types")]
pub struct Trade {
    pub contract: Contract,
    pub spot: f64,
    pub model: PiecewiseModel,
    pub curves: Curves,
}

impl Trade {
    /// The contract at this spot, under this model and on these curves.
    pub fn new(
        contract: impl Into<Contract>,
        spot: f64,
        model: impl Into<PiecewiseModel>,
        curves: Curves,
    ) -> Self {
        Self {
            contract: contract.into(),
            spot,
            model: model.into(),
            curves,
        }
    }

    /// Another contract in the same market.
    #[must_use]
    pub fn with_contract(&self, contract: impl Into<Contract>) -> Self {
        Self::new(contract, self.spot, self.model.clone(), self.curves.clone())
    }

    /// The pricer of its market, by `auto`.
    pub fn pricer(&self) -> Pricer {
        Pricer::new(self.model.clone(), self.curves.clone())
    }

    /// The tolerance that it has by default.
    pub fn tolerance(&self) -> f64 {
        self.pricer().tolerance(&self.contract)
    }

    /// Its valuation by this method.
    ///
    /// # Errors
    /// If the method refuses it.
    pub fn value(&self, method: Method) -> Result<Valuation, PricingError> {
        let pricer = self.pricer().with_method(method);
        pricer.price(&self.contract, self.spot)
    }
}

impl fmt::Display for Trade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let product = self.contract.product();
        write!(f, "spitzer price {product} --model '{}'", self.model)?;
        write!(f, " --spot {}", self.spot)?;
        // A contract prints as `product(field=value, …)`, and curves as their fields.
        let contract = self.contract.to_string();
        let terms = &contract[product.len() + 1..contract.len() - 1];
        for term in format!("{}, {terms}", self.curves).split(", ") {
            let (field, value) = term.split_once('=').unwrap_or((term, ""));
            let quote = if value.contains(' ') { "'" } else { "" };
            write!(f, " --{}={quote}{value}{quote}", field.replace('_', "-"))?;
        }
        Ok(())
    }
}

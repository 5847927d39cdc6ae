//! Methods `spitzer` and `green`: the schemes of Phelan, Marazzina and Germano on a uniform grid.

mod domain;
mod green;
mod perpetual;
mod plancherel;
mod quantile;
mod refine;
mod spitzer;

use spitzer_fluctuation::grid::Walk;
use spitzer_transforms::TransformError;

use crate::pricing::not_applicable;
use crate::request::Request;
use crate::{Contract, Dates, MethodKind, PricingError, Valuation};

pub(crate) fn price(contract: &Contract, request: &Request) -> Result<Valuation, PricingError> {
    let method = request.method;
    match (method.kind, contract) {
        (MethodKind::Spitzer, Contract::Quantile(option)) => match option.schedule.dates {
            Dates::Count(count) => quantile::price(option, count, request),
            Dates::Continuous => Err(PricingError::field(
                "dates",
                "continuous",
                "a count with method spitzer",
            )),
        },
        (MethodKind::Spitzer, Contract::Perpetual(option)) => {
            perpetual::option(option, request, spitzer::put)
        }
        (MethodKind::Green, Contract::Perpetual(option)) => {
            perpetual::option(option, request, green::put)
        }
        (MethodKind::Green, Contract::PerpetualTouch(touch)) => green::touch(touch, request),
        (MethodKind::Green, Contract::Overshoot(overshoot)) => green::overshoot(overshoot, request),
        _ => Err(not_applicable(contract, method)),
    }
}

impl Request<'_> {
    /// The risk-neutral log return.
    fn walk(&self, step: Option<f64>) -> Result<Walk, PricingError> {
        Walk::new(self.model.clone(), self.drift(), step).map_err(|error| self.out_of_range(&error))
    }

    /// The share of the scale that may be lost beyond the ends of the domain.
    fn tail_budget(&self) -> f64 {
        1e-3 * self.method.tolerance
    }

    fn out_of_range(&self, error: &TransformError) -> PricingError {
        let allowed =
            format!("another, such as auto: these inputs are beyond a uniform grid ({error})");
        PricingError::field("method", self.method.kind, allowed)
    }
}

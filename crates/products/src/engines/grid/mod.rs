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

use super::request::{Request, not_applicable};
use super::{Row, Setting};
use crate::{Contract, Dates, MethodKind, PricingError, Quantile, Valuation};

/// The share of the tolerance that may be lost beyond the ends of the domain. Chosen: tails fall
/// exponentially, so a small share costs little.
const TAIL_SHARE: f64 = 1e-3;

pub(super) fn price(setting: &Setting, row: &Row) -> Result<Valuation, PricingError> {
    let request = &Request::new(setting, row)?;
    match (setting.method.kind, row.contract) {
        (MethodKind::Spitzer, Contract::Quantile(option)) => {
            quantile::price(option, count_of_dates(option)?, request)
        }
        (MethodKind::Spitzer, Contract::Perpetual(option)) => {
            perpetual::option(option, request, spitzer::put)
        }
        (MethodKind::Green, Contract::Perpetual(option)) => {
            perpetual::option(option, request, green::put)
        }
        (MethodKind::Green, Contract::PerpetualTouch(touch)) => green::touch(touch, request),
        (MethodKind::Green, Contract::Overshoot(overshoot)) => green::overshoot(overshoot, request),
        // The paper has no scheme for anything else, nor will it for a new product.
        _ => Err(not_applicable(row.contract, setting.method)),
    }
}

fn count_of_dates(option: &Quantile) -> Result<u32, PricingError> {
    match option.equal_steps().map(|schedule| schedule.dates) {
        Some(Dates::Count(count)) => Ok(count),
        Some(Dates::Continuous) => {
            let allowed = "a count with method spitzer";
            Err(PricingError::field("dates", "continuous", allowed))
        }
        None => {
            let allowed = "evenly spaced from today, with no fixings, with method spitzer";
            Err(PricingError::field("schedule", "another list", allowed))
        }
    }
}

impl Request<'_> {
    /// The risk-neutral log return.
    fn walk(&self, step: Option<f64>) -> Result<Walk, PricingError> {
        Walk::new(self.model.clone(), self.drift(), step).map_err(|error| self.out_of_range(&error))
    }

    /// The share of the scale that may be lost beyond the ends of the domain.
    fn tail_budget(&self) -> f64 {
        TAIL_SHARE * self.tolerance
    }

    fn out_of_range(&self, error: &TransformError) -> PricingError {
        let allowed =
            format!("another, such as auto: these inputs are beyond a uniform grid ({error})");
        PricingError::field("method", self.method.kind, allowed)
    }
}

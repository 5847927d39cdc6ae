//! Methods `monte-carlo` and `monte-carlo-dpw`. They share no Wiener–Hopf code with the others, and so check them.

mod finite;
mod perpetual;
mod runner;

use spitzer_models::Complex64;

use super::request::{Request, not_applicable};
use super::{Row, Setting};
use crate::{Contract, EngineKind, MethodKind, PricingError, Valuation};

pub(super) fn price(setting: &Setting, row: &Row) -> Result<Valuation, PricingError> {
    let (contract, request) = (row.contract, &Request::new(setting, row)?);
    let method = request.method;
    let outcome = match (method.kind, contract) {
        (MethodKind::MonteCarloDpw, Contract::Quantile(option)) => {
            finite::quantile_by_identity(option, request)
        }
        (MethodKind::MonteCarloDpw, _) => Err(not_applicable(contract, method)),
        (_, Contract::European(option)) => finite::european(option, request),
        (_, Contract::Quantile(option)) => finite::quantile_by_sorting(option, request),
        (_, Contract::Lookback(option)) => finite::lookback(option, request),
        (_, Contract::Barrier(option)) => finite::barrier(option, request),
        (_, Contract::Touch(touch)) => finite::touch(touch, request),
        (_, Contract::Perpetual(option)) => perpetual::option(option, request),
        (_, Contract::PerpetualTouch(touch)) => perpetual::touch(touch, request),
        (_, Contract::Overshoot(overshoot)) => perpetual::overshoot(overshoot, request),
        _ => Err(not_applicable(contract, method)),
    };
    // A stopped run has too few paths.
    method.check_stop().and(outcome)
}

impl Request<'_> {
    /// `ln E e^{weight·X₁}`, for a weight from 0 up.
    fn growth(&self, weight: f64) -> f64 {
        if weight >= self.model.strip().1 {
            return f64::INFINITY;
        }
        weight * self.drift() + self.model.exponent(Complex64::new(0.0, -weight)).re
    }

    /// Refuses a payoff that grows with the asset if its mean lies in paths too rare to be drawn:
    /// the sample would then be low, and its standard error would not say so.
    fn require_light_tail(&self, years: f64) -> Result<(), PricingError> {
        if self.growth(2.0) == f64::INFINITY {
            return Err(self.no_standard_error());
        }
        let needed = 50.0 * (years * (self.growth(2.0) - 2.0 * self.growth(1.0))).exp_m1();
        if self.method.paths as f64 >= needed {
            return Ok(());
        }
        let allowed = format!(
            "at least {needed:.1e}, or the few paths that carry this payoff's mean are not drawn"
        );
        Err(PricingError::field("paths", self.method.paths, allowed))
    }

    fn no_standard_error(&self) -> PricingError {
        let allowed = "another, such as auto: this payoff has no finite variance, so a simulation has no error bar";
        PricingError::field("method", self.method.kind, allowed)
    }

    fn valuation(
        &self,
        price: f64,
        error: f64,
        boundary: Option<f64>,
    ) -> Result<Valuation, PricingError> {
        if !(price.is_finite() && error.is_finite()) {
            return Err(self.no_standard_error());
        }
        Ok(
            Valuation::new(price, error, self.method.kind, EngineKind::Simulation)
                .with_boundary(boundary),
        )
    }

    /// Two standard errors, but no less than those of a single path that pays `size`: a sample that missed
    /// a rare event has no spread to show for it.
    fn error(&self, standard_error: f64, size: f64) -> f64 {
        let least = size / self.method.paths as f64;
        2.0 * if standard_error < least {
            least
        } else {
            standard_error
        }
    }
}

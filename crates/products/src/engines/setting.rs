//! What an engine is handed, and how it finishes a valuation.

use spitzer_fluctuation::Shortfall;
use spitzer_models::Model;

use super::bounds::upper_bound;
use crate::error::Outcome;
use crate::greeks::{Derivative, Sensitivity};
use crate::{
    Barrier, Contract, Curves, EngineKind, GreekSet, Greeks, Market, Method, Monitoring,
    PiecewiseModel, PricingError, Touch, Valuation,
};

/// All that the rows of one call share.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub model: &'a PiecewiseModel,
    pub curves: &'a Curves,
    pub method: &'a Method,
    pub greeks: GreekSet,
    /// Whether exercise ranges and an autocall's chances are wanted. Today's boundary always is.
    pub details: bool,
}

/// One contract at one spot.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub contract: &'a Contract,
    pub spot: f64,
    /// The error allowed, relative to the scale.
    pub tolerance: f64,
}

impl Row<'_> {
    /// What errors are relative to.
    pub fn scale(&self) -> f64 {
        self.contract.scale(self.spot)
    }

    /// The error allowed in the price.
    pub fn allowed(&self) -> f64 {
        self.tolerance * self.scale()
    }

    /// The row of another contract that is worth the same, and may err by as much.
    pub fn standing_for<'b>(&self, contract: &'b Contract) -> Row<'b> {
        Row {
            contract,
            spot: self.spot,
            tolerance: self.tolerance * (self.scale() / contract.scale(self.spot)),
        }
    }
}

impl<'a> Setting<'a> {
    pub fn row<'b>(&self, contract: &'b Contract, spot: f64) -> Row<'b> {
        Row {
            contract,
            spot,
            tolerance: self.tolerance(contract),
        }
    }

    pub fn tolerance(&self, contract: &Contract) -> f64 {
        self.method.tolerance_for(|| self.is_limit(contract))
    }

    /// The one model and the flat market, if nothing in them changes in the row's life.
    pub fn flat(&self, row: &Row) -> Option<(&'a Model, Market)> {
        let life = row.contract.maturity().unwrap_or(f64::INFINITY);
        let (rate, dividend) = self.curves.flat_until(life)?;
        let market = Market {
            spot: row.spot,
            rate,
            dividend,
        };
        Some((self.model.constant_until(life)?, market))
    }

    /// Whether the price is a limit of ever more dates, so that less is asked of it by default.
    fn is_limit(&self, contract: &Contract) -> bool {
        let is_watched = |monitoring: &Monitoring| monitoring.window_count() > 0;
        match contract {
            Contract::American(_) => true,
            Contract::Bermudan(option) => is_watched(&option.monitoring),
            Contract::Asian(option) => is_watched(&option.monitoring),
            Contract::Autocall(note) => is_watched(note.watch()),
            Contract::Barrier(Barrier {
                monitoring, levels, ..
            })
            | Contract::Touch(Touch {
                monitoring, levels, ..
            }) => {
                let life = monitoring.maturity();
                let is_steady = || {
                    monitoring.schedule().is_some()
                        && levels.constant_until(life).is_some()
                        && self.curves.flat_until(life).is_some()
                        && self.model.constant_until(life).is_some()
                };
                is_watched(monitoring) && !is_steady()
            }
            // Watched continuously, the last two take nothing that changes.
            Contract::European(_)
            | Contract::Digital(_)
            | Contract::Perpetual(_)
            | Contract::PerpetualTouch(_)
            | Contract::Overshoot(_)
            | Contract::Quantile(_)
            | Contract::Lookback(_) => false,
        }
    }

    /// The valuation of a computed `value` and `error`.
    ///
    /// If the error is more than the row allows, it is inexact for the `reason` given, and is held
    /// within the bounds that rule out arbitrage. If the error is infinite or either is NaN, those
    /// bounds are all that is known.
    pub fn finish(
        &self,
        row: &Row,
        engine: EngineKind,
        value: f64,
        error: f64,
        reason: Option<Shortfall>,
    ) -> Outcome<Valuation> {
        let valuation = |value: f64, error| {
            let price = if value > 0.0 { value } else { 0.0 };
            Valuation::new(price, error, self.method.kind, engine)
        };
        if error <= row.allowed() && value.is_finite() {
            return Ok(valuation(value, error));
        }
        let most = upper_bound(row.contract, row.spot, self.model, self.curves);
        let (value, error) = if error < 0.5 * most && value.is_finite() {
            (value.min(most), error)
        } else {
            (0.5 * most, 0.5 * most)
        };
        if !(value + error).is_finite() {
            let allowed = "less extreme: this price cannot be computed or bounded";
            return Err(PricingError::field("model", self.model, allowed));
        }
        let reason = reason.unwrap_or(Shortfall::NotConverged);
        Ok(valuation(value, error).with_shortfall((error > row.allowed()).then_some(reason)))
    }

    /// The Greeks that are wanted, if any are, each as `find` gives it. A parameter's index is among
    /// [`PiecewiseModel::parameter_names`].
    pub fn collect_greeks(&self, find: impl FnMut(Sensitivity) -> Derivative) -> Option<Greeks> {
        (!self.greeks.is_empty())
            .then(|| Greeks::collect(self.greeks, &self.model.parameter_names(), find))
    }
}

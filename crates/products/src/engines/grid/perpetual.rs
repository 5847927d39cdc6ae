//! What both methods do for a contract with no expiry: turn it into a passage below a level, and refine.

use spitzer_fluctuation::grid::{Passage, Walk};

use super::Request;
use super::domain::Domain;
use super::refine::{GridPrice, refine};
use crate::{Perpetual, PricingError, Side, Valuation};

/// Rounding in a factorisation and a sum over the grid, relative to the scale. Tuned on the finest
/// grids of the tests.
const ROUNDING: f64 = 2e-13;

/// A method's price and boundary for the put with this spot and strike.
pub(super) type PutMethod = fn(passage: &Passage, spot: f64, strike: f64) -> GridPrice;

/// A first passage below a level, as the grid needs to know it.
pub(super) struct Problem {
    pub walk: Walk,
    pub rate: f64,
    /// At least the distance to the level, in the log price.
    pub distance: f64,
    /// The lowest weight of a moment that is not scaled down with the level.
    pub lowest_weight: f64,
    /// What the price is known to lie between.
    pub bounds: (f64, f64),
}

impl Problem {
    pub fn solve(
        &self,
        request: &Request,
        value: impl Fn(&Passage) -> GridPrice,
    ) -> Result<Valuation, PricingError> {
        let domain = Domain::perpetual(&self.walk, self.rate, self.distance, request.tail_budget());
        let magnified = ((domain.damping - self.lowest_weight).max(0.0) * self.distance).exp();
        let floor = request.scale * (request.tail_budget() + ROUNDING * magnified);
        refine(request, self.bounds, |points| {
            let line = domain.line(&self.walk, points)?;
            let estimate = value(&Passage::new(&line, self.rate)?);
            // A grid too coarse for the exponentials that weight it gives noise, however well it repeats.
            let is_usable = line.resolution(self.rate) * domain.damping.abs().max(1.0) < 0.5;
            Ok(GridPrice {
                floor,
                unresolved: if is_usable {
                    estimate.unresolved
                } else {
                    f64::INFINITY
                },
                ..estimate
            })
        })
    }
}

pub(super) fn positive(
    field: &'static str,
    rate: f64,
    request: &Request,
) -> Result<f64, PricingError> {
    let allowed = format!(
        "above 0 for method {} to price a contract with no expiry",
        request.method.kind
    );
    crate::error::require(field, rate, rate > 0.0, &allowed)
}

/// A call is the put on the dual process, with spot and strike swapped, and rate and dividend.
pub(super) fn option(
    option: &Perpetual,
    request: &Request,
    put: PutMethod,
) -> Result<Valuation, PricingError> {
    let market = request.market;
    let walk = request.walk(option.interval.years())?;
    let (walk, rate, spot, strike) = match option.side {
        Side::Put => (
            walk,
            positive("rate", market.rate, request)?,
            market.spot,
            option.strike,
        ),
        Side::Call => (
            walk.dual(),
            positive("dividend", market.dividend, request)?,
            option.strike,
            market.spot,
        ),
    };
    // The killed minimum is no deeper than an exponential variable of this rate, which bounds the boundary below.
    let decay = -walk.killed_strip(rate).0;
    let distance = (spot / strike).ln().max(0.0) + decay.recip().ln_1p();
    let bounds = ((strike - spot).max(0.0), strike);
    Problem {
        walk,
        rate,
        distance,
        lowest_weight: 1.0,
        bounds,
    }
    .solve(request, |passage| {
        let estimate = put(passage, spot, strike);
        let mirrored = |boundary| {
            if option.side == Side::Call {
                spot * strike / boundary
            } else {
                boundary
            }
        };
        GridPrice {
            boundary: estimate.boundary.map(mirrored),
            ..estimate
        }
    })
}

/// The put that is exercised today.
pub(super) fn exercised(spot: f64, strike: f64, boundary: f64) -> GridPrice {
    GridPrice {
        price: strike - spot,
        boundary: Some(boundary),
        ..GridPrice::default()
    }
}

/// What cutting `P` at the level can cost a put whose boundary is nearly optimal: the error is of second order.
pub(super) fn unresolved_in_put(passage: &Passage, level: f64, strike: f64) -> f64 {
    strike * passage.factor(0.0) * passage.unresolved_mass(level) * passage.resolution()
}

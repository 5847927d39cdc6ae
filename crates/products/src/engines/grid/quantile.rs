//! The paper's scheme for a quantile option with dates.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;
use spitzer_fluctuation::grid::Law;
use spitzer_transforms::AbateWhitt;

use super::Request;
use super::domain::Domain;
use super::plancherel::expectation;
use super::refine::{GridPrice, MOST_WORK, refine};
use crate::{PricingError, Quantile, Side, Valuation};

/// The terms of Euler summation start here, and double while they limit the price.
const FEWEST_TERMS: u32 = 24;
const MOST_TERMS: u32 = 768;

// These are tuned on the tests of the grid methods' errors.

/// The plain rule's floor is near 1e-10 of the law's size. Only a tolerance below this share of it
/// pays for a lower one, by so many times the nodes.
const NEAR_FLOOR: f64 = 5e-9;
const OVERSAMPLING: u32 = 4;
/// A walk that turns by fewer radians than this at the finest frequency, or a strike within so many
/// resolutions of the start, is inside the start's blur.
const BLUR: f64 = 3.0;
/// The rounding of a sum over the grid, as a share of the law's size.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The share of the error allowed that Euler summation may take.
const SUMMATION_SHARE: f64 = 0.25;

pub(super) fn price(
    option: &Quantile,
    dates: u32,
    request: &Request,
) -> Result<Valuation, PricingError> {
    let Request {
        market,
        method,
        scale,
        ..
    } = *request;
    let maturity = option.monitoring.maturity();
    let walk = request.walk(Some(maturity / f64::from(dates)))?;
    let log_strike = (option.strike / market.spot).ln();
    let discount = (-market.rate * maturity).exp();
    let budget = request.tail_budget() / discount.max(1.0);
    let domain = Domain::finite(&walk, maturity, option.side, log_strike, budget);
    let damping = domain.damping;

    let log_mass = |weight: f64| maturity * walk.growth(weight).max(0.0);
    // The damped law's mass times the payoff's largest damped value bounds what rounding is relative to.
    let size = discount * market.spot * (log_mass(damping) + (1.0 - damping) * log_strike).exp();
    let most = discount
        * match option.side {
            Side::Call => market.spot * (f64::from(dates) + 1.0) * log_mass(1.0).exp(),
            Side::Put => option.strike,
        };
    let value = |law: &Law, resolution: f64| {
        let rest = expectation(law.transform().clone(), damping, log_strike, resolution);
        let at_start = law.atom() * option.side.payoff(market.spot, option.strike);
        (
            discount * (market.spot * rest.value + at_start),
            discount * market.spot * rest.unresolved,
        )
    };

    let allowed = request.tolerance * scale;
    let oversampling = if allowed < NEAR_FLOOR * size {
        OVERSAMPLING
    } else {
        1
    };
    let mut terms = FEWEST_TERMS;
    refine(request, (0.0, most), |points| {
        let line = domain.line(&walk, points)?;
        let resolution = line.resolution(maturity.recip());
        // A walk that barely leaves the start's blur, with the strike inside it too, looks alike on every such grid.
        let xi = FRAC_PI_2 / resolution;
        let motion = maturity
            * (request.model.exponent(xi.into()) + Complex64::new(0.0, request.drift() * xi))
                .norm();
        let is_blurred = motion < BLUR && log_strike.abs() < BLUR * resolution;
        let blur = if is_blurred {
            discount * scale * resolution
        } else {
            0.0
        };
        loop {
            let inversion = AbateWhitt::default()
                .with_terms(terms)?
                .with_oversampling(oversampling)?;
            let law = Law::quantile(&line, maturity, option.alpha, inversion)?;
            let transforms = law.node_count();
            let rounding = size * (law.floor() + ROUNDING);
            let (price, unresolved) = value(&law, resolution);
            let summation = 2.0 * (price - value(&law.by_shorter_sum(), resolution).0).abs();
            let can_double =
                terms < MOST_TERMS && 2 * transforms * method.grid.unwrap_or(points) <= MOST_WORK;
            if can_double && summation > rounding.max(SUMMATION_SHARE * allowed).max(unresolved) {
                terms *= 2;
                continue;
            }
            let floor = rounding + request.tail_budget() * scale;
            return Ok(GridPrice {
                price,
                boundary: None,
                unresolved: unresolved + summation + blur,
                floor,
                transforms,
            });
        }
    })
}

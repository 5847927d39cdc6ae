//! Contracts with no expiry. Paths stop at a horizon where discounting has left far less than the standard error.

use super::runner::{Increments, Runner, Step};
use super::spread::{error_bar, no_standard_error, require_light_tail, valuation};
use crate::engines::bounds::convexity;
use crate::engines::request::Request;
use crate::error::require;
use crate::{Interval, Level, Overshoot, Perpetual, PerpetualTouch, PricingError, Side, Valuation};

/// What may be left at the horizon, as a share of the scale over the square root of the paths.
/// Chosen: that is a few percent of a usual standard error.
const LEFT_AT_HORIZON: f64 = 0.003;
/// The largest standard error of the boundary's logarithm. Chosen: beyond it the loss from a
/// misplaced boundary is no longer of the second order.
const MOST_DOUBT: f64 = 0.25;
/// How many powers of the asset, from 0 to 2, are tried as a bound on late exercise.
const POWERS: u8 = 40;

/// Paths that run until they pass a level on one side.
struct Chase<'a> {
    request: &'a Request<'a>,
    runner: Runner<'a>,
    /// The years between dates.
    step: f64,
    increment: Step,
    /// 1 if the level is above, and -1 if below.
    sign: f64,
    /// The discount at the horizon.
    left: f64,
}

impl<'a> Chase<'a> {
    /// `decay` names the yearly rate at which the value still to come dies away, and gives it.
    fn new(
        request: &'a Request,
        interval: Interval,
        sign: f64,
        decay: (&'static str, f64),
    ) -> Result<Self, PricingError> {
        let Interval::Years(step) = interval else {
            let allowed = "a number of years with method monte-carlo, which sees only dates";
            return Err(PricingError::field("interval", "continuous", allowed));
        };
        let (field, decay) = decay;
        require(
            field,
            decay,
            decay > 0.0,
            "above 0 for a contract with no expiry to be simulated",
        )?;
        let left = LEFT_AT_HORIZON / (request.method.paths as f64).sqrt();
        let steps = (-left.ln() / (decay * step)).ceil().max(1.0);
        let runner = Runner::new(request.method, &[(request.model, step)], steps)?;
        Ok(Self {
            request,
            runner,
            step,
            increment: Step::only(request.drift() * step),
            sign,
            left,
        })
    }

    fn to_level(
        request: &'a Request,
        interval: Interval,
        level: Level,
    ) -> Result<Self, PricingError> {
        let sign = if matches!(level, Level::Upper(_)) {
            1.0
        } else {
            -1.0
        };
        Self::new(request, interval, sign, ("rate", request.market.rate))
    }

    /// A payoff that grows with the asset above a level rests on the step that passes it.
    fn require_light_step(&self) -> Result<(), PricingError> {
        if self.sign > 0.0 {
            require_light_tail(self.request.method, [(self.step, self.request.model)])
        } else {
            Ok(())
        }
    }

    /// The discount factor and the log return on the first date, from `first_date` on, at or past the level.
    fn passage(
        &self,
        increments: &mut Increments,
        level: f64,
        first_date: usize,
    ) -> Option<(f64, f64)> {
        let mut path = increments
            .path(self.increment, self.runner.steps)
            .enumerate()
            .skip(first_date);
        let (date, x) = path.find(|(_, x)| self.sign * (x - level) >= 0.0)?;
        Some((
            (-self.request.market.rate * self.step * date as f64).exp(),
            x,
        ))
    }

    /// The value and error of `payoff` of the asset, paid at the passage of `level`.
    fn value(&self, stage: (u8, u8), level: f64, payoff: impl Fn(f64) -> f64 + Sync) -> (f64, f64) {
        let (spot, scale) = (self.request.market.spot, self.request.scale);
        let level = (level / spot).ln();
        let [paid, cut] = self.runner.run(stage, |increments| {
            self.passage(increments, level, 0)
                .map_or([0.0, 1.0], |(discount, x)| {
                    [discount * payoff(spot * x.exp()), 0.0]
                })
        });
        (
            paid.mean,
            error_bar(self.request.method, paid.standard_error(), scale)
                + cut.mean * self.left * scale,
        )
    }

    /// The best boundary over the strike, with the standard error of its logarithm.
    ///
    /// From a spot `D` on the boundary, holding on is worth `±(cD - aK)`, where `a` is the discount at the next
    /// passage and `c` the discounted return. That line crosses the payoff's `±(D - K)` at `D/K = (1 - a)/(1 - c)`.
    fn boundary(&self) -> Result<(f64, f64), PricingError> {
        let [top, bottom, gap] = self.runner.run((0, 2), |increments| {
            let (a, c) = self
                .passage(increments, 0.0, 1)
                .map_or((0.0, 0.0), |(a, x)| (a, a * x.exp()));
            [1.0 - a, 1.0 - c, c - a]
        });
        let [top_variance, bottom_variance, gap_variance] =
            [top, bottom, gap].map(|s| s.standard_error().powi(2));
        let twice_covariance = top_variance + bottom_variance - gap_variance;
        let variance = top_variance / top.mean.powi(2) + bottom_variance / bottom.mean.powi(2)
            - twice_covariance / (top.mean * bottom.mean);
        let (ratio, doubt) = (top.mean / bottom.mean, variance.max(0.0).sqrt());
        if top.mean > 0.0 && bottom.mean > 0.0 && doubt < MOST_DOUBT {
            return Ok((ratio, doubt));
        }
        Err(PricingError::field(
            "paths",
            self.request.method.paths,
            "larger: these cannot place the exercise boundary",
        ))
    }
}

pub(super) fn option(option: &Perpetual, request: &Request) -> Result<Valuation, PricingError> {
    let (market, side) = (request.market, option.side);
    let decay = if side == Side::Call {
        ("dividend", market.dividend)
    } else {
        ("rate", market.rate)
    };
    // At a negative rate, late exercise must grow rare faster than its squared discount factor grows.
    let growth = |power| power * (market.rate - market.dividend) + convexity(request.model, power);
    let is_rare_enough = || {
        let powers = (1..=POWERS).map(|index| 2.0 * f64::from(index) / f64::from(POWERS));
        let mut finite = powers.filter(|power| *power < request.model.strip().1);
        finite.any(|power| growth(power) < 2.0 * market.rate)
    };
    if side == Side::Call && market.rate <= 0.0 && !is_rare_enough() {
        return Err(no_standard_error(request.method));
    }
    let chase = Chase::new(request, option.interval, side.sign(), decay)?;
    chase.require_light_step()?;
    let (ratio, doubt) = chase.boundary()?;
    let boundary = ratio * option.strike;
    // How far past the boundary the spot is, in the log price.
    let past = side.sign() * (market.spot / boundary).ln();
    let (price, error) = if past >= 0.0 {
        request.method.progress.report(1.0);
        (
            side.payoff(market.spot, option.strike),
            market.spot * (2.0 * doubt - past).max(0.0),
        )
    } else {
        let (price, error) =
            chase.value((1, 2), boundary, |asset| side.payoff(asset, option.strike));
        // A misplaced boundary loses value, at second order.
        (
            price.max(side.payoff(market.spot, option.strike)),
            error + 4.0 * doubt * doubt * price,
        )
    };
    Ok(valuation(request.method, price, error)?.with_boundary(Some(boundary)))
}

pub(super) fn touch(touch: &PerpetualTouch, request: &Request) -> Result<Valuation, PricingError> {
    let chase = Chase::to_level(request, touch.interval, touch.level)?;
    let (price, error) = chase.value((0, 1), touch.level.value(), |_| touch.cash);
    valuation(request.method, price, error)
}

pub(super) fn overshoot(
    overshoot: &Overshoot,
    request: &Request,
) -> Result<Valuation, PricingError> {
    let chase = Chase::to_level(request, overshoot.interval, overshoot.level)?;
    chase.require_light_step()?;
    let level = overshoot.level.value();
    let (price, error) = chase.value((0, 1), level, |asset| (asset - level).abs());
    valuation(request.method, price, error)
}

//! The payoffs of contracts that expire.

use super::Request;
use super::runner::{Increments, Runner};
use crate::{
    Barrier, Dates, European, Knock, Lookback, Monitoring, Pay, PricingError, Quantile, Side,
    SteppedLevels,
};
use crate::{Touch, Valuation};

/// The most dates of a path that is held in memory to be sorted.
const MOST_SORTED_DATES: u32 = 10_000_000;

/// A schedule with a count of dates, in a market.
struct Life<'a> {
    request: &'a Request<'a>,
    maturity: f64,
    dates: u32,
}

impl<'a> Life<'a> {
    fn new(dates: &Monitoring, request: &'a Request) -> Result<Self, PricingError> {
        let Some(schedule) = dates.schedule() else {
            return Err(PricingError::field(
                "schedule",
                "a list",
                "a count of dates to be simulated",
            ));
        };
        match schedule.dates {
            Dates::Count(dates) => Ok(Self {
                request,
                maturity: schedule.maturity,
                dates,
            }),
            Dates::Continuous => {
                let allowed = format!(
                    "a count with method {}, which sees only dates",
                    request.method.kind
                );
                Err(PricingError::field("dates", "continuous", allowed))
            }
        }
    }

    /// Prices what `payoff` pays at maturity. It `is_unbounded` if it grows with the asset.
    fn simulate(
        &self,
        is_unbounded: bool,
        payoff: impl Fn(&mut Increments) -> f64 + Sync,
    ) -> Result<Valuation, PricingError> {
        let request = self.request;
        if is_unbounded {
            request.require_light_tail(self.maturity)?;
        }
        let runner = Runner::new(
            request,
            self.maturity / f64::from(self.dates),
            self.dates.into(),
        )?;
        let [sample] = runner.run((0, 1), |increments| [payoff(increments)]);
        let discount = (-request.market.rate * self.maturity).exp();
        request.valuation(
            discount * sample.mean,
            discount * request.error(sample.standard_error(), request.scale),
            None,
        )
    }

    fn asset(&self, log_return: f64) -> f64 {
        self.request.market.spot * log_return.exp()
    }

    /// What 1 paid on a date has grown to by maturity.
    fn accrued(&self, date: usize) -> f64 {
        (self.request.market.rate * self.maturity * (1.0 - date as f64 / f64::from(self.dates)))
            .exp()
    }

    /// Whether a log return is at or past a level.
    fn hits(
        &self,
        levels: &SteppedLevels,
    ) -> Result<impl Fn(f64) -> bool + Sync + use<>, PricingError> {
        let Some(levels) = levels.constant_until(self.maturity) else {
            return Err(PricingError::field(
                "method",
                self.request.method.kind,
                "auto for levels that step",
            ));
        };
        let place = |level: f64| (level / self.request.market.spot).ln();
        let (lower, upper) = (
            levels.lower.map_or(f64::NEG_INFINITY, place),
            levels.upper.map_or(f64::INFINITY, place),
        );
        Ok(move |x| x <= lower || x >= upper)
    }
}

pub(super) fn european(option: &European, request: &Request) -> Result<Valuation, PricingError> {
    let life = Life {
        request,
        maturity: option.maturity,
        dates: 1,
    };
    life.simulate(option.side == Side::Call, |increments| {
        option
            .side
            .payoff(life.asset(increments.path(1).sum()), option.strike)
    })
}

pub(super) fn quantile_by_sorting(
    option: &Quantile,
    request: &Request,
) -> Result<Valuation, PricingError> {
    let life = Life::new(&option.monitoring, request)?;
    if life.dates > MOST_SORTED_DATES {
        let allowed = format!(
            "at most {MOST_SORTED_DATES} for whole paths to be sorted; monte-carlo-dpw takes more"
        );
        return Err(PricingError::field("dates", life.dates, allowed));
    }
    let rank = option.rank() as usize;
    life.simulate(option.side == Side::Call && rank > 0, |increments| {
        let mut path: Vec<_> = increments.path(life.dates.into()).collect();
        let (_, quantile, _) = path.select_nth_unstable_by(rank, f64::total_cmp);
        option.side.payoff(life.asset(*quantile), option.strike)
    })
}

/// The quantile has the law of one path's maximum plus an independent path's minimum.
pub(super) fn quantile_by_identity(
    option: &Quantile,
    request: &Request,
) -> Result<Valuation, PricingError> {
    let life = Life::new(&option.monitoring, request)?;
    let rank = option.rank();
    life.simulate(option.side == Side::Call && rank > 0, |increments| {
        let maximum = increments.path(rank.into()).fold(0.0, f64::max);
        let minimum = increments
            .path((life.dates - rank).into())
            .fold(0.0, f64::min);
        option
            .side
            .payoff(life.asset(maximum + minimum), option.strike)
    })
}

pub(super) fn lookback(option: &Lookback, request: &Request) -> Result<Valuation, PricingError> {
    let life = Life::new(&option.monitoring, request)?;
    let so_far = (option.extremum.unwrap_or(request.market.spot) / request.market.spot).ln();
    let sign = if option.follows_maximum() { 1.0 } else { -1.0 };
    life.simulate(
        option.follows_maximum() || option.side == Side::Call,
        |increments| {
            let path = increments.path(life.dates.into());
            let (furthest, last) = path.fold((sign * so_far, 0.0), |(furthest, _), x| {
                (furthest.max(sign * x), x)
            });
            let extremum = life.asset(sign * furthest);
            option.payoff(extremum, life.asset(last))
        },
    )
}

pub(super) fn barrier(option: &Barrier, request: &Request) -> Result<Valuation, PricingError> {
    let life = Life::new(&option.monitoring, request)?;
    let hits = life.hits(&option.levels)?;
    let is_capped = option.knock == Knock::Out && option.levels.upper().is_some();
    life.simulate(option.side == Side::Call && !is_capped, |increments| {
        let (mut last, mut is_alive) = (0.0, option.knock == Knock::Out);
        for (date, x) in increments.path(life.dates.into()).enumerate() {
            last = x;
            match (hits(x), option.knock) {
                (true, Knock::Out) => return option.rebate * life.accrued(date),
                (true, Knock::In) => is_alive = true,
                (false, _) => {}
            }
        }
        if is_alive {
            option.side.payoff(life.asset(last), option.strike)
        } else {
            option.rebate
        }
    })
}

pub(super) fn touch(touch: &Touch, request: &Request) -> Result<Valuation, PricingError> {
    let life = Life::new(&touch.monitoring, request)?;
    let hits = life.hits(&touch.levels)?;
    life.simulate(false, |increments| {
        match (
            increments.path(life.dates.into()).position(&hits),
            touch.knock,
        ) {
            (Some(date), Knock::In) if touch.pay == Pay::Hit => touch.cash * life.accrued(date),
            (Some(_), Knock::In) | (None, Knock::Out) => touch.cash,
            _ => 0.0,
        }
    })
}

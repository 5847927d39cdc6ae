//! Geometric Asians (Kemna and Vorst, 1990). The geometric mean `G` is lognormal.
//!
//! With `w(t)` the share of the prices that are seen after `t`, `ln G` has the drift `∫μw dt` and
//! the variance `∫σ²w² dt`, and `ln(S_T/G)` has the variance `∫σ²(1 − w)² dt`. Black's formula does
//! the rest. Equal steps cost the same however many they are.

use super::european::{Exchange, stretches};
use super::evaluate::{Formula, evaluate};
use crate::arithmetic::{Estimate, Field, Real};
use crate::error::{positive, require};
use crate::{Averaging, BlackScholes, FormulaError, Side, Value};

impl BlackScholes {
    /// A call or put on the geometric mean; with no strike, on the final price struck at that mean.
    ///
    /// # Errors
    /// Unless the strike, maturity and fixings are above 0 and the times rise from today to the
    /// maturity; or if the payoff is already certain, so that the formula divides by 0.
    pub fn geometric_asian(
        &self,
        side: Side,
        strike: Option<f64>,
        maturity: f64,
        averaging: Averaging,
    ) -> Result<Value, FormulaError> {
        strike.map_or(Ok(()), |strike| positive("strike", strike))?;
        positive("maturity", maturity)?;
        match averaging {
            Averaging::Continuous => {}
            Averaging::Even(steps) => require("dates", steps > 0, "1 or more")?,
            Averaging::Listed { times, fixings } => {
                let in_life = times.iter().all(|time| (0.0..=maturity).contains(time));
                let holds = in_life && times.is_sorted();
                require("times", holds, "in order, from 0 to the maturity")?;
                for &fixing in fixings {
                    positive("fixings", fixing)?;
                }
            }
        }
        let asian = Asian {
            side,
            strike,
            maturity,
            averaging,
        };
        evaluate(&asian, self)
    }
}

struct Asian<'a> {
    side: Side,
    strike: Option<f64>,
    maturity: f64,
    averaging: Averaging<'a>,
}

impl Formula for Asian<'_> {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let spot = R::variable(market.spot, Field::Spot);
        let mut drift = match self.averaging {
            Averaging::Continuous | Averaging::Even(_) => R::exact(0.0),
            Averaging::Listed { times, fixings } => seen(spot, fixings, times.len()),
        };
        let [mut interest, mut dividends, mut variance, mut spread] = [R::exact(0.0); 4];
        let mut before = [R::exact(0.0); 2];
        for (motion, from, to) in stretches(market, self.maturity) {
            let until = self.weights_until(to);
            let (years, weight, square) = (to - from, until[0] - before[0], until[1] - before[1]);
            interest = interest + motion.rate * years;
            dividends = dividends + motion.dividend * years;
            drift = drift + motion.drift * weight;
            variance = variance + motion.variance * square;
            spread = spread + motion.variance * (years - weight * 2.0 + square);
            before = until;
        }
        let mean = spot * (drift + variance * 0.5 - interest).exp();
        let exchange = match self.strike {
            Some(strike) => Exchange {
                asset: mean,
                strike: R::input(strike) * (-interest).exp(),
                deviation: variance.sqrt(),
            },
            None => Exchange {
                asset: spot * (-dividends).exp(),
                strike: mean,
                deviation: spread.sqrt(),
            },
        };
        Ok(exchange.option(self.side))
    }
}

impl Asian<'_> {
    /// The integrals of `w` and `w²` from today to `time`.
    fn weights_until<R: Real>(&self, time: R) -> [R; 2] {
        let maturity = R::until(self.maturity);
        match self.averaging {
            Averaging::Continuous => {
                let share = time / maturity;
                let third = share * share / R::exact(3.0);
                [time * (share * -0.5 + 1.0), time * (third - share + 1.0)]
            }
            Averaging::Even(steps) => even_weights(time, maturity, f64::from(steps)),
            Averaging::Listed { times, fixings } => listed_weights(time, times, fixings.len()),
        }
    }
}

/// What the fixings add to `ln(G/S)`, when `coming` prices are still to be seen.
fn seen<R: Real>(spot: R, fixings: &[f64], coming: usize) -> R {
    let logs = fixings.iter().map(|&fixing| (R::input(fixing) / spot).ln());
    logs.fold(R::exact(0.0), |sum, log| sum + log) / R::exact((fixings.len() + coming) as f64)
}

/// On step `j` of `n`, counted from 0, `w` is `(n − j)/(n + 1)`.
fn even_weights<R: Real>(time: R, maturity: R, n: f64) -> [R; 2] {
    let step = maturity / R::exact(n);
    let whole = (time.value() / step.value()).floor().min(n - 1.0);
    let rest = time - step * whole;
    let dates = R::exact(n + 1.0);
    // The whole steps' weights are evenly spaced, so their mean and variance are known.
    let mean = R::exact(n - 0.5 * (whole - 1.0)) / dates;
    let variance = R::exact(whole - 1.0) * (whole + 1.0) / (dates * dates * 12.0);
    let last = R::exact(n - whole) / dates;
    [
        step * whole * mean + rest * last,
        step * whole * (mean * mean + variance) + rest * last * last,
    ]
}

/// Until its time, the date that is `k`-th from the end adds 1 to `n·w` and `2k − 1` to `(n·w)²`.
fn listed_weights<R: Real>(time: R, times: &[f64], past: usize) -> [R; 2] {
    let today = times.partition_point(|&date| date <= 0.0);
    let reached = times.partition_point(|&date| date <= time.value());
    let mut sums = [Estimate::exact(0.0); 2];
    for (index, &date) in times.iter().enumerate().take(reached) {
        let from_end = (times.len() - index) as f64;
        sums[0] = sums[0] + Estimate::input(date);
        sums[1] = sums[1] + Estimate::input(date) * (2.0 * from_end - 1.0);
    }
    let [first, second] = sums.map(|sum| R::within(sum.value, sum.error));
    let [coming, left] = [today, reached].map(|count| (times.len() - count) as f64);
    // Zero, but it carries theta: every date that is reached draws nearer, except today's.
    let passed = R::until(0.0);
    let count = R::exact((past + times.len()) as f64);
    [
        (first + passed * (coming - left) + time * left) / count,
        (second + passed * (coming * coming - left * left) + time * (left * left))
            / (count * count),
    ]
}

//! The rates and forwards at which put-call parity holds once the premiums are out:
//!
//! ```text
//! (call - its premium) - (put - its premium) = discount·(forward - strike).
//! ```
//!
//! Taking the premiums out and drawing the line again does not converge. Near the money a put's
//! premium grows with the strike just as its discounting would, so the line's slope says almost
//! nothing of the rate, and only the way it bends does. Gauss–Newton steps see that, as they
//! differentiate the premiums too. Each expiry's rate is then drawn towards the chain's, as far as
//! its own standard error allows.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_products::Stop;

use super::term::{Asset, Carry, Strike, Term};
use crate::CalibrationError;
use crate::fit::sample::spread_ranks;
use crate::parity::median;

/// The rate from which the search starts, and how far from it one may be, as a standard deviation,
/// before the quotes are seen. At 0 a put has no premium whose bend could lead anywhere.
const USUAL_RATE: f64 = 0.03;
const RATE_RANGE: f64 = 0.1;
/// How far one expiry's zero rate usually is from the chain's.
const CURVE_RANGE: f64 = 0.005;
/// The longest step in the rate, and the rates that a search may reach.
const LONGEST_STEP: f64 = 0.03;
const RATES: (f64, f64) = (-0.1, 0.9);
/// The steps end when none moves a forward or a discount factor by this share, or after so many.
const SETTLED: f64 = 1e-6;
const MOST_STEPS: usize = 20;
/// The step of the differences, as a yearly rate.
const DIFFERENCE: f64 = 1e-3;
/// The most strikes of one expiry that are priced for each step.
const MOST_PAIRS: usize = 16;
/// As in `parity`: a pair's spreads count as at least this share of the median's, and of its
/// strike; it is left out beyond so many median misses, unless within a share of its spreads; and the
/// scatter, in spreads, is at least that of quotes that line up by chance.
const LEAST_WIDTH: f64 = 0.25;
const ROUNDING: f64 = 1e-7;
const MEDIAN_MISSES: f64 = 6.0;
const INNOCENT_MISS: f64 = 0.25;
const LEAST_SCATTER: f64 = 1e-3;

/// Puts each rate that was not given where the search starts. European quotes show theirs already.
pub(super) fn start(terms: &mut [Term], asset: &Asset) {
    for term in terms {
        if asset.is_american && term.quoted.rate.is_none() {
            term.carry.rate = USUAL_RATE;
        }
    }
}

/// Moves each term to its rate and forward. Returns the standard error of the chain's rate.
pub(super) fn solve(
    terms: &mut [Term],
    asset: &Asset,
    stop: &Stop,
) -> Result<f64, CalibrationError> {
    let mut error = 0.0;
    for _ in 0..MOST_STEPS {
        stop.check()?;
        for term in terms.iter_mut() {
            term.carry = moved(term, asset, 0.0, 0.0)?;
            term.update_vols();
        }
        let lines = terms.par_iter().map(|term| Linearised::new(term, asset));
        let lines: Vec<Linearised> = lines.collect::<Result<_, _>>()?;

        let is_free = |term: &Term| term.quoted.rate.is_none();
        let free = terms.iter().zip(&lines).filter(|(term, _)| is_free(term));
        let chain = chain_rate(free.map(|(_, line)| line.rate));
        if terms.iter().any(is_free) {
            error = chain.precision.sqrt().recip();
        }

        let mut largest = 0.0_f64;
        for (term, line) in terms.iter_mut().zip(lines) {
            let rate = term.quoted.rate.unwrap_or_else(|| {
                let near_chain = Belief::within(chain.mean, CURVE_RANGE);
                line.rate.and(near_chain).mean.clamp(RATES.0, RATES.1)
            });
            let rate_step = (rate - term.carry.rate).clamp(-LONGEST_STEP, LONGEST_STEP);
            let forward_step = line.forward_step + line.forward_step_per_rate * rate_step;
            term.carry = moved(term, asset, rate_step, forward_step)?;
            for (place, strike) in line.pairs {
                term.strikes[place] = strike;
            }
            largest = largest
                .max((rate_step * term.maturity()).abs())
                .max(forward_step.abs());
        }
        if largest < SETTLED {
            break;
        }
    }
    terms.iter_mut().for_each(Term::update_vols);
    Ok(error)
}

/// The term's carry after steps in its rate and in the logarithm of its forward, if that is free.
fn moved(
    term: &Term,
    asset: &Asset,
    rate_step: f64,
    forward_step: f64,
) -> Result<Carry, CalibrationError> {
    let rate = term.carry.rate + rate_step;
    let free = term.carry.forward * forward_step.exp();
    let forward = term.given_forward(asset, rate)?.unwrap_or(free);
    Ok(Carry { rate, forward })
}

/// A normal law for a rate: `precision` is one over its variance, and 0 if nothing is known.
#[derive(Debug, Clone, Copy, Default)]
struct Belief {
    mean: f64,
    precision: f64,
}

impl Belief {
    fn within(mean: f64, deviation: f64) -> Self {
        let precision = deviation.powi(-2);
        Self { mean, precision }
    }

    /// Both together. One of them must know something.
    fn and(self, other: Self) -> Self {
        let precision = self.precision + other.precision;
        let mean = (self.mean * self.precision + other.mean * other.precision) / precision;
        Self { mean, precision }
    }
}

/// The expiries' rates together. However exact, one of them tells the others' only so well; but
/// the chain's is known at least as well as its best expiry's.
fn chain_rate(rates: impl Iterator<Item = Belief>) -> Belief {
    let mut chain = Belief::within(USUAL_RATE, RATE_RANGE);
    let mut best = 0.0_f64;
    for rate in rates {
        let precision = rate.precision / (1.0 + rate.precision * CURVE_RANGE.powi(2));
        chain = chain.and(Belief { precision, ..rate });
        best = best.max(rate.precision);
    }
    chain.precision = chain.precision.max(best);
    chain
}

/// One expiry's least-squares problem, solved for the forward at any step in the rate.
#[derive(Default)]
struct Linearised {
    rate: Belief,
    forward_step: f64,
    forward_step_per_rate: f64,
    /// The strikes that were priced, each with its place.
    pairs: Vec<(usize, Strike)>,
}

/// A pair's miss of parity and its derivatives, all in units of its spreads.
#[derive(Clone, Copy)]
struct Row {
    miss: f64,
    per_rate: f64,
    per_forward: f64,
}

impl Linearised {
    fn new(term: &Term, asset: &Asset) -> Result<Self, CalibrationError> {
        let is_pair = |place: &usize| term.is_pair(&term.strikes[*place]);
        let places: Vec<usize> = (0..term.strikes.len()).filter(is_pair).collect();
        let ranks = spread_ranks(places.len(), places.len().min(MOST_PAIRS));
        let places: Vec<usize> = ranks.map(|rank| places[rank]).collect();
        let usual =
            median(places.iter().map(|&place| spreads(&term.strikes[place]))).unwrap_or(0.0);

        let forward_step = DIFFERENCE * term.maturity();
        let higher_rate = moved(term, asset, DIFFERENCE, 0.0)?;
        let higher_forward = moved(term, asset, 0.0, forward_step)?;
        let (mut rows, mut pairs) = (Vec::new(), Vec::new());
        for place in places {
            let old = &term.strikes[place];
            let width = spreads(old)
                .max(LEAST_WIDTH * usual)
                .max(ROUNDING * old.strike);
            let here = term.repriced(asset, old, term.carry)?;
            let miss = parity_miss(term, &here, term.carry) / width;
            let slope = |is_free: bool, carry: Carry, step: f64| -> Result<f64, CalibrationError> {
                if !is_free {
                    return Ok(0.0);
                }
                let there = term.repriced(asset, old, carry)?;
                Ok((parity_miss(term, &there, carry) / width - miss) / step)
            };
            rows.push(Row {
                miss,
                per_rate: slope(term.quoted.rate.is_none(), higher_rate, DIFFERENCE)?,
                per_forward: slope(!term.is_forward_given(), higher_forward, forward_step)?,
            });
            pairs.push((place, here));
        }
        let solved = Self::solved(&without_outliers(rows), term.carry.rate);
        Ok(Self { pairs, ..solved })
    }

    fn solved(rows: &[Row], rate: f64) -> Self {
        let (forward_step, forward_step_per_rate) = forward_steps(rows);
        // What is left once the forward has taken up all that it can.
        let left = rows.iter().map(|row| {
            let miss = row.miss + row.per_forward * forward_step;
            (miss, row.per_rate + row.per_forward * forward_step_per_rate)
        });
        let leverage: f64 = left.clone().map(|(_, slope)| slope * slope).sum();
        let mut belief = Belief::default();
        if rows.len() > 2 && leverage > 0.0 {
            let step = -left.clone().map(|(miss, slope)| miss * slope).sum::<f64>() / leverage;
            let squares: f64 = left
                .map(|(miss, slope)| (miss + slope * step).powi(2))
                .sum();
            let scatter = (squares / (rows.len() - 2) as f64).max(LEAST_SCATTER);
            belief = Belief {
                mean: rate + step,
                precision: leverage / scatter,
            };
        }
        Self {
            rate: belief,
            forward_step,
            forward_step_per_rate,
            pairs: Vec::new(),
        }
    }
}

/// The best step in the forward's logarithm if the rate stays, and its derivative in the rate.
fn forward_steps(rows: &[Row]) -> (f64, f64) {
    let moment = |part: fn(&Row) -> f64| {
        rows.iter()
            .map(|row| row.per_forward * part(row))
            .sum::<f64>()
    };
    let leverage = moment(|row| row.per_forward);
    if leverage > 0.0 {
        (
            -moment(|row| row.miss) / leverage,
            -moment(|row| row.per_rate) / leverage,
        )
    } else {
        (0.0, 0.0)
    }
}

/// Leaves out stale pairs: those far from the rest once the median pair has set the forward.
fn without_outliers(mut rows: Vec<Row>) -> Vec<Row> {
    let moving = rows.iter().filter(|row| row.per_forward != 0.0);
    let step = median(moving.map(|row| -row.miss / row.per_forward)).unwrap_or(0.0);
    let distance = |row: &Row| (row.miss + row.per_forward * step).abs();
    let usual = median(rows.iter().map(distance)).unwrap_or(0.0);
    rows.retain(|row| distance(row) <= (MEDIAN_MISSES * usual).max(INNOCENT_MISS));
    rows
}

fn spreads(strike: &Strike) -> f64 {
    strike
        .quotes
        .iter()
        .flatten()
        .map(|prices| prices.spread())
        .sum()
}

fn parity_miss(term: &Term, strike: &Strike, carry: Carry) -> f64 {
    let european = |side: usize| {
        strike.quotes[side].map_or(0.0, |prices| prices.mid()) - strike.premiums[side]
    };
    european(0) - european(1) - term.discount(carry) * (carry.forward - strike.strike)
}

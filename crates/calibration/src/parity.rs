//! Put-call parity, `call - put = discount·(forward - strike)`, fitted so that stale quotes do not move it.
//!
//! Siegel's repeated median draws a first line through the strikes near the money; it stands until half of them
//! are wrong. Weighted least squares then refines it on the strikes that agree with it.

use spitzer_products::Side;

use crate::Quote;
use crate::quote::Prices;

// These were chosen by hand, and checked on S&P 500 chains from Cboe and Yahoo.

/// How many strikes nearest the money give the forward, when the discount factor is known.
const FORWARD_PAIRS: usize = 15;
/// The first line is drawn through the nearer half of the strikes, but at least this many...
const FEWEST_NEAR: usize = 9;
/// ...and at most this many, as the repeated median costs their square.
const MOST_NEAR: usize = 60;
/// A pair's spreads count as at least this share of the median's: a locked quote is not infinitely
/// better than its neighbours.
const LEAST_WIDTH: f64 = 0.25;
/// The least width as a share of the strike, for single prices, which have no spread.
const ROUNDING: f64 = 1e-9;
/// A pair that misses the line by more than so many median misses is left out of it. Derived: six
/// median absolute errors are four standard deviations.
const MEDIAN_MISSES: f64 = 6.0;
/// A miss within this share of the pair's spreads is never suspect.
const INNOCENT_MISS: f64 = 0.25;
/// How often the pairs that agree are picked and the line is fitted again.
const REFITS: usize = 3;
/// The least mean squared miss, in spreads: quotes on a grid of ticks may line up by chance.
const LEAST_SCATTER: f64 = 1e-3;

/// The straight line that an expiry's calls less puts draw against the strike, whether or not it
/// can be right. It shows what is wrong with quotes that give no forward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ParityLine {
    forward: f64,
    discount: f64,
    discount_error: f64,
    strikes: usize,
}

impl ParityLine {
    /// The line through the quotes, if two strikes or more have a call and a put that both have a bid.
    pub fn of(quotes: &[Quote]) -> Option<Self> {
        let parity = Parity::new(quotes);
        let line = parity.line().or_else(|| parity.median_line())?;
        Some(Self {
            forward: line.forward,
            discount: line.discount,
            discount_error: line.error,
            strikes: parity.0.len(),
        })
    }

    /// The strike at which the call and the put cost the same.
    pub fn forward(&self) -> f64 {
        self.forward
    }

    /// What the call less the put loses for each unit of strike, which should be the discount factor.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// The standard error of that; infinite if the line does not fall.
    pub fn discount_error(&self) -> f64 {
        self.discount_error
    }

    /// How many strikes have both a call and a put.
    pub fn strikes(&self) -> usize {
        self.strikes
    }
}

/// A strike with a sound call and put.
#[derive(Debug, Clone, Copy)]
struct Pair {
    strike: f64,
    /// The call less the put.
    gap: f64,
    /// The two spreads, which scale the gap's noise.
    width: f64,
}

/// What parity says of one expiry.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub(crate) forward: f64,
    pub(crate) discount: f64,
    /// The discount factor's standard error.
    pub(crate) error: f64,
}

impl Line {
    fn miss(&self, pair: &Pair) -> f64 {
        (pair.gap - self.discount * (self.forward - pair.strike)).abs() / pair.width
    }
}

/// An expiry's pairs, the nearest to the money first.
pub(crate) struct Parity(Vec<Pair>);

impl Parity {
    pub(crate) fn new(quotes: &[Quote]) -> Self {
        let mut sound: Vec<(f64, Prices)> = quotes
            .iter()
            .filter_map(|quote| Some((quote.strike, quote.sound_prices()?)))
            .collect();
        sound.sort_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then(a.1.spread().total_cmp(&b.1.spread()))
        });
        let pair = |same: &[(f64, Prices)]| {
            let tightest = |side| same.iter().find(|(_, prices)| prices.side == side);
            let (&(strike, call), &(_, put)) = (tightest(Side::Call)?, tightest(Side::Put)?);
            Some(Pair {
                strike,
                gap: call.mid() - put.mid(),
                width: call.spread() + put.spread(),
            })
        };
        let mut pairs: Vec<Pair> = sound.chunk_by(|a, b| a.0 == b.0).filter_map(pair).collect();
        let usual = median(pairs.iter().map(|pair| pair.width)).unwrap_or(0.0);
        for pair in &mut pairs {
            pair.width = pair
                .width
                .max(LEAST_WIDTH * usual)
                .max(ROUNDING * pair.strike);
        }
        pairs.sort_by(|a, b| a.gap.abs().total_cmp(&b.gap.abs()));
        Self(pairs)
    }

    /// The forward, with the discount factor known. Near the money, an error in the latter matters least.
    pub(crate) fn forward(&self, discount: f64) -> Option<f64> {
        median(
            self.0
                .iter()
                .take(FORWARD_PAIRS)
                .map(|pair| pair.strike + pair.gap / discount),
        )
        .filter(|forward| *forward > 0.0)
    }

    fn near_the_money(&self) -> &[Pair] {
        let count = (self.0.len() / 2).clamp(FEWEST_NEAR, MOST_NEAR);
        &self.0[..count.min(self.0.len())]
    }

    /// Siegel's line: its slope is the median, over the pairs, of the median slope to the others.
    fn median_line(&self) -> Option<Line> {
        let near = self.near_the_money();
        let slopes_from = |from: &Pair| {
            let others = near.iter().filter(|to| to.strike != from.strike);
            median(others.map(|to| (from.gap - to.gap) / (to.strike - from.strike)))
        };
        let discount = median(near.iter().filter_map(slopes_from))?;
        Some(Line {
            forward: median(near.iter().map(|pair| pair.strike + pair.gap / discount))?,
            discount,
            error: f64::INFINITY,
        })
    }

    /// The forward and the discount factor, which take two pairs or more.
    pub(crate) fn line(&self) -> Option<Line> {
        let near = self.near_the_money();
        let mut line = self.median_line().filter(|line| line.discount > 0.0)?;
        for _ in 0..REFITS {
            let usual_miss = median(near.iter().map(|pair| line.miss(pair)))?;
            let limit = (MEDIAN_MISSES * usual_miss).max(INNOCENT_MISS);
            let agreeing: Vec<Pair> = self
                .0
                .iter()
                .filter(|pair| line.miss(pair) <= limit)
                .copied()
                .collect();
            line = least_squares(&agreeing)?;
        }
        Some(line)
    }
}

fn least_squares(pairs: &[Pair]) -> Option<Line> {
    let sum = |term: &dyn Fn(&Pair) -> f64| {
        pairs
            .iter()
            .map(|pair| term(pair) / pair.width.powi(2))
            .sum::<f64>()
    };
    let weight = sum(&|_| 1.0);
    let (strike, gap) = (
        sum(&|pair| pair.strike) / weight,
        sum(&|pair| pair.gap) / weight,
    );
    let leverage = sum(&|pair| (pair.strike - strike).powi(2));
    let discount = sum(&|pair| (strike - pair.strike) * (pair.gap - gap)) / leverage;
    let line = Line {
        forward: strike + gap / discount,
        discount,
        error: 0.0,
    };
    let scatter = pairs
        .iter()
        .map(|pair| line.miss(pair).powi(2))
        .sum::<f64>()
        / (pairs.len().max(3) - 2) as f64;
    let error = (scatter.max(LEAST_SCATTER) / leverage).sqrt();
    (pairs.len() >= 2 && discount > 0.0 && line.forward > 0.0 && error.is_finite())
        .then_some(Line { error, ..line })
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some(0.5 * (values[(values.len() - 1) / 2] + upper))
}

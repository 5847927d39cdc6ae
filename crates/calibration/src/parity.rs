//! Put-call parity, `call - put = discount·(forward - strike)`, fitted so that stale quotes do not move it.
//!
//! Siegel's repeated median draws a first line through the strikes near the money; it stands until half of them
//! are wrong. Weighted least squares then refines it on the strikes that agree with it.

use spitzer_products::Side;

use crate::Quote;
use crate::quote::Prices;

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
        // A locked quote is not infinitely better than its neighbours.
        let usual = median(pairs.iter().map(|pair| pair.width)).unwrap_or(0.0);
        for pair in &mut pairs {
            pair.width = pair.width.max(0.25 * usual).max(1e-9 * pair.strike);
        }
        pairs.sort_by(|a, b| a.gap.abs().total_cmp(&b.gap.abs()));
        Self(pairs)
    }

    /// The forward, with the discount factor known. Near the money, an error in the latter matters least.
    pub(crate) fn forward(&self, discount: f64) -> Option<f64> {
        median(
            self.0
                .iter()
                .take(15)
                .map(|pair| pair.strike + pair.gap / discount),
        )
        .filter(|forward| *forward > 0.0)
    }

    /// The forward and the discount factor, which take two pairs or more.
    pub(crate) fn line(&self) -> Option<Line> {
        let near = &self.0[..(self.0.len() / 2).clamp(9, 60).min(self.0.len())];
        let slopes_from = |from: &Pair| {
            let others = near.iter().filter(|to| to.strike != from.strike);
            median(others.map(|to| (from.gap - to.gap) / (to.strike - from.strike)))
        };
        let discount =
            median(near.iter().filter_map(slopes_from)).filter(|discount| *discount > 0.0)?;
        let forward = median(near.iter().map(|pair| pair.strike + pair.gap / discount))?;
        let mut line = Line {
            forward,
            discount,
            error: f64::INFINITY,
        };
        for _ in 0..3 {
            // Six median misses are four deviations; a quarter of the spreads is never suspect.
            let limit = (6.0 * median(near.iter().map(|pair| line.miss(pair)))?).max(0.25);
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
    // Quotes on a grid of ticks may line up by chance, so the scatter has a floor.
    let error = (scatter.max(1e-3) / leverage).sqrt();
    (pairs.len() >= 2 && discount > 0.0 && line.forward > 0.0 && error.is_finite())
        .then_some(Line { error, ..line })
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some(0.5 * (values[(values.len() - 1) / 2] + upper))
}

//! Holds an expiry's quotes against each other, and drops those that the rest contradict.

use spitzer_products::Side;

use crate::black::out_of_the_money;
use crate::outlier::remove_outliers;
use crate::quote::{Prices, Value};
use crate::selection::Screening;
use crate::stale::stale;
use crate::{DropReason, Dropped, Forward, Quote, SmilePoint, black_price};

/// A quote that someone picked is dropped only if its volatility is off a sound neighbour's by this
/// share. Chosen by hand, to be well above what spreads and early exercise give.
const GROSS_MISS: f64 = 0.2;

/// A quote that has a volatility.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    point: SmilePoint,
    /// The prices of the option out of the money at this strike, by parity if need be.
    prices: Prices,
    is_in_the_money: bool,
    is_vol: bool,
}

impl Candidate {
    pub(crate) fn of(quote: &Quote, forward: Forward, maturity: f64) -> Option<Self> {
        let point = SmilePoint::of(quote, forward, maturity)?;
        let side = out_of_the_money(forward.price(), quote.strike);
        let is_in_the_money = quote.is_in_the_money(forward.price());
        let (bid, ask) = match quote.value {
            Value::Prices(prices) if is_in_the_money => {
                let payoff = forward.discount() * (forward.price() - quote.strike).abs();
                (prices.bid - payoff, prices.ask - payoff)
            }
            Value::Prices(prices) => (prices.bid, prices.ask),
            Value::Vol(vol) => {
                let price = black_price(side, vol, forward.price(), quote.strike, maturity).ok()?;
                (forward.discount() * price, forward.discount() * price)
            }
        };
        Some(Self {
            point,
            prices: Prices { side, bid, ask },
            is_in_the_money,
            is_vol: matches!(quote.value, Value::Vol(_)),
        })
    }

    fn is_grossly_off(&self, sound: &Self) -> bool {
        (self.point.vol() / sound.point.vol() - 1.0).abs() > GROSS_MISS
    }
}

/// The candidates that pass, by rising strike.
pub(crate) fn screen(
    candidates: Vec<Candidate>,
    screening: Screening,
    dropped: &mut Dropped,
) -> Vec<SmilePoint> {
    let mut points = Vec::new();
    for side in [Side::Put, Side::Call] {
        let mut wing = wing(&candidates, side);
        match screening {
            Screening::None => {}
            Screening::Gross => {
                remove(&mut wing, stale_in_the_money, DropReason::Stale, dropped);
                remove(&mut wing, grossly_stale, DropReason::Stale, dropped);
            }
            Screening::Full => {
                remove(&mut wing, repeated, DropReason::Duplicate, dropped);
                remove(&mut wing, at_the_least_tick, DropReason::Stale, dropped);
                remove(&mut wing, arbitrageable, DropReason::Stale, dropped);
            }
        }
        points.extend(wing.iter().map(|candidate| candidate.point));
    }
    points.sort_by(|a, b| {
        let by_vol = a.vol().total_cmp(&b.vol());
        a.strike().total_cmp(&b.strike()).then(by_vol)
    });
    if screening != Screening::None {
        let count = points.len();
        remove_outliers(&mut points);
        dropped.add(DropReason::Outlier, count - points.len());
    }
    points
}

/// The candidates on one side of the forward, from the furthest strike towards the money. At one
/// strike, those in the money come first, and then the widest.
fn wing(candidates: &[Candidate], side: Side) -> Vec<Candidate> {
    let mut wing = candidates.to_vec();
    wing.retain(|candidate| candidate.prices.side == side);
    wing.sort_by(|a, b| {
        let rising = a.point.strike().total_cmp(&b.point.strike());
        let inwards = match side {
            Side::Put => rising,
            Side::Call => rising.reverse(),
        };
        inwards
            .then(b.is_in_the_money.cmp(&a.is_in_the_money))
            .then(b.prices.spread().total_cmp(&a.prices.spread()))
    });
    wing
}

fn remove(
    wing: &mut Vec<Candidate>,
    test: fn(&[Candidate]) -> Vec<bool>,
    reason: DropReason,
    dropped: &mut Dropped,
) {
    let count = wing.len();
    let mut fails = test(wing).into_iter();
    wing.retain(|_| fails.next() != Some(true));
    dropped.add(reason, count - wing.len());
}

/// All but the tightest at each strike.
fn repeated(wing: &[Candidate]) -> Vec<bool> {
    wing.windows(2)
        .map(|pair| pair[0].point.strike() == pair[1].point.strike())
        .collect()
}

/// Exchanges settle worthless options at one tick, so the far end of a wing of single prices is a run
/// of equal ones that say nothing.
fn at_the_least_tick(wing: &[Candidate]) -> Vec<bool> {
    let is_floor = |candidate: &&Candidate| {
        let prices = candidate.prices;
        !candidate.is_vol && prices.spread() == 0.0 && prices.bid == wing[0].prices.bid
    };
    let run = wing.iter().take_while(is_floor).count();
    vec![run > 1; run]
}

fn arbitrageable(wing: &[Candidate]) -> Vec<bool> {
    let quote = |candidate: &Candidate| (candidate.point.strike(), candidate.prices);
    stale(&wing.iter().map(quote).collect::<Vec<_>>())
}

/// Those that offer an arbitrage, and are grossly off the next sound quote towards the money.
fn grossly_stale(wing: &[Candidate]) -> Vec<bool> {
    let mut fails = arbitrageable(wing);
    let mut sound = None;
    for (candidate, fails) in wing.iter().zip(&mut fails).rev() {
        if *fails {
            *fails = sound.is_some_and(|sound| candidate.is_grossly_off(sound));
        } else {
            sound = Some(candidate);
        }
    }
    fails
}

/// Those in the money that a quote out of the money contradicts: one at the same strike, or one
/// nearer the money that costs less. Options in the money trade less, so they take the blame.
fn stale_in_the_money(wing: &[Candidate]) -> Vec<bool> {
    let mut fails = vec![false; wing.len()];
    let mut nearer: Option<&Candidate> = None;
    for (candidate, fails) in wing.iter().zip(&mut fails).rev() {
        if !candidate.is_in_the_money {
            nearer = Some(candidate);
        } else if let Some(nearer) = nearer {
            let is_comparable = nearer.point.strike() == candidate.point.strike()
                || nearer.prices.ask < candidate.prices.mid();
            *fails = is_comparable && candidate.is_grossly_off(nearer);
        }
    }
    fails
}

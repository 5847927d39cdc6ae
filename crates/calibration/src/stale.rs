//! Finds stale quotes by the arbitrage that they offer against neighbouring strikes.

use crate::quote::Prices;

/// How many strikes apart two quotes are still compared.
const REACH: usize = 6;
/// The share of a price that an arbitrage must exceed, so that rounding is none.
const SLACK: f64 = 0.01;

/// Which quotes to drop so that no spread or butterfly can be bought for less than nothing.
///
/// The quotes are one side's, at distinct strikes, from the cheapest strike towards the money. A stale quote is
/// at odds with all its neighbours and each of them only with it, so the quote in most arbitrages goes first.
pub(crate) fn stale(quotes: &[(f64, Prices)]) -> Vec<bool> {
    let mut arbitrages: Vec<Vec<usize>> = Vec::new();
    for (first, (low_strike, low)) in quotes.iter().enumerate() {
        for (last, (high_strike, high)) in quotes.iter().enumerate().skip(first + 1).take(REACH) {
            if low.bid > high.ask * (1.0 + SLACK) {
                arbitrages.push(vec![first, last]);
            }
            for (middle, (strike, body)) in quotes.iter().enumerate().take(last).skip(first + 1) {
                let share = (strike - low_strike) / (high_strike - low_strike);
                if body.bid > (low.ask + share * (high.ask - low.ask)) * (1.0 + SLACK) {
                    arbitrages.push(vec![first, middle, last]);
                }
            }
        }
    }
    let mut blame = vec![0_usize; quotes.len()];
    arbitrages.iter().flatten().for_each(|&leg| blame[leg] += 1);
    let mut stale = vec![false; quotes.len()];
    while let Some(worst) = (0..quotes.len())
        .filter(|&index| blame[index] > 0)
        .max_by_key(|&index| blame[index])
    {
        stale[worst] = true;
        for legs in arbitrages.extract_if(.., |legs| legs.contains(&worst)) {
            legs.iter().for_each(|&leg| blame[leg] -= 1);
        }
    }
    stale
}

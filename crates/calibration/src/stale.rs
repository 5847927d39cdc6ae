//! Finds stale quotes by the arbitrage that they offer against neighbouring strikes.

use crate::quote::Prices;

/// How many strikes apart two quotes are still compared. Chosen by hand: a run of up to half as many
/// stale quotes is outvoted, and the cost grows as its square.
const NEIGHBOURS: usize = 6;
/// The share of a price that an arbitrage must exceed, so that rounding is none. Chosen by hand.
const SLACK: f64 = 0.01;

/// Which quotes to drop so that no spread or butterfly can be bought for less than nothing.
///
/// The quotes are one side's, at distinct strikes, from the cheapest strike towards the money. A stale quote is
/// at odds with all its neighbours and each of them only with it, so the quote in most arbitrages goes first.
pub(crate) fn stale(quotes: &[(f64, Prices)]) -> Vec<bool> {
    let mut arbitrages: Vec<Vec<usize>> = Vec::new();
    for (first, (low_strike, low)) in quotes.iter().enumerate() {
        for (last, (high_strike, high)) in
            quotes.iter().enumerate().skip(first + 1).take(NEIGHBOURS)
        {
            // A put's price is convex and 0 at a strike of 0, so it falls faster than its strike.
            let ratio = (low_strike / high_strike).min(1.0);
            if low.bid > ratio * high.ask * (1.0 + SLACK) {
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
    // Of equals the last is taken, which is the furthest from the money: those trade least.
    while let Some(worst) = (0..quotes.len())
        .rev()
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

#[cfg(test)]
mod tests {
    use spitzer_products::Side;

    use super::stale;
    use crate::quote::Prices;

    fn stale_strikes(puts: &[(f64, f64)]) -> Vec<f64> {
        let locked = |price| Prices {
            side: Side::Put,
            bid: price,
            ask: price,
        };
        let quotes: Vec<_> = puts.iter().map(|&(k, price)| (k, locked(price))).collect();
        let flagged = puts.iter().zip(stale(&quotes)).filter(|(_, is)| *is);
        flagged.map(|(put, _)| put.0).collect()
    }

    const SOUND: [(f64, f64); 5] = [(80., 0.4), (85., 0.8), (90., 1.5), (95., 2.8), (100., 5.)];

    #[test]
    fn a_convex_wing_is_left_whole() {
        assert_eq!(stale_strikes(&SOUND), [0.0; 0]);
    }

    #[test]
    fn far_quotes_that_agree_only_with_each_other_go() {
        let far = [(20.0, 0.5), (30.0, 0.75), (40.0, 1.0)];
        assert_eq!(stale_strikes(&[&far[..], &SOUND].concat()), [20., 30., 40.]);
    }
}

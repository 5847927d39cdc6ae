//! Whether a vendor's usual units hold in this file: people often convert them before they save it.

use std::collections::BTreeMap;

use spitzer_products::Side;

use super::record::{Record, median};

/// Derived: a price moves by less than its strike does, so by under 0.001 for each thousandth. The
/// rest is a margin for stale quotes.
const STEEPEST_IN_THOUSANDTHS: f64 = 0.002;
/// Derived: a call is worth less than the coin. The rest is a margin for a wide market.
const DEAREST_CALL_IN_COINS: f64 = 1.05;
/// A coin that costs less than this has calls under 1 in dollars too. No such coin has options that
/// are priced in coins.
const CHEAPEST_COIN: f64 = 5.0;

/// Divides the strikes by 1000, unless the prices show that this has been done. Gives whether it did.
pub(super) fn divide_thousandths(records: &mut [Record]) -> bool {
    let mut ladders: BTreeMap<_, Vec<(f64, f64)>> = BTreeMap::new();
    for record in records.iter() {
        if let Some(price) = record.listed.premium.mid() {
            let key = (record.term.key(), record.listed.key().1);
            ladders
                .entry(key)
                .or_default()
                .push((record.listed.strike, price));
        }
    }
    let slope = |ladder: &Vec<(f64, f64)>| {
        let low = ladder.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let high = ladder.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        (high.0 > low.0).then(|| (high.1 - low.1).abs() / (high.0 - low.0))
    };
    let is_flat = median(ladders.values().filter_map(slope))
        .is_none_or(|slope| slope <= STEEPEST_IN_THOUSANDTHS);
    // No strike is under half a dollar, or has a part of a thousandth.
    let is_whole =
        |record: &Record| record.listed.strike >= 500.0 && record.listed.strike.fract() == 0.0;
    let spot = median(
        records
            .iter()
            .filter_map(|record| record.spot.or(record.forward)),
    );
    let strike = median(records.iter().map(|record| record.listed.strike));
    // Derived: the strikes are nearer to 1000 spots than to one, as a ratio.
    let is_far = spot
        .zip(strike)
        .is_none_or(|(spot, strike)| strike / spot > 1000_f64.sqrt());
    let is_in_thousandths = is_flat && is_far && records.iter().all(is_whole);
    if is_in_thousandths {
        records
            .iter_mut()
            .for_each(|record| record.listed.strike /= 1000.0);
    }
    is_in_thousandths
}

/// Whether the prices are in units of the underlying coin.
pub(super) fn are_in_coins(records: &[Record]) -> bool {
    let prices = |side| {
        let premiums = records.iter().map(|record| record.listed.premium);
        let own = premiums.filter(move |premium| premium.side() == Some(side));
        own.filter_map(|premium| premium.mid())
    };
    let strike = median(records.iter().map(|record| record.listed.strike));
    // A put far in the money is worth several coins, so puts speak only where there are no calls.
    let dearest = prices(Side::Call)
        .reduce(f64::max)
        .or(median(prices(Side::Put)));
    records.iter().all(|record| record.may_be_in_coins)
        && strike.is_some_and(|strike| strike > CHEAPEST_COIN)
        && dearest.is_some_and(|price| price <= DEAREST_CALL_IN_COINS)
}

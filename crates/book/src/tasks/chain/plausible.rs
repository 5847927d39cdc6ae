//! Refuses quotes that cannot be right, and names the likely cause.
//!
//! A least-squares fit has an answer for any numbers, so a file that was misread must be caught before
//! it. Each limit here was chosen by hand, to pass any real market and to stop a slip of a unit, a
//! date or an underlying. A check that most quotes must fail is not swayed by a few stale ones.

use spitzer_calibration::{DropReason, Dropped, Expiry, ForwardOrigin, ParityLine, Smile};

use super::error::ChainError;
use super::listing::{Listing, Series};
use super::record::{Listed, Premium, median};

/// The highest yearly rate, carry or borrowing cost that a market has.
const HIGHEST_CARRY: f64 = 0.5;
/// The slope of parity may be off a discount factor by this factor, from early exercise and old prices.
const SLOPE_FACTOR: f64 = 1.3;
/// An estimate is beyond a limit only if it is so many standard errors beyond it.
const STANDARD_ERRORS: f64 = 5.0;
/// Discounting by less than this share may be early exercise or noise, however short the expiry.
const LEAST_DISCOUNTING: f64 = 0.01;
/// A rate from parity above this shows that the time to expiry is wrong.
const IMPOSSIBLE_RATE: f64 = 1.0;
/// A rate from parity above this gets a warning.
const UNUSUAL_RATE: f64 = 0.25;
/// How far, as a logarithm, a forward may be from the spot beyond its carry. Futures on volatility and
/// on gas come near it.
const FORWARD_FROM_SPOT: f64 = 0.25;
/// How far, as a share, a forward that was given may be from parity's before a warning...
const DOUBTFUL_FORWARD: f64 = 0.005;
/// ...and before a refusal.
const WRONG_FORWARD: f64 = 0.05;
/// The nearest strike must be within this factor of the spot.
const STRIKE_FROM_SPOT: f64 = 4.0;
/// Two spots in the rows of one expiry, or two prices of one option, that differ by this factor are
/// not of one market.
const OTHER_MARKET: f64 = 1.25;
/// The share of an expiry's options that may contradict the rest.
const MOST_CONTRADICTED: f64 = 0.25;
/// The volatilities near the money that a market has. The lowest is a short rate future's.
const VOLS: std::ops::RangeInclusive<f64> = 0.001..=5.0;
/// The lowest that is believed where parity has not confirmed the units.
const LOWEST_UNCONFIRMED_VOL: f64 = 0.015;
/// The share of faulty quotes that gets a warning...
const DOUBTFUL_SHARE: f64 = 0.25;
/// ...and a refusal.
const WRONG_SHARE: f64 = 0.5;
/// Fewer faulty quotes than this show nothing.
const FEWEST_FAULTS: usize = 5;

const UNITS: &str = "prices and strikes are in different units, such as pence and pounds, coins \
                     and dollars, or a price for the whole contract";
const MIXED: &str = "the file mixes two underlyings, days or expiries, with no column that tells \
                     them apart";
const WRONG_DATE: &str = "the date is wrong, or the maturities are not in years; check --today and \
                          --expiry";

/// An expiry to be fitted, with what its own quotes say.
pub(super) struct Evidence<'a> {
    pub(super) series: &'a Series,
    pub(super) expiry: &'a Expiry,
    pub(super) parity: Option<ParityLine>,
}

fn refusal(finding: String, cause: &str) -> ChainError {
    ChainError::Implausible {
        finding,
        cause: cause.to_owned(),
    }
}

/// The first fault, if the expiries that have one hold most of the quotes of those that were judged.
fn by_vote(
    chain: &[Evidence],
    judge: impl Fn(&Evidence) -> Option<Result<(), ChainError>>,
) -> Result<(), ChainError> {
    let (mut balance, mut first) = (0, Ok(()));
    for evidence in chain {
        let votes = evidence.series.listed.len() as i64;
        match judge(evidence) {
            Some(Ok(())) => balance += votes,
            Some(fault) => {
                balance -= votes;
                first = first.and(fault);
            }
            None => {}
        }
    }
    if balance < 0 { first } else { Ok(()) }
}

/// Holds the quotes against each other.
pub(super) fn check_quotes(chain: &[Evidence]) -> Result<(), ChainError> {
    by_vote(chain, |evidence| Some(check_one_market(evidence)))?;
    by_vote(chain, |evidence| {
        Some(check_slope(evidence.expiry, evidence.parity?))
    })
}

fn check_one_market(evidence: &Evidence) -> Result<(), ChainError> {
    let label = evidence.expiry.label();
    if let Some((low, high)) = evidence.series.spots
        && high > OTHER_MARKET * low
    {
        let finding = format!("the spot in the rows of {label} runs from {low} to {high}");
        return Err(refusal(finding, MIXED));
    }
    let mut listed = evidence.series.listed.clone();
    listed.retain(|listed| listed.premium.mid().is_some());
    listed.sort_by_key(Listed::key);
    let options: Vec<&[Listed]> = listed.chunk_by(|a, b| a.key() == b.key()).collect();
    let at_odds = options.iter().filter(|quotes| are_at_odds(quotes)).count();
    if at_odds >= FEWEST_FAULTS && at_odds as f64 > MOST_CONTRADICTED * options.len() as f64 {
        let finding =
            format!("{at_odds} options of {label} are listed again at quite other prices");
        return Err(refusal(finding, MIXED));
    }

    // With a call and a put, each strike has a forward of its own.
    let Some(line) = evidence
        .parity
        .filter(|line| is_discount(line, evidence.expiry))
    else {
        return Ok(());
    };
    let own_forward = |pair: &[&[Listed]]| {
        let (call, put) = (pair[0][0], pair[1][0]);
        let gap = call.premium.mid()? - put.premium.mid()?;
        (call.strike == put.strike).then(|| call.strike + gap / line.discount())
    };
    let is_off = |forward: &f64| (forward / line.forward()).ln().abs() > OTHER_MARKET.ln();
    let off: Vec<f64> = options
        .windows(2)
        .filter_map(own_forward)
        .filter(is_off)
        .collect();
    let is_many =
        off.len() >= FEWEST_FAULTS && off.len() as f64 > MOST_CONTRADICTED * line.strikes() as f64;
    match median(off) {
        Some(other) if is_many => {
            let forward = line.forward();
            let finding = format!("{label} has two forwards, {forward:.2} and {other:.2}");
            Err(refusal(finding, MIXED))
        }
        Some(_) | None => Ok(()),
    }
}

/// Whether one quote's bid is well above another's ask.
fn are_at_odds(quotes: &[Listed]) -> bool {
    let (mut highest_bid, mut lowest_ask) = (0.0, f64::INFINITY);
    for quote in quotes {
        if let Premium::Prices { bid, ask, .. } = quote.premium {
            highest_bid = bid.max(highest_bid);
            lowest_ask = ask.min(lowest_ask);
        }
    }
    highest_bid > OTHER_MARKET * lowest_ask
}

/// Whether the line's slope is near a discount factor.
fn is_discount(line: &ParityLine, expiry: &Expiry) -> bool {
    let lowest = (-HIGHEST_CARRY * expiry.maturity()).exp().max(0.1) / SLOPE_FACTOR;
    (lowest..=SLOPE_FACTOR).contains(&line.discount())
}

fn check_slope(expiry: &Expiry, line: ParityLine) -> Result<(), ChainError> {
    let (label, slope) = (expiry.label(), line.discount());
    let doubt = STANDARD_ERRORS * line.discount_error();
    let by_strike = "for each unit of strike, where put-call parity has it fall by about 1";
    if slope <= 0.0 && line.strikes() > 2 {
        let finding = format!(
            "in {label} the call less the put rises by {:.3} {by_strike}",
            -slope
        );
        return Err(refusal(
            finding,
            "the calls and the puts are swapped or mislabelled",
        ));
    }
    if !is_discount(&line, expiry) && (slope - 1.0).abs() > doubt {
        let finding = format!("in {label} the call less the put falls by {slope:.3e} {by_strike}");
        return Err(refusal(finding, UNITS));
    }
    let least_discounting = -(slope + doubt).ln();
    if least_discounting > LEAST_DISCOUNTING.max(IMPOSSIBLE_RATE * expiry.maturity()) {
        let (rate, days) = (-slope.ln() / expiry.maturity(), 365.0 * expiry.maturity());
        let finding = format!(
            "put-call parity gives {label} a rate of {:.0}% over its {days:.0} days",
            100.0 * rate
        );
        return Err(refusal(finding, WRONG_DATE));
    }
    Ok(())
}

/// Holds the strikes and the forwards against the spot.
pub(super) fn check_spot(chain: &[Evidence], spot: f64) -> Result<(), ChainError> {
    let cause =
        "the spot is in another unit than the strikes, or is another underlying's; check --spot";
    let strikes = chain.iter().flat_map(|evidence| &evidence.series.listed);
    let strikes = strikes
        .map(|listed| listed.strike)
        .filter(|strike| *strike > 0.0);
    let distance = |strike: &f64| (strike / spot).ln().abs();
    if let Some(nearest) = strikes.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        && distance(&nearest) > STRIKE_FROM_SPOT.ln()
    {
        let finding = format!("the spot is {spot}, but the nearest strike is {nearest}");
        return Err(refusal(finding, cause));
    }
    by_vote(chain, |evidence| {
        let forward = evidence.parity?.forward();
        if is_near_spot(forward, spot, evidence.expiry.maturity()) {
            return Some(Ok(()));
        }
        let label = evidence.expiry.label();
        let finding = format!("the spot is {spot}, but the forward of {label} is {forward:.2}");
        Some(Err(refusal(finding, cause)))
    })
}

pub(super) fn is_near_spot(forward: f64, spot: f64, maturity: f64) -> bool {
    (forward / spot).ln().abs() <= FORWARD_FROM_SPOT + HIGHEST_CARRY * maturity
}

/// Holds the smiles against what markets are like. `smiles` has each one's parity. Gives warnings.
pub(super) fn check_smiles(
    smiles: &[(&Smile, Option<ParityLine>)],
    listing: &Listing,
    dropped: &Dropped,
) -> Result<Vec<String>, ChainError> {
    let mut warnings = Vec::new();
    warnings.extend(check_given_forwards(smiles)?);
    check_vols(smiles, listing)?;
    let used = smiles.iter().map(|(smile, _)| smile.points().len()).sum();
    warnings.extend(check_faults(used, listing, dropped)?);

    let least_rates = smiles.iter().filter_map(|(smile, line)| {
        let discount = (*line)?.discount() + STANDARD_ERRORS * (*line)?.discount_error();
        Some(-discount.ln() / smile.maturity())
    });
    if let Some(rate) = median(least_rates).filter(|rate| *rate > UNUSUAL_RATE) {
        warnings.push(format!(
            "put-call parity gives a rate of over {rate:.2}; perhaps {WRONG_DATE}"
        ));
    }
    Ok(warnings)
}

fn check_given_forwards(
    smiles: &[(&Smile, Option<ParityLine>)],
) -> Result<Option<String>, ChainError> {
    let given = smiles.iter().filter_map(|(smile, line)| {
        let (forward, by_parity) = (smile.forward(), (*line)?.forward());
        let miss = (forward.price() / by_parity - 1.0).abs();
        (forward.origin() == ForwardOrigin::Given).then_some((miss, smile, by_parity))
    });
    let mut given: Vec<_> = given.collect();
    given.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(&(miss, smile, by_parity)) = given.get(given.len() / 2) else {
        return Ok(None);
    };
    let finding = format!(
        "the forward of {} is {:.2} as given, but {by_parity:.2} by put-call parity",
        smile.label(),
        smile.forward().price()
    );
    let cause = "the spot, the rate, the dividend or the date is wrong; parity needs neither \
                 --rate nor --dividend";
    if miss > WRONG_FORWARD {
        return Err(refusal(finding, cause));
    }
    Ok((miss > DOUBTFUL_FORWARD).then(|| format!("{finding}; perhaps {cause}")))
}

fn check_vols(
    smiles: &[(&Smile, Option<ParityLine>)],
    listing: &Listing,
) -> Result<(), ChainError> {
    let near_the_money = |(smile, _): &(&Smile, _)| {
        let distance = |strike: f64| (strike / smile.forward().price()).ln().abs();
        let points = smile.points().iter();
        let nearest =
            points.min_by(|a, b| distance(a.strike()).total_cmp(&distance(b.strike())))?;
        Some(nearest.vol())
    };
    let Some(vol) = median(smiles.iter().filter_map(near_the_money)) else {
        return Ok(());
    };
    let mut listed = listing.series.iter().flat_map(|series| &series.listed);
    if listed.all(|listed| listed.premium.side().is_none()) {
        return Ok(());
    }
    let is_confirmed = smiles.iter().any(|(_, line)| line.is_some());
    if VOLS.contains(&vol) && (is_confirmed || vol >= LOWEST_UNCONFIRMED_VOL) {
        return Ok(());
    }
    let finding = format!("the volatility near the money is {:.2}%", 100.0 * vol);
    Err(match is_confirmed {
        true => refusal(finding, WRONG_DATE),
        false => refusal(finding, &format!("{UNITS}; or {WRONG_DATE}")),
    })
}

/// Judges the share of the quotes that were dropped for a fault, and not for being of no use.
pub(super) fn check_faults(
    used: usize,
    listing: &Listing,
    dropped: &Dropped,
) -> Result<Option<String>, ChainError> {
    let count = |reason| dropped.count(reason);
    let first_fault = listing.first_fault.as_deref().unwrap_or("");
    let faults = [
        (
            listing.unreadable,
            "cannot be read",
            format!(
                "the layout or the notation is not one that is known; the first is on {first_fault}"
            ),
        ),
        (
            count(DropReason::Crossed),
            "have the bid above the ask",
            "the bids and the asks are swapped".to_owned(),
        ),
        (
            count(DropReason::NoVolatility),
            "have a price that no volatility gives",
            format!("{UNITS}; or the spot is wrong"),
        ),
        (
            count(DropReason::Stale) + count(DropReason::Outlier),
            "contradict their neighbours",
            format!("the prices are from different times; or {MIXED}"),
        ),
    ];
    let faulty: usize = faults.iter().map(|fault| fault.0).sum();
    let share = faulty as f64 / (faulty + used) as f64;
    let Some((most, what, cause)) = faults.iter().max_by_key(|fault| fault.0) else {
        return Ok(None);
    };
    if faulty < FEWEST_FAULTS || share <= DOUBTFUL_SHARE {
        return Ok(None);
    }
    let finding = format!("{most} quotes {what}, and only {used} are sound");
    if share > WRONG_SHARE {
        return Err(refusal(finding, cause));
    }
    Ok(Some(format!("{finding}; perhaps {cause}")))
}

//! From a listing to expiries in money and years, with the spot and the date.

use spitzer_calibration::{CalibrationError, DropReason, Dropped, Expiry, ParityLine, forwards};
use spitzer_products::Market;

use super::coins;
use super::error::ChainError;
use super::listing::{Listing, Series};
use super::options::ChainOptions;
use super::plausible::{self, Evidence};
use super::read::Quirk;
use super::terms::{self, Remarks, SHORT_MATURITY};
use super::wanted::wanted;
use crate::Date;
use crate::request::notation::Moment;

/// A rate from parity that is less exact than this is further from the truth than 0 is.
const USELESS_RATE_ERROR: f64 = 0.05;
/// Up to this maturity, a rate of 0 for one of 5% moves a volatility by under 1% of itself.
const RATELESS_MATURITY: f64 = 0.2;

/// A chain whose quotes are yet to be cleaned. The vectors have an item for each series that has not
/// expired, whether or not it is to be fitted: they all help to give the forwards.
pub(super) struct Expiries<'a> {
    pub(super) listing: &'a Listing,
    pub(super) series: Vec<&'a Series>,
    pub(super) expiries: Vec<Expiry>,
    pub(super) wanted: Vec<bool>,
    pub(super) parities: Vec<Option<ParityLine>>,
    pub(super) spot: f64,
    pub(super) today: Option<Date>,
    /// The same with its time of day.
    pub(super) now: Option<Moment>,
    pub(super) dropped: Dropped,
    pub(super) remarks: Remarks,
}

impl<'a> Expiries<'a> {
    pub(super) fn of(listing: &'a Listing, options: &ChainOptions) -> Result<Self, ChainError> {
        let mut dropped = listing.dropped.clone();
        let mut remarks = Remarks {
            notes: listing.notes.clone(),
            warnings: listing.warnings.clone(),
        };
        let now = terms::today(listing, options, &mut remarks)?;
        let today = now.map(|now| now.date);
        let mut live = Vec::new();
        for series in &listing.series {
            match terms::maturity(series, now, listing, options) {
                Some(maturity) => live.push((series, maturity)),
                None => dropped.add(DropReason::Expired, series.listed.len()),
            }
        }
        if live.is_empty() {
            return Err(no_quotes(listing, &dropped));
        }
        let wanted = wanted(&live, listing, today, options.expiry)?;

        let mut spot = options
            .spot
            .or(listing.spot)
            .map(checked_spot)
            .transpose()?;
        if listing.is_in_coins {
            spot = Some(spot.map_or_else(|| nearest_future(&live, &mut remarks), Ok)?);
            let note = "the prices are in coins, and are turned into the strikes' currency";
            remarks.notes.push(note.to_owned());
        }
        let coin = spot.filter(|_| listing.is_in_coins);
        let built = live
            .iter()
            .map(|&(series, maturity)| expiry(series, maturity, coin, listing, options));
        let (mut expiries, parities): (Vec<_>, Vec<_>) = built.collect::<Result<_, _>>()?;
        if listing.is_download {
            assume_no_rate_if_lost(&mut expiries, &parities, spot, &mut remarks)?;
        }

        let evidence: Vec<Evidence> = (0..live.len())
            .filter(|&index| wanted[index])
            .map(|index| Evidence {
                series: live[index].0,
                expiry: &expiries[index],
                parity: parities[index],
            })
            .collect();
        plausible::check_quotes(&evidence)?;
        let spot = match spot {
            Some(spot) => spot,
            None => terms::inferred_spot(listing, &expiries, options.dividend, &mut remarks)?,
        };
        plausible::check_spot(&evidence, spot)?;
        Ok(Self {
            listing,
            series: live.iter().map(|(series, _)| *series).collect(),
            expiries,
            wanted,
            parities,
            spot,
            today,
            now,
            dropped,
            remarks,
        })
    }
}

fn checked_spot(spot: f64) -> Result<f64, CalibrationError> {
    Ok(Market::new(spot, 0.0, 0.0)?.spot())
}

/// Stands for a coin's spot.
fn nearest_future(live: &[(&Series, f64)], remarks: &mut Remarks) -> Result<f64, ChainError> {
    let futures = live
        .iter()
        .filter_map(|&(series, maturity)| Some((coins::future(series)?, maturity)));
    let (future, maturity) = futures
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .ok_or_else(terms::no_spot)?;
    remarks.say_spot("the nearest future", maturity <= SHORT_MATURITY);
    Ok(future)
}

/// The series with whatever is given of its forward, and its parity. `coin` is the spot, if the prices
/// are in coins.
fn expiry(
    series: &Series,
    maturity: f64,
    coin: Option<f64>,
    listing: &Listing,
    options: &ChainOptions,
) -> Result<(Expiry, Option<ParityLine>), CalibrationError> {
    let mut rate = options.rate.or(series.rate);
    let mut dividend = options.dividend.or(series.dividend);
    let mut forward = series.forward;
    let mut unit = 1.0;
    if let Some(spot) = coin {
        forward = coins::future(series);
        unit = coins::worth(spot, forward, maturity, options);
        rate = options.rate;
        dividend = options.dividend.or(rate.is_none().then_some(0.0));
    }
    let quotes = series.quotes(unit);
    let parity = ParityLine::of(&quotes);
    let is_overridden = options.rate.is_some() && options.dividend.is_some();
    let is_loose = listing.has_quirk(Quirk::LooseForward) && coin.is_none();
    if is_overridden || (is_loose && parity.is_some()) {
        forward = None;
    }

    let term = (series.term.date())
        .map_or_else(|| format!("{maturity:.4} years"), |date| date.to_string());
    let label = format!("{term} {}", series.root);
    let mut expiry = Expiry::new(label.trim_end(), maturity, quotes)?;
    if let Some(rate) = rate {
        expiry = expiry.with_rate(rate)?;
    }
    if let Some(dividend) = dividend {
        expiry = expiry.with_dividend(dividend)?;
    }
    if let Some(forward) = forward {
        expiry = expiry.with_forward(forward)?;
    }
    Ok((expiry, parity))
}

/// A download of one short expiry shows its forward, but its discounting is lost in the spreads.
fn assume_no_rate_if_lost(
    expiries: &mut [Expiry],
    parities: &[Option<ParityLine>],
    spot: Option<f64>,
    remarks: &mut Remarks,
) -> Result<(), CalibrationError> {
    let are_short = expiries
        .iter()
        .all(|expiry| expiry.maturity() <= RATELESS_MATURITY);
    let is_lost = || {
        let mut found = forwards(expiries, spot).into_iter().flatten();
        found.all(|forward| forward.rate_error() > USELESS_RATE_ERROR)
    };
    if are_short && parities.iter().any(Option::is_some) && is_lost() {
        for expiry in expiries {
            *expiry = expiry.clone().with_rate(0.0)?;
        }
        let warning = "parity does not show the rate over so short a time, so it is taken as 0; \
                       --rate fixes it";
        remarks.warnings.push(warning.to_owned());
    }
    Ok(())
}

pub(super) fn no_quotes(listing: &Listing, dropped: &Dropped) -> ChainError {
    let counts = dropped
        .iter()
        .map(|(reason, count)| format!("{count} {}", reason.description()));
    let mut reasons: Vec<String> = counts.chain(listing.first_fault.clone()).collect();
    if reasons.is_empty() {
        reasons.push("the table has no rows".to_owned());
    } else if dropped.count(DropReason::Expired) > 0 && listing.first_fault.is_none() {
        reasons.push("check the date, which --today gives".to_owned());
    }
    ChainError::NoQuotes {
        reasons: reasons.join("; "),
    }
}

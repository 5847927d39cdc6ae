//! From a listing to the smiles to fit.

use spitzer_calibration::{
    CalibrationError, DropReason, Dropped, Expiry, Forward, ForwardOrigin, Selection, Smile,
    forwards, implied_market,
};
use spitzer_products::Market;

use super::entry::Term;
use super::listing::{Listing, Series};
use super::report::{Calibration, ChainExpiry};
use super::{ChainError, ChainOptions, terms};
use crate::{Date, FieldError};

/// A week to two years, with half a day to spare.
const USUAL_MATURITIES: std::ops::RangeInclusive<f64> = 6.5 / 365.0..=731.5 / 365.0;

/// A report with everything but the fits.
pub(super) fn prepare(
    listing: &Listing,
    options: &ChainOptions,
) -> Result<Calibration, ChainError> {
    let (mut notes, mut dropped) = (Vec::new(), Dropped::default());
    dropped.add(DropReason::Invalid, listing.unreadable);
    let today = terms::today(listing, options, &mut notes)?;
    let (mut live, mut expiries) = (Vec::new(), Vec::new());
    for series in &listing.series {
        match expiry(series, today, options)? {
            Some(expiry) => {
                live.push(series);
                expiries.push(expiry);
            }
            None => dropped.add(DropReason::Expired, series.quotes.len()),
        }
    }
    if live.is_empty() {
        return Err(no_quotes(listing, &dropped));
    }
    let wanted = wanted(&live, &expiries, listing.is_download, today, options)?;
    let spot = match options.spot.or(listing.spot) {
        Some(spot) => Market::new(spot, 0.0, 0.0)
            .map_err(CalibrationError::from)?
            .spot(),
        None => terms::inferred_spot(listing, &expiries, options.dividend, &mut notes)?,
    };
    let mut selection = if listing.is_download {
        Selection::out_of_the_money()
    } else {
        Selection::all()
    };
    if let Some((low, high)) = options.strike_range {
        selection = selection.with_strike_range(low, high)?;
    }

    let mut used = Vec::new();
    for (index, forward) in forwards(&expiries, Some(spot)).into_iter().enumerate() {
        let (series, expiry) = (live[index], &expiries[index]);
        match forward {
            _ if !wanted[index] => dropped.add(DropReason::OtherExpiry, series.quotes.len()),
            None => {
                // Faults that no forward would mend are counted as such.
                let sound = Smile::clean(
                    expiry,
                    Forward::new(spot, 1.0)?,
                    &Selection::all(),
                    &mut dropped,
                );
                dropped.add(DropReason::NoForward, sound.points().len());
            }
            Some(forward) => used.push(ChainExpiry {
                date: date(series),
                root: series.root.clone(),
                smile: Smile::clean(expiry, forward, &selection, &mut dropped),
            }),
        }
    }
    if used.is_empty() && dropped.count(DropReason::NoForward) > 0 {
        let allowed = "given with --rate (and the dividend with --dividend), as put-call parity does not \
                       settle it: that takes two strikes or more with a price for both the call and the put";
        return Err(FieldError::missing("rate", allowed).into());
    }
    used.retain(|expiry| !expiry.smile.points().is_empty());
    if used.is_empty() {
        return Err(no_quotes(listing, &dropped));
    }

    let smiles: Vec<Smile> = used.iter().map(|expiry| expiry.smile.clone()).collect();
    let implied = implied_market(spot, &smiles)?;
    // What was given is echoed without the rounding of a trip through the forwards.
    let echo = |given: Option<f64>, found: f64| {
        given
            .filter(|given| (given - found).abs() < 1e-9)
            .unwrap_or(found)
    };
    let (rate, dividend) = (
        echo(options.rate, implied.rate()),
        echo(options.dividend.or(Some(0.0)), implied.dividend()),
    );
    let market = Market::new(spot, rate, dividend).map_err(CalibrationError::from)?;
    notes.extend(forward_notes(&smiles));
    let warnings = warnings(listing, &smiles, &market);
    Ok(Calibration {
        fits: Vec::new(),
        market,
        today,
        expiries: used,
        dropped,
        notes,
        warnings,
    })
}

fn date(series: &Series) -> Option<Date> {
    match series.term {
        Term::Date(date) => Some(date),
        Term::Years(_) => None,
    }
}

/// The series with its maturity and whatever is given of its forward; `None` if it has expired.
fn expiry(
    series: &Series,
    today: Option<Date>,
    options: &ChainOptions,
) -> Result<Option<Expiry>, CalibrationError> {
    let by_dates = date(series)
        .zip(today)
        .map(|(expiry, today)| f64::from(expiry.days_since(today)) / 365.0);
    // A stated maturity may count hours, so only --today overrides it.
    let maturity = if options.today.is_some() {
        by_dates.or(series.maturity)
    } else {
        series.maturity.or(by_dates)
    };
    let Some(maturity) = maturity.filter(|maturity| *maturity > 0.0) else {
        return Ok(None);
    };
    let term = date(series).map_or_else(|| format!("{maturity:.4} years"), |date| date.to_string());
    let mut expiry = Expiry::new(
        format!("{term} {}", series.root).trim_end(),
        maturity,
        series.quotes.clone(),
    )?;
    if let Some(rate) = options.rate.or(series.rate) {
        expiry = expiry.with_rate(rate)?;
    }
    if let Some(dividend) = options.dividend.or(series.dividend) {
        expiry = expiry.with_dividend(dividend)?;
    }
    if let Some(forward) = series
        .forward
        .filter(|_| options.rate.zip(options.dividend).is_none())
    {
        expiry = expiry.with_forward(forward)?;
    }
    Ok(Some(expiry))
}

/// Which of the live series to fit.
fn wanted(
    live: &[&Series],
    expiries: &[Expiry],
    is_download: bool,
    today: Option<Date>,
    options: &ChainOptions,
) -> Result<Vec<bool>, FieldError> {
    let has_root = |series: &Series| {
        options
            .root
            .as_ref()
            .is_none_or(|root| root.eq_ignore_ascii_case(&series.root))
    };
    if let Some(root) = options
        .root
        .as_ref()
        .filter(|_| !live.iter().any(|series| has_root(series)))
    {
        return Err(FieldError::invalid(
            "root",
            root,
            one_of(live.iter().map(|series| series.root.clone())),
        ));
    }
    let those = |is_wanted: &dyn Fn(&Series, f64) -> bool| {
        let each = live
            .iter()
            .zip(expiries)
            .map(|(series, expiry)| has_root(series) && is_wanted(series, expiry.maturity()));
        Some(each.collect::<Vec<bool>>()).filter(|wanted| wanted.contains(&true))
    };
    let Some(only) = options.expiry else {
        let usual = those(&|_, maturity| !is_download || USUAL_MATURITIES.contains(&maturity));
        return Ok(usual.unwrap_or_else(|| live.iter().map(|series| has_root(series)).collect()));
    };
    let ends_then = |series: &Series, maturity: f64| match date(series) {
        Some(date) => date == only,
        None => today
            .is_some_and(|today| (maturity * 365.0).round() == f64::from(only.days_since(today))),
    };
    those(&ends_then).ok_or_else(|| {
        let terms = live
            .iter()
            .filter(|series| has_root(series))
            .map(|series| match series.term {
                Term::Date(date) => date.to_string(),
                Term::Years(years) => format!("{:.0} days from today", years * 365.0),
            });
        FieldError::invalid("expiry", only, one_of(terms))
    })
}

fn one_of(values: impl Iterator<Item = String>) -> String {
    let mut values: Vec<String> = values.filter(|value| !value.is_empty()).collect();
    values.sort();
    values.dedup();
    if values.is_empty() {
        return "left out, as the file has none".to_owned();
    }
    format!(
        "one of those in the file with time left to run: {}",
        values.join(", ")
    )
}

fn no_quotes(listing: &Listing, dropped: &Dropped) -> ChainError {
    let counts = dropped
        .iter()
        .map(|(reason, count)| format!("{count} {}", reason.description()));
    let reasons: Vec<String> = counts.chain(listing.first_fault.clone()).collect();
    ChainError::NoQuotes {
        reasons: if reasons.is_empty() {
            "the table has no rows".to_owned()
        } else {
            reasons.join("; ")
        },
    }
}

fn forward_notes(smiles: &[Smile]) -> impl Iterator<Item = String> {
    let remarks = [
        (
            ForwardOrigin::Interpolated,
            "the forward comes from the other expiries",
        ),
        (
            ForwardOrigin::NoDividend,
            "the dividend is taken as 0; --dividend overrides it",
        ),
    ];
    remarks.into_iter().filter_map(|(origin, remark)| {
        let labels: Vec<&str> = smiles
            .iter()
            .filter(|smile| smile.forward().origin() == origin)
            .map(Smile::label)
            .collect();
        (!labels.is_empty()).then(|| {
            format!(
                "no strike has both a call and a put for {}, so {remark}",
                labels.join(", ")
            )
        })
    })
}

fn warnings(listing: &Listing, smiles: &[Smile], market: &Market) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(fault) = &listing.first_fault {
        warnings.push(format!(
            "{} of the quotes cannot be read; the first is on {fault}",
            listing.unreadable
        ));
    }
    if listing.is_download && listing.has_single_prices {
        warnings.push(
            "the file has no bid and ask columns, so its last prices are used, which may be old"
                .to_owned(),
        );
    }
    if listing.has_undated {
        warnings.push(
            "symbols before 2010 have no day, so each option is taken to end on its month's third Friday: \
                       delete any weekly or quarterly ones"
                .to_owned(),
        );
    }
    let rate_error = smiles
        .iter()
        .map(|smile| smile.forward().rate_error())
        .fold(f64::INFINITY, f64::min);
    if rate_error > 0.005 {
        warnings.push(format!(
            "parity gives the rate only to about ±{rate_error:.3}; --rate fixes it"
        ));
    }
    if market.dividend().abs() > 0.2 {
        let (spot, dividend) = (market.spot(), market.dividend());
        warnings.push(format!(
            "a spot of {spot} needs a dividend of {dividend:.3} to match the forwards; check --spot"
        ));
    }
    warnings
}

//! From a chain's expiries to the smiles to fit.

use spitzer_calibration::{
    CalibrationError, DropReason, Forward, ForwardOrigin, Selection, Smile, forwards,
    implied_market,
};
use spitzer_products::Market;

use super::error::ChainError;
use super::expiries::{Expiries, no_quotes};
use super::options::ChainOptions;
use super::plausible;
use super::report::{Calibration, ChainExpiry};
use crate::FieldError;

/// The default range of a download's strikes, in standard deviations at the money. Index puts trade
/// much further out than calls. Tuned on S&P 500 chains: beyond it, prices are a tick or two.
const DEVIATIONS_BELOW: f64 = 5.0;
const DEVIATIONS_ABOVE: f64 = 3.0;
/// A rate from parity that is less exact than this gets a warning.
pub(super) const DOUBTFUL_RATE_ERROR: f64 = 0.005;
/// So does a dividend yield beyond this, either way.
const DOUBTFUL_DIVIDEND: f64 = 0.2;
/// A rate that comes back from the forwards within this of the one given is that one.
const ROUNDING: f64 = 1e-9;

/// A report with everything but the fits.
pub(super) fn prepare(chain: &Expiries, options: &ChainOptions) -> Result<Calibration, ChainError> {
    let (listing, spot) = (chain.listing, chain.spot);
    let mut dropped = chain.dropped.clone();
    let mut remarks = chain.remarks.clone();
    let selection = selection(listing.is_download, options)?;

    let (mut used, mut parities, mut is_american) = (Vec::new(), Vec::new(), false);
    let mut has_forward = false;
    for (index, forward) in forwards(&chain.expiries, Some(spot))
        .into_iter()
        .enumerate()
    {
        let (series, expiry) = (chain.series[index], &chain.expiries[index]);
        if !chain.wanted[index] {
            dropped.add(DropReason::OtherExpiry, series.listed.len());
            continue;
        }
        let Some(forward) = forward else {
            // Faults that no forward would mend are counted as such.
            let sound = Smile::clean(
                expiry,
                Forward::new(spot, 1.0)?,
                &Selection::all(),
                &mut dropped,
            );
            dropped.add(DropReason::NoForward, sound.points().len());
            continue;
        };
        has_forward = true;
        let is_from_quotes = forward.origin() == ForwardOrigin::Parity;
        if is_from_quotes && !plausible::is_near_spot(forward.price(), spot, expiry.maturity()) {
            dropped.add(DropReason::NoForward, series.listed.len());
            remarks.warnings.push(format!(
                "{} is left out: its forward, {:.2}, is too far from the spot for the same underlying",
                expiry.label(),
                forward.price()
            ));
            continue;
        }
        let smile = Smile::clean(expiry, forward, &selection, &mut dropped);
        if !smile.points().is_empty() {
            is_american |= series.is_american;
            parities.push(chain.parities[index]);
            used.push(ChainExpiry {
                date: series.term.date(),
                root: series.root.clone(),
                smile,
            });
        }
    }
    if !has_forward && dropped.count(DropReason::NoForward) > 0 {
        let allowed = "given with --rate (and the dividend with --dividend), as put-call parity does not \
                       settle it: that takes two strikes or more with a price for both the call and the put";
        return Err(FieldError::missing("rate", allowed).into());
    }
    if used.is_empty() {
        plausible::check_faults(0, listing, &dropped)?;
        return Err(no_quotes(listing, &dropped));
    }

    let smiles: Vec<Smile> = used.iter().map(|expiry| expiry.smile.clone()).collect();
    let with_parities: Vec<_> = smiles.iter().zip(parities).collect();
    let doubts = plausible::check_smiles(&with_parities, listing, &dropped)?;
    let market = flat_market(spot, &smiles, options)?;
    remarks.notes.extend(forward_notes(&smiles));
    remarks.warnings.extend(doubts);
    remarks.warnings.extend(market_warnings(&smiles, &market));
    Ok(Calibration {
        fits: Vec::new(),
        atm_misses: Vec::new(),
        market,
        cash_dividends: None,
        today: chain.today,
        now: chain.now,
        expiries: used,
        is_american,
        dropped,
        notes: remarks.notes,
        warnings: remarks.warnings,
    })
}

fn selection(is_download: bool, options: &ChainOptions) -> Result<Selection, CalibrationError> {
    let selection = match is_download {
        true => {
            Selection::out_of_the_money().with_deviations(DEVIATIONS_BELOW, DEVIATIONS_ABOVE)?
        }
        false => Selection::consistent(),
    };
    match options.strike_range {
        Some((low, high)) => selection.with_strike_range(low, high),
        None => Ok(selection),
    }
}

fn flat_market(
    spot: f64,
    smiles: &[Smile],
    options: &ChainOptions,
) -> Result<Market, CalibrationError> {
    let implied = implied_market(spot, smiles)?;
    let echo = |given: Option<f64>, found: f64| {
        given
            .filter(|given| (given - found).abs() < ROUNDING)
            .unwrap_or(found)
    };
    let rate = echo(options.rate, implied.rate());
    let dividend = echo(options.dividend.or(Some(0.0)), implied.dividend());
    Ok(Market::new(spot, rate, dividend)?)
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

fn market_warnings(smiles: &[Smile], market: &Market) -> Vec<String> {
    let mut warnings = Vec::new();
    let rate_error = smiles
        .iter()
        .map(|smile| smile.forward().rate_error())
        .fold(f64::INFINITY, f64::min);
    if rate_error > DOUBTFUL_RATE_ERROR {
        warnings.push(format!(
            "parity gives the rate only to about ±{rate_error:.3}; --rate fixes it"
        ));
    }
    if market.dividend().abs() > DOUBTFUL_DIVIDEND {
        let (spot, dividend) = (market.spot(), market.dividend());
        warnings.push(format!(
            "a spot of {spot} needs a dividend of {dividend:.3} to match the forwards; check --spot"
        ));
    }
    warnings
}

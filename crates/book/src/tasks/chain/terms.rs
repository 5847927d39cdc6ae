//! The date and the spot: as given, as the file states them, or as they follow from it.

use spitzer_calibration::{Expiry, ForwardOrigin, forwards};

use super::ChainOptions;
use super::entry::Term;
use super::listing::Listing;
use crate::{Date, FieldError};

/// The widest gap between strikes, as a share of them, whose middle may stand for the spot.
const WIDEST_BRACKET: f64 = 0.02;
/// The longest maturity over which dividends may be ignored to get the spot.
const SHORT_MATURITY: f64 = 14.5 / 365.0;

/// The date of the quotes. It is `None` only if nothing needs it.
pub(super) fn today(
    listing: &Listing,
    options: &ChainOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Date>, FieldError> {
    if let Some(today) = options.today.or(listing.today) {
        return Ok(Some(today));
    }
    let is_needed = listing.series.iter().any(|series| match series.term {
        Term::Date(_) => series.maturity.is_none(),
        Term::Years(_) => options.expiry.is_some(),
    });
    match listing.last_trade {
        _ if !is_needed => Ok(None),
        Some(today) => {
            notes.push(format!(
                "the file has no date, so today is that of its latest trade, {today}; --today overrides it"
            ));
            Ok(Some(today))
        }
        None => Err(FieldError::missing(
            "today",
            "given with --today, as the file does not state the date of its quotes",
        )),
    }
}

/// The spot, for a file that does not state it. The fit rests on the forwards, so an error here moves only the dividend.
pub(super) fn inferred_spot(
    listing: &Listing,
    expiries: &[Expiry],
    dividend: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<f64, FieldError> {
    let nearest = (expiries.iter().zip(forwards(expiries, None)))
        .filter_map(|(expiry, forward)| {
            Some((
                expiry,
                forward.filter(|found| found.origin() != ForwardOrigin::Interpolated)?,
            ))
        })
        .min_by(|a, b| a.0.maturity().total_cmp(&b.0.maturity()));
    let from_forward = |dividend: f64, longest: f64| {
        let (expiry, forward) = nearest.filter(|(expiry, _)| expiry.maturity() <= longest)?;
        let spot = forward.price() * forward.discount() * (dividend * expiry.maturity()).exp();
        Some((
            spot,
            format!(
                "the forward of {}, discounted at a dividend of {dividend}",
                expiry.label()
            ),
        ))
    };
    let from_marks = || {
        let (below, above) = (listing.around_spot.0?, listing.around_spot.1?);
        let reason = format!(
            "the middle of {below} and {above}, the strikes between which inTheMoney changes"
        );
        ((above / below - 1.0).abs() <= WIDEST_BRACKET).then_some((0.5 * (below + above), reason))
    };
    let (spot, reason) = dividend
        .and_then(|dividend| from_forward(dividend, f64::INFINITY))
        .or_else(from_marks)
        .or_else(|| from_forward(0.0, SHORT_MATURITY))
        .ok_or_else(|| {
            FieldError::missing("spot", "given with --spot, as the file does not state it")
        })?;
    notes.push(format!(
        "the file has no spot, so it is {reason}; --spot overrides it"
    ));
    Ok(spot)
}

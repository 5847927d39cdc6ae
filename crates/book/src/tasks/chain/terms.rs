//! The date, the maturities and the spot: as given, as the file states them, or as they follow from it.

use spitzer_calibration::{Expiry, ForwardOrigin, forwards};

use super::listing::{Listing, Series};
use super::options::ChainOptions;
use super::read::Quirk;
use super::record::Term;
use crate::request::notation::Moment;
use crate::{Date, FieldError};

/// The widest gap between strikes, as a share of them, whose middle may stand for the spot.
const WIDEST_BRACKET: f64 = 0.02;
/// The longest maturity over which dividends may be ignored to get the spot.
pub(super) const SHORT_MATURITY: f64 = 14.5 / 365.0;
/// A date that is given may be so many days from the file's without a warning: a long weekend.
const WEEKEND_DAYS: i32 = 4;
/// A stated maturity that is off its dates' by this factor is in another unit. Trading days over 365
/// are off by 1.45.
const OTHER_UNIT: f64 = 1.3;

/// What the user should be told: what was inferred, and what is in doubt.
#[derive(Debug, Clone, Default)]
pub(super) struct Remarks {
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

/// When the quotes were taken. It is `None` only if nothing needs it.
pub(super) fn today(
    listing: &Listing,
    options: &ChainOptions,
    remarks: &mut Remarks,
) -> Result<Option<Moment>, FieldError> {
    let stated = listing
        .today
        .or_else(|| by_days_to_run(listing).map(Moment::from));
    if let Some(given) = options.today {
        let files = stated.map(|stated| stated.date).or(listing.last_trade);
        if let Some(files) = files.filter(|files| files.days_since(given).abs() > WEEKEND_DAYS) {
            let warning = format!("today is {given}, but the file's latest date is {files}");
            remarks.warnings.push(warning);
        }
        return Ok(stated
            .filter(|stated| stated.date == given)
            .or(Some(given.into())));
    }
    let is_needed = listing.series.iter().any(|series| match series.term {
        Term::Date(_) => series.maturity.is_none(),
        Term::Years(_) => options.expiry.is_some(),
    });
    match listing.last_trade {
        _ if stated.is_some() || !is_needed => Ok(stated),
        Some(today) => {
            remarks.notes.push(format!(
                "the file has no date, so today is that of its latest trade, {today}; --today overrides it"
            ));
            Ok(Some(today.into()))
        }
        None => Err(FieldError::missing(
            "today",
            "given with --today, as the file does not state the date of its quotes",
        )),
    }
}

/// The day from which every expiry's count of days runs, if there is one.
fn by_days_to_run(listing: &Listing) -> Option<Date> {
    let start = |series: &Series| {
        let days = 365.0 * series.maturity?;
        let is_whole = (days - days.round()).abs() < 1e-9;
        let span = jiff::Span::new().try_days(days.round() as i64).ok()?;
        let start = series.term.date()?.civil().checked_sub(span).ok()?;
        is_whole.then(|| Date::from_civil(start))
    };
    let first = start(listing.series.first()?)?;
    let agrees = |series| start(series) == Some(first);
    listing.series.iter().all(agrees).then_some(first)
}

/// The years that a series has to run; `None` if it has expired.
pub(super) fn maturity(
    series: &Series,
    today: Option<Moment>,
    listing: &Listing,
    options: &ChainOptions,
) -> Option<f64> {
    let ends = series.ends.or(series.term.date().map(Moment::from));
    let by_dates = ends.zip(today).map(|(ends, today)| ends.years_since(today));
    let maturity = match (series.maturity, by_dates) {
        (Some(stated), Some(by_dates)) => {
            // A maturity that someone has stated may count hours. Vendors count days each their own way.
            let is_in_years = (stated / by_dates).ln().abs() < OTHER_UNIT.ln()
                || (stated - by_dates).abs() < f64::from(WEEKEND_DAYS) / 365.0;
            let holds = options.today.is_none() && listing.vendor.is_none() && is_in_years;
            if holds { stated } else { by_dates }
        }
        (stated, by_dates) => stated.or(by_dates)?,
    };
    (maturity > 0.0).then_some(maturity)
}

/// The spot, for a file that does not state it. The fit rests on the forwards, so an error here moves
/// only the dividend.
pub(super) fn inferred_spot(
    listing: &Listing,
    expiries: &[Expiry],
    dividend: Option<f64>,
    remarks: &mut Remarks,
) -> Result<f64, FieldError> {
    let own_forwards =
        expiries
            .iter()
            .zip(forwards(expiries, None))
            .filter_map(|(expiry, forward)| {
                Some((
                    expiry,
                    forward.filter(|found| found.origin() != ForwardOrigin::Interpolated)?,
                ))
            });
    let nearest = own_forwards.min_by(|a, b| a.0.maturity().total_cmp(&b.0.maturity()));
    let from_forward = |dividend: f64, longest: f64| {
        let (expiry, forward) = nearest.filter(|(expiry, _)| expiry.maturity() <= longest)?;
        let spot = forward.price() * forward.discount() * (dividend * expiry.maturity()).exp();
        let label = expiry.label();
        Some((
            spot,
            format!("the forward of {label}, discounted at a dividend of {dividend}"),
        ))
    };
    let from_marks = || {
        let (below, above) = (listing.around_spot.0?, listing.around_spot.1?);
        let reason = format!(
            "the middle of {below} and {above}, the strikes between which inTheMoney changes"
        );
        ((above / below - 1.0).abs() <= WIDEST_BRACKET).then_some((0.5 * (below + above), reason))
    };
    let close = dividend
        .and_then(|dividend| from_forward(dividend, f64::INFINITY))
        .or_else(from_marks)
        .or_else(|| from_forward(0.0, SHORT_MATURITY));
    let rough = || from_forward(0.0, f64::INFINITY).filter(|_| listing.has_quirk(Quirk::NoSpot));
    let is_close = close.is_some();
    let (spot, reason) = close.or_else(rough).ok_or_else(no_spot)?;
    remarks.say_spot(&reason, is_close);
    Ok(spot)
}

pub(super) fn no_spot() -> FieldError {
    FieldError::missing("spot", "given with --spot, as the file does not state it")
}

impl Remarks {
    /// Says where the spot comes from: in a note if it is close, and else in a warning.
    pub(super) fn say_spot(&mut self, reason: &str, is_close: bool) {
        let remark = format!("the file has no spot, so it is {reason}; --spot overrides it");
        if is_close {
            self.notes.push(remark);
        } else {
            self.warnings.push(remark);
        }
    }
}

//! The laws of a price's maximum, minimum, quantiles, first passage and final value, from named
//! fields and in price levels.
//!
//! On even dates in a flat market, `even` has them straight from the Wiener–Hopf factors. Anywhere
//! else, `priced` has them from the prices of contracts that pay 1.

mod even;
mod law;
mod priced;

pub use law::{Law, LawOptions, LawRow, Statistic};
use spitzer_products::Method;

use crate::request::fields::{FieldSet, Reader};
use crate::{Field, FieldError, FieldGroup, Fields, Value};

const MOST_DRIFT: f64 = 1e6;
const LIFE: FieldSet = FieldSet::of(&[Field::Maturity, Field::Expiry, Field::Tolerance]);
const DATES: FieldSet = FieldSet::of(&[
    Field::Dates,
    Field::Schedule,
    Field::Start,
    Field::Calendar,
    Field::Holidays,
]);

impl Statistic {
    /// Whether its law takes this field.
    pub fn takes(self, field: Field) -> bool {
        field.group() == FieldGroup::Market || (LIFE | self.terms().0).has(field)
    }

    /// Its own fields, and the same in words.
    fn terms(self) -> (FieldSet, &'static str) {
        use Field::{Alpha, Extremum, Fixings, Interval, Lower, Upper};
        match self {
            Self::Maximum | Self::Minimum => (
                DATES | FieldSet::of(&[Fixings, Extremum]),
                "maturity, and dates or a schedule with any fixings or extremum",
            ),
            Self::Quantile => (
                DATES | FieldSet::of(&[Alpha, Fixings]),
                "maturity, alpha, and dates or a schedule with any fixings",
            ),
            Self::FirstPassage => (
                DATES | FieldSet::of(&[Lower, Upper, Interval]),
                "lower, upper, maturity, and dates, schedule or interval",
            ),
            Self::Final => (FieldSet::NONE, "maturity"),
        }
    }
}

/// The distribution of the [`Statistic`] of that name.
///
/// It takes the model and the market, `maturity`, `dates` or `schedule`, and `tolerance`, which is
/// the error allowed in each probability. A quantile also takes `alpha`; a first passage takes
/// `lower` or `upper` or both, and may have `interval` in place of `dates`. The final price takes
/// no dates.
///
/// ```
/// use spitzer_book::{Field, Fields, LawOptions, distribution};
///
/// let mut fields = Fields::new();
/// fields.set(Field::Model, "gaussian(sigma=0.2)").set(Field::Spot, 100.0);
/// fields.set(Field::Maturity, 1.0).set(Field::Dates, 2.0);
/// let mut options = LawOptions::default();
/// (options.at, options.drift) = (Some(vec![100.0]), Some(0.0));
///
/// // Any symmetric walk stays at or under its start for two steps with probability 3/8.
/// let law = distribution("maximum", &fields, &options)?;
/// assert!((law.rows()[0].atom - 0.375).abs() < 1e-10);
/// # Ok::<(), spitzer_book::FieldError>(())
/// ```
///
/// # Errors
/// If a field is missing, unreadable, out of range, or not one that the statistic takes, or the work is stopped.
pub fn distribution(
    statistic: &str,
    fields: &Fields<'_>,
    options: &LawOptions,
) -> Result<Law, FieldError> {
    let statistic = Statistic::from_name(statistic).ok_or_else(|| {
        let allowed = "maximum, minimum, quantile, first-passage or final";
        FieldError::invalid("distribution", statistic, allowed)
    })?;
    let terms = || format!("distribution {statistic} takes {}", statistic.terms().1);
    for field in fields
        .stated
        .iter()
        .filter(|&field| !statistic.takes(field))
    {
        if let Some(value) = fields.get(field) {
            return Err(FieldError::invalid(
                field,
                value,
                format!("left out: {}", terms()),
            ));
        }
    }
    check_options(statistic, options)?;

    let mut reader = Reader::new(fields);
    let spacing = reader.either(Field::Dates, Field::Schedule)?;
    reader.either(spacing, Field::Interval)?;
    let tolerance = reader.optional_number(Field::Tolerance)?;
    tolerance
        .map(|tolerance| Method::default().with_tolerance(tolerance))
        .transpose()?;
    let is_even = statistic != Statistic::Final
        && spacing == Field::Dates
        && reader.changing_market_field().is_none()
        && ![Field::Model, Field::Lower, Field::Upper]
            .iter()
            .any(|&field| reader.changes(field));
    if is_even {
        let question = even::Question::read(statistic, &mut reader, options, tolerance)?;
        reader.refuse_unread(terms)?;
        Ok(question.solve(options)?.with_warning(reader.date_warning()))
    } else {
        let question = priced::Question::read(statistic, &mut reader, options, tolerance)?;
        reader.refuse_unread(terms)?;
        Ok(question.solve(options)?.with_warning(reader.date_warning()))
    }
}

fn check_options(statistic: Statistic, options: &LawOptions) -> Result<(), FieldError> {
    if let Some(drift) = options
        .drift
        .filter(|drift| drift.is_nan() || drift.abs() > MOST_DRIFT)
    {
        let allowed = "a number from -1e6 to 1e6";
        return Err(FieldError::invalid("drift", Value::Number(drift), allowed));
    }
    for &at in options.at.iter().flatten() {
        let (holds, allowed) = if statistic == Statistic::FirstPassage {
            ((0.0..=1e3).contains(&at), "a time in years, from 0 to 1000")
        } else {
            let holds = at == 0.0 || (1e-100..=1e100).contains(&at);
            (holds, "a price level: 0, or from 1e-100 to 1e100")
        };
        if !holds {
            return Err(FieldError::invalid("at", Value::Number(at), allowed));
        }
    }
    Ok(())
}

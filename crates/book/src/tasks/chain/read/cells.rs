//! The spellings of a chain's cells that go beyond a book's.

use spitzer_products::Side;

use crate::request::notation::Moment;
use crate::{Notation, NotationError};

/// What vendors, spreadsheets and data frames write for nothing.
const BLANKS: [&str; 14] = [
    "", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "<empty>",
];
/// The Unix times that are taken for such, in seconds: from 1980 to 2286.
const UNIX_SECONDS: std::ops::Range<f64> = 3.2e8..1e10;

pub(super) fn is_blank(text: &str) -> bool {
    // Bloomberg gives its reason after `#N/A`.
    text.starts_with("#N/A") || BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text))
}

/// Whether the cell has digits, and nothing else but a number's or a date's signs.
pub(super) fn is_numeric(text: &str) -> bool {
    let is_part = |byte: u8| byte.is_ascii_digit() || b"+-.,/%$' ".contains(&byte);
    text.bytes().all(is_part) && text.bytes().any(|byte| byte.is_ascii_digit())
}

/// The side, and whether it is marked as American: Indian exchanges write `CE`, `PE`, `CA` and `PA`.
pub(super) fn side(text: &str) -> Option<(Side, bool)> {
    match text.to_ascii_lowercase().as_str() {
        "call" | "calls" | "c" | "ce" => Some((Side::Call, false)),
        "put" | "puts" | "p" | "pe" => Some((Side::Put, false)),
        "ca" => Some((Side::Call, true)),
        "pa" => Some((Side::Put, true)),
        _ => None,
    }
}

/// Splits a strike such as `4,500.00C` into its number and its side. A weekly's is `4,500.00WC`.
pub(super) fn strike_with_side(text: &str) -> Option<(&str, Side)> {
    let number = text.strip_suffix(['C', 'P'])?;
    let (side, _) = side(&text[number.len()..])?;
    let number = number.trim_end_matches(['W', ' ']);
    is_numeric(number).then_some((number, side))
}

/// A price or a strike. A settlement price may end in `s`, and grains are quoted in eighths: `45-2`.
pub(super) fn amount(text: &str, notation: &Notation) -> Result<f64, NotationError> {
    let text = text.strip_suffix('s').unwrap_or(text);
    match text.as_bytes() {
        [.., b'0'..=b'9', b'-' | b'\'', eighths @ b'0'..=b'7'] => {
            let whole = notation.number(&text[..text.len() - 2])?;
            Ok(whole + f64::from(eighths - b'0') / 8.0)
        }
        _ => notation.number(text),
    }
}

/// A date with any time of day, or a Unix time in seconds or their thousandths, down to nanoseconds.
pub(super) fn moment(text: &str, notation: &Notation) -> Result<Moment, NotationError> {
    if let Ok(count) = text.parse::<f64>() {
        let in_each_unit = [1.0, 1e3, 1e6, 1e9].map(|per_second| count / per_second);
        if let Some(seconds) = in_each_unit.into_iter().find(|s| UNIX_SECONDS.contains(s)) {
            return Moment::from_unix(seconds).ok_or(NotationError::Unreadable);
        }
    }
    // A column of `20270319` with a gap in it comes out of pandas as floats.
    let text = text.strip_suffix(".0").unwrap_or(text);
    // A note may follow: `19 MAR 27 (Weeklys)`.
    let text = text.split('(').next().unwrap_or(text);
    notation
        .moment(text)
        .or_else(|_| notation.date(text).map(Moment::from))
}

#[cfg(test)]
mod tests {
    use super::{amount, moment};
    use crate::Notation;

    #[test]
    fn unix_times_are_read_in_any_unit() {
        for text in [
            "1799913600",
            "1799913600000",
            "1.7999136e15",
            "1799913600000000000",
        ] {
            let read = moment(text, &Notation::for_table()).unwrap();
            assert_eq!(read.to_string(), "2027-01-14T08:00+00:00");
        }
        assert!(moment("20270114080000", &Notation::for_table()).is_err());
    }

    #[test]
    fn eighths_are_read_and_other_ticks_refused() {
        let read = |text| amount(text, &Notation::for_table()).ok();
        assert_eq!(
            ["45-2", "45-2s", "12.5s", "1-23", "1e-3"].map(read),
            [Some(45.25), Some(45.25), Some(12.5), None, Some(0.001)]
        );
    }
}

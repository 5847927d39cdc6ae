//! Numbers with decimal commas, thousands separators and a spreadsheet's other dress.

use spitzer_models::parse_number;

use super::{DecimalMark, Habit, Notation, NotationError, Origin, trim};

const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// Separators that never mark decimals.
const GROUP_SIGNS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Notation {
    /// Reads a finite number, such as `-0.01`, `1e-3`, `2/3` or `5%`; from a table also `0,05`, `1,234.5` or `$1 200`.
    ///
    /// # Errors
    /// If the text is no number, or may be either of two.
    pub fn number(&self, text: &str) -> Result<f64, NotationError> {
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() && self.point_is_decimal() => Ok(number),
            _ => self.dressed_number(trim(text)),
        }
    }

    fn dressed_number(&self, text: &str) -> Result<f64, NotationError> {
        if let Some(number) = parse_number(text)
            && (self.point_is_decimal() || !text.contains('.') || evident_mark(text).is_some())
        {
            return Ok(number);
        }
        let text = text.chars().map(plain_sign).collect::<String>();
        if self.origin == Origin::Typed {
            return parse_number(&text).ok_or(NotationError::Unreadable);
        }
        match (
            read_as(&text, DecimalMark::Point),
            read_as(&text, DecimalMark::Comma),
        ) {
            (Some(point), Some(comma)) if point != comma => match self.mark_for(&text) {
                Some(DecimalMark::Point) => Ok(point),
                Some(DecimalMark::Comma) => Ok(comma),
                None => Err(NotationError::AmbiguousNumber),
            },
            (point, comma) => point.or(comma).ok_or(NotationError::Unreadable),
        }
    }

    fn point_is_decimal(&self) -> bool {
        self.decimal.way() == Some(DecimalMark::Point)
            || (self.decimal == Habit::Unseen && self.origin != Origin::Semicolons)
    }

    /// The decimal mark by which to read text that has two readings.
    fn mark_for(&self, text: &str) -> Option<DecimalMark> {
        if text.contains('.') && self.point_is_decimal() {
            Some(DecimalMark::Point)
        } else {
            self.decimal.way()
        }
    }

    /// A model's text with each value rewritten plainly, if that changes it: `vg(sigma=0,2; …)`.
    pub(crate) fn plain_model_text(&self, text: &str) -> Option<String> {
        let rewrite = |piece: &str| {
            let end = piece.find([';', ')']).unwrap_or(piece.len());
            // What follows the last comma before the next `=` is a name.
            let end = if end == piece.len() {
                piece.rfind(',')?
            } else {
                end
            };
            let (value, rest) = piece.split_at(end);
            parse_number(value).is_none().then_some(())?;
            Some(format!("{}{rest}", self.number(value).ok()?))
        };
        let pieces = text
            .split('=')
            .map(|piece| rewrite(piece).unwrap_or_else(|| piece.to_owned()));
        Some(pieces.collect::<Vec<_>>().join("=")).filter(|plain| plain != text)
    }
}

/// The ASCII for a typographic minus or a full-width digit or sign.
fn plain_sign(sign: char) -> char {
    match sign {
        '−' | '–' => '-',
        '！'..='～' => char::from_u32(u32::from(sign) - 0xfee0).unwrap_or(sign),
        _ => sign,
    }
}

/// The decimal mark of a number that can be read with only one.
pub(super) fn evident_mark(text: &str) -> Option<DecimalMark> {
    // Most cells are plain, and are settled here without being rewritten.
    let all_digits =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(at) = text.bytes().position(|byte| matches!(byte, b'.' | b','))
        && all_digits(&text[..at])
        && all_digits(&text[at + 1..])
    {
        let may_be_grouped = text.len() - at == 4 && at <= 3 && !text.starts_with('0');
        let mark = if text.as_bytes()[at] == b'.' {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        return (!may_be_grouped).then_some(mark);
    }
    if !text.contains(['.', ','])
        || text
            .bytes()
            .any(|byte| byte.is_ascii_alphabetic() && byte | 0x20 != b'e')
    {
        return None;
    }
    match (
        read_as(text, DecimalMark::Point),
        read_as(text, DecimalMark::Comma),
    ) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Reads a number as written where `mark` is the decimal mark.
fn read_as(text: &str, mark: DecimalMark) -> Option<f64> {
    if let Some((top, bottom)) = text.split_once('/') {
        // `1 1/2` is not 11/2, and fails as a badly grouped number.
        return parse_number(&format!("{}/{}", plain(top, mark)?, plain(bottom, mark)?));
    }
    match text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .or_else(|| text.strip_suffix('-'))
    {
        Some(debit) => parse_number(&format!("-{}", plain(debit, mark)?)),
        None => parse_number(&plain(text, mark)?),
    }
}

/// The text with a decimal point, and without currency signs or thousands separators.
fn plain(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, other) = if mark == DecimalMark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let text = trim(text);
    let (sign, text) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let text = trim(
        text.strip_prefix(CURRENCY_SIGNS)
            .or_else(|| text.strip_suffix(CURRENCY_SIGNS))
            .unwrap_or(text),
    );
    let (digits, suffix) = text.split_at(text.find(['e', 'E', '%']).unwrap_or(text.len()));
    let (whole, fraction) = trim(digits)
        .split_once(decimal)
        .unwrap_or((trim(digits), ""));

    let groups: Vec<_> = whole
        .split(|letter| letter == other || GROUP_SIGNS.contains(&letter))
        .collect();
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            // Indian grouping has pairs: 12,34,567.
            let all_of = |size| middle.iter().all(|group| group.len() == size);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (all_of(3) || (all_of(2) && first.len() < 3 && other == ','))
                && !suffix.starts_with(['e', 'E'])
        }
        _ => true,
    };
    (well_grouped && !fraction.contains(other))
        .then(|| format!("{sign}{}.{fraction}{suffix}", groups.concat()))
}

//! How a file writes numbers and dates, learnt from the cells that can be read only one way.

mod date;
mod moment;
mod number;

pub use date::Date;
use date::YearPlace;
pub(crate) use moment::Moment;

use crate::io::bytes::ByteSet;

const SEPARATORS: ByteSet = ByteSet::of(b",.-/");

/// What separates a number's whole part from its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What comes first in a date such as `03/04/2027`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// It is the 3rd of April.
    DayFirst,
    /// It is the 4th of March.
    MonthFirst,
}

/// Why text is no number or date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotationError {
    /// It has no reading.
    #[error("it cannot be read")]
    Unreadable,
    /// Such as `1,234`, where nothing settles the decimal mark.
    #[error(
        "it is ambiguous, as its separator may mark decimals or thousands \
         (leave out thousands separators, or give the book --decimal point or --decimal comma)"
    )]
    AmbiguousNumber,
    /// Such as `03/04/2027`, where nothing settles the order.
    #[error(
        "it is ambiguous, as the day or the month may come first \
         (write YYYY-MM-DD, or give the book --date-order dmy or --date-order mdy)"
    )]
    AmbiguousDate,
    /// Such as `46465`, which is a different day in different spreadsheets.
    #[error(
        "it looks like a spreadsheet's serial number for a date (format the cell as a date, or write YYYY-MM-DD)"
    )]
    SerialDate,
}

/// What has been seen of a habit that goes one of two ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Habit<T> {
    Unseen,
    Seen(T),
    Mixed,
    Told(T),
}

impl<T: Copy + PartialEq> Habit<T> {
    fn see(&mut self, way: T) {
        *self = match *self {
            Self::Unseen => Self::Seen(way),
            Self::Seen(other) if other != way => Self::Mixed,
            settled => settled,
        };
    }

    fn merge(mut self, other: Self) -> Self {
        match other {
            Self::Seen(way) => self.see(way),
            Self::Mixed | Self::Told(_) => return other,
            Self::Unseen => {}
        }
        self
    }

    fn way(self) -> Option<T> {
        match self {
            Self::Seen(way) | Self::Told(way) => Some(way),
            Self::Unseen | Self::Mixed => None,
        }
    }

    fn or(self, other: Self) -> Self {
        if self == Self::Unseen { other } else { self }
    }
}

/// Where the text comes from, which decides what a separator means when nothing else does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A flag or keyword. It has no separators: `90,95` is likelier a list than 90.95.
    Typed,
    /// A table with commas or tabs, or a workbook, in which `1.234` is a fraction.
    Text,
    /// A table with semicolons, as spreadsheets write where the decimal mark is a comma.
    Semicolons,
}

/// Reads numbers and dates, and never guesses.
///
/// `0,05` and `31/03/2027` can be read only one way. `1,234` and `03/04/2027` are read as the observed
/// cells suggest, and refused if those say nothing or disagree. The default suits flags: it takes
/// no decimal commas or thousands separators.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Notation {
    origin: Origin,
    decimal: Habit<DecimalMark>,
    order: Habit<DateOrder>,
    year: Habit<YearPlace>,
}

impl Default for Notation {
    fn default() -> Self {
        Self::of(Origin::Typed)
    }
}

impl Notation {
    /// For the cells of a table, which may have decimal commas and thousands separators.
    pub fn for_table() -> Self {
        Self::of(Origin::Text)
    }

    pub(crate) fn of(origin: Origin) -> Self {
        Self {
            origin,
            decimal: Habit::Unseen,
            order: Habit::Unseen,
            year: Habit::Unseen,
        }
    }

    /// Settles the decimal mark, whatever is observed.
    #[must_use]
    pub fn with_decimal_mark(self, mark: DecimalMark) -> Self {
        Self {
            decimal: Habit::Told(mark),
            ..self
        }
    }

    /// Settles the order of day and month, whatever is observed.
    #[must_use]
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self {
            order: Habit::Told(order),
            year: Habit::Told(YearPlace::Last),
            ..self
        }
    }

    /// Settles that `27/01/04` has its year first, and is the 4th of January 2027.
    #[must_use]
    pub fn with_year_first(self) -> Self {
        Self {
            year: Habit::Told(YearPlace::First),
            ..self
        }
    }

    /// Learns from a cell, if it is a number or date that shows how the file is written.
    #[inline]
    pub fn observe(&mut self, cell: &str) {
        if self.may_learn_from(cell) {
            self.learn_from(cell);
        }
    }

    fn learn_from(&mut self, cell: &str) {
        let cell = trim(cell);
        if let Some(mark) = number::evident_mark(cell) {
            return self.decimal.see(mark);
        }
        if let Some(order) = date::evident_order(cell) {
            self.order.see(order);
        }
        if let Some(place) = date::evident_year(cell) {
            self.year.see(place);
        }
    }

    /// A quick test that spares nearly every cell of a plain file.
    #[inline]
    fn may_learn_from(&self, cell: &str) -> bool {
        if cell.as_bytes().first().is_none_or(u8::is_ascii_alphabetic) {
            return false;
        }
        let Some(first) = SEPARATORS.find(cell.as_bytes()) else {
            return false;
        };
        // A date has two separators. One point or dash is no news once the point is known to mark decimals.
        self.decimal != Habit::Seen(DecimalMark::Point)
            || cell.as_bytes()[first] == b','
            || SEPARATORS.find(&cell.as_bytes()[first + 1..]).is_some()
    }

    /// Whether it has been shown or told the decimal mark, and the order of dates if there are any.
    pub(crate) fn is_known(&self, has_dates: bool) -> bool {
        self.decimal != Habit::Unseen && !(has_dates && self.order == Habit::Unseen)
    }

    /// What this notation and `other` have seen between them.
    pub(crate) fn merge(self, other: Self) -> Self {
        Self {
            decimal: self.decimal.merge(other.decimal),
            order: self.order.merge(other.order),
            year: self.year.merge(other.year),
            ..self
        }
    }

    /// This notation, with cells that may be no numbers at all settling what it has seen nothing of.
    pub(crate) fn or(self, hints: Self) -> Self {
        // A note such as `1,2` is no reason to read 1.125 as 1125, only to doubt it.
        let doubtful =
            self.origin == Origin::Text && hints.decimal == Habit::Seen(DecimalMark::Comma);
        let decimal = self.decimal.or(if doubtful {
            Habit::Mixed
        } else {
            hints.decimal
        });
        // Nor is a code such as `45-01-02` a reason to put years first.
        let year = match hints.year {
            Habit::Seen(YearPlace::First) => self.year,
            hinted => self.year.or(hinted),
        };
        Self {
            decimal,
            order: self.order.or(hints.order),
            year,
            ..self
        }
    }
}

/// Cuts off spaces of every kind, the invisible ones that come with pasted text too.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|letter: char| {
            letter.is_whitespace()
                || matches!(
                    letter,
                    '\0' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
                )
        }),
    }
}

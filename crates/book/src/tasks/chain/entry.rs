//! One option of one row.

use spitzer_calibration::Quote;
use spitzer_products::Side;

use super::columns::{Columns, Meaning};
use super::symbol::Symbol;
use crate::{Date, FieldError, Notation, NotationError, Row, Value};

/// What spreadsheets and data frames write for nothing.
const BLANKS: [&str; 10] = ["", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null"];

/// When an option expires.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Term {
    Date(Date),
    Years(f64),
}

/// Why an option cannot be read.
pub(super) enum Fault {
    /// It is dropped, and the rest of the chain read.
    Invalid(FieldError),
    /// The file's notation is unknown, so no part of it can be trusted.
    Ambiguous(FieldError),
}

/// A row as one of its options sees it.
pub(super) struct Entry<'a> {
    cells: Row<'a>,
    columns: &'a Columns,
    notation: &'a Notation,
    leg: Option<Side>,
    symbol: Option<Symbol<'a>>,
}

impl<'a> Entry<'a> {
    pub(super) fn new(
        cells: Row<'a>,
        columns: &'a Columns,
        notation: &'a Notation,
        leg: Option<Side>,
    ) -> Self {
        let entry = Self {
            cells,
            columns,
            notation,
            leg,
            symbol: None,
        };
        Self {
            symbol: entry.text(Meaning::Symbol).and_then(Symbol::read),
            ..entry
        }
    }

    fn has(&self, meaning: Meaning) -> bool {
        self.columns.find(meaning, self.leg).is_some()
    }

    fn text(&self, meaning: Meaning) -> Option<&'a str> {
        let text = self.cells.cell(self.columns.find(meaning, self.leg)?);
        (!BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text))).then_some(text)
    }

    pub(super) fn number(&self, meaning: Meaning) -> Result<Option<f64>, Fault> {
        let read = |(text, column)| {
            self.cells
                .value(column)
                .number(self.notation)
                .map_err(|why| fault(meaning, text, why, "a number"))
        };
        self.text(meaning)
            .zip(self.columns.find(meaning, self.leg))
            .map(read)
            .transpose()
    }

    pub(super) fn date(&self, meaning: Meaning) -> Result<Option<Date>, Fault> {
        let read = |text| {
            self.notation
                .date(text)
                .map_err(|why| fault(meaning, text, why, "a date such as 2027-03-19"))
        };
        self.text(meaning).map(read).transpose()
    }

    /// The root, or nothing if the chain has none.
    pub(super) fn root(&self) -> &'a str {
        self.text(Meaning::Root)
            .or(self.symbol.and_then(|symbol| symbol.root))
            .unwrap_or("")
    }

    /// Whether the expiry's day is not in the file, and is taken to be the standard one.
    pub(super) fn is_undated(&self) -> bool {
        self.symbol.is_some_and(|symbol| symbol.root.is_none()) && !self.has(Meaning::Expiry)
    }

    pub(super) fn expiry(&self) -> Result<Option<Date>, Fault> {
        let as_maturity = || {
            self.text(Meaning::Maturity)
                .and_then(|text| self.notation.date(text).ok())
        };
        match (self.date(Meaning::Expiry), self.symbol) {
            (Ok(None) | Err(_), Some(symbol)) => Ok(Some(symbol.expiry)),
            (date, _) => Ok(date?.or_else(as_maturity)),
        }
    }

    /// The years to run, if the row states them and not only the expiry.
    pub(super) fn maturity(&self) -> Result<Option<f64>, Fault> {
        match self
            .text(Meaning::Maturity)
            .map(|text| (text, self.notation.date(text)))
        {
            Some((_, Ok(_))) => Ok(None),
            Some((text, Err(why @ NotationError::AmbiguousDate))) => {
                Err(fault(Meaning::Maturity, text, why, ""))
            }
            Some(_) => self.number(Meaning::Maturity),
            None => Ok(self.number(Meaning::Days)?.map(|days| days / 365.0)),
        }
    }

    pub(super) fn strike(&self) -> Result<f64, Fault> {
        match (self.number(Meaning::Strike), self.symbol) {
            (Ok(None) | Err(_), Some(symbol)) => Ok(symbol.strike),
            (strike, _) => strike?.ok_or_else(|| self.missing("strike", "a number")),
        }
    }

    fn side(&self) -> Result<Side, Fault> {
        let text = self.text(Meaning::Side);
        let stated = text.and_then(|text| match text.to_ascii_lowercase().as_str() {
            "call" | "calls" | "c" => Some(Side::Call),
            "put" | "puts" | "p" => Some(Side::Put),
            _ => None,
        });
        self.leg
            .or(stated)
            .or(self.symbol.map(|symbol| symbol.side))
            .ok_or_else(|| match text {
                Some(text) => Fault::Invalid(FieldError::invalid("side", text, "call or put")),
                None => self.missing("side", "call or put"),
            })
    }

    /// Whether the file marks the spot as above the strike.
    pub(super) fn spot_is_above(&self) -> Option<bool> {
        let in_the_money = match self
            .text(Meaning::InTheMoney)?
            .to_ascii_lowercase()
            .as_str()
        {
            "true" | "1" | "yes" => true,
            "false" | "0" | "no" => false,
            _ => return None,
        };
        Some(in_the_money == (self.side().ok()? == Side::Call))
    }

    /// Which column holds the quote: the bid's, else the price's, else the volatility's.
    pub(super) fn quoted_by(&self, is_download: bool) -> Meaning {
        let kinds = [
            (Meaning::Bid, Meaning::Ask),
            (Meaning::Price, Meaning::Price),
            (Meaning::Vol, Meaning::Vol),
        ];
        let present = || {
            kinds
                .into_iter()
                .filter(|&(first, second)| self.has(first) && self.has(second))
        };
        // A download's other columns are last trades and volumes, which never stand in for an empty bid.
        let filled = present().find(|&(_, second)| is_download || self.text(second).is_some());
        filled
            .or(present().next())
            .map_or(Meaning::Vol, |(first, _)| first)
    }

    pub(super) fn quote(&self, quoted_by: Meaning) -> Result<Quote, Fault> {
        let (strike, value) = (self.strike()?, self.number(quoted_by)?);
        let needed =
            |value: Option<f64>, field| value.ok_or_else(|| self.missing(field, "a number"));
        Ok(match quoted_by {
            Meaning::Bid => {
                let bid = value.unwrap_or(0.0);
                let ask = needed(
                    self.number(Meaning::Ask)?.or((bid == 0.0).then_some(0.0)),
                    "ask",
                )?;
                Quote::bid_ask(self.side()?, strike, bid, ask)
            }
            Meaning::Price => Quote::price(self.side()?, strike, needed(value, "price")?),
            _ => Quote::vol(strike, needed(value, "vol")?),
        })
    }

    /// A field is missing. If a symbol should have given it, the symbol is at fault.
    pub(super) fn missing(&self, field: &str, allowed: &str) -> Fault {
        Fault::Invalid(
            match self
                .text(Meaning::Symbol)
                .filter(|_| self.symbol.is_none() && !self.has(Meaning::Strike))
            {
                Some(text) => FieldError::invalid(
                    "symbol",
                    text,
                    "one such as SPX270319C05000000 or SPX1815J1700",
                ),
                None => FieldError::missing(field, allowed),
            },
        )
    }
}

fn fault(meaning: Meaning, text: &str, why: NotationError, allowed: &str) -> Fault {
    let error = Value::Text(text).refusal(format!("{meaning:?}").to_lowercase(), why, allowed);
    if why == NotationError::Unreadable {
        Fault::Invalid(error)
    } else {
        Fault::Ambiguous(error)
    }
}

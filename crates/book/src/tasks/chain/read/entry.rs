//! One option of one row.

use spitzer_calibration::DropReason;
use spitzer_products::Side;

use super::block::Block;
use super::cells;
use super::columns::Columns;
use super::meaning::Meaning;
use super::symbol::Symbol;
use super::vendors::Quirk;
use crate::request::notation::Moment;
use crate::tasks::chain::record::{Listed, Premium, Record, RootOrigin, Term};
use crate::{Date, FieldError, Notation, NotationError, Row, Value};

/// The currencies and underlyings whose options may be priced in the underlying itself.
const COINS: [&str; 4] = ["BTC", "XBT", "ETH", "SOL"];
/// Options on coins end at 08:00 UTC, on every exchange that names them as Deribit does.
const COIN_EXPIRY_HOUR: f64 = 8.0;

/// Why a row gives no option.
pub(super) enum Fault {
    /// It is sound, but of no use.
    Unused(DropReason),
    /// It is dropped with a warning, and the rest of the chain read.
    Invalid(FieldError),
    /// The file's notation is unknown, so no part of it can be trusted.
    Ambiguous(FieldError),
}

/// A row as one of its options sees it.
pub(super) struct Entry<'a, 't> {
    row: Row<'a>,
    block: Block<'a>,
    columns: &'t Columns,
    notation: &'t Notation,
    leg: Option<Side>,
}

impl<'a, 't> Entry<'a, 't> {
    pub(super) fn new(
        (row, block): (Row<'a>, Block<'a>),
        columns: &'t Columns,
        notation: &'t Notation,
        leg: Option<Side>,
    ) -> Self {
        Self {
            row,
            block,
            columns,
            notation,
            leg,
        }
    }

    pub(super) fn has(&self, meaning: Meaning) -> bool {
        self.columns.find(meaning, self.leg).is_some()
    }

    pub(super) fn text(&self, meaning: Meaning) -> Option<&'a str> {
        let text = self.row.cell(self.columns.find(meaning, self.leg)?.index);
        (!cells::is_blank(text)).then_some(text)
    }

    pub(super) fn number(&self, meaning: Meaning) -> Result<Option<f64>, Fault> {
        let (Some(text), Some(column)) = (self.text(meaning), self.columns.find(meaning, self.leg))
        else {
            return Ok(None);
        };
        if let Some(refusal) = self.row.uncalculated(column.index, "a number") {
            return Err(Fault::Invalid(refusal));
        }
        let read = match self.row.value(column.index) {
            Value::Text(_) => {
                let number = cells::strike_with_side(text).map_or(text, |(number, _)| number);
                cells::amount(number, self.notation)
            }
            typed => typed.number(self.notation),
        };
        read.map(Some)
            .map_err(|why| fault(meaning, text, why, "a number"))
    }

    /// A level of the market. Vendors write 0, or less, for one that they lack.
    fn level(&self, meaning: Meaning) -> Result<Option<f64>, Fault> {
        Ok(self.number(meaning)?.filter(|level| *level > 0.0))
    }

    pub(super) fn moment(&self, meaning: Meaning) -> Result<Option<Moment>, Fault> {
        let read = |text| {
            cells::moment(text, self.notation)
                .map_err(|why| fault(meaning, text, why, "a date such as 2027-03-19"))
        };
        self.text(meaning).map(read).transpose()
    }

    /// The option, quoted by the column of that meaning. `expiry` is for a row that has none.
    pub(super) fn record(
        &self,
        quoted_by: Meaning,
        is_download: bool,
        expiry: Option<Date>,
    ) -> Result<Record<'a>, Fault> {
        let symbol = self.text(Meaning::Symbol).and_then(Symbol::read);
        if self.is_not_standard(symbol) {
            return Err(Fault::Unused(DropReason::NotStandard));
        }
        let (ends, maturity) = (self.expiry(symbol)?, self.maturity()?);
        let term = match (ends, maturity, expiry) {
            (Some(ends), ..) => Term::Date(ends.date),
            (None, Some(years), _) => Term::Years(years),
            (None, None, Some(expiry)) => Term::Date(expiry),
            (None, None, None) => {
                return Err(self.missing("maturity", "a number of years, unless expiry is given"));
            }
        };
        let strike = match (self.number(Meaning::Strike), symbol) {
            (Ok(None) | Err(_), Some(symbol)) => symbol.strike,
            (strike, _) => strike?.ok_or_else(|| self.missing("strike", "a number"))?,
        };
        let premium = self.premium(quoted_by, is_download, symbol)?;
        let (root, root_origin) = self.root(symbol);
        let is_on_coin = symbol.is_some_and(|symbol| symbol.is_on_coin);
        Ok(Record {
            listed: Listed { strike, premium },
            term,
            ends,
            maturity,
            // A coin's underlying column names each expiry's future.
            underlying: (self.text(Meaning::Underlying).filter(|_| !is_on_coin)).unwrap_or(""),
            root,
            root_origin,
            taken: self.taken()?,
            last_trade: (self.moment(Meaning::LastTrade).ok().flatten()).map(|last| last.date),
            spot: self.spot()?,
            rate: self.number(Meaning::Rate)?.or(self.block.rate),
            dividend: self.number(Meaning::Dividend)?,
            forward: self.level(Meaning::Forward)?.or(self.block.forward),
            spot_is_above: self.spot_is_above(premium),
            is_american: self.is_american(),
            is_undated: symbol.is_some_and(|s| s.root.is_none()) && !self.has(Meaning::Expiry),
            may_be_in_coins: self.may_be_in_coins(is_on_coin, root),
        })
    }

    /// Files of all an exchange's derivatives list futures too, with no strike and no side.
    fn is_not_standard(&self, symbol: Option<Symbol>) -> bool {
        let has_strike = self
            .text(Meaning::Strike)
            .is_some_and(|s| s.parse() != Ok(0.0));
        let has_side = self.text(Meaning::Side).and_then(cells::side).is_some();
        let lists_futures = self.columns.has_quirk(Quirk::PricesInCoins)
            || self.columns.has_quirk(Quirk::StaleUntraded);
        let is_future = lists_futures && symbol.is_none() && !has_strike && !has_side;
        let is_adjusted = self
            .text(Meaning::Adjusted)
            .is_some_and(|f| f.parse() != Ok(0.0));
        is_future || is_adjusted || self.block.is_adjusted
    }

    fn expiry(&self, symbol: Option<Symbol>) -> Result<Option<Moment>, Fault> {
        if self.block.days.is_some() {
            return Ok(self.block.expiry.map(Moment::from));
        }
        let stated = match (self.moment(Meaning::Expiry), symbol) {
            (Ok(None) | Err(_), Some(symbol)) => Some(symbol.expiry.into()),
            (moment, _) => moment?,
        };
        let as_maturity = || self.notation.date(self.text(Meaning::Maturity)?).ok();
        let ends = stated.or_else(|| as_maturity().or(self.block.expiry).map(Moment::from));
        let is_on_coin = symbol.is_some_and(|symbol| symbol.is_on_coin);
        Ok(ends.map(|ends| match is_on_coin {
            true => Moment::at_utc_hour(ends.date, COIN_EXPIRY_HOUR),
            false => ends,
        }))
    }

    /// The years to run, if the row states them and not only the expiry.
    fn maturity(&self) -> Result<Option<f64>, Fault> {
        let Some(text) = self.text(Meaning::Maturity) else {
            let days = self.number(Meaning::Days)?;
            return Ok(days
                .or(self.block.days.map(f64::from))
                .map(|days| days / 365.0));
        };
        match self.notation.date(text) {
            Ok(_) => Ok(None),
            Err(why @ NotationError::AmbiguousDate) => Err(fault(Meaning::Maturity, text, why, "")),
            Err(_) => self.number(Meaning::Maturity),
        }
    }

    /// When the quote was taken. A timestamp may add the time to the date, or stand in for it.
    fn taken(&self) -> Result<Option<Moment>, Fault> {
        let stamp = self.moment(Meaning::Timestamp).ok().flatten();
        match self.moment(Meaning::Today) {
            Ok(Some(today)) => Ok(stamp.filter(|at| at.date == today.date).or(Some(today))),
            Err(ambiguous @ Fault::Ambiguous(_)) => Err(ambiguous),
            Ok(None) | Err(_) => Ok(stamp),
        }
    }

    fn spot(&self) -> Result<Option<f64>, Fault> {
        let quote = self
            .level(Meaning::SpotBid)?
            .zip(self.level(Meaning::SpotAsk)?);
        let middle = quote.map(|(bid, ask)| 0.5 * (bid + ask));
        let stated = self.level(Meaning::Spot)?;
        Ok(stated.or(middle).or(self.level(Meaning::ModelSpot)?))
    }

    fn root(&self, symbol: Option<Symbol<'a>>) -> (&'a str, RootOrigin) {
        match (self.text(Meaning::Root), symbol.and_then(|s| s.root)) {
            (Some(root), _) => (root, RootOrigin::Column),
            (None, Some(root)) => (root, RootOrigin::Symbol),
            (None, None) => (self.block.class, RootOrigin::Title),
        }
    }

    fn side(&self, symbol: Option<Symbol>) -> Result<Side, Fault> {
        // Beside a call and a put, only a cell that is this leg's own can name its side.
        let is_own = |meaning| {
            let column = self.columns.find(meaning, self.leg);
            column.is_some_and(|column| column.side == self.leg)
        };
        let own_text = |meaning| self.text(meaning).filter(|_| is_own(meaning));
        let in_column = own_text(Meaning::Side).and_then(cells::side);
        let in_strike = own_text(Meaning::Strike).and_then(cells::strike_with_side);
        let in_symbol = symbol.filter(|_| is_own(Meaning::Symbol));
        let side = (in_column.map(|(side, _)| side))
            .or(in_strike.map(|(_, side)| side))
            .or(in_symbol.map(|symbol| symbol.side))
            .or(self.leg)
            .or(self.block.side);
        side.ok_or_else(|| match self.text(Meaning::Side) {
            Some(text) => Fault::Invalid(FieldError::invalid("side", text, "call or put")),
            None => self.missing("side", "call or put"),
        })
    }

    fn premium(
        &self,
        quoted_by: Meaning,
        is_download: bool,
        symbol: Option<Symbol>,
    ) -> Result<Premium, Fault> {
        let value = self.number(quoted_by)?;
        let needed = |value: Option<f64>, field| match value {
            Some(value) => Ok(value),
            // A download lists every option, whether or not it has a market.
            None if is_download => Err(Fault::Unused(DropReason::ZeroBid)),
            None => Err(self.missing(field, "a number")),
        };
        let (bid, ask) = match quoted_by {
            Meaning::Vol => return Ok(Premium::Vol(needed(value, "vol")?)),
            Meaning::Bid => match (value.unwrap_or(0.0), self.number(Meaning::Ask)?) {
                (bid, Some(ask)) => (bid, ask),
                (0.0, None) => (0.0, 0.0),
                (_, None) if is_download => return Err(Fault::Unused(DropReason::Invalid)),
                (_, None) => return Err(self.missing("ask", "a number")),
            },
            _ if self.is_untraded() => return Err(Fault::Unused(DropReason::Untraded)),
            _ => {
                let price = needed(value, "price")?;
                (price, price)
            }
        };
        let side = self.side(symbol)?;
        Ok(Premium::Prices { side, bid, ask })
    }

    fn is_untraded(&self) -> bool {
        self.columns.has_quirk(Quirk::StaleUntraded)
            && self.has(Meaning::Volume)
            && matches!(self.level(Meaning::Volume), Ok(None))
    }

    /// Whether the file marks the spot as above the strike.
    fn spot_is_above(&self, premium: Premium) -> Option<bool> {
        let mark = self.text(Meaning::InTheMoney)?.to_ascii_lowercase();
        let in_the_money = match mark.as_str() {
            "true" | "1" | "yes" => true,
            "false" | "0" | "no" => false,
            _ => return None,
        };
        Some(in_the_money == (premium.side()? == Side::Call))
    }

    fn is_american(&self) -> bool {
        let style = self.text(Meaning::Style).unwrap_or("");
        let by_side = self.text(Meaning::Side).and_then(cells::side);
        let by_style = ["a", "amer", "american"].map(|word| word.eq_ignore_ascii_case(style));
        by_style.contains(&true) || by_side.is_some_and(|(_, is_american)| is_american)
    }

    fn may_be_in_coins(&self, is_on_coin: bool, root: &str) -> bool {
        let names_coin = |meaning| self.text(meaning).is_some_and(|name| COINS.contains(&name));
        let is_in_dollars = root.ends_with("USDC") || root.ends_with("USDT");
        let has_sign = is_on_coin
            || self.columns.has_quirk(Quirk::PricesInCoins)
            || names_coin(Meaning::Currency)
            || names_coin(Meaning::Underlying);
        has_sign && !is_in_dollars
    }

    /// A field is missing. If a symbol should have given it, the symbol is at fault.
    fn missing(&self, field: &str, allowed: &str) -> Fault {
        let unread = self
            .text(Meaning::Symbol)
            .filter(|text| Symbol::read(text).is_none());
        Fault::Invalid(match unread.filter(|_| !self.has(Meaning::Strike)) {
            Some(text) => FieldError::invalid(
                "symbol",
                text,
                "one such as SPX270319C05000000, SPX1815J1700 or BTC-19MAR27-90000-C",
            ),
            None => FieldError::missing(field, allowed),
        })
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

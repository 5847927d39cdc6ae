//! Option symbols, which may be the only place that a chain states strike, expiry, side and root.

use spitzer_products::Side;

use super::cells;
use crate::{Date, DateOrder, Notation};

/// What a symbol says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Symbol<'a> {
    /// It is `None` before 2010, when one expiry had many roots and the symbol no day.
    pub(super) root: Option<&'a str>,
    pub(super) expiry: Date,
    pub(super) side: Side,
    pub(super) strike: f64,
    /// Whether it is written as the exchanges for coins write theirs.
    pub(super) is_on_coin: bool,
}

impl<'a> Symbol<'a> {
    pub(super) fn read(text: &'a str) -> Option<Self> {
        match text.split_once('(') {
            Some((words, code)) => {
                let code = code.strip_suffix(')')?.trim();
                Self::bare(code).or_else(|| Self::before_2010(words, code))
            }
            None => Self::on_coin(text)
                .or_else(|| Self::barchart(text))
                .or_else(|| Self::bloomberg(text))
                .or_else(|| Self::bare(text)),
        }
    }

    fn new(root: &'a str, expiry: Date, side: Side, strike: f64) -> Self {
        Self {
            root: Some(root),
            expiry,
            side,
            strike,
            is_on_coin: false,
        }
    }

    /// Deribit's `BTC-18JUN27-90000-C` and `XRP_USDC-4JUN27-1d5-P`, and others' `BTC-USD-270618-90000-C`
    /// and `BTC-18JUN27-90000-C-USDT`.
    fn on_coin(text: &'a str) -> Option<Self> {
        let mut parts = text.strip_suffix("-USDT").unwrap_or(text).rsplitn(4, '-');
        let (side, _) = cells::side(parts.next()?)?;
        let strike = parts.next()?.replace(['d', 'D'], ".").parse().ok()?;
        let (date, root) = (parts.next()?, parts.next()?);
        let expiry = match split_digits(date, 6) {
            Some(("", digits)) => year_month_day(digits)?,
            _ => Notation::default().date(date).ok()?,
        };
        Some(Self {
            is_on_coin: true,
            ..Self::new(root, expiry, side, strike)
        })
    }

    /// `$SPX|20270618|5000.00C`
    fn barchart(text: &'a str) -> Option<Self> {
        let (root, rest) = text.split_once('|')?;
        let (date, strike) = rest.split_once('|')?;
        let (strike, side) = cells::strike_with_side(strike)?;
        let expiry = Notation::default().date(date).ok()?;
        let strike = strike.replace(',', "").parse().ok()?;
        Some(Self::new(
            root.trim_start_matches('$'),
            expiry,
            side,
            strike,
        ))
    }

    /// `SPX 6/18/27 C5000`, or `SPXW US 06/18/27 P5000 Index`.
    fn bloomberg(text: &'a str) -> Option<Self> {
        let mut words = text.split_whitespace();
        let root = words.next()?;
        let date = words.find(|word| word.contains('/'))?;
        let american = Notation::default().with_date_order(DateOrder::MonthFirst);
        let (letter, strike) = words.next()?.split_at_checked(1)?;
        let (side, _) = cells::side(letter)?;
        Some(Self::new(
            root,
            american.date(date).ok()?,
            side,
            strike.parse().ok()?,
        ))
    }

    fn bare(code: &'a str) -> Option<Self> {
        // What follows a hyphen names the exchange.
        let code = code.split('-').next()?.trim_end();
        let (start, strike) = code.split_at(
            code.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
                .len(),
        );
        let (start, letter) = start.split_at_checked(start.len().checked_sub(1)?)?;
        let letter = letter.bytes().next()?.to_ascii_uppercase();
        let number: f64 = strike.parse().ok()?;

        let occ = || {
            let (side, _) = cells::side(char::from(letter).encode_utf8(&mut [0; 4]))?;
            let (root, date) = split_digits(start, 6)?;
            // The standard form counts thousandths in eight digits; brokers give the plain strike.
            let is_standard = strike.len() == 8 && !strike.contains('.');
            let strike = if is_standard { number / 1000.0 } else { number };
            Some(Self::new(root, year_month_day(date)?, side, strike))
        };
        let cboe = || {
            let (root, date) = split_digits(start, 4)?;
            let (side, month) = month_code(letter)?;
            let expiry = Date::new(2000 + date / 100, month, date % 100)?;
            Some(Self::new(root, expiry, side, number))
        };
        occ().or_else(cboe)
    }

    /// `09 Mar 800.00 (SPX CT-E)`, taken for the standard option of its month, which ends on the third Friday.
    fn before_2010(words: &str, code: &str) -> Option<Self> {
        let [year, month, strike] = words.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (side, _) = month_code(code.split('-').next()?.bytes().nth_back(1)?)?;
        let friday = Date::new(2000, 1, 7)?;
        let mut third_week = (15..=21).filter_map(|day| {
            Notation::default()
                .date(&format!("{day} {month} {year}"))
                .ok()
        });
        let expiry = third_week.find(|date| date.days_since(friday) % 7 == 0)?;
        Some(Self {
            root: None,
            ..Self::new("", expiry, side, strike.parse().ok()?)
        })
    }
}

fn year_month_day(digits: u32) -> Option<Date> {
    Date::new(2000 + digits / 10_000, digits / 100 % 100, digits % 100)
}

/// The root, and the number in the last `count` characters.
fn split_digits(text: &str, count: usize) -> Option<(&str, u32)> {
    let (root, digits) = text.split_at_checked(text.len().checked_sub(count)?)?;
    let root = root
        .trim_start_matches("O:")
        .trim_matches([' ', '.', '^', '_']);
    digits
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then_some((root, digits.parse().ok()?))
}

/// A to L are the calls of January to December, and M to X the puts.
fn month_code(letter: u8) -> Option<(Side, u32)> {
    match letter {
        b'A'..=b'L' => Some((Side::Call, u32::from(letter - b'A') + 1)),
        b'M'..=b'X' => Some((Side::Put, u32::from(letter - b'M') + 1)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Symbol;

    fn read(text: &str) -> Option<String> {
        Symbol::read(text).map(|found| {
            format!(
                "{} {} {:?} {}",
                found.root.unwrap_or("?"),
                found.expiry,
                found.side,
                found.strike
            )
        })
    }

    #[test]
    fn each_generation_of_symbol_is_read() {
        let cases = [
            ("IDXW270319C04512500", "IDXW 2027-03-19 Call 4512.5"),
            ("IDX1  270319P00045000", "IDX1 2027-03-19 Put 45"),
            (".IDX270319P4500", "IDX 2027-03-19 Put 4500"),
            (
                "2017 Mar 17 2100.00 (IDXW1717C2100)",
                "IDXW 2017-03-17 Call 2100",
            ),
            ("13 Apr 12.50 (IDX1320P12.5-E)", "IDX 2013-04-20 Put 12.5"),
            ("IDX71815J1700-4", "IDX7 2018-10-15 Call 1700"),
            ("09 Mar 800.00 (IDX OT-E)", "? 2009-03-20 Put 800"),
            ("BTC-4JUN27-90000-C", "BTC 2027-06-04 Call 90000"),
            ("XRP_USDC-18JUN27-1d5-P", "XRP_USDC 2027-06-18 Put 1.5"),
            ("BTC-USD-270618-90000-C", "BTC-USD 2027-06-18 Call 90000"),
            ("$IDX|20270618|5000.00WP", "IDX 2027-06-18 Put 5000"),
            ("IDXW US 06/04/27 C5000 Index", "IDXW 2027-06-04 Call 5000"),
        ];
        for (text, wanted) in cases {
            assert_eq!(read(text).as_deref(), Some(wanted));
        }
    }

    #[test]
    fn other_text_is_no_symbol() {
        for text in [
            "",
            "IDX",
            "4500",
            "C4500",
            "é4500",
            "ééé1C45",
            "IDX (AN INDEX)",
            "IDX1840J1700",
            "()",
            "BTC-PERPETUAL",
            "BTC-18JUN27",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}

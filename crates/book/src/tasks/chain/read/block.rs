//! The titles that head the block of one expiry or one side.

use spitzer_products::Side;

use super::columns::side_named;
use crate::{Date, DateOrder, Notation};

/// What a title says of the rows under it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Block<'a> {
    pub(super) expiry: Option<Date>,
    pub(super) days: Option<u16>,
    pub(super) side: Option<Side>,
    /// What sets it apart from another block of that expiry, such as `Weeklys`.
    pub(super) class: &'a str,
    pub(super) rate: Option<f64>,
    pub(super) forward: Option<f64>,
    pub(super) is_adjusted: bool,
}

impl<'a> Block<'a> {
    /// The block that follows this one, if `title` starts one. A date alone does so only among the
    /// rows: above the header it is likelier the date of the quotes.
    pub(super) fn after(
        self,
        title: &'a str,
        is_among_rows: bool,
        notation: &Notation,
    ) -> Option<Self> {
        if let Some(side) = side_named(title) {
            return Some(Self {
                side: Some(side),
                ..self
            });
        }
        let dated = || {
            let date = labelled_expiry(title).or(is_among_rows.then_some(title))?;
            Some(Self {
                expiry: Some(notation.date(date).ok()?),
                ..Self::default()
            })
        };
        let block = Self::with_days(title).or_else(dated)?;
        Some(Self {
            side: self.side,
            ..block
        })
    }

    /// thinkorswim's `18 JUN 27 (155) 100 (Weeklys)`, or Bloomberg's `18-Jun-27 (155d); CSize 100;
    /// R 4.26; IFwd 5053.4` and `Jul-27 (155d 6/18/27); CSize 1000`.
    pub(super) fn with_days(title: &'a str) -> Option<Self> {
        let (date, rest) = title.split_once('(')?;
        let (count, rest) = rest.split_once(')')?;
        let (count, exact_date) = count.split_once(' ').unwrap_or((count, ""));
        let days = count.trim_end_matches('d').parse().ok()?;

        let american = Notation::for_table().with_date_order(DateOrder::MonthFirst);
        let has_day = date.starts_with(|letter: char| letter.is_ascii_digit());
        let expiry = match american.date(exact_date) {
            Ok(expiry) => Some(expiry),
            Err(_) if has_day => Some(american.date(date).ok()?),
            // `JUN4 27` is June's fourth week, so only the count of days says when it ends.
            Err(_) => american
                .date(&format!("1 {} 27", date.get(..3)?))
                .ok()
                .map(|_| None)?,
        };
        let stated = |labels: &[&str]| {
            let terms = rest
                .split(';')
                .filter_map(|term| term.trim().split_once(' '));
            let mut values = terms.filter(|(label, _)| labels.contains(label));
            values.find_map(|(_, value)| value.trim().parse::<f64>().ok())
        };
        let (size, class) = match rest.trim() {
            terms if terms.starts_with(';') => ("", ""),
            terms => terms.split_once(' ').unwrap_or((terms, "")),
        };
        Some(Self {
            expiry,
            days: Some(days),
            side: None,
            class: class.trim_matches([' ', '(', ')']),
            rate: stated(&["R"]).map(|percent| percent / 100.0),
            forward: stated(&["IFwd", "FF"]).filter(|forward| *forward > 0.0),
            // After a split or a merger the size reads `15/100`; a future's reads `1/50`.
            is_adjusted: size.contains('/') && !size.starts_with("1/"),
        })
    }
}

/// The date in `Expiry: 18-Jun-2027` or `Expiration Date 2027-06-18`.
fn labelled_expiry(title: &str) -> Option<&str> {
    title
        .get(..5)
        .filter(|start| start.eq_ignore_ascii_case("expir"))?;
    let rest = title.trim_start_matches(char::is_alphabetic).trim_start();
    let has_second_word = rest
        .get(..4)
        .is_some_and(|word| word.eq_ignore_ascii_case("date"));
    let rest = if has_second_word { &rest[4..] } else { rest };
    Some(rest.trim_start_matches([':', '=', ' ']))
}

#[cfg(test)]
mod tests {
    use super::Block;
    use crate::{Date, Notation};

    fn read(title: &str) -> Option<Block<'_>> {
        Block::default().after(title, false, &Notation::for_table())
    }

    #[test]
    fn each_style_of_title_gives_the_expiry() {
        for title in [
            "4 JUN 27  (141)  100 (Weeklys)",
            "4-Jun-27 (141d); CSize 100; ; IDiv .71; R 4.11; FF 0",
            "Jul-27 (141d 6/4/27); CSize 1000; CLN7 88.83",
            "Expiry Date: 04-Jun-2027",
            "Expires June 4, 2027",
        ] {
            assert_eq!(
                read(title).unwrap().expiry,
                Date::new(2027, 6, 4),
                "{title}"
            );
        }
        let old = read("JUN4 27 (162) 100").unwrap();
        assert_eq!((old.expiry, old.days), (None, Some(162)));
    }

    #[test]
    fn the_terms_after_the_date_are_read() {
        let block = read("4-Jun-27 (141d); CSize 100; R 4; IFwd 358.17").unwrap();
        assert_eq!((block.rate, block.forward), (Some(0.04), Some(358.17)));
        assert!(read("4 JUN 27 (141) 15/100 (XYZ 15)").unwrap().is_adjusted);
    }

    #[test]
    fn other_titles_start_no_block() {
        for title in ["IDX (AN INDEX)", "Report (2027)", "2027-01-04", "é (3)"] {
            assert_eq!(read(title), None, "{title}");
        }
    }
}

//! The spot and the date, from the lines of text around the quotes.

use crate::{Date, Notation};

/// How the months start in the languages that browsers write Cboe's date line in:
/// Dutch, French, German, Italian, Portuguese and Spanish.
const MONTHS: [&str; 12] = [
    "jan ene gen jän",
    "feb fev fév",
    "mar mär maa",
    "apr abr avr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug ago aoû",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec déc dez dic",
];

/// `Last: 6711.2`, the number after a name such as `SPX (S&P 500 INDEX)`, or the one under `LAST`.
pub(super) fn spot(titles: &[Vec<&str>], notation: &Notation) -> Option<f64> {
    let number = |text: &str| notation.number(text).ok();
    let labelled = |cells: &Vec<&str>| {
        cells.iter().enumerate().find_map(|(index, cell)| {
            let (label, rest) = cell.split_once([':', '=']).unwrap_or((cell, ""));
            let label = label.trim_start_matches('#').trim();
            [
                "last",
                "spot",
                "underlying",
                "spot price",
                "underlying price",
            ]
            .iter()
            .find(|known| known.eq_ignore_ascii_case(label))?;
            number(rest).or_else(|| number(cells.get(index + 1)?))
        })
    };
    let after_name = |cells: &Vec<&str>| {
        number(cells.get(cells.iter().position(|cell| cell.ends_with(')'))? + 1)?)
    };
    let under_last = |pair: &[Vec<&str>]| {
        let column = pair[0]
            .iter()
            .position(|cell| cell.eq_ignore_ascii_case("last"))?;
        number(pair[1].get(column)?)
    };
    let nearest_first = || titles.iter().rev();
    nearest_first()
        .find_map(labelled)
        .or_else(|| nearest_first().find_map(after_name))
        .or_else(|| titles.windows(2).find_map(under_last))
        .filter(|spot| *spot > 0.0)
}

/// `Date: October 1, 2025 at 6:01 PM EDT`, `Oct 15 2018 @ 20:00 ET`, `Downloaded from Barchart.com
/// as of 01-14-2027 11:05am CST`, or `Stock quote and option quote for SPX on 1/14/27 16:20:00`.
pub(super) fn today(titles: &[Vec<&str>], notation: &Notation) -> Option<Date> {
    let read = |text: &str| {
        let text = date_part(text)?;
        let text = text.split("GMT").next()?.trim();
        notation
            .date(text)
            .ok()
            .or_else(|| in_another_language(text))
    };
    // A date that has lost its quotation marks is split at its comma.
    let in_line = |cells: &Vec<&str>| {
        cells
            .iter()
            .find_map(|cell| read(cell))
            .or_else(|| cells.windows(2).find_map(|pair| read(&pair.join(" "))))
    };
    titles.iter().rev().find_map(in_line)
}

/// The part of a line that should be its date.
fn date_part(text: &str) -> Option<&str> {
    let lower = text.to_ascii_lowercase();
    if lower.contains("expir") {
        return None;
    }
    let after = |words: &str| Some(&text[lower.rfind(words)? + words.len()..]);
    let labelled = lower.split_once([':', '=']).and_then(|(label, _)| {
        let is_date = ["date", "today", "as of"].map(|end| label.trim().ends_with(end));
        is_date.contains(&true).then(|| &text[label.len() + 1..])
    });
    labelled
        .or_else(|| after("as of "))
        .or_else(|| after("as on "))
        .or_else(|| after(" on ").filter(|_| lower.contains("quote")))
        .or(text.contains('@').then_some(text))
}

/// `1. Oktober 2025 um 18:01`, or `1 de octubre de 2025, 18:01`.
fn in_another_language(text: &str) -> Option<Date> {
    let text = text.to_lowercase();
    let words = || text.split(|letter: char| !letter.is_alphanumeric());
    let month_of = |word: &str| {
        MONTHS
            .iter()
            .position(|starts| starts.split(' ').any(|start| word.starts_with(start)))
    };
    let month = words().find_map(month_of)?;
    let mut numbers = words().filter_map(|word| word.parse().ok());
    let (day, year) = (numbers.next()?, numbers.next()?);
    Date::new(year, month as u32 + 1, day)
}

#[cfg(test)]
mod tests {
    use super::{spot, today};
    use crate::{Date, Notation};

    fn lines(text: &str) -> Vec<Vec<&str>> {
        text.lines().map(|line| line.split('|').collect()).collect()
    }

    #[test]
    fn the_date_is_read_in_each_style() {
        let styles = [
            "Jul 02 2027 @ 16:15 ET|Bid|4990.5|Ask|5001.5|",
            "Date: July 2, 2027 at 4:15 PM EDT|Bid: 4990.5",
            "Date: July 2|2027 at 4:15 PM EDT|Bid: 4990.5",
            "Date: 2. Juli 2027 um 16:15 GMT-4",
            "Date: 2 juillet 2027 à 16:15 UTC−4",
            "Date: 2 de julio de 2027, 16:15 GMT-4",
            "Downloaded from Barchart.com as of 2027-07-02 11:05am CST",
            "Stock quote and option quote for ON on 2 Jul 27 16:20:00",
            "As on 02-Jul-2027 15:30:00 IST\nExpiry Date: 29-Jul-2027",
            "Date: 2027年7月2日 GMT-4 16:15",
        ];
        for style in styles {
            assert_eq!(
                today(&lines(style), &Notation::default()),
                Date::new(2027, 7, 2),
                "{style}"
            );
        }
    }

    #[test]
    fn the_spot_is_no_other_number() {
        let read = |text| spot(&lines(text), &Notation::default());
        assert_eq!(
            read("AN INDEX|Last: 4996.25|Change:  -3.5\nDate: x|Bid: 4990.5"),
            Some(4996.25)
        );
        assert_eq!(
            read("^IDX (AN INDEX| INC)|4996.25|+3.5|\nJul 02 2027 @ 16:15 ET|Bid|4990.5"),
            Some(4996.25)
        );
        assert_eq!(
            [read("Report|2027"), read("IDX (AN INDEX)|0.0|0.0")],
            [None, None]
        );
    }
}

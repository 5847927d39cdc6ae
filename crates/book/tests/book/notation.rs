use proptest::{prop_assert_eq, proptest};
use spitzer_book::{Date, Notation, NotationError, Table, TableOptions};

use crate::support::seeded;

/// The notation of a table with this separator and these cells.
fn notation(separator: char, cells: &[&str]) -> Notation {
    let rows: String = cells
        .iter()
        .map(|cell| format!("\"{cell}\"{separator}\n"))
        .collect();
    let file = format!("one{separator}two\n{rows}");
    Table::from_reader(file.as_bytes(), &TableOptions::default())
        .unwrap()
        .read_all()
        .unwrap()
        .1
}

#[test]
fn numbers_with_one_reading_need_no_evidence() {
    let same = |texts: &[&str], number: f64| {
        for (text, separator) in texts.iter().flat_map(|text| [(text, ','), (text, ';')]) {
            assert_eq!(notation(separator, &[]).number(text), Ok(number), "{text}");
        }
    };
    same(
        &[
            "0.125",
            "0,125",
            ",125",
            "12,5%",
            "12.5 %",
            "1/8",
            "0,5/4",
            "1,25E-01",
            "０．１２５",
        ],
        0.125,
    );
    same(
        &[
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u{a0}234,50",
            "1'234.5",
            "$1,234.50",
            "1.234,50 €",
        ],
        1234.5,
    );
    same(&["1,234,567", "1.234.567", "12,34,567"], 1_234_567.0);
    same(&["−0.5", "(0.5)", "0,5-", "-50%"], -0.5);
    for text in [
        "1,23,4",
        "1.2.3",
        "1 1/2",
        "12 34",
        "0,123,456",
        "inf",
        "1/0",
        "%",
        "$",
        "-",
        "(-1)",
        "1e400",
        "5 k",
    ] {
        assert_eq!(
            notation(',', &[]).number(text),
            Err(NotationError::Unreadable),
            "{text}"
        );
    }
}

#[test]
fn numbers_with_two_readings_follow_the_file_or_are_refused() {
    let ambiguous = Err(NotationError::AmbiguousNumber);
    for (separator, cells, with_comma, with_point) in [
        (',', &[][..], ambiguous, Ok(1.234)),
        (';', &[], ambiguous, ambiguous),
        (';', &["0.05"], Ok(1234.0), Ok(1.234)),
        (';', &["0,05"], Ok(1.234), Ok(1234.0)),
        ('\t', &["2,5%"], Ok(1.234), Ok(1234.0)),
        (',', &["0,05", "0.05"], ambiguous, ambiguous),
    ] {
        let notation = notation(separator, cells);
        assert_eq!(
            [notation.number("1,234"), notation.number("1.234")],
            [with_comma, with_point],
            "{cells:?}"
        );
    }
}

#[test]
fn dates_are_read_in_the_usual_spellings() {
    let spellings = "2027-03-19|2027/3/19|20270319|19/03/2027|3/19/27|19.03.2027|19-Mar-27|19MAR2027|19 March 2027|\
        Mar 19, 2027|Friday, March 19th, 2027|2027 Mar 19|2027-03-19T16:00:00Z|3/19/2027 4:00 PM|2027年3月19日";
    for text in spellings.split('|') {
        assert_eq!(
            Notation::default()
                .date(text)
                .map(|date| date.to_string())
                .as_deref(),
            Ok("2027-03-19"),
            "{text}"
        );
    }
    for text in [
        "2027-02-29",
        "13/13/2027",
        "Mar 2027",
        "1/12",
        "soon",
        "19 Mars 2027",
        "1/2/345",
        "",
    ] {
        assert_eq!(
            Notation::default().date(text),
            Err(NotationError::Unreadable),
            "{text}"
        );
    }
    assert_eq!(
        Notation::default().date("46465"),
        Err(NotationError::SerialDate)
    );
}

#[test]
fn dates_with_two_readings_follow_the_file_or_are_refused() {
    let read = |cells: &[&str]| notation(',', cells).date("03/04/2027").ok();
    assert_eq!(read(&["25/12/2027"]), Date::new(2027, 4, 3));
    assert_eq!(read(&["12/25/2027"]), Date::new(2027, 3, 4));
    assert_eq!(
        [
            read(&[]),
            read(&["2027-12-25", "25 Dec 2027"]),
            read(&["25/12/2027", "12/25/2027"])
        ],
        [None; 3]
    );
    assert_eq!(
        Notation::default().date("03.04.2027").ok(),
        Date::new(2027, 4, 3)
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_number_survives_either_locale(whole in 0u64..10_000_000_000, fraction in "[0-9]{0,5}") {
        let digits = whole.to_string();
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap()).collect();
        let wanted = format!("{whole}.{fraction}").parse().unwrap();
        for (decimal, thousands) in [(".", ","), (",", "."), (",", " "), (",", ""), (".", "")] {
            let text = format!("{}{decimal}{fraction}", groups.join(thousands));
            let notation = notation(';', &[&format!("0{decimal}5")]);
            prop_assert_eq!(notation.number(text.trim_end_matches(decimal)), Ok(wanted));
        }
    }
}

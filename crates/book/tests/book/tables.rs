use std::io::{self, Read};

use proptest::collection::vec;
use proptest::{prop_assert, prop_assert_eq, proptest};
use spitzer_book::{Table, TableError, TableOptions};

use crate::support::{CALLS, cells, seeded, try_run, workbook};

#[test]
fn rows_know_their_lines() {
    let file = "title\r\n\r\na,b\r\"two\r\nlines\",x\n , \nlast";
    let (rows, _) = Table::from_reader(file.as_bytes(), &TableOptions::default())
        .unwrap()
        .read_all()
        .unwrap();
    let found: Vec<_> = rows
        .iter()
        .map(|row| (row.line(), row.cell(0), row.width()))
        .collect();
    assert_eq!(
        found,
        [
            (1, "title", 1),
            (3, "a", 2),
            (4, "two\r\nlines", 2),
            (7, "last", 1)
        ]
    );
}

#[test]
fn typed_slips_cost_no_other_row() {
    let file = "a,b\n\"open,1\n2, \"x, \"\"y\"\"\" \nvg(sigma=0.2, nu=1),3\n5\" disk,(a,b)\n\"open";
    let wanted: [&[&str]; 6] = [
        &["a", "b"],
        &["\"open", "1"],
        &["2", "x, \"y\""],
        &["vg(sigma=0.2, nu=1)", "3"],
        &["5\" disk", "(a", "b)"],
        &["\"open"],
    ];
    assert_eq!(cells(file.as_bytes()), wanted);
}

#[test]
fn decimal_commas_and_titles_do_not_hide_the_separator() {
    assert_eq!(
        cells(b"Desk, London\nstrike;rate\n1,5;0,05\n2,5;0,05\n")[3],
        ["2,5", "0,05"]
    );
    assert_eq!(cells(b"strike\n1,5\n2,5\n")[2], ["2,5"]);
    assert_eq!(
        cells(b"strike,tags\n90,a;b;c;d;e\n95,a;b;c;d;e\n")[1],
        ["90", "a;b;c;d;e"]
    );
    assert_eq!(cells(b"sep=|\nstrike|note\n1|a;b;c\n")[1], ["1", "a;b;c"]);
}

#[test]
fn code_pages_are_recognised() {
    for (encoding, text) in [
        (encoding_rs::WINDOWS_1252, "Zürich, São Paulo et Genève"),
        (encoding_rs::WINDOWS_1251, "Московская биржа, срочный рынок"),
        (encoding_rs::SHIFT_JIS, "東京証券取引所のオプション"),
    ] {
        // The first sign of it comes long after the start.
        let file = format!("id;note\n{}1;{text}\n", "1;plain\n".repeat(20_000));
        assert_eq!(cells(&encoding.encode(&file).0).last().unwrap()[1], text);
    }
    assert_eq!(
        cells(b"a,b\nZ\xc3\xbcrich Malm\xc3\xb6,Gen\xe8ve\n")[1],
        ["Zürich Malmö", "Genève"]
    );
}

#[test]
fn an_endless_line_is_refused_at_once() {
    for start in ["a,b\n1,", "a,b\n1,\""] {
        let endless = start.as_bytes().chain(io::repeat(b'9'));
        let outcome = Table::from_reader(endless, &TableOptions::default())
            .unwrap()
            .read_all();
        assert!(matches!(outcome, Err(TableError::LongLine(2))));
    }
    assert!(matches!(
        Table::from_reader(io::repeat(0), &TableOptions::default()),
        Err(TableError::Format(_))
    ));
}

#[test]
fn a_sheet_is_picked_by_name() {
    let file = workbook(&[
        ("Cover", &[&["Q1"]]),
        ("Trades", &[&[], &["", "0.125", "@46465", "=B2*2"]]),
    ]);
    let open = |sheet: Option<&str>| {
        let mut options = TableOptions::default();
        options.sheet = sheet.map(str::to_owned);
        Table::from_reader(&file[..], &options)
    };
    assert!(
        open(None)
            .unwrap()
            .warning()
            .unwrap()
            .contains("Cover, Trades")
    );
    assert!(
        open(Some("Q2"))
            .err()
            .unwrap()
            .to_string()
            .contains("sheet is 'Q2', but must be one of Cover, Trades")
    );
    let (rows, _) = open(Some("trades")).unwrap().read_all().unwrap();
    let row = rows.get(0).unwrap();
    assert_eq!(
        (row.line(), row.cells().collect::<Vec<_>>()),
        (2, vec!["", "0.125", "2027-03-19", "#UNCALCULATED"])
    );
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { cases: 32, ..seeded() })]

    /// The rows are repeated until they cross the reader's chunks, at every sort of place.
    #[test]
    fn any_quoted_text_comes_back(rows in vec(vec("x[a\"é語,;(=)\r\n ]{0,9}x", 3), 1..9)) {
        let quote = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\""));
        let text: String = rows.iter().map(|row| row.iter().map(quote).collect::<Vec<_>>().join(",") + "\r\n").collect();
        let repeats = 140_000 / text.len();
        let found = cells(format!("one,two,three\n{}", text.repeat(repeats)).as_bytes());
        prop_assert_eq!(found.len(), 1 + repeats * rows.len());
        prop_assert!(found[1..].chunks(rows.len()).all(|chunk| chunk == rows));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_junk_gives_a_result_for_each_row(junk in "([0-9.,;/%e()=\" \t\r\n-]|é|−|Mar|vg|sigma){0,80}") {
        let run = try_run(format!("strike,expiry,model\n{junk}"), CALLS).unwrap();
        prop_assert_eq!(run.column("status").len() as u64, run.summary.rows());
    }
}

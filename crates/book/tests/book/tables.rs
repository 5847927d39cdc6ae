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
fn a_stray_quote_swallows_no_row() {
    for end in ["\n", "\r\n", "\r"] {
        let lines = [
            "id,strike,note",
            "A,90,\"urgent",
            "B,100,x",
            "C,110,pipe 12\"",
            "D,x,x",
        ];
        let run = try_run(lines.join(end), CALLS).unwrap();
        assert_eq!(run.column("id"), ["A", "B", "C", "D"]);
        assert!(run.summary.warnings()[0].starts_with("line 2 opens a quote that only line 4"));
        assert!(run.summary.first_refusals()[0].starts_with("line 5"));
    }
}

#[test]
fn a_quote_that_may_be_stray_is_located() {
    let warnings = |rows: &str| {
        let file = format!("id,strike,note,dividend\n{rows}\n");
        try_run(file, CALLS).unwrap().summary.warnings().concat()
    };
    assert!(warnings("A,90,\"urgent,0\nB,100\nC,110,12\",0").starts_with("lines 2 to 4"));
    assert!(warnings("\"A,90,pipe 12\",0.02").starts_with("line 2 is short of cells"));
    assert_eq!(
        warnings("A,90,\"call Jo,\nthen Al\",0\nB,\"1,000.5\",x\nC,90,\"a, b\""),
        ""
    );
}

#[test]
fn only_a_models_brackets_hold_cells_that_the_row_needs() {
    let row =
        |text: &str| cells(format!("note,strike,desk,dividend\n{text}\n").as_bytes()).remove(1);
    assert_eq!(
        row("hedge (K=90,90,roll),0.02"),
        ["hedge (K=90", "90", "roll)", "0.02"]
    );
    assert_eq!(row("hedge (K=90, roll),90,a,0.02")[1], "90");
    let sum = "0.5=vg(sigma=0.1, nu=1) + kou(sigma=0.1, p_up=1)";
    assert_eq!(row(&format!("{sum},90")), [sum, "90"]);
}

#[test]
fn a_currency_sign_is_no_letter() {
    for text in ["£100", "¥100,€5", "100 £", "£100,Müller", "£100,São João"] {
        let file = format!("strike,note\n{text}\n");
        let read = cells(&encoding_rs::WINDOWS_1252.encode(&file).0);
        assert_eq!(read[1].join(","), text);
    }
    let polish = "a;b\nŁódź, Białystok i Wrocław;100 zł\n";
    assert_eq!(
        cells(&encoding_rs::WINDOWS_1250.encode(polish).0)[1][1],
        "100 zł"
    );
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

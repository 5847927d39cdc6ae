//! Ways to write fields and books briefly.

use std::io::{Cursor, Write};
use std::ops::ControlFlow;

use proptest::test_runner::{Config, RngSeed};
use spitzer_book::{Book, BookError, Field, Fields, Summary, Table, TableOptions};
use zip::write::SimpleFileOptions;

pub const MARKET: &str = "model:gaussian(sigma=0.2) spot:100 rate:0.05";
/// With these, a book needs only a `strike` column.
pub const CALLS: &str =
    "product:european model:gaussian(sigma=0.2) spot:100 rate:0.05 side:call maturity:1";

pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Fields from `name:value` pairs with spaces between them. A later pair replaces an earlier one.
pub fn fields(pairs: &str) -> Fields<'_> {
    let mut fields = Fields::new();
    for (name, value) in pairs
        .split_whitespace()
        .map(|pair| pair.split_once(':').unwrap())
    {
        fields.set(Field::from_name(name).unwrap(), value);
    }
    fields
}

pub fn price_of(pairs: &str) -> f64 {
    fields(pairs).request().unwrap().price().unwrap().price()
}

pub fn cells(file: &[u8]) -> Vec<Vec<String>> {
    let (rows, _) = Table::from_reader(file, &TableOptions::default())
        .unwrap()
        .read_all()
        .unwrap();
    rows.iter()
        .map(|row| row.cells().map(str::to_owned).collect())
        .collect()
}

#[derive(Debug)]
pub struct Run {
    pub csv: String,
    pub summary: Summary,
}

impl Run {
    pub fn of(book: &Book<'_>, file: &[u8], options: &TableOptions) -> Result<Self, BookError> {
        let mut out = Vec::new();
        let summary =
            book.price_table(&mut Table::from_reader(file, options)?, &mut out, |_| {
                ControlFlow::Continue(())
            })?;
        Ok(Self {
            csv: String::from_utf8(out).unwrap(),
            summary,
        })
    }

    pub fn column(&self, name: &str) -> Vec<String> {
        let rows = cells(self.csv.as_bytes());
        let column = rows[0]
            .iter()
            .position(|found| found == name)
            .unwrap_or_else(|| panic!("no column {name}"));
        rows[1..].iter().map(|row| row[column].clone()).collect()
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.column(name)
            .iter()
            .map(|cell| {
                cell.parse()
                    .unwrap_or_else(|_| panic!("{:.2000}", self.csv))
            })
            .collect()
    }
}

pub fn try_run(file: impl AsRef<[u8]>, flags: &str) -> Result<Run, BookError> {
    Run::of(
        &Book::new(fields(flags))?,
        file.as_ref(),
        &TableOptions::default(),
    )
}

pub fn run(file: impl AsRef<[u8]>, flags: &str) -> Run {
    try_run(file, flags).unwrap()
}

pub fn assert_close(found: &[f64], wanted: &[f64]) {
    let close =
        found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-7);
    assert!(close, "{found:?} is not {wanted:?}");
}

/// An xlsx file. A cell is a number, `@` and a date's serial number, `=` and a formula with no result, or text.
pub fn workbook(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: String| {
        zip.start_file(path, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (id, (name, rows)) in (1..).zip(sheets) {
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        let rows: String = (1..)
            .zip(*rows)
            .map(|(line, row)| sheet_row(line, row))
            .collect();
        add(
            &format!("xl/worksheets/sheet{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        format!(
            "<Relationships>{}</Relationships>",
            link(1, "officeDocument", "xl/workbook.xml")
        ),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>"),
    );
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{names}</sheets></workbook>"#),
    );
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
            .into(),
    );
    zip.finish().unwrap().into_inner()
}

fn sheet_row(line: usize, row: &[&str]) -> String {
    let cell =
        |(column, text): (char, &&str)| match (text.strip_prefix('@'), text.strip_prefix('=')) {
            _ if text.is_empty() => String::new(),
            (Some(serial), _) => format!(r#"<c r="{column}{line}" s="1"><v>{serial}</v></c>"#),
            (_, Some(formula)) => format!(r#"<c r="{column}{line}"><f>{formula}</f><v></v></c>"#),
            _ if text.parse::<f64>().is_ok() => {
                format!(r#"<c r="{column}{line}"><v>{text}</v></c>"#)
            }
            _ => format!(r#"<c r="{column}{line}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
    format!(
        r#"<row r="{line}">{}</row>"#,
        ('A'..).zip(row).map(cell).collect::<String>()
    )
}

//! One sheet, written in each workbook format from its specification.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;

use crate::support::workbook;

/// Each cell is a number, text, or empty.
pub type Sheet<'a> = &'a [&'a [&'a str]];
/// The first and last row, and the first and last column, from 0.
pub type Region = [u16; 4];

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in parts {
        zip.start_file(*path, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An xlsx file, with each of the texts in its XML replaced.
pub fn edited_xlsx(sheet: Sheet, edits: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook(&[("Book", sheet)]))).unwrap();
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let (mut part, mut xml) = (archive.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut xml).unwrap();
        let xml = edits
            .iter()
            .fold(xml, |xml, (old, new)| xml.replace(old, new));
        zip.start_file(part.name().unwrap(), SimpleFileOptions::default())
            .unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn xlsx(sheet: Sheet, merged: &[Region]) -> Vec<u8> {
    let name = |row: u16, column: u16| format!("{}{}", char::from(b'A' + column as u8), row + 1);
    let region = |&[top, bottom, left, right]: &Region| {
        format!(
            r#"<mergeCell ref="{}:{}"/>"#,
            name(top, left),
            name(bottom, right)
        )
    };
    let regions: String = merged.iter().map(region).collect();
    let end = format!("</sheetData><mergeCells>{regions}</mergeCells>");
    edited_xlsx(sheet, &[("</sheetData>", &end)])
}

pub fn ods_of_rows(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="Book">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    zipped(&[
        (
            "mimetype",
            b"application/vnd.oasis.opendocument.spreadsheet",
        ),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

pub fn ods(sheet: Sheet, merged: &[Region]) -> Vec<u8> {
    let cell = |row: u16, (column, text): (u16, &&str)| {
        let region = merged
            .iter()
            .find(|region| (region[0], region[2]) == (row, column));
        let (rows, columns) = region.map_or((1, 1), |at| (at[1] - at[0] + 1, at[3] - at[2] + 1));
        let start = format!(
            r#"<table:table-cell table:number-rows-spanned="{rows}" table:number-columns-spanned="{columns}""#
        );
        match text.parse::<f64>() {
            _ if text.is_empty() => "<table:covered-table-cell/>".to_owned(),
            Ok(_) => format!(r#"{start} office:value-type="float" office:value="{text}"/>"#),
            Err(_) => format!(
                r#"{start} office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
            ),
        }
    };
    let row = |(index, cells): (u16, &&[&str])| {
        let cells: String = (0..).zip(*cells).map(|each| cell(index, each)).collect();
        format!("<table:table-row>{cells}</table:table-row>")
    };
    ods_of_rows(&(0..).zip(sheet).map(row).collect::<String>())
}

fn shorts(numbers: &[u16]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect()
}

fn longs(numbers: &[u16]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| u32::from(number).to_le_bytes())
        .collect()
}

/// BIFF8, as in [MS-XLS]. A cell may also be `=` and the result of a formula.
pub fn xls(sheet: Sheet, merged: &[Region]) -> Vec<u8> {
    let record = |kind: u16, data: &[&[u8]]| {
        let data = data.concat();
        [shorts(&[kind, data.len() as u16]), data].concat()
    };
    let begin = |kind| record(0x809, &[&shorts(&[0x600, kind, 0, 0, 0, 0, 0, 0])]);
    let end = record(0xa, &[]);
    let globals = |offset: u32| {
        let name = record(0x85, &[&offset.to_le_bytes(), &[0, 0, 4, 0], b"Book"]);
        [begin(5), name, end.clone()].concat()
    };
    let mut stream = [globals(globals(0).len() as u32), begin(0x10)].concat();
    for (row, cells) in (0..).zip(sheet) {
        for (column, text) in (0..).zip(*cells).filter(|(_, text)| !text.is_empty()) {
            let place = shorts(&[row, column, 0]);
            stream.extend(match text.trim_start_matches('=').parse::<f64>() {
                // After the result come flags, and the three bytes of the formula `=1`.
                Ok(number) if text.starts_with('=') => record(
                    6,
                    &[
                        &place,
                        &number.to_le_bytes(),
                        &shorts(&[0, 0, 0, 3]),
                        &[0x1e, 1, 0],
                    ],
                ),
                Ok(number) => record(0x203, &[&place, &number.to_le_bytes()]),
                Err(_) => record(
                    0x204,
                    &[&place, &shorts(&[text.len() as u16]), &[0], text.as_bytes()],
                ),
            });
        }
    }
    stream.extend(record(
        0xe5,
        &[&shorts(&[merged.len() as u16]), &shorts(&merged.concat())],
    ));
    stream.extend(end);
    // A shorter stream would be kept in another part of the file, which Excel never does.
    stream.resize(stream.len().max(4096), 0);
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

/// BIFF12, as in [MS-XLSB].
pub fn xlsb(sheet: Sheet, merged: &[Region]) -> Vec<u8> {
    let record = |kind: u16, data: &[&[u8]]| {
        let data = data.concat();
        let kind = match kind {
            0..0x80 => vec![kind as u8],
            _ => vec![kind as u8 | 0x80, (kind >> 7) as u8],
        };
        [kind, vec![data.len() as u8], data].concat()
    };
    let wide = |text: &str| {
        [
            longs(&[text.len() as u16]),
            shorts(&text.encode_utf16().collect::<Vec<_>>()),
        ]
        .concat()
    };
    let name = record(0x9c, &[&longs(&[0, 1]), &wide("r1"), &wide("Book")]);
    let book = [name, record(0x90, &[]), record(0x84, &[])].concat();
    let mut part = [
        record(0x81, &[]),
        record(0x94, &[&longs(&[0, 9, 0, 9])]),
        record(0x91, &[]),
    ]
    .concat();
    for (row, cells) in (0..).zip(sheet) {
        part.extend(record(0, &[&longs(&[row, 0, 0, 0])]));
        for (column, text) in (0..).zip(*cells).filter(|(_, text)| !text.is_empty()) {
            part.extend(match text.parse::<f64>() {
                Ok(number) => record(5, &[&longs(&[column, 0]), &number.to_le_bytes()]),
                Err(_) => record(6, &[&longs(&[column, 0]), &wide(text)]),
            });
        }
    }
    part.extend(
        [
            record(0x92, &[]),
            record(0xb1, &[&longs(&[merged.len() as u16])]),
        ]
        .concat(),
    );
    part.extend(
        merged
            .iter()
            .flat_map(|region| record(0xb0, &[&longs(region)])),
    );
    part.extend([record(0xb2, &[]), record(0x82, &[])].concat());
    let links =
        br#"<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>"#;
    zipped(&[
        ("xl/workbook.bin", &book),
        ("xl/_rels/workbook.bin.rels", links),
        ("xl/worksheets/sheet1.bin", &part),
    ])
}

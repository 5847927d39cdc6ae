use std::io::{Cursor, Write};

use spitzer_book::{CellType, Table, TableOptions};

use crate::support::{CALLS, cells, run};
use crate::workbook_files::{Sheet, edited_xlsx, ods, ods_of_rows, xls, xlsb, xlsx};

#[test]
fn every_format_fills_its_merged_cells() {
    let sheet: Sheet = &[
        &["Rate"],
        &["id", "strike", "rate", "dividend"],
        &["A", "90", "0.05", "0.03"],
        &["B", "100", "", ""],
        &["C", "110", "0.02", ""],
        &["", "", "", ""],
        &["D", "120", "0.01", ""],
    ];
    // A title; two columns down two rows; and a row of double height, with a block in it.
    let merged = [
        [0, 0, 0, 3],
        [2, 3, 2, 2],
        [2, 3, 3, 3],
        [4, 5, 0, 0],
        [4, 5, 1, 1],
        [4, 5, 2, 3],
    ];
    let plain =
        "id,strike,rate,dividend\nA,90,0.05,0.03\nB,100,0.05,0.03\nC,110,0.02,0.02\nD,120,0.01,\n";
    for write in [xlsx, xlsb, xls, ods] {
        let run = run(write(sheet, &merged), CALLS);
        assert_eq!(run.csv, crate::support::run(plain, CALLS).csv);
        assert_eq!(
            run.summary.column_types()[..2],
            [Some(CellType::Text), Some(CellType::Number)]
        );
        assert!(run.summary.loss().is_some());
    }
}

#[test]
fn a_formulas_zero_counts_only_if_it_is_known_to_be_calculated() {
    let sheet: Sheet = &[
        &["strike", "dividend", "note"],
        &["90", "=B3", "x"],
        &["95", "0", "=B3"],
    ];
    let statuses = |calculation: &str| {
        let end = format!("</sheets>{calculation}");
        let run = run(
            edited_xlsx(sheet, &[("<v></v>", "<v>0</v>"), ("</sheets>", &end)]),
            CALLS,
        );
        (run.column("status"), run.column("message").remove(0))
    };
    for by_a_library in [r#"<calcPr calcId="124519" fullCalcOnLoad="1"/>"#, ""] {
        let (statuses, message) = statuses(by_a_library);
        assert_eq!(statuses, ["refused", "ok"]);
        assert!(
            message.contains("dividend") && message.contains("cell B2 has a formula"),
            "{message}"
        );
    }
    assert_eq!(statuses(r#"<calcPr calcId="191029"/>"#).0, ["ok", "ok"]);
}

#[test]
fn an_array_formula_leaves_placeholders_in_all_its_cells() {
    let sheet: Sheet = &[
        &["strike", "dividend"],
        &["90", "=X"],
        &["95", "0"],
        &["99", "0"],
    ];
    let array = (
        "<f>X</f><v></v>",
        r#"<f t="array" ref="B2:B3">A2:A3/9000</f><v>0</v>"#,
    );
    let statuses = run(edited_xlsx(sheet, &[array]), CALLS).column("status");
    assert_eq!(statuses, ["refused", "refused", "ok"]);
}

#[test]
fn an_old_workbook_is_calculated_if_any_formula_has_a_result() {
    assert_eq!(
        cells(&xls(&[&["=0", "0", "=0"]], &[]))[0],
        ["#UNCALCULATED", "0", "#UNCALCULATED"]
    );
    assert_eq!(
        cells(&xls(&[&["=0", "0", "=2.5"]], &[]))[0],
        ["0", "0", "2.5"]
    );
}

fn refusal(file: &[u8]) -> String {
    let table = Table::from_reader(file, &TableOptions::default());
    table.err().unwrap().to_string()
}

#[test]
fn the_limit_is_on_the_unpacked_size() {
    // Five copies of a part of 60 MiB, which is packed only once.
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let quickly = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    zip.start_file("xl/sharedStrings.xml", quickly).unwrap();
    (0..60).for_each(|_| zip.write_all(&vec![b' '; 1 << 20]).unwrap());
    let mut part = zip::ZipArchive::new(zip.finish().unwrap()).unwrap();
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for copy in 0..5 {
        zip.raw_copy_file_rename(part.by_index(0).unwrap(), format!("xl/{copy}.xml"))
            .unwrap();
    }
    let file = zip.finish().unwrap().into_inner();
    assert!(file.len() < 1 << 23 && refusal(&file).contains("256 MiB when unpacked"));

    let repeated = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell
        table:number-columns-repeated="90" office:value-type="float" office:value="1"/></table:table-row>"#;
    assert!(refusal(&ods_of_rows(repeated)).contains("256 MiB when unpacked"));
}

//! One book, saved in many ways, always gives the same prices.

use spitzer_book::{Book, DateOrder, DecimalMark, TableOptions};

use crate::support::{CALLS, Run, assert_close, fields, price_of, run, workbook};

const TODAY: &str = "today:2027-01-04";
const CLEAN: &str = "\
product,model,spot,rate,side,strike,expiry,interval,desk
european,\"vg(sigma=0.2, theta=-0.11, nu=0.25)\",4250.5,0.05,call,4400,2027-03-19,,Zürich
european,gaussian(sigma=0.2),1.125,-0.005,put,1.25,2027-06-04,,Genève
perpetual,gaussian(sigma=0.3),100,0.045,put,100,,0.25,Malmö
";
const GERMAN: &str = "\
Bestand, Stand Januar;;;

Product ; MODEL;Spot;Rate;Side;Strike;Expiry;Interval;desk
European;\"vg(sigma=0,2; theta=-0,11; nu=0,25)\";4.250,5;5%;C;4.400;19.03.2027;;Zürich
;;;;;;;;
EUROPEAN;gaussian(sigma=0.2);1,125;-0,5 %; P ;1,25;04.06.2027;;Genève
perpetual;gaussian(sigma=0,3);100;4,5%;Put;100;;1/4;Malmö";
const AMERICAN: &str = "\
desk, product, model, spot, rate, side, strike, expiry, interval
Zürich, european, vg(sigma=0.2, theta=-0.11, nu=0.25), \"$4,250.50\", 5.00%, call, \"4,400\", 3/19/27, n/a,
Genève, european, gaussian(sigma=20%), 1.125, (0.50%), put, 1.25, 6/4/27, NA,
Malmö, perpetual, gaussian(sigma=0.3), 100, 4.50%, put, 100, -, 0.25,
";

#[test]
fn every_form_gives_the_same_prices() {
    let tabs = GERMAN
        .replace(';', "\t")
        .replace("\t theta", "; theta")
        .replace("\t nu", "; nu");
    let sheet: [&[&str]; 6] = [
        &["Positions"],
        &[],
        &[
            "product", "model", "spot", "rate", "side", "strike", "expiry", "interval", "desk",
        ],
        &[
            "european",
            "vg(sigma=0.2, theta=-0.11, nu=0.25)",
            "4250.5",
            "0,05",
            "C",
            "4400",
            "@46465",
            "",
            "Zürich",
        ],
        &[
            "european",
            "gaussian(sigma=0.2)",
            "1.125",
            "-0.005",
            "P",
            "1.25",
            "4 Jun 2027",
            "",
            "Genève",
            "a note",
        ],
        &[
            "perpetual",
            "gaussian(sigma=0.3)",
            "100",
            "0.045",
            "P",
            "100",
            "",
            "0.25",
            "Malmö",
        ],
    ];
    let forms: [Vec<u8>; 9] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        GERMAN.into(),
        AMERICAN.into(),
        encoding_rs::WINDOWS_1252.encode(GERMAN).0.into(),
        format!("\u{feff}{tabs}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        format!("\u{feff}{CLEAN}")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect(),
        CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        workbook(&[("Read me", &[&["spot"], &["rate"]]), ("Book", &sheet)]),
    ];
    let clean = run(CLEAN, TODAY);
    for (index, form) in forms.iter().enumerate() {
        let run = run(form, TODAY);
        assert_eq!(run.numbers("price"), clean.numbers("price"), "form {index}");
        assert_eq!(
            run.column("desk"),
            ["Zürich", "Genève", "Malmö"],
            "form {index}"
        );
    }
}

#[test]
fn what_is_ambiguous_is_refused_until_it_is_settled() {
    let file = "strike;expiry\n1,234;2027-04-03\n100;03/04/2027\n";
    let flags = format!("{CALLS} {TODAY} spot:1.234");
    let messages = run(file, &flags).column("message");
    assert!(
        messages[0].starts_with("line 2: strike is '1,234'") && messages[0].contains("--decimal")
    );
    assert!(
        messages[1].starts_with("line 3: expiry is '03/04/2027'")
            && messages[1].contains("--date-order")
    );

    let mut options = TableOptions::default();
    (options.decimal_mark, options.date_order) =
        (Some(DecimalMark::Comma), Some(DateOrder::DayFirst));
    let settled = Run::of(
        &Book::new(fields(&flags)).unwrap(),
        file.as_bytes(),
        &options,
    )
    .unwrap();
    // The flag's 1.234 is not read in the file's notation.
    let wanted = ["1.234", "100"].map(|strike| {
        price_of(&format!(
            "{CALLS} spot:1.234 maturity:89/365 strike:{strike}"
        ))
    });
    assert_close(&settled.numbers("price"), &wanted);
}

#[test]
fn a_note_does_not_turn_a_fraction_into_thousands() {
    let run = run("strike,legs\n1.125,\"1,2\"\n", CALLS);
    assert!(
        run.column("message")[0].contains("ambiguous"),
        "{}",
        run.csv
    );
}

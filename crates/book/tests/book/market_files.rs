//! The market file: what it reads, what it refuses, and how it fills a request.

use std::fs;

use spitzer_book::{Book, Field, Fields, MarketFile, TableOptions};

use crate::support::{Run, assert_close, fields};

/// Written by the first release that had market files. It must be read for good: never edit it.
const VERSION_1: &str = include_str!("../stored/market-version-1.json");

fn stored() -> MarketFile {
    MarketFile::from_json(VERSION_1).unwrap()
}

#[test]
fn a_file_of_version_1_means_what_it_meant() {
    let market = stored();
    let mut given = Fields::new();
    given.set_market(&market);
    let curves = given.curves().unwrap();
    assert_eq!(curves.rate().points(), [(0.25, 0.041), (1.0, 0.038)]);
    assert_eq!(curves.dividend().zero_rate(1.0), 0.005);
    assert_eq!(
        curves.cash_dividends(),
        [(256.0 / 365.0, 1.2), (347.0 / 365.0, 1.25)]
    );
    assert_eq!(
        given.piecewise_model().unwrap().to_string(),
        "0.2=gaussian(sigma=0.3) 0.5=gaussian(sigma=0.2) \
         1=vg(sigma=0.2, theta=-0.11, nu=0.25) + gaussian(sigma=0.1)"
    );
    assert_eq!(given.number(Field::Spot), Ok(Some(100.0)));
}

#[test]
fn a_market_is_saved_whole_and_with_every_digit() {
    assert_eq!(stored().to_json(), VERSION_1.replace('\r', ""));
    let mut given = fields("today:2027-01-04T09:30-05:00 model:gaussian(sigma=20%)");
    given
        .set(Field::Spot, 0.1 + 0.2)
        .set(Field::Rate, -2.2250738585072014e-8);
    let market = MarketFile::from_fields(&given).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("market.json");
    fs::write(&path, "an older file").unwrap();
    market.save(&path).unwrap();
    assert_eq!(MarketFile::open(&path).unwrap(), market);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(
        market
            .save(folder.path().join("absent/market.json"))
            .is_err()
    );
}

#[test]
fn a_file_is_read_as_editors_save_it() {
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let wide: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &wide] {
        assert_eq!(MarketFile::from_bytes(bytes).unwrap(), stored());
    }
}

#[test]
fn a_fault_is_refused_by_name() {
    for (old, new, wanted) in [
        (
            ": 1,",
            r#": 2, "borrow": 0,"#,
            "version is '2', but must be 1: the file is of a newer",
        ),
        (": 1,", r#": "one","#, "version is '\"one\"'"),
        (r#""version": 1,"#, "", "version is missing"),
        (
            "\"dividend\"",
            "\"divdend\"",
            "the key 'divdend' is unknown: did you mean dividend?",
        ),
        ("\"dividend\"", "\"spot\"", "the key 'spot' stands twice"),
        (
            "100.0",
            "-100",
            "spot is -100, but must be a number above 0",
        ),
        ("100.0", "null", "spot is 'null'"),
        ("0.005", "true", "dividend is 'true'"),
        ("2027-01-04", "2027-02-30", "today is '2027-02-30'"),
        (
            "2027-01-04",
            "2029-01-04",
            "item 2 of rate is '2028-01-04=0.038', but must be later",
        ),
        (
            "=1.25",
            "=-1.25",
            "item 2 of cash_dividends is '2027-12-17=-1.25'",
        ),
        ("sigma=0.2)", "sigma=-0.2)", "piece 2 of model, up to 0.5: "),
        (
            "0.5=",
            "0.1=",
            "item 2 of model is '0.1=gaussian(sigma=0.2)', but must be later",
        ),
        ("\n}", "", "it is no market file"),
    ] {
        let found = MarketFile::from_json(&VERSION_1.replacen(old, new, 1)).unwrap_err();
        assert!(found.to_string().starts_with(wanted), "{found}");
    }
}

#[test]
fn flags_and_cells_override_a_market_and_a_row_that_it_cannot_price_is_refused_alone() {
    let market = stored();
    let mut fill = fields("side:call strike:100 dividend:0");
    fill.set_market(&market);
    let file = "product,expiry,spot,interval\neuropean,2027-03-18,,\neuropean,2027-03-18,110,\n\
                european,2027-01-01,,\nperpetual,,,1\n";
    let run = Run::of(
        &Book::new(fill).unwrap(),
        file.as_bytes(),
        &TableOptions::default(),
    )
    .unwrap();

    let flat =
        "product:european side:call strike:100 maturity:0.2 rate:0.041 model:gaussian(sigma=0.3)";
    let wanted = [100, 110].map(|spot| crate::support::price_of(&format!("{flat} spot:{spot}")));
    let prices: Vec<f64> = run
        .column("price")
        .iter()
        .flat_map(|cell| cell.parse())
        .collect();
    assert_close(&prices, &wanted);
    let messages = run.column("message");
    assert!(messages[2].contains("expiry is '2027-01-01', but must be on or after today"));
    assert!(messages[3].contains("no expiry"), "{}", messages[3]);
    assert_eq!(run.summary.warnings(), [""; 0]);
}

#[test]
fn a_book_across_markets_has_each_markets_prices_and_their_spread() {
    let markets = [("low", 0.1), ("high", 0.3)].map(|(name, sigma)| {
        let text = format!("spot:100 rate:0.05 model:gaussian(sigma={sigma})");
        (
            name.to_owned(),
            MarketFile::from_fields(&fields(&text)).unwrap(),
        )
    });
    let fill = fields("product:european side:put maturity:1");
    let file = b"strike,spread\n90,a\n110,b\n";
    let across = Book::across(&fill, &markets).unwrap();
    let run = Run::of(&across, file, &TableOptions::default()).unwrap();
    let header =
        "strike,spread,price_low,price_high,error_low,error_high,spitzer_spread,status,message\n";
    assert!(run.csv.starts_with(header), "{}", run.csv);

    let alone = [0, 1].map(|place| {
        let mut fill = fill.clone();
        fill.set_market(&markets[place].1);
        let run = Run::of(&Book::new(fill).unwrap(), file, &TableOptions::default());
        run.unwrap().numbers("price")
    });
    assert_eq!([run.numbers("price_low"), run.numbers("price_high")], alone);
    assert_eq!(
        run.numbers("spitzer_spread"),
        [0, 1].map(|row| alone[1][row] - alone[0][row])
    );

    let overridden = Run::of(
        &across,
        b"strike,model\n90,gaussian(sigma=1)\n",
        &TableOptions::default(),
    );
    assert!(overridden.unwrap().summary.warnings()[0].contains("overrides all of theirs"));
}

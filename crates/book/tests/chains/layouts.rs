use spitzer_book::{Calibration, Date};
use spitzer_calibration::DropReason;
use spitzer_models::Model;

use crate::generated::{self, DIVIDEND, MODEL, RATE, SPOT, today};
use crate::run;

fn assert_recovered(report: &Calibration) {
    let (truth, market): (Model, _) = (MODEL.parse().unwrap(), report.market());
    for ((_, found), (_, wanted)) in report
        .best()
        .model()
        .parameters()
        .into_iter()
        .zip(truth.parameters())
    {
        assert!((found / wanted - 1.0).abs() < 2e-3, "{}", report.to_json());
    }
    assert!((market.spot() - SPOT).abs() < 0.01, "{market:?}");
    assert!(
        (market.rate() - RATE).abs() < 2e-5 && (market.dividend() - DIVIDEND).abs() < 2e-5,
        "{market:?}"
    );
    assert_eq!(report.warnings(), [""; 0]);
}

fn labels(report: &Calibration) -> Vec<&str> {
    report
        .expiries()
        .iter()
        .map(|expiry| expiry.smile().label())
        .collect()
}

#[test]
fn every_download_gives_the_model_and_the_market() {
    let downloads = [
        generated::cboe_2023(),
        generated::cboe_2019(),
        generated::cboe_2018(),
        generated::yfinance(),
        generated::cboe_2011(),
    ];
    for (text, copies) in downloads.iter().zip([1, 1, 1, 1, 2]) {
        let report = run(text, "nig", |_| ()).unwrap();
        assert_recovered(&report);
        assert_eq!(report.today(), Some(today()));
        assert_eq!(
            labels(&report),
            ["2027-03-19 IDX", "2027-03-19 IDXW", "2027-06-18 IDX"]
        );
        assert_eq!(
            report.quotes() + report.dropped().total(),
            2 * copies * generated::lines().len()
        );
        assert_eq!(
            report.dropped().count(DropReason::Duplicate),
            (copies - 1) * report.quotes()
        );
    }
}

#[test]
fn columns_are_found_by_meaning() {
    assert_recovered(&run(&generated::vendor(), "nig", |_| ()).unwrap());
}

#[test]
fn a_spreadsheet_with_decimal_commas_reads_the_same() {
    let text = generated::cboe_2019();
    let resaved = format!(
        "\u{feff}{}",
        text.replace(',', ";")
            .replace('.', ",")
            .replace('\n', "\r\n")
    );
    assert_eq!(
        run(&resaved, "nig", |_| ()).unwrap(),
        run(&text, "nig", |_| ()).unwrap()
    );
}

#[test]
fn a_tidy_table_is_used_whole() {
    let report = run(&generated::tidy(), "nig", |options| {
        (options.today, options.spot) = (Some(today()), Some(SPOT))
    });
    let report = report.unwrap();
    assert_recovered(&report);
    assert_eq!(labels(&report), ["2027-01-06", "2027-03-19", "2027-06-18"]);
    assert_eq!(
        report.dropped().total(),
        report.dropped().count(DropReason::ZeroBid)
    );
}

#[test]
fn a_price_and_its_volatility_give_the_same_fit() {
    // 100·erf(0.1/√2) is the price at the money at a volatility of 0.2.
    for table in [
        "maturity,strike,side,price\n1,100,put,7.965567455405796",
        "Strike,Days,IV\n100,365,20%",
    ] {
        let report = run(table, "gaussian", |options| {
            (options.spot, options.rate) = (Some(100.0), Some(0.0))
        })
        .unwrap();
        assert_eq!(report.best().model().to_string(), "gaussian(sigma=0.2)");
        assert!(report.notes()[0].contains("the dividend is taken as 0"));
    }
}

#[test]
fn what_yfinance_lacks_is_inferred_in_the_open() {
    let notes = |text: &str| run(text, "gaussian", |_| ()).unwrap().notes().join("\n");
    let marked = notes(&generated::yfinance());
    assert!(
        marked.contains("latest trade, 2027-01-04")
            && marked.contains("the middle of 5000 and 5025"),
        "{marked}"
    );

    let unmarked = generated::yfinance().replace("inTheMoney", "other");
    assert!(notes(&unmarked).contains("the forward of 2027-01-06 IDXW"));
    assert_recovered(
        &run(&unmarked, "nig", |options| {
            options.dividend = Some(DIVIDEND)
        })
        .unwrap(),
    );
}

#[test]
fn an_expiry_a_root_and_a_range_are_picked() {
    let report = run(&generated::cboe_2018(), "nig", |options| {
        (options.expiry, options.root) = (Date::new(2027, 3, 19), Some("idxw".into()));
        options.strike_range = Some((0.8, 1.1));
    });
    let report = report.unwrap();
    assert_recovered(&report);
    assert_eq!(
        (labels(&report), report.quotes()),
        (vec!["2027-03-19 IDXW"], 16)
    );
}

#[test]
fn flags_override_the_file() {
    let report = run(&generated::cboe_2023(), "gaussian", |options| {
        (options.spot, options.rate, options.dividend) = (Some(5000.0), Some(0.05), Some(0.02));
        options.today = Date::new(2027, 3, 19);
    });
    let report = report.unwrap();
    let (market, smile) = (report.market(), report.expiries()[0].smile());
    assert_eq!(
        (
            market.spot(),
            market.rate(),
            market.dividend(),
            smile.maturity()
        ),
        (5000.0, 0.05, 0.02, 91.0 / 365.0)
    );
    assert!((smile.forward().price() - 5000.0 * (0.03 * smile.maturity()).exp()).abs() < 1e-9);
    assert_eq!(report.dropped().count(DropReason::Expired), 3 * 58);
}

#[test]
fn all_ranks_the_true_model_first() {
    let report = run(&generated::cboe_2023(), "all", |_| ()).unwrap();
    let names: Vec<&str> = report.fits().iter().map(|fit| fit.model().name()).collect();
    assert_eq!(names.len(), spitzer_models::Model::names().count());
    assert_eq!((names[0], names[names.len() - 1]), ("nig", "gaussian"));
}

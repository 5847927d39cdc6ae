//! Quotes that cannot be right are refused with their likely cause, and a few bad ones move nothing.

use spitzer_book::{ChainOptions, Date};
use spitzer_calibration::DropReason;

use crate::generated::{self, RATE, SPOT, today};
use crate::run;
use crate::vendors::{by_option, june, recovered};

fn with_market(options: &mut ChainOptions) {
    options.today = Some(today());
    options.spot = Some(SPOT);
}

/// June, with the strikes and the prices each scaled, and with `name` first in each row.
fn scaled(head: &str, name: &str, strikes: f64, prices: f64) -> String {
    by_option(head, &june(), |line, side, bid, ask| {
        let strike = strikes * f64::from(line.strike);
        let side = ["C", "P"][side];
        let name = name.replace('*', &format!("270618{side}{:08.0}", 1000.0 * strike));
        format!(
            "{name},2027-06-18,{strike},{side},{:.6},{:.6}",
            prices * bid,
            prices * ask
        )
    })
}

const HEAD: &str = "note,expiry,strike,side,bid,ask";

#[track_caller]
fn assert_refused(text: &str, set: impl FnOnce(&mut ChainOptions), cause: &str) {
    let message = run(text, "gaussian", |options| {
        with_market(options);
        set(options);
    });
    let message = message.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn another_unit_is_named() {
    for (strikes, prices) in [
        (1.0, 0.01),
        (1.0, 100.0),
        (1000.0, 1.0),
        (1.0, 1.0 / SPOT),
        (1.0, 2.0),
    ] {
        let text = scaled(HEAD, "x", strikes, prices);
        assert_refused(&text, |_| (), "different units");
        assert_refused(
            &text,
            |options| options.rate = Some(RATE),
            "different units",
        );
    }
    assert_refused(&scaled(HEAD, "x", 100.0, 100.0), |_| (), "another unit");
}

#[test]
fn another_unit_is_named_without_parity_too() {
    for prices in [0.01, 100.0] {
        let text = scaled(HEAD, "x", 1.0, prices);
        let puts: Vec<&str> = text.lines().filter(|line| !line.contains(",C,")).collect();
        assert_refused(
            &puts.join("\n"),
            |options| options.rate = Some(RATE),
            "different units",
        );
    }
}

#[test]
fn a_wrong_date_or_spot_is_named() {
    let text = scaled(HEAD, "x", 1.0, 1.0);
    assert_refused(
        &text,
        |options| options.today = Date::new(2027, 6, 15),
        "date is wrong",
    );
    assert_refused(
        &text,
        |options| options.today = Date::new(2028, 1, 4),
        "--today",
    );
    assert_refused(&text, |options| options.spot = Some(2500.0), "--spot");
    let wrong_carry = |options: &mut ChainOptions| {
        options.rate = Some(0.4);
        options.dividend = Some(0.0);
    };
    assert_refused(&text, wrong_carry, "by put-call parity");
}

#[test]
fn swapped_columns_are_named() {
    let text = scaled(HEAD, "x", 1.0, 1.0);
    let sides = text.replace(",C,", ",put,").replace(",P,", ",call,");
    assert_refused(&sides, |_| (), "the calls and the puts are swapped");
    let quotes = text.replace("bid,ask", "ask,bid");
    assert_refused(&quotes, |_| (), "the bids and the asks are swapped");
}

#[test]
fn two_underlyings_are_never_mixed() {
    for (column, mark) in [
        ("ticker", ""),
        ("symbol", ""),
        ("root", ""),
        ("contract", "*"),
    ] {
        let head = HEAD.replace("note", column);
        for scale in [0.02, 0.97] {
            let other = scaled(&head, &format!("AAA{mark}"), scale, scale);
            let text = other + &scaled(&head, &format!("IDX{mark}"), 1.0, 1.0);
            assert_refused(&text, |_| (), "several underlyings: AAA, IDX");
            recovered(&text, |options| {
                with_market(options);
                options.root = Some("IDX".into());
            });
        }
    }
}

#[test]
fn two_markets_with_no_names_are_refused() {
    for (strikes, prices) in [(0.5, 0.5), (1.0, 1.0)] {
        let mut other = scaled(HEAD, "x", strikes, prices);
        if strikes == 1.0 {
            let march = generated::tidy().replace("2027-03-19", "x,2027-06-18");
            other = march
                .lines()
                .filter(|line| line.starts_with('x'))
                .collect::<Vec<_>>()
                .join("\n");
        }
        assert_refused(
            &(scaled(HEAD, "x", 1.0, 1.0) + &other),
            |_| (),
            "mixes two underlyings",
        );
    }
}

#[test]
fn a_few_stale_far_quotes_do_not_drag_the_fit() {
    let stale = "x,2027-06-18,500,C,4520,4590\nx,2027-06-18,1000,C,4030,4090\n\
                 x,2027-06-18,9000,P,3900,3960\nx,2027-06-18,2000,P,14,15\n\
                 x,2027-06-18,7500,C,30,31\n";
    for head in [HEAD, "volume,expiry,strike,side,bid,ask"] {
        let report = recovered(&(scaled(head, "x", 1.0, 1.0) + stale), with_market);
        assert!(report.best().rms_vol() < 1e-4);
    }
}

#[test]
fn the_default_strikes_are_five_deviations_below_and_three_above() {
    let report = run(&generated::cboe_2023(), "nig", |options| {
        options.expiry = Date::new(2027, 3, 19)
    });
    let report = report.unwrap();
    let smile = report.expiries()[0].smile();
    let deviation = smile.atm_vol().unwrap() * smile.maturity().sqrt();
    let [low, high] =
        [-5.0, 3.0].map(|count: f64| smile.forward().price() * (count * deviation).exp());
    let points = smile.points();
    assert!((points[0].strike() - low).abs() < 100.0);
    assert!((points.last().unwrap().strike() - high).abs() < 100.0);
    assert!(report.dropped().count(DropReason::OutOfRange) > 0);
}

#[test]
fn the_miss_at_the_money_is_the_models_less_the_markets() {
    let table = "maturity,strike,vol\n1,80,0.3\n1,99,0.2\n1,103,0.16\n2,80,0.3";
    let report = run(table, "gaussian", |options| {
        (options.spot, options.rate) = (Some(100.0), Some(0.0));
    });
    let report = report.unwrap();
    // The fit is the mean, 0.24, and the market a quarter of the way from 0.2 to 0.16.
    assert!((report.atm_misses()[0].unwrap() - 0.05).abs() < 1e-9);
    assert_eq!(report.atm_misses()[1], None);
}

#[test]
fn a_year_that_may_come_first_is_named() {
    let text = scaled(&HEAD.replace("note", "date"), "27/01/04", 1.0, 1.0);
    let text = text.replace("2027-06-18", "27/06/18");
    let refusal = run(&text, "nig", |options| options.spot = Some(SPOT)).unwrap_err();
    assert!(
        refusal.to_string().contains("--date-order ymd"),
        "{refusal}"
    );

    let day_first = text
        .replace("27/01/04", "04/01/27")
        .replace("27/06/18", "18/06/27");
    let report = recovered(&day_first, |options| options.spot = Some(SPOT));
    assert_eq!(report.warnings(), [""; 0]);
}

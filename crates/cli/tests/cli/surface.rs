//! `calibrate --surface`, `--american` and `-o`, on chains of our own prices.

use std::fmt::Write;

use serde_json::Value;

use crate::shell::Shell;

const DAY: &str = "--today 2027-01-04 --spot 100";
const PIECES: &str =
    "2027-03-19=nig(alpha=20,beta=-10,delta=0.9) 2027-12-17=nig(alpha=9,beta=-6,delta=0.2)";

/// Writes `options.csv`, and `chain.csv` with their prices under these flags.
fn with_chain(expiries: &[&str], flags: &str) -> Shell {
    let mut options = "expiry,strike,side\n".to_owned();
    for expiry in expiries {
        for strike in [85, 92, 100, 107, 115] {
            writeln!(options, "{expiry},{strike},call\n{expiry},{strike},put").unwrap();
        }
    }
    let shell = Shell::new();
    shell.write("options.csv", &options);
    succeed(
        &shell,
        &format!("spitzer book options.csv {DAY} {flags} -o chain.csv"),
    );
    shell
}

fn succeed(shell: &Shell, command: &str) -> String {
    let ran = shell.run(command);
    assert_eq!(ran.code, 0, "{ran:?}");
    ran.out
}

fn calibrate(shell: &Shell, flags: &str) -> Value {
    let command = format!("spitzer calibrate chain.csv {DAY} {flags} -o market.json --json");
    serde_json::from_str(&succeed(shell, &command)).unwrap()
}

/// The most that a price on the market file differs from the chain's.
fn worst_miss(shell: &Shell, product: &str) -> f64 {
    let prices = |table: &str| -> Vec<f64> {
        let rows = table.lines().skip(1);
        rows.map(|row| row.split(',').nth(3).unwrap().parse().unwrap())
            .collect()
    };
    let book = format!("spitzer book options.csv --product {product} --market market.json");
    let ours = prices(&succeed(shell, &book));
    let quoted = prices(&shell.read("chain.csv"));
    assert_eq!(ours.len(), quoted.len());
    let misses = ours
        .iter()
        .zip(quoted)
        .map(|(ours, quoted)| (ours - quoted).abs());
    misses.fold(0.0, f64::max)
}

#[test]
fn a_surfaces_market_file_gives_back_its_quotes() {
    let market = "--rate '2027-02-19=3% 2027-12-17=4.5%' --dividend '2027-03-19=0 2027-12-17=2%'";
    let expiries = ["2027-02-19", "2027-03-19", "2027-12-17"];
    let shell = with_chain(
        &expiries,
        &format!("--product european --model '{PIECES}' {market}"),
    );
    let report = calibrate(&shell, "--model all --surface --plot surface.svg");
    assert!(
        report["model"]
            .as_str()
            .unwrap()
            .starts_with("2027-03-19=nig("),
        "{report}"
    );
    assert!(
        report["rate"]
            .as_str()
            .unwrap()
            .starts_with("2027-02-19=0.0")
    );
    assert_eq!(report["fits"][0]["pieces"], 2);
    assert!(worst_miss(&shell, "european") < 1e-4);
    assert!(shell.read("surface.svg").contains("At the money"));
}

#[test]
fn an_arbitrage_in_the_quotes_is_named_and_passed_by() {
    let shell = Shell::new();
    let chain = "maturity,strike,vol\n0.5,100,30%\n0.6,90,20%\n0.6,100,20%\n0.6,110,20%\n";
    shell.write("chain.csv", chain);
    let fit = "spitzer calibrate chain.csv --model gaussian --surface --spot 100 --rate 0";
    let text = succeed(&shell, fit);
    assert!(text.contains("0.5000 years  calendar   100"), "{text}");
    assert!(
        text.contains("0 offer a butterfly arbitrage and 1 a calendar"),
        "{text}"
    );
}

#[test]
fn a_model_is_recovered_from_its_american_prices() {
    let model = "--model 'nig(alpha=12, beta=-5, delta=0.6)' --product american --tolerance 1e-7";
    for dividends in ["", "--cash-dividends 2027-03-01=1.5"] {
        let shell = with_chain(&["2027-06-18"], &format!("{model} --rate 5% {dividends}"));
        let plain = calibrate(&shell, "--model nig --rate 5%");
        assert!(plain["rms_vol"].as_f64().unwrap() > 2e-3, "{plain}");

        let report = calibrate(&shell, &format!("--model nig --american {dividends}"));
        let fitted: spitzer_models::Model = report["model"].as_str().unwrap().parse().unwrap();
        for ((_, found), wanted) in fitted.parameters().into_iter().zip([12.0, -5.0, 0.6]) {
            assert!((found / wanted - 1.0).abs() < 0.01, "{report}");
        }
        assert!(
            (report["rate"].as_f64().unwrap() - 0.05).abs() < 2e-4,
            "{report}"
        );
        assert!(
            report["dividend"].as_f64().unwrap().abs() < 2e-4,
            "{report}"
        );
        assert!(worst_miss(&shell, "american --tolerance 1e-6") < 2e-3);
    }
}

#[test]
fn europeans_on_cash_dividends_give_back_the_volatility_of_the_price_that_drops() {
    let dividends = "--cash-dividends '2027-03-01=3 2027-09-01=3'";
    let flags = format!("--product european --model 'gaussian(sigma=0.3)' --rate 5% {dividends}");
    let shell = with_chain(&["2027-06-18", "2027-12-17"], &flags);
    let report = calibrate(&shell, &format!("--model gaussian --surface {dividends}"));
    assert!(report["rms_vol"].as_f64().unwrap() < 2e-5, "{report}");
    assert!(worst_miss(&shell, "european") < 2e-3);
}

#[test]
fn the_market_file_replaces_neither_the_chain_nor_the_plot() {
    let shell = with_chain(
        &["2027-06-18"],
        "--product european --model 'gaussian(sigma=0.3)' --rate 5%",
    );
    let chain = shell.read("chain.csv");
    for targets in ["-o ./chain.csv", "-o both --plot both"] {
        let ran = shell.run(&format!(
            "spitzer calibrate chain.csv --model gaussian {DAY} {targets}"
        ));
        assert!(ran.code == 2 && ran.err.contains("another file"), "{ran:?}");
    }
    assert_eq!(shell.read("chain.csv"), chain);
}

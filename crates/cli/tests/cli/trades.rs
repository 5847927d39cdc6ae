//! Schedules, market files, and what a price says besides its number.

use serde_json::Value;

use crate::shell::{Shell, run};

const MARKET: &str = r#"{"version": 1, "today": "2027-01-04", "spot": 100, "rate": "5%", "model": "gaussian(sigma=0.2)"}"#;

fn with_markets() -> Shell {
    let shell = Shell::new();
    shell.write("calm.json", MARKET);
    shell.write("wild.json", &MARKET.replace("0.2", "0.4"));
    shell
}

fn json(shell: &Shell, line: &str) -> Value {
    let ran = shell.run(&format!("{line} --json"));
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:?}"))
}

#[test]
fn a_schedule_marks_its_past_dates_and_today() {
    let ran = run(
        "spitzer schedule --schedule daily --calendar nyse --start 2026-12-30 --today 2027-01-04 --expiry 2027-01-05",
    );
    let lines: Vec<Vec<_>> = ran
        .out
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    let wanted: [&[&str]; 3] = [
        &["2026-12-31", "-0.010959", "past"],
        &["2027-01-04", "0.000000", "today"],
        &["2027-01-05", "0.002740"],
    ];
    assert_eq!(lines, wanted);
}

#[test]
fn a_market_file_stands_for_its_flags_and_flags_override_it() {
    let shell = with_markets();
    let flags = "--today 2027-01-04 --spot 100 --rate 5% --model 'gaussian(sigma=0.4)'";
    for line in [
        "spitzer price european --side put --strike 90 --expiry 2027-06-18 --json",
        "spitzer distribution maximum --maturity 1 --dates 4 --at 100,110",
        "printf 'strike\\n90\\n' | spitzer book - --product digital --side put --maturity 1",
    ] {
        let by_flags = shell.run(&format!("{line} {flags}"));
        for market in ["wild.json", "calm.json --model 'gaussian(sigma=0.4)'"] {
            let ran = shell.run(&format!("{line} --market {market}"));
            assert_eq!(
                (ran.code, ran.err.as_str(), &ran.out),
                (0, "", &by_flags.out)
            );
        }
    }
}

#[test]
fn a_market_file_is_named_in_its_refusal_and_is_never_written_over() {
    let shell = with_markets();
    shell.write("new.json", &MARKET.replace(": 1,", ": 2,"));
    shell.write(
        "book.csv",
        "product,side,strike,maturity\neuropean,call,100,1\n",
    );
    for (flags, wanted) in [
        (
            "--market new.json",
            "error: market file new.json: version is '2'",
        ),
        (
            "--market absent.json",
            "error: market file absent.json: it cannot be read",
        ),
        (
            "--market calm.json --market wild.json",
            "error: market is given more than once",
        ),
        (
            "--market calm.json -o calm.json",
            "error: output is 'calm.json'",
        ),
    ] {
        let ran = shell.run(&format!("spitzer book book.csv {flags}"));
        assert!(ran.code == 2 && ran.err.starts_with(wanted), "{ran:?}");
    }
    assert_eq!(shell.read("calm.json"), MARKET);
}

#[test]
fn compare_shows_a_trade_and_a_book_under_each_market() {
    let shell = with_markets();
    let (terms, markets) = (
        "--side put --strike 90 --maturity 1",
        "--market calm.json --market wild.json",
    );
    let [calm, wild] = ["calm", "wild"].map(|name| {
        json(
            &shell,
            &format!("spitzer price european {terms} --market {name}.json"),
        )["price"]
            .as_f64()
            .unwrap()
    });
    let trade = shell.run(&format!(
        "spitzer compare european {terms} {markets} --plot both.svg"
    ));
    let spread = trade
        .out
        .split_once("spread ")
        .unwrap()
        .1
        .split_once(',')
        .unwrap()
        .0;
    assert!(
        (spread.parse::<f64>().unwrap() - (wild - calm)).abs() < 1e-8,
        "{trade:?}"
    );
    assert!(shell.read("both.svg").contains("2: wild"));

    shell.write("book.csv", "product\neuropean\n");
    let book = shell.run(&format!("spitzer compare book.csv {terms} {markets}"));
    assert!(
        book.out.contains(&format!("\neuropean,{calm},{wild},")),
        "{book:?}"
    );
}

#[test]
fn an_americans_exercise_ranges_start_at_its_boundary_and_are_drawn() {
    let shell = with_markets();
    let american = "spitzer price american --market calm.json --strike 100 --maturity 1";
    let put = json(&shell, &format!("{american} --side put --plot put.svg"));
    assert_eq!(
        put["exercise"][0],
        serde_json::json!({"time": 0.0, "range": [0.0, put["boundary"]]})
    );
    assert!(shell.read("put.svg").contains("exercise at or below"));

    let call = json(&shell, &format!("{american} --side call --dividend 8%"));
    assert_eq!(
        call["exercise"][0]["range"],
        serde_json::json!([call["boundary"], null])
    );
    let european = shell.run(&format!(
        "{} --side put --plot no.svg",
        american.replace("american", "european")
    ));
    assert!(european.code == 2 && european.err.starts_with("error: plot is 'no.svg'"));
}

#[test]
fn an_autocall_on_one_date_has_the_chances_of_digitals() {
    let shell = with_markets();
    let below = |strike| {
        let line = format!(
            "spitzer price digital --market calm.json --side put --strike {strike} --maturity 1"
        );
        json(&shell, &line)["price"].as_f64().unwrap() * 0.05_f64.exp()
    };
    let line = "spitzer price autocall --market calm.json --strike 100 --schedule 1 --upper 110 --lower 70 --coupon 0.1";
    let chances = &json(&shell, line)["autocall"];
    let is = |found: &Value, wanted: f64| (found.as_f64().unwrap() - wanted).abs() < 1e-8;
    assert!(
        is(&chances["called"][0]["probability"], 1.0 - below(110)),
        "{chances}"
    );
    assert!(
        is(&chances["loss"], below(70)) && is(&chances["expected_life"], 1.0),
        "{chances}"
    );
    assert!(shell.run(line).out.contains("\nexpected_life  1.000000\n"));
}

#[test]
fn a_price_says_which_engine_ran_why_it_is_inexact_and_only_the_greeks_asked_for() {
    let shell = with_markets();
    let put = "spitzer price perpetual --market calm.json --side put --strike 100 --interval 1/12";
    let coarse = json(&shell, &format!("{put} --method spitzer --grid 256"));
    assert!(
        coarse["engine"] == "grid" && coarse["reason"].is_string(),
        "{coarse}"
    );
    let hedged = json(&shell, &format!("{put} --greeks=gamma,delta"));
    assert_eq!(
        hedged["greeks"]
            .as_object()
            .unwrap()
            .keys()
            .collect::<Vec<_>>(),
        ["gamma", "delta"]
    );
    assert!(hedged["engine"] == "wiener-hopf" && hedged.get("reason").is_none());
}

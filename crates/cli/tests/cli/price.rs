use serde_json::Value;

use crate::shell::run;

const PUT: &str =
    "spitzer price perpetual --model 'gaussian(sigma=0.2)' --spot 100 --side put --strike 100";

/// Merton's perpetual American put at rate 0.05, whose value falls as the spot to the power -2.5.
fn merton_put() -> (f64, f64) {
    let boundary: f64 = 100.0 * 2.5 / 3.5;
    ((100.0 - boundary) * (boundary / 100.0).powf(2.5), boundary)
}

#[test]
fn json_holds_the_price_its_error_and_the_greeks() {
    let ran = run(&format!(
        "{PUT} --rate 5% --interval continuous --greeks --json"
    ));
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    let json: Value = serde_json::from_str(&ran.out).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    let (price, boundary) = merton_put();
    assert!((number(&json["price"]) - price).abs() <= number(&json["error"]) + 1e-13);
    assert!((number(&json["boundary"]) - boundary).abs() < 1e-8);
    assert_eq!([&json["status"], &json["method"]], ["ok", "auto"]);
    let names: Vec<_> = json["greeks"].as_object().unwrap().keys().collect();
    assert_eq!(
        names,
        ["delta", "gamma", "rho", "theta", "d_dividend", "d_sigma"]
    );
    assert!((number(&json["greeks"]["delta"]) + 2.5 * price / 100.0).abs() < 1e-7);
}

#[test]
fn every_digit_shown_holds() {
    let (price, boundary) = merton_put();
    for flags in [
        "",
        "--tolerance 1e-4",
        "--tolerance 1e-12",
        "--method green --tolerance 1e-3",
    ] {
        let ran = run(&format!("{PUT} --rate 0.05 --interval continuous {flags}"));
        for (name, exact) in [("price", price), ("boundary", boundary)] {
            let shown = ran
                .out
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .unwrap()
                .trim();
            let (digits, exponent) = shown.split_once('e').unwrap_or((shown, "0"));
            let decimals = digits
                .split_once('.')
                .map_or(0, |(_, decimals)| decimals.len());
            let unit = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals as i32);
            assert!(
                (shown.parse::<f64>().unwrap() - exact).abs() <= unit,
                "{flags}: {}",
                ran.out
            );
        }
    }
}

#[test]
fn an_inexact_price_is_printed_with_a_warning_and_status_1() {
    let ran = run(&format!(
        "{PUT} --rate 0.05 --interval 1/12 --method spitzer --grid 256"
    ));
    assert!(
        ran.code == 1 && ran.out.contains("inexact") && ran.err.starts_with("warning:"),
        "{ran:?}"
    );
}

#[test]
fn bad_input_prints_nothing_and_gives_status_2() {
    for (flags, word) in [
        ("--rate -1% --interval 1", "rate is -0.01"),
        ("--rate 0.05 --interval -1e-3", "interval is -0.001"),
        ("--rate 0.05", "interval is missing"),
        ("--rate 0.05 --interval 1 --maturity 1", "maturity is '1'"),
        ("--rate 0.05 --interval 1 --divdend 0.02", "--dividend"),
        ("--rate 0.05 --interval 1 --dividend ''", "--dividend"),
    ] {
        let ran = run(&format!("{PUT} {flags}"));
        assert!(
            ran.code == 2 && ran.out.is_empty() && ran.err.contains(word),
            "{ran:?}"
        );
    }
}

#[test]
fn the_help_has_a_working_example_of_each_product() {
    let help = run("spitzer price --help").out.replace("\\\n", "");
    for product in spitzer_book::Product::ALL {
        let example = help
            .lines()
            .find(|line| line.starts_with(&format!("  spitzer price {product} ")))
            .unwrap();
        let ran = run(example);
        assert!(
            ran.code == 0 && ran.out.contains("price"),
            "{example}: {ran:?}"
        );
    }
}

#[test]
fn completions_know_every_field_and_product() {
    for shell in ["bash", "zsh"] {
        let script = run(&format!("spitzer completions {shell}")).out;
        assert!(
            spitzer_book::Field::ALL
                .iter()
                .all(|field| script.contains(&format!("--{field}").replace('_', "-")))
        );
        assert!(script.contains("overshoot") && script.contains("monte-carlo-dpw"));
    }
}

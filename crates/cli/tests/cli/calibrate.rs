use serde_json::Value;

use crate::shell::Shell;

const CALIBRATE: &str = "spitzer calibrate chain.csv --spot 100 --rate 3% --dividend -1%";
const CHAIN: &str = "\
maturity,root,strike,side,bid,ask
0.5,<A&B>,80,put,0.55,0.65
0.5,<A&B>,90,put,1.75,1.85
0.5,<A&B>,100,put,4.6,4.7
0.5,<A&B>,110,call,1.9,2
0.5,<A&B>,120,call,0.3,0.4
0.5,<A&B>,130,call,0,0.1
";

fn with_chain() -> Shell {
    let shell = Shell::new();
    shell.write("chain.csv", CHAIN);
    shell
}

fn json(shell: &Shell, command: &str) -> Value {
    let ran = shell.run(&format!("{command} --json"));
    assert_eq!(ran.code, 0, "{ran:?}");
    serde_json::from_str(&ran.out).unwrap()
}

#[test]
fn the_first_line_prices_a_quote_within_its_spread() {
    let shell = with_chain();
    let ran = shell.run(&format!("{CALIBRATE} --model cgmy"));
    let flags = ran.out.lines().next().unwrap();
    let priced = json(
        &shell,
        &format!("spitzer price european {flags} --side put --strike 90 --maturity 0.5"),
    );
    assert!(
        (1.75..1.85).contains(&priced["price"].as_f64().unwrap()),
        "{priced} from {ran:?}"
    );
}

#[test]
fn json_holds_the_fit_and_accounts_for_every_quote() {
    let report = json(
        &with_chain(),
        &format!("{CALIBRATE} --model all --strike-range 85%,2"),
    );
    assert_eq!(
        [&report["spot"], &report["rate"], &report["dividend"]],
        [100.0, 0.03, -0.01]
    );
    assert_eq!(report["quotes"], 4);
    assert_eq!(
        report["dropped"].to_string(),
        r#"{"zero_bid":1,"out_of_range":1}"#
    );
    assert_eq!(
        (&report["model"], &report["rms_vol"]),
        (
            &report["fits"][0]["model"],
            &report["expiries"][0]["rms_vol"]
        )
    );
    assert!(report["warnings"].to_string().contains("kou is left out"));
}

#[test]
fn the_plot_shows_each_bid_and_ask_and_spares_the_chain() {
    let shell = with_chain();
    assert_eq!(
        shell
            .run(&format!("{CALIBRATE} --model nig --plot smile.svg"))
            .code,
        0
    );
    let svg = shell.read("smile.svg");
    // Five quotes, and a dot in the legend, for each of bid and ask.
    assert_eq!(svg.matches("<circle").count(), 12);
    assert!(svg.contains("nig") && svg.contains("&lt;A&amp;B&gt;"));

    assert_eq!(
        shell
            .run(&format!("{CALIBRATE} --model nig --plot ./chain.csv"))
            .code,
        2
    );
    assert_eq!(shell.read("chain.csv"), CHAIN);
}

#[test]
fn bad_input_is_named_and_nothing_is_printed() {
    let cases = [
        ("chain.csv --model heston", "model is 'heston'"),
        ("chain.csv --model nig", "--spot"),
        ("chain.csv --model nig --spot -5", "spot is -5"),
        ("chain.csv --model nig --spot 100 --rate 5", "rate is 5"),
        (
            "chain.csv --model nig --strike-range 80,120",
            "strike-range is '80,120'",
        ),
        ("chain.csv --model nig --expiry soon", "expiry is 'soon'"),
        ("absent.csv --model nig", "absent.csv"),
    ];
    let shell = with_chain();
    for (flags, wanted) in cases {
        let ran = shell.run(&format!("spitzer calibrate {flags}"));
        assert!(
            ran.code == 2 && ran.out.is_empty() && ran.err.contains(wanted),
            "{ran:?}"
        );
    }
}

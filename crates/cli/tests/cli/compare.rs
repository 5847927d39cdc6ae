//! `spitzer compare`

use crate::shell::{Shell, run};

const COMPARE: &str =
    "spitzer compare --model 'gaussian(sigma=0.3)' --spot 100 --rate 0.1 --side put --strike 100";

#[test]
fn each_method_that_applies_is_listed_and_plotted() {
    let shell = Shell::new();
    let ran = shell.run(&format!(
        "{COMPARE} perpetual --interval 1 --seconds 0.05 --plot out.svg"
    ));
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    let rows: Vec<Vec<_>> = ran
        .out
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    let svg = shell.read("out.svg");
    for method in ["auto", "spitzer", "green", "monte-carlo"] {
        let own: Vec<_> = rows
            .iter()
            .filter(|row| row.len() == 7 && row[0] == method)
            .collect();
        assert!(
            !own.is_empty() && svg.contains(method),
            "{method} in\n{}",
            ran.out
        );
        for row in own.iter().filter(|_| method != "monte-carlo") {
            assert!(
                row[5].parse::<f64>().unwrap() <= row[4].parse().unwrap(),
                "{row:?}"
            );
        }
    }
    assert!(ran.out.contains("monte-carlo-dpw is left out") && !svg.contains("dpw"));
}

#[test]
fn a_simulation_that_would_overrun_is_left_out() {
    let ran = run(&format!(
        "{COMPARE} lookback --maturity 1 --dates 900000000 --seconds 0.01"
    ));
    assert!(
        ran.out
            .contains("monte-carlo is left out: paths of 9e8 steps"),
        "{ran:?}"
    );
}

#[test]
fn bad_input_is_refused() {
    for (flags, word) in [
        ("--seconds -1", "seconds"),
        ("--alpha 0.5", "alpha"),
        ("--seconds 0.01 --plot missing/out.svg", "missing"),
    ] {
        let ran = run(&format!(
            "{COMPARE} perpetual --interval continuous {flags}"
        ));
        assert!(ran.code == 2 && ran.err.contains(word), "{ran:?}");
    }
}

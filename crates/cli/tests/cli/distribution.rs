//! `spitzer distribution`

use crate::shell::{Shell, run};

const MAXIMUM: &str =
    "spitzer distribution maximum --model 'gaussian(sigma=0.2)' --spot 100 --maturity 1 --dates 2";

fn table(csv: &str) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

#[test]
fn the_rows_are_those_asked_for_in_order() {
    let ran = run(&format!("{MAXIMUM} --drift 0 --at 120,100,90,120"));
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    assert!(
        ran.out
            .starts_with("level,cdf,density,atom,error,density_error\n")
    );
    let rows = table(&ran.out);
    assert_eq!(
        rows.iter().map(|row| row[0]).collect::<Vec<_>>(),
        [120.0, 100.0, 90.0, 120.0]
    );
    assert!((rows[1][3] - 0.375).abs() < 1e-10 && rows[0][3] == 0.0);
}

#[test]
fn an_atom_that_is_no_row_is_named() {
    let ran = run(&format!("{MAXIMUM} --drift 0 --at 120"));
    assert!(
        ran.err
            .starts_with("atom: level 100 has probability 0.37500"),
        "{ran:?}"
    );
}

#[test]
fn the_drift_replaces_the_rates() {
    let [by_rate, by_drift] = ["--rate 1%", "--drift -1% --rate 7%"]
        .map(|flags| run(&format!("{MAXIMUM} {flags} --at 110")));
    assert!((table(&by_rate.out)[0][1] - table(&by_drift.out)[0][1]).abs() < 2e-10);
    assert!(
        by_drift.code == 0 && by_drift.err.contains("have no effect"),
        "{by_drift:?}"
    );
    assert!(run(MAXIMUM).err.starts_with("error: rate is missing"));
}

#[test]
fn a_missed_tolerance_is_a_warning_and_status_1() {
    let model = "kou(sigma=0, intensity=1, p_up=0.5, eta_up=5, eta_down=5)";
    let terms = "--spot 1 --drift 1 --upper 2 --interval continuous --at 0.6932 --tolerance 1e-12";
    let ran = run(&format!(
        "spitzer distribution first-passage --model '{model}' {terms}"
    ));
    assert!(
        ran.code == 1 && ran.err.contains("warning: the law is inexact"),
        "{ran:?}"
    );
    assert!(table(&ran.out)[0][4] > 1e-12);
}

#[test]
fn the_plot_has_a_panel_for_each_part_of_the_law() {
    let shell = Shell::new();
    assert_eq!(
        shell
            .run(&format!("{MAXIMUM} --rate 5% --plot law.svg"))
            .code,
        0
    );
    let svg = shell.read("law.svg");
    assert!(
        [
            "distribution function",
            "density, without atoms",
            "maximum: atoms"
        ]
        .iter()
        .all(|title| svg.contains(title))
    );

    let failed = shell.run(&format!("{MAXIMUM} --rate 5% --plot missing/law.svg"));
    assert_eq!((failed.code, failed.out.as_str()), (2, ""));
}

//! Laws that come from prices, held against those that come from transforms, and against formulas.

use spitzer_book::{Field, FieldError, Law, LawOptions, distribution};
use spitzer_products::Status;

const MARKET: &str = "model:nig(alpha=15,beta=-5,delta=0.5) spot:100 rate:0.05";

/// `lists` are fields whose values hold spaces.
fn law(
    statistic: &str,
    pairs: &str,
    lists: &[(Field, &str)],
    at: &[f64],
) -> Result<Law, FieldError> {
    let pairs = format!("{MARKET} {pairs}");
    let mut fields = crate::support::fields(&pairs);
    for &(field, text) in lists {
        fields.set(field, text);
    }
    let mut options = LawOptions::default();
    options.at = (!at.is_empty()).then(|| at.to_vec());
    distribution(statistic, &fields, &options)
}

fn assert_agree(one: &Law, other: &Law) {
    assert_eq!(
        (one.rows().len(), one.status()),
        (other.rows().len(), Status::Ok)
    );
    for (row, known) in one.rows().iter().zip(other.rows()) {
        let error = row.error + known.error;
        assert!(
            (row.cdf - known.cdf).abs() <= error
                && (row.atom - known.atom).abs() <= error
                && (row.density - known.density).abs() <= row.density_error + known.density_error
                && row.density_error < 1e-4,
            "{}: {row:?} is not {known:?}",
            one.statistic()
        );
    }
}

#[test]
fn a_list_of_even_dates_has_the_laws_of_their_count() {
    let list = [(Field::Schedule, "0 0.25 0.5 0.75 1")];
    for (statistic, terms, at) in [
        ("maximum", "", [90.0, 100.0, 120.0]),
        ("minimum", "", [80.0, 100.0, 105.0]),
        ("quantile", "alpha:0.5", [90.0, 100.0, 110.0]),
        ("first-passage", "lower:90 upper:120", [0.25, 0.6, 1.0]),
    ] {
        let even = law(statistic, &format!("{terms} maturity:1 dates:4"), &[], &at).unwrap();
        assert_agree(&law(statistic, terms, &list, &at).unwrap(), &even);
    }
}

#[test]
fn a_window_over_the_whole_life_is_continuous_watching() {
    let model = "model:gaussian(sigma=0.2)";
    for (statistic, terms, at) in [
        ("maximum", "", [105.0, 130.0]),
        ("first-passage", "lower:90", [0.3, 1.0]),
    ] {
        let even = law(
            statistic,
            &format!("{model} {terms} maturity:1 dates:continuous"),
            &[],
            &at,
        );
        let window = law(
            statistic,
            &format!("{model} {terms} schedule:0..1"),
            &[],
            &at,
        );
        assert_agree(&window.unwrap(), &even.unwrap());
    }
}

#[test]
fn the_final_price_is_lognormal_under_pieces_and_a_curve() {
    let lists = [
        (
            Field::Model,
            "0.5=gaussian(sigma=0.3) 1=gaussian(sigma=0.1)",
        ),
        (Field::Rate, "0.5=1% 1=4%"),
    ];
    let variance: f64 = 0.5 * 0.09 + 0.5 * 0.01;
    let found = law("final", "maturity:1", &lists, &[]).unwrap();
    for row in found.rows() {
        let z = ((row.at / 100.0).ln() - 0.04 + variance / 2.0) / variance.sqrt();
        let density = (-z * z / 2.0).exp() / (row.at * (std::f64::consts::TAU * variance).sqrt());
        assert!(
            (row.cdf - libm::erfc(-z / 2f64.sqrt()) / 2.0).abs() <= row.error,
            "{row:?}"
        );
        assert!(
            (row.density - density).abs() <= row.density_error,
            "{row:?}"
        );
    }
    let ends = [
        found.rows()[0].cdf,
        found.rows()[found.rows().len() - 1].cdf,
    ];
    assert!(ends[0] <= 1e-4 && ends[1] >= 1.0 - 1e-4 && found.warnings().is_empty());
}

#[test]
fn fixings_are_atoms_and_leave_the_rank_of_what_is_to_come() {
    let at = [85.0, 90.0, 100.0, 110.0, 115.0];
    let last = law("final", "maturity:1", &[], &at).unwrap();
    let below = |place: usize| last.rows()[place].cdf;
    // The median of 90, 110 and the final price is that price, held between them.
    let lists = [(Field::Schedule, "1"), (Field::Fixings, "110 90")];
    let median = law("quantile", "alpha:0.5", &lists, &at).unwrap();
    let wanted = [
        (0.0, 0.0),
        (below(1), below(1)),
        (below(2), 0.0),
        (1.0, 1.0 - below(3)),
        (1.0, 0.0),
    ];
    for (row, (cdf, atom)) in median.rows().iter().zip(wanted) {
        assert!(
            (row.cdf - cdf).abs() < 1e-8 && (row.atom - atom).abs() < 1e-8,
            "{row:?}"
        );
    }
    let maximum = law("maximum", "extremum:110", &lists[..1], &at).unwrap();
    assert!(maximum.rows()[2].cdf == 0.0 && (maximum.rows()[3].atom - below(3)).abs() < 1e-9);
}

#[test]
fn a_cash_dividend_at_maturity_moves_the_final_price_down_by_itself() {
    let paid = law("final", "maturity:1 cash_dividends:1=5", &[], &[95.0]).unwrap();
    assert_agree(&paid, &law("final", "maturity:1", &[], &[100.0]).unwrap());
}

#[test]
fn what_a_law_cannot_take_is_refused() {
    let running = "schedule:monthly start:2026-10-30 today:2027-01-04 expiry:2027-03-18";
    for (statistic, pairs, wanted) in [
        (
            "maximum",
            running,
            "fixings has 0 items, but must have one for each of the schedule's past dates, which are 2",
        ),
        (
            "maximum",
            "maturity:1 dates:4 extremum:110",
            "extremum is '110', but must be left out",
        ),
        (
            "maximum",
            "maturity:1 dates:4 calendar:nyse",
            "calendar is 'nyse', but must be left out",
        ),
        (
            "first-passage",
            "schedule:1 lower:80 hit:yes",
            "hit is 'yes', but must be left out",
        ),
        (
            "final",
            "maturity:1 dates:4",
            "dates is '4', but must be left out",
        ),
        (
            "quantile",
            "schedule:0..1 alpha:0.5",
            "item 1 of schedule is '0..1'",
        ),
        (
            "quantile",
            "maturity:1 dates:4 alpha:0.5 cash_dividends:0.5=1",
            "cash_dividends is",
        ),
    ] {
        let found = law(statistic, pairs, &[], &[]).unwrap_err().to_string();
        assert!(found.starts_with(wanted), "{found}");
    }
}

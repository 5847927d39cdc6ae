//! Distributions, against closed forms and against each other.

use std::f64::consts::{PI, SQRT_2};

use spitzer_book::{Field, FieldError, Fields, Law, LawOptions, distribution};
use spitzer_products::Status;

const KOU: &str = "kou(sigma=0,intensity=3,p_up=0.3,eta_up=40,eta_down=12)";
const VG: &str = "vg(sigma=0.2,theta=-0.11,nu=0.25)";
/// One claim a year, of mean size 1.
const CLAIMS: &str = "kou(sigma=0,intensity=1,p_up=0,eta_up=2,eta_down=1)";

/// `line` is the statistic and the model, then `field value` pairs. The spot is 100.
fn ask(line: &str, drift: Option<f64>, at: &[f64]) -> Result<Law, FieldError> {
    let words: Vec<_> = line.split(' ').collect();
    let mut fields = Fields::new();
    fields.set(Field::Model, words[1]).set(Field::Spot, 100.0);
    for pair in words[2..].chunks(2) {
        fields.set(Field::from_name(pair[0]).unwrap(), pair[1]);
    }
    let mut options = LawOptions::default();
    (options.drift, options.at) = (drift, (!at.is_empty()).then(|| at.to_vec()));
    distribution(words[0], &fields, &options)
}

fn exact(line: &str, drift: Option<f64>, at: &[f64]) -> Law {
    let law = ask(line, drift, at).unwrap();
    assert_eq!(law.status(), Status::Ok, "{line}: {law:?}");
    law
}

#[track_caller]
fn assert_within(value: f64, expected: f64, error: f64) {
    assert!(
        (value - expected).abs() <= error + 1e-14,
        "{value} is not within {error:e} of {expected}"
    );
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / SQRT_2)
}

fn normal_density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / (2.0 * PI).sqrt()
}

/// The chance that a Brownian motion of volatility 0.2 reaches `x` by `time`, and minus its derivative in `x`.
fn brownian_reach(drift: f64, x: f64, time: f64) -> (f64, f64) {
    let (spread, tilt) = (0.2 * time.sqrt(), 2.0 * drift / 0.04);
    let (direct, mirrored) = (
        (drift * time - x) / spread,
        (tilt * x).exp() * normal_cdf((-x - drift * time) / spread),
    );
    (
        normal_cdf(direct) + mirrored,
        2.0 * normal_density(direct) / spread - tilt * mirrored,
    )
}

fn simpson(function: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let step = (to - from) / 4000.0;
    let panel = |x: f64| function(x) + 4.0 * function(x + 0.5 * step) + function(x + step);
    (0..4000)
        .map(|index| panel(from + step * f64::from(index)))
        .sum::<f64>()
        * step
        / 6.0
}

#[test]
fn brownian_extremes_follow_the_reflection_principle() {
    let terms = "gaussian(sigma=0.2) rate 0.07 dividend 0.02 maturity 2 dates continuous";
    for (statistic, sign) in [("maximum", 1.0), ("minimum", -1.0)] {
        let law = exact(&format!("{statistic} {terms}"), None, &[]);
        assert!(law.atoms().is_empty() && law.rows().len() > 100);
        for row in law.rows() {
            let (reached, density) = brownian_reach(sign * 0.03, sign * (row.at / 100.0).ln(), 2.0);
            assert_within(
                row.cdf,
                if sign > 0.0 { 1.0 - reached } else { reached },
                row.error,
            );
            assert_within(row.density, density / row.at, row.density_error);
        }
    }
}

#[test]
fn a_brownian_first_passage_is_inverse_gaussian() {
    let x = 1.25f64.ln();
    let law = exact(
        "first-passage gaussian(sigma=0.2) lower 80 interval continuous",
        Some(0.08),
        &[5.0, 0.1, 40.0],
    );
    assert_eq!(
        law.rows().iter().map(|row| row.at).collect::<Vec<_>>(),
        [5.0, 0.1, 40.0]
    );
    for row in law.rows() {
        let spread = 0.2 * row.at.sqrt();
        assert_within(row.cdf, brownian_reach(-0.08, x, row.at).0, row.error);
        assert_within(
            row.density,
            x / row.at * normal_density((x + 0.08 * row.at) / spread) / spread,
            row.density_error,
        );
    }
}

#[test]
fn symmetric_processes_follow_the_arcsine_laws() {
    for model in [
        "gaussian(sigma=0.2)",
        "vg(sigma=0.2,theta=0,nu=0.25)",
        "nig(alpha=15,beta=0,delta=0.5)",
    ] {
        let law = ask(
            &format!("quantile {model} maturity 1 dates continuous alpha 0.25"),
            Some(0.0),
            &[100.0],
        )
        .unwrap();
        assert_within(law.rows()[0].cdf, 2.0 / 3.0, law.rows()[0].error);
        // Driftless variance gamma puts a thousandth of this law within 1e-30 of the start, and must own up to it.
        assert_eq!(
            (law.status() == Status::Inexact, law.atoms()),
            (model.starts_with("vg"), &[][..])
        );

        let stays = |steps: u32| {
            (1..=steps)
                .map(|n| 1.0 - 0.5 / f64::from(n))
                .product::<f64>()
        };
        let law = ask(
            &format!("quantile {model} maturity 1 dates 52 alpha 0.25"),
            Some(0.0),
            &[100.0],
        )
        .unwrap();
        let row = law.rows()[0];
        assert!(row.error < if model.starts_with("vg") { 1e-3 } else { 1e-10 });
        assert_within(row.atom, stays(13) * stays(39), row.error);
        assert_within(
            row.cdf,
            (0..=39).map(|above| stays(above) * stays(52 - above)).sum(),
            row.error,
        );
    }
}

/// Asmussen's integral for exponential claims, with time rescaled to a premium of 1.
#[test]
fn ruin_has_its_known_probability() {
    let (reserve, load) = (6.0f64, 1.0f64 / 1.5);
    let line = format!(
        "first-passage {CLAIMS} lower {} interval continuous",
        100.0 * (-reserve).exp()
    );
    for row in exact(&line, Some(1.5), &[0.5, 10.0, 1000.0]).rows() {
        let (time, root) = (1.5 * row.at, load.sqrt());
        let integrand = |angle: f64| {
            let (gap, phase) = (
                1.0 + load - 2.0 * root * angle.cos(),
                reserve * root * angle.sin(),
            );
            let size = load * (reserve * (root * angle.cos() - 1.0) - gap * time).exp();
            size * (phase.cos() - (phase + 2.0 * angle).cos()) / gap
        };
        assert_within(
            row.cdf,
            load * ((load - 1.0) * reserve).exp() - simpson(integrand, 0.0, PI) / PI,
            row.error,
        );
    }
}

#[test]
fn a_level_is_passed_when_the_extreme_is_past_it() {
    for model in [KOU, VG] {
        for dates in ["1", "12", "continuous"] {
            let terms = format!("{model} rate 0.05 maturity 1 dates {dates}");
            let passage = exact(&format!("first-passage {terms} lower 90"), None, &[1.0]).rows()[0];
            let minimum = exact(&format!("minimum {terms}"), None, &[90.0]).rows()[0];
            assert_within(passage.cdf, minimum.cdf, passage.error + minimum.error);
        }
    }
}

#[test]
fn on_dates_a_first_passage_is_all_atoms() {
    let law = exact(
        &format!("first-passage {VG} rate 0.05 lower 90 upper 115 maturity 1 dates 12"),
        None,
        &[],
    );
    assert_eq!((law.rows().len(), law.atoms().len()), (13, 12));
    for pair in law.rows().windows(2) {
        assert_within(pair[1].cdf - pair[0].cdf, pair[1].atom, 3e-10);
        assert_eq!(pair[1].density, 0.0);
    }
    let between = exact(
        &format!("first-passage {VG} rate 0.05 lower 90 upper 115 interval 1/12"),
        None,
        &[0.3],
    );
    assert_eq!(
        (between.rows()[0].cdf, between.rows()[0].atom),
        (law.rows()[3].cdf, 0.0)
    );
}

#[test]
fn the_drift_leaves_atoms_that_the_density_does_not_hold() {
    let line = format!("maximum {KOU} maturity 1 dates 4");
    let atoms = exact(&line, Some(0.1), &[]).atoms().to_vec();
    assert_eq!(atoms.len(), 5);
    assert_within(atoms[4].mass.value, (-3.0f64).exp(), atoms[4].mass.error);
    for atom in atoms {
        let law = exact(
            &line,
            Some(0.1),
            &[atom.at * (1.0 - 1e-11), atom.at, atom.at * 1.001],
        );
        let [before, on, after] = law.rows() else {
            panic!("three rows were asked for")
        };
        assert_within(on.cdf - before.cdf, on.atom, 1e-9);
        assert_within(after.cdf - on.cdf, after.density * (after.at - on.at), 1e-4);
        assert_eq!((before.atom, on.atom), (0.0, atom.mass.value));
    }
}

/// By Kendall's identity, with no jumps up the passage has the density of the process, times level over time.
#[test]
fn nothing_ripples_beside_the_path_of_the_drift() {
    let density = |time: f64| {
        let lost = time - 1.0;
        let terms = (1..40).scan(time, |term, n| {
            Some(std::mem::replace(
                term,
                *term * time * lost / f64::from(n * (n + 1)),
            ))
        });
        (-time - lost).exp() * terms.sum::<f64>() / time
    };
    let line = format!(
        "first-passage {CLAIMS} upper {} interval continuous tolerance 1e-6",
        100.0 * 1f64.exp()
    );
    for row in exact(&line, Some(1.0), &[0.9, 0.999, 1.0, 1.001, 1.05, 1.5]).rows() {
        let is_past = f64::from(row.at >= 1.0);
        assert_within(
            row.cdf,
            is_past * ((-1.0f64).exp() + simpson(density, 1.0, row.at.max(1.0))),
            row.error,
        );
        assert_within(
            row.density,
            is_past * density(row.at.max(1.0)),
            row.density_error,
        );
    }

    let top = 100.0 * 0.1f64.exp();
    let line = format!("maximum {KOU} maturity 1 dates continuous tolerance 1e-5");
    let law = exact(&line, Some(0.1), &[top * (1.0 - 1e-12), top]);
    let [before, on] = law.rows() else {
        panic!("two rows were asked for")
    };
    assert_within(
        on.cdf - before.cdf,
        (-3.0f64).exp(),
        on.error + before.error,
    );
}

#[test]
fn the_atom_at_the_spot_is_the_limit_from_beside_it() {
    for (model, dates, drift) in [
        (KOU, 1, 0.1),
        (KOU, 52, -0.1),
        (VG, 4, 0.1),
        (VG, 4, -0.1),
        (VG, 252, 0.2),
    ] {
        for statistic in ["maximum", "minimum", "quantile"] {
            let alpha = if statistic == "quantile" {
                " alpha 0.5"
            } else {
                ""
            };
            let line = format!("{statistic} {model} maturity 1 dates {dates}{alpha}");
            let law = exact(&line, Some(drift), &[100.0 - 1e-9, 100.0, 100.0 + 1e-9]);
            let [below, on, above] = law.rows() else {
                panic!("three rows were asked for")
            };
            // Variance gamma's density may be infinite at the spot.
            assert_within(on.cdf, above.cdf, 1e-6);
            assert_within(on.cdf - on.atom, below.cdf, 1e-6);
        }
    }
}

#[test]
fn what_is_certain_is_exact() {
    let cdf = |line, at| {
        exact(line, Some(0.0), at)
            .rows()
            .iter()
            .map(|row| (row.cdf, row.atom))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        cdf(
            "maximum gaussian(sigma=1) maturity 0 dates 3",
            &[99.0, 100.0, 101.0]
        ),
        [(0., 0.), (1., 1.), (1., 0.)]
    );
    assert_eq!(
        cdf("maximum gaussian(sigma=1) maturity 1 dates 3", &[0.0, 99.0]),
        [(0.0, 0.0); 2]
    );
    assert_eq!(
        cdf(
            "first-passage gaussian(sigma=1) lower 100 interval 1",
            &[0.0, 2.0]
        ),
        [(1.0, 1.0), (1.0, 0.0)]
    );
}

#[test]
fn a_refusal_names_the_field() {
    for (statistic, terms, at, start) in [
        (
            "median",
            "maturity 1 dates 4",
            &[][..],
            "distribution is 'median'",
        ),
        (
            "maximum",
            "maturity 1 dates 4 alpha 1",
            &[],
            "alpha is '1', but must be left out",
        ),
        ("maximum", "maturity 1 dates 4", &[-1.0], "at is '-1'"),
        ("maximum", "maturity 1 dates 0", &[], "dates is 0"),
        (
            "minimum",
            "maturity 1 dates 4 tolerance 0",
            &[],
            "tolerance is 0",
        ),
        ("quantile", "maturity 0 dates 4 alpha 2", &[], "alpha is 2"),
        (
            "first-passage",
            "maturity 1 dates 4",
            &[],
            "lower is missing",
        ),
        ("first-passage", "lower 90 interval 1", &[], "at is missing"),
        (
            "first-passage",
            "lower 90 interval 0",
            &[1.0],
            "interval is 0",
        ),
        (
            "first-passage",
            "lower 90 interval 1 dates 4",
            &[1.0],
            "interval is '1'",
        ),
    ] {
        let refusal = ask(&format!("{statistic} {VG} rate 0 {terms}"), None, at)
            .unwrap_err()
            .to_string();
        assert!(refusal.starts_with(start), "{refusal}");
    }
}

#[test]
fn a_long_list_of_points_gives_what_each_does_alone() {
    let watch = "rate 0.05 maturity 1 dates 12";
    for (line, first, step) in [
        (format!("maximum {KOU} {watch}"), 101.0, 0.01),
        (
            format!("first-passage {KOU} {watch} lower 90"),
            0.0,
            1.0 / 2400.0,
        ),
    ] {
        let at: Vec<f64> = (0..=2400)
            .map(|index| first + step * f64::from(index))
            .collect();
        let law = ask(&line, None, &at).unwrap();
        for index in [200, 2047, 2048, 2400] {
            let (among, alone) = (
                law.rows()[index],
                ask(&line, None, &at[index..=index]).unwrap().rows()[0],
            );
            let gap = (among.cdf - alone.cdf)
                .abs()
                .max((among.atom - alone.atom).abs());
            assert!(
                among.at == alone.at && gap <= among.error + alone.error,
                "{line}: {among:?} and {alone:?}"
            );
        }
    }
}

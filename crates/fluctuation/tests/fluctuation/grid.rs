//! The identities on the uniform grid, against closed forms.

use proptest::prelude::{prop_assert, proptest};
use proptest::test_runner::{Config, RngSeed};
use spitzer_fluctuation::grid::{Law, Line, Passage, Walk};
use spitzer_transforms::{AbateWhitt, Complex64, Half, SincGrid};

fn line(model: &str, drift: f64, step: Option<f64>, half_width: f64, damping: f64) -> Line {
    let walk = Walk::new(model.parse().unwrap(), drift, step).unwrap();
    Line::new(&walk, &SincGrid::new(1 << 13, half_width).unwrap(), damping).unwrap()
}

fn mass(law: &Law) -> f64 {
    law.atom() + law.transform().at_zero().re
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_killed_extrema_have_mass_one_and_multiply_to_the_killed_walk(
        drift in -0.1..0.1_f64, rate in 0.2..2.0_f64, turn in -5.0..5.0, step in proptest::option::of(0.05..1.0_f64),
    ) {
        let model = "kou(sigma=0.2, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
        let (line, rate) = (line(model, drift, step, 30.0, 0.0), Complex64::new(rate, turn));
        let factors = line.factors(rate);
        let [minimum, maximum] = [Half::Below, Half::Above].map(|half| factors.extremum(half));
        prop_assert!((minimum.at_zero() - 1.0).norm() < 1e-12 && (maximum.at_zero() - 1.0).norm() < 1e-12);

        let (index, xi) = line.grid().frequencies().enumerate().find(|(_, xi)| *xi > 3.0).unwrap();
        let psi = model.parse::<spitzer_models::Model>().unwrap().exponent(xi.into()) + Complex64::I * drift * xi;
        let symbol = |psi: Complex64| step.map_or(rate - psi, |step| 1.0 - (step * (psi - rate)).exp());
        prop_assert!((minimum[index] * maximum[index] - symbol(Complex64::ZERO) / symbol(psi)).norm() < 1e-12);
    }

    #[test]
    fn brownian_motion_passes_a_level_with_no_overshoot(level in -2.0..-0.3_f64, drift in -0.1..0.1_f64) {
        let line = line("gaussian(sigma=0.4)", drift, None, 20.0, 0.1);
        let passage = Passage::new(&line, 0.5).unwrap();
        let decay = (drift + (drift * drift + 0.16).sqrt()) / 0.16;
        for weight in [-1.0, 0.0, 1.0] {
            prop_assert!((passage.moment(level, weight) - ((decay + weight) * level).exp()).abs() < 1e-6);
        }
        prop_assert!((passage.transform(level).at_zero().re - passage.moment(level, 0.1)).abs() < 1e-12);
    }
}

#[test]
fn the_atom_of_a_symmetric_walk_is_sparre_andersens() {
    let line = line("nig(alpha=15, beta=0, delta=5)", 0.0, Some(0.01), 8.0, 0.0);
    for dates in [0, 1, 7, 44, 45, 200] {
        let exact: f64 = (1..=dates).map(|n| 1.0 - 0.5 / f64::from(n)).product();
        for extremum in [Law::maximum, Law::minimum] {
            let law = extremum(&line, 0.01 * f64::from(dates), AbateWhitt::default()).unwrap();
            assert!(
                (law.atom() - exact).abs() < 1e-9 && (mass(&law) - 1.0).abs() < 1e-9,
                "{dates} dates"
            );
        }
    }
}

#[test]
fn the_continuous_maximum_is_half_normal_and_the_quantile_has_mass_one() {
    let line = line("gaussian(sigma=1)", 0.0, None, 10.0, 0.0);
    let maximum = Law::maximum(&line, 1.0, AbateWhitt::default()).unwrap();
    let half_normal = (2.0 / std::f64::consts::PI).sqrt() * f64::exp(-0.5);
    assert!(
        (maximum.density(1.0) - half_normal).abs() < 1e-6 && maximum.density(-1.0).abs() < 1e-6
    );
    let median = Law::quantile(&line, 1.0, 0.5, AbateWhitt::default()).unwrap();
    assert!(
        (mass(&median) - 1.0).abs() < 1e-9
            && (median.density(0.4) - median.density(-0.4)).abs() < 1e-9
    );
}

#[test]
fn the_dual_of_the_dual_is_the_walk() {
    let walk = Walk::new(
        "vg(sigma=0.2, theta=-0.1, nu=0.3)".parse().unwrap(),
        0.07,
        None,
    )
    .unwrap();
    assert!(
        (walk.clone().dual().growth(0.3) - (walk.growth(0.7) - walk.growth(1.0))).abs() < 1e-15
    );
    assert!((walk.clone().dual().dual().growth(2.0) - walk.growth(2.0)).abs() < 1e-15);
}

#[test]
fn arguments_outside_the_strip_are_refused() {
    let walk = Walk::new("nig(alpha=3, beta=0, delta=1)".parse().unwrap(), 0.0, None).unwrap();
    let grid = SincGrid::new(64, 1.0).unwrap();
    assert!(Line::new(&walk, &grid, 3.5).is_err());
    let line = Line::new(&walk, &grid, 2.0).unwrap();
    assert!(Passage::new(&line, 0.01).is_err());
    assert!(Law::quantile(&line, 1.0, 1.5, AbateWhitt::default()).is_err());
    assert!(Law::maximum(&line, -1.0, AbateWhitt::default()).is_err());
}

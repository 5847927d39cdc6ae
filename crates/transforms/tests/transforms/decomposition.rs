use proptest::prelude::{prop_assert, proptest};
use spitzer_transforms::{Complex64, Half, SincGrid, Spectrum, exponential_filter};

fn grid() -> SincGrid {
    SincGrid::new(2048, 20.0).unwrap()
}

fn normal(xi: f64, mean: f64, deviation: f64) -> Complex64 {
    Complex64::new(-0.5 * (deviation * xi).powi(2), mean * xi).exp()
}

fn distance(left: &Spectrum, right: &Spectrum) -> f64 {
    left.iter()
        .zip(right.iter())
        .map(|(left, right)| (left - right).norm())
        .fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn the_parts_sum_to_the_whole_and_each_is_one_sided(mean in -2.0..2.0, deviation in 0.2..1.5, level in -3.0..3.0) {
        let whole = grid().sample(|xi| normal(xi, mean, deviation));
        let (below, above) = whole.clone().split(level);
        prop_assert!(distance(&below.clone().zip_with(above.iter(), |a, b| a + b), &whole) < 1e-15);
        for (kept, dropped, x) in [(&below, &above, level - 1.5), (&above, &below, level + 1.5)] {
            prop_assert!((kept.clone().filtered().invert_at(x) - whole.invert_at(x)).norm() < 1e-9);
            prop_assert!(dropped.clone().filtered().invert_at(x).norm() < 1e-9);
        }
    }

    #[test]
    fn splitting_twice_changes_nothing(gap in 3.0..6.0_f64, deviation in 0.1..0.35, level in -3.0..3.0) {
        // With no mass at the level the parts have no jump there, so the grid holds them whole.
        let bump = |offset: f64| move |xi| normal(xi, level + offset, deviation);
        let (below, above) = grid().sample(|xi| bump(-gap)(xi) + bump(gap)(xi)).split(level);
        prop_assert!(distance(&below, &grid().sample(bump(-gap))) < 1e-12);
        prop_assert!(distance(&below.clone().split(level).0, &below) < 1e-12);
        prop_assert!(distance(&above.clone().split(level).1, &above) < 1e-12);
    }

    #[test]
    fn the_factors_multiply_back_and_are_one_sided(q in 0.05..0.7, mean in -0.2..0.2, deviation in 0.1..0.5) {
        let whole = grid().sample(|xi| 1.0 - q * normal(xi, mean, deviation));
        let (below, above) = whole.clone().factorise();
        prop_assert!(distance(&below.clone().zip_with(above.iter(), |a, b| a * b), &whole) < 1e-14);
        prop_assert!(below.filtered().invert_at(3.0).norm() < 1e-9);
        prop_assert!(above.filtered().invert_at(-3.0).norm() < 1e-9);
    }

    #[test]
    fn a_half_integral_is_a_tilted_part(mean in -1.0..1.0, level in -2.0..2.0, decay in 0.0..2.0_f64) {
        // Weighting a normal density by an exponential moves its mean.
        let whole = grid().sample(|xi| normal(xi, mean, 1.0));
        for (half, tilt) in [(Half::Below, decay), (Half::Above, -decay)] {
            let (below, above) = grid().sample(|xi| normal(xi, mean + tilt, 1.0)).split(level);
            let mass = if half == Half::Below { below.at_zero() } else { above.at_zero() };
            let expected = mass * (tilt * (mean - level) + 0.5 * tilt * tilt).exp();
            prop_assert!((whole.half_integral(half, level, decay) - expected).norm() < 1e-11);
        }
    }
}

#[test]
fn the_hilbert_transform_is_the_direct_sum() {
    let values = SincGrid::new(16, 3.0)
        .unwrap()
        .sample(|xi| Complex64::new(xi.sin(), 1.0 + xi));
    for (k, fast) in values.clone().hilbert().iter().enumerate() {
        let odd = values.iter().enumerate().filter(|(n, _)| (k + n) % 2 == 1);
        let direct: Complex64 = odd
            .map(|(n, value)| value * std::f64::consts::FRAC_2_PI / (k as f64 - n as f64))
            .sum();
        assert!((fast - direct).norm() < 1e-13);
    }
}

#[test]
fn the_ripple_finds_an_atom_and_ignores_a_smooth_density() {
    let spectrum = grid().sample(|xi| normal(xi, 0.0, 1.0) + normal(xi, 2.0, 0.0));
    assert!(spectrum.ripple(2.0, 0.0) * grid().spacing() > 0.3);
    assert!(spectrum.ripple(-4.0, 0.0) < 1e-9);
}

#[test]
fn the_filter_falls_from_one_to_rounding() {
    assert!(1.0 - exponential_filter(0.1) < 1e-10);
    assert!(exponential_filter(-1.0) < 3e-16);
}

#[test]
fn a_bad_grid_is_refused() {
    assert!(
        SincGrid::new(100, 1.0)
            .unwrap_err()
            .to_string()
            .contains("power of two")
    );
    assert!(SincGrid::new(64, f64::NAN).is_err());
}

use proptest::prelude::{prop_assert, proptest};
use spitzer_transforms::{AbateWhitt, Complex64};

/// `1 - e^{-s}` without cancellation.
fn one_less_exp(s: Complex64) -> Complex64 {
    2.0 * (-0.5 * s).exp() * (0.5 * s).sinh()
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_geometric_sequence_is_recovered_within_the_floor(index in 0..300_u32, decay in 0.0..0.05_f64) {
        for (oversampling, floor) in [(1, 1e-9), (4, 3e-13)] {
            let rule = AbateWhitt::default().with_oversampling(oversampling).unwrap().z(index);
            let value = rule.invert(|s| 1.0 / one_less_exp(s + decay));
            prop_assert!((value - (-decay * f64::from(index)).exp()).abs() <= rule.floor());
            prop_assert!(rule.floor() < floor);
        }
    }

    #[test]
    fn laplace_pairs_are_recovered(time in 0.01..10.0_f64, rate in 0.0..2.0_f64) {
        let rule = AbateWhitt::default().laplace(time).unwrap();
        prop_assert!((rule.invert(|s| 1.0 / (s + rate)) - (-rate * time).exp()).abs() <= rule.floor());
        prop_assert!((rule.invert(|s| s / (s * s + rate * rate)) - (rate * time).cos()).abs() <= rule.floor());
        let root = rule.invert(|s| 1.0 / s.sqrt()) * (std::f64::consts::PI * time).sqrt();
        prop_assert!((root - 1.0).abs() < 1e-8);
    }
}

#[test]
fn oversampling_lowers_the_floor_to_1e_14() {
    // The chance that a symmetric walk stays positive for n steps is C(2n, n)/4ⁿ.
    let exact = (1..=189).map(|n| 1.0 - 0.5 / f64::from(n)).product::<f64>();
    let rule = AbateWhitt::default().with_oversampling(4).unwrap().z(189);
    assert!((rule.invert(|s| 1.0 / one_less_exp(s).sqrt()) - exact).abs() < 1e-14);
}

#[test]
fn the_shorter_rule_exposes_an_oscillation_and_more_terms_resolve_it() {
    let cosine = |s: Complex64| vec![s / (s * s + 6400.0)];
    let [full, short] = AbateWhitt::default().laplace(1.0).unwrap().sums(1, cosine);
    assert!((full[0].re - short[0].re).abs() > (full[0].re - f64::cos(80.0)).abs());
    let [full, _] = AbateWhitt::default()
        .with_terms(96)
        .unwrap()
        .laplace(1.0)
        .unwrap()
        .sums(1, cosine);
    assert!((full[0].re - f64::cos(80.0)).abs() < 1e-9);
}

#[test]
fn the_thread_count_changes_no_bit() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            AbateWhitt::default()
                .z(500)
                .invert(|s| 1.0 / one_less_exp(s).sqrt())
        })
    };
    assert_eq!(on(1), on(3));
}

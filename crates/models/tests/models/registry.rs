//! What every built-in model must do. A new row of the registry is tested here with no more work.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use spitzer_models::{Complex64, Family, Model, Random};

use crate::model;

fn families() -> impl Iterator<Item = Family> {
    Family::built_in().chain(Family::named("cgmy+gaussian"))
}

fn drawn_models() -> impl Iterator<Item = Model> {
    families().flat_map(|family| {
        let mut random = Random::new(1, 0);
        (0..60).map(move |_| family.draw(&mut || random.uniform()).unwrap())
    })
}

#[test]
fn every_file_has_a_row_and_every_row_is_exported_and_in_the_manual() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = root.join("src/builtin").read_dir().unwrap().count();
    assert_eq!(files - 1, Model::names().count());

    // A packaged crate has neither of these.
    let read = |path| std::fs::read_to_string(root.join(path)).ok();
    let (Some(manual), Some(facade)) =
        (read("../../docs/models.md"), read("../spitzer/src/lib.rs"))
    else {
        return eprintln!("skipped: the manual and the facade are not here");
    };
    for family in Family::built_in() {
        let signature = family.signature();
        assert!(
            manual.contains(&signature),
            "docs/models.md lacks {signature}"
        );
        let search = family.search_box(0.2, 1.0);
        let debug = format!("{:?}", &*search.model_at(&search.starts()[0]).unwrap());
        let kind = debug.split([' ', '(']).next().unwrap();
        let mut words = facade.split(|letter: char| !letter.is_alphanumeric());
        assert!(
            words.any(|word| word == kind),
            "the crate spitzer lacks {kind}"
        );
    }
}

#[test]
fn a_model_comes_back_from_its_text_and_from_its_values() {
    for drawn in drawn_models() {
        let (names, values): (Vec<_>, Vec<_>) = drawn.parameters().into_iter().unzip();
        assert_eq!(
            names,
            Family::named(drawn.name()).unwrap().parameter_names()
        );
        assert_eq!(model(&drawn.to_string()), drawn);
        assert_eq!(drawn.with_parameters(&values).unwrap(), drawn);
    }
}

#[test]
fn the_starts_and_the_preferred_corners_of_the_search_box_are_models() {
    for family in families() {
        for (vol, maturity) in [(0.05, 0.01), (0.2, 0.5), (1.5, 3.0)] {
            let search = family.search_box(vol, maturity);
            let axes = search.axes();
            assert_eq!(axes.len(), family.parameter_names().len());
            assert!(!search.starts().is_empty());
            let corner = |index: usize| -> Vec<f64> {
                let ends = axes.iter().map(|axis| <[f64; 2]>::from(axis.preferred()));
                let ends = ends.enumerate();
                ends.map(|(bit, ends)| ends[index >> bit & 1]).collect()
            };
            let corners = (0..1 << axes.len()).map(corner);
            for point in corners.chain(search.starts().to_vec()) {
                let found = search.model_at(&point);
                assert!(found.is_ok(), "{} at {point:?}: {found:?}", family.name());
            }
        }
    }
}

/// Cauchy's formula takes the cumulants from a circle, where no digits are lost.
#[test]
fn near_zero_the_exponent_keeps_the_digits_of_its_mean_and_variance() {
    for model in drawn_models() {
        let radius = 0.25 * (-model.strip().0).min(1.0);
        let coefficient = |power: u32| {
            let circle = (0..32).map(|k| Complex64::from_polar(radius, TAU * f64::from(k) / 32.0));
            let terms = circle.map(|xi| model.exponent(xi) / xi.powu(power));
            terms.sum::<Complex64>() / 32.0
        };
        let (mean, variance) = (coefficient(1).im, -2.0 * coefficient(2).re);
        let size = mean.abs() + variance.sqrt();
        assert!((model.mean() - mean).abs() < 1e-9 * size, "{model}");
        assert!((model.variance() / variance - 1.0).abs() < 1e-8, "{model}");
        for xi in [Complex64::new(1e-13, 0.0), Complex64::new(-2e-20, 1e-20)] {
            let slope = model.exponent(xi) / (Complex64::I * xi);
            assert!((slope - mean).norm() < 1e-10 * size, "{model} at {xi}");
        }
    }
}

#[test]
fn within_the_cone_the_exponent_is_symmetric_and_far_out_it_does_not_grow() {
    for model in drawn_models() {
        for angle in [-0.9, -0.4, 0.0, 0.4, 0.9].map(|share| share * model.cone()) {
            let ray = |angle: f64| -> Vec<Complex64> {
                let radii = [1e-3, 1.0, 1e9, 1e20, 1e30];
                let mut values = radii.map(|radius| Complex64::from_polar(radius, angle));
                model.exponents(&mut values);
                values.to_vec()
            };
            let (right, left) = (ray(angle), ray(PI - angle));
            for (right, left) in right.iter().zip(&left) {
                let miss = (right - left.conj()).norm();
                assert!(
                    miss <= 1e-7 * right.norm(),
                    "{model} at {angle}: {right}, {left}"
                );
            }
            assert!(right[4].re < 0.0, "{model} at {angle}: {}", right[4]);
        }
    }
}

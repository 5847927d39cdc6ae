//! A seventh model, defined outside the models crate.

use spitzer::{Complex64, Levy, Model, ModelError};
use spitzer_validation::Case;

use crate::greeks::assert_greeks_match_differences;
use crate::support::{GAUSSIAN, assert_same, every_product, value};

/// The difference of two gamma processes, each with a shape and a rate.
#[derive(Debug)]
struct BilateralGamma([f64; 4]);

impl Levy for BilateralGamma {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let ([shape_up, rate_up, shape_down, rate_down], z) = (self.0, Complex64::I * xi);
        -shape_up * (1.0 - z / rate_up).ln() - shape_down * (1.0 + z / rate_down).ln()
    }

    fn strip(&self) -> (f64, f64) {
        (-self.0[3], self.0[1])
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        ["shape_up", "rate_up", "shape_down", "rate_down"]
            .into_iter()
            .zip(self.0)
            .collect()
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        Model::new(Self(values.try_into().unwrap()))
    }
}

fn every_product_under(parameters: [f64; 4]) -> impl Iterator<Item = Case> {
    let model = Model::new(BilateralGamma(parameters)).unwrap();
    every_product(GAUSSIAN).into_iter().map(move |case| Case {
        model: model.clone(),
        ..case
    })
}

#[test]
fn with_equal_shapes_it_prices_as_cgmy_at_y_zero() {
    for case in every_product_under([4.0, 20.0, 4.0, 10.0]).flat_map(|case| {
        [
            Case {
                dates: None,
                ..case.clone()
            },
            case,
        ]
    }) {
        assert_same(
            &case,
            &Case {
                model: "cgmy(c=4, g=10, m=20, y=0)".parse().unwrap(),
                ..case.clone()
            },
        );
    }
}

#[test]
fn every_product_prices_and_its_parameters_have_greeks() {
    let cases: Vec<_> = every_product_under([6.0, 30.0, 3.0, 12.0]).collect();
    assert!(cases.iter().all(|case| value(case).price() > 0.0));
    assert_greeks_match_differences(&cases[1]);
}

#[test]
fn one_with_no_finite_mean_is_refused() {
    assert!(
        Model::new(BilateralGamma([4.0, 0.9, 4.0, 10.0]))
            .unwrap_err()
            .to_string()
            .contains("no finite mean")
    );
}

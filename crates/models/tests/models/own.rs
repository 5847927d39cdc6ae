//! A user's own models.

use spitzer_models::{Complex64, Family, Gaussian, Levy, Model, ModelError};

use crate::model;

/// A Brownian motion whose variance is `factor·sigma²`, though only `sigma` is a parameter.
#[derive(Debug, Clone, Copy)]
struct Scaled<const TYPE: u8> {
    name: &'static str,
    factor: f64,
}

impl<const TYPE: u8> Levy for Scaled<TYPE> {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        -0.02 * self.factor * xi * xi
    }

    fn strip(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        vec![("sigma", 0.2)]
    }
}

fn scaled<const TYPE: u8>(name: &'static str, factor: f64) -> Model {
    Model::new(Scaled::<TYPE> { name, factor }).unwrap()
}

#[test]
fn models_with_the_same_name_and_parameters_are_equal_only_if_they_are_one_law() {
    let own = scaled::<0>("custom", 1.0);
    assert_eq!(own, scaled::<0>("custom", 1.0));
    assert_ne!(own, scaled::<1>("custom", 1.0));
    assert_ne!(own, scaled::<0>("custom", 2.0));

    let built_in = model("gaussian(sigma=0.2)");
    assert_ne!(
        own + built_in.clone(),
        scaled::<0>("custom", 2.0) + built_in.clone()
    );
    assert_ne!(scaled::<0>("gaussian", 2.0), built_in);
    assert_eq!(Model::new(Gaussian::new(0.2).unwrap()).unwrap(), built_in);
}

#[test]
fn a_namesake_of_a_built_in_model_is_not_taken_for_it() {
    let namesake = scaled::<0>("gaussian", 2.0);
    assert_eq!(namesake.gaussian_sigma(), None);
    assert!(namesake.with_parameters(&[0.3]).is_err());
    let changed = scaled::<0>("gaussian", 1.0).with_parameters(&[0.3]);
    assert_eq!(changed.unwrap().gaussian_sigma(), Some(0.3));
}

#[test]
fn a_family_needs_parameters_that_can_change_and_bounds_that_hold_its_start() {
    let message = |refusal: Result<Family, ModelError>| refusal.unwrap_err().to_string();
    let fixed = Family::starting_from(scaled::<0>("custom", 1.0));
    assert!(message(fixed).contains("with_parameters"));

    let family = Family::starting_from(model("vg(sigma=0.2, theta=-0.1, nu=0.25)")).unwrap();
    let theta = |family: &Family| family.search_box(0.2, 1.0).axes()[1].bounds();
    assert_eq!(theta(&family), (-100.0, -1e-4));
    let wider = family.clone().with_bounds("theta", f64::NEG_INFINITY, 0.5);
    assert_eq!(theta(&wider.unwrap()), (-100.0, 0.5));
    assert!(message(family.clone().with_bounds("theta", 0.0, 1.0)).contains("theta is -0.1"));
    assert!(message(family.with_bounds("rho", 0.0, 1.0)).contains("'rho'"));
}

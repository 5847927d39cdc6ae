//! Inputs that several tests share.

use proptest::test_runner::{Config, RngSeed};
use spitzer::{Complex64, Levy, Model};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A user's own model: the difference of two gamma processes.
#[derive(Debug)]
struct BilateralGamma;

impl Levy for BilateralGamma {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        -5.0 * (1.0 - Complex64::I * xi / 22.0).ln() - 4.0 * (1.0 + Complex64::I * xi / 12.0).ln()
    }

    fn strip(&self) -> (f64, f64) {
        (-12.0, 22.0)
    }
}

/// The six models, and a seventh from outside the library.
pub fn models() -> Vec<Model> {
    let texts = [
        "gaussian(sigma=0.2)",
        "merton(sigma=0.15, intensity=2, jump_mean=-0.06, jump_std=0.09)",
        "kou(sigma=0.12, intensity=3, p_up=0.35, eta_up=30, eta_down=12)",
        "vg(sigma=0.2, theta=-0.11, nu=0.25)",
        "nig(alpha=15, beta=-5, delta=0.5)",
        "cgmy(c=0.5, g=8, m=14, y=0.6)",
    ];
    texts
        .iter()
        .map(|text| text.parse().unwrap())
        .chain([Model::new(BilateralGamma).unwrap()])
        .collect()
}

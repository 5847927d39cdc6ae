//! Processes and closed forms that the unit tests share.

use num_complex::Complex64;

use crate::problem::Process;

pub const GAUSSIAN: &str = "gaussian(sigma=0.3)";
pub const KOU: &str = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
pub const NIG: &str = "nig(alpha=15, beta=-5, delta=0.5)";
pub const VG: &str = "vg(sigma=0.2, theta=-0.1, nu=0.25)";
pub const MERTON: &str = "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)";
pub const CGMY: &str = "cgmy(c=0.08, g=1.6, m=17, y=0.9)";
pub const MODELS: [&str; 6] = [GAUSSIAN, KOU, NIG, VG, MERTON, CGMY];

pub fn process(model: &str, drift: f64) -> Process {
    Process::new(model.parse().unwrap(), drift).unwrap()
}

/// `ψ(ξ)`, straight from the model.
pub fn exponent(process: &Process, xi: Complex64) -> Complex64 {
    process.model.exponent(xi) + Complex64::I * process.drift * xi
}

/// The roots `a` of `drift·a + σ²a²/2 = s`: the one with a positive real part, then the other.
pub fn brownian_roots(sigma: f64, drift: f64, s: Complex64) -> [Complex64; 2] {
    let variance = sigma * sigma;
    let root = (drift * drift + 2.0 * variance * s).sqrt();
    [(root - drift) / variance, (-root - drift) / variance]
}

#[track_caller]
pub fn assert_near(found: impl Into<Complex64>, expected: impl Into<Complex64>, allowed: f64) {
    let found = found.into();
    let expected = expected.into();
    let gap = (found - expected).norm();
    assert!(gap <= allowed, "{found} is {gap:e} from {expected}");
}

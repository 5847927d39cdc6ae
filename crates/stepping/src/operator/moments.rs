//! The Legendre moments of each exponential over a panel.
//!
//! On a panel of width `w`, with `z = λw/2` and `iₖ` the modified spherical Bessel function,
//!
//! ```text
//! nₖ = λ ∫₀^w e^{-λ(w - x)} Pₖ(2x/w - 1) dx = 2z e^{-z} iₖ(z),    nₖ₋₁ - nₖ₊₁ = (2k + 1) nₖ/z.
//! ```
//!
//! They depend on the contour's shape and on its scale times the width, but on no model. Scales and
//! widths are powers of two, so one store serves every price. A table costs about 0.5 µs a node.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use num_complex::Complex64;
use spitzer_kernels::rows::{BesselTable, HALF, LENGTH, Row};

use super::contour::{Contour, Shape};

/// A product of two panels' polynomials needs this many moments.
pub(super) const DEGREES: usize = 2 * LENGTH;
/// A table is made from one more.
const COMPUTED: usize = DEGREES + 1;
/// From this `|z|` up, the recurrence run upwards loses under a digit: errors grow as `e^{k²/|z|}`.
const UPWARDS_FROM: f64 = 500.0;
/// The store is emptied when it passes this many bytes.
const STORE_BYTES: usize = 12 << 20;

/// For each group of eight nodes: `n₀…n₁₅`, `n₁₆…n₃₁`, and `e^{-λw}`.
#[derive(Debug)]
pub(crate) struct Moments {
    pub low: Vec<BesselTable>,
    pub high: Vec<BesselTable>,
    pub decay: Vec<Row>,
}

#[derive(Default)]
struct Store {
    tables: HashMap<(Shape, u64), Arc<Moments>>,
    bytes: usize,
}

static STORE: LazyLock<Mutex<Store>> = LazyLock::new(Mutex::default);

impl Moments {
    /// The table for at least `groups` groups of nodes.
    pub fn shared(contour: Contour, width: f64, groups: usize) -> Arc<Self> {
        let lock = || STORE.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (contour.shape, (contour.scale * width).to_bits());
        let stored = lock().tables.get(&key).cloned();
        let groups = match stored {
            Some(table) if table.low.len() >= groups => return table,
            // A table that has been outgrown will be again.
            Some(_) => groups + groups / 4,
            None => groups,
        };
        let table = Arc::new(Self::new(contour, width, groups));
        let mut store = lock();
        if store.bytes > STORE_BYTES {
            *store = Store::default();
        }
        store.bytes += 2 * groups * size_of::<BesselTable>();
        store.tables.insert(key, Arc::clone(&table));
        table
    }

    fn new(contour: Contour, width: f64, groups: usize) -> Self {
        let mut table = Self {
            low: vec![BesselTable::default(); groups],
            high: vec![BesselTable::default(); groups],
            decay: vec![Row::ZERO; groups],
        };
        let half_exponents = Contour {
            scale: 0.5 * (contour.scale * width),
            ..contour
        };
        for (node, z) in half_exponents.rates().take(groups * HALF).enumerate() {
            let group = node / HALF;
            let mut decay_less_one = [-2.0 * z];
            spitzer_kernels::exp_m1(&mut decay_less_one);
            let [decay_less_one] = decay_less_one;
            let moments = moments_at(z, decay_less_one).map(without_subnormals);
            table.decay[group].set_complex(node, decay_less_one + 1.0);
            table.low[group].set(node, z, &std::array::from_fn(|k| moments[k]));
            table.high[group].set(node, z, &std::array::from_fn(|k| moments[LENGTH + k]));
        }
        table
    }
}

/// Products that underflow are slow on some processors, so what is negligible becomes 0.
fn without_subnormals(moment: Complex64) -> Complex64 {
    const NEGLIGIBLE: f64 = 1e-60;
    if moment.l1_norm() < NEGLIGIBLE {
        Complex64::ZERO
    } else {
        moment
    }
}

/// `n₀…n₃₂`, given `e^{-2z} - 1`.
fn moments_at(z: Complex64, decay_less_one: Complex64) -> [Complex64; COMPUTED] {
    if z.norm() >= UPWARDS_FROM {
        upwards(z, decay_less_one)
    } else {
        downwards(z, decay_less_one)
    }
}

fn upwards(z: Complex64, decay_less_one: Complex64) -> [Complex64; COMPUTED] {
    let reciprocal = z.inv();
    let mut moments = [Complex64::ZERO; COMPUTED];
    moments[0] = -decay_less_one;
    moments[1] = 2.0 + decay_less_one - moments[0] * reciprocal;
    for k in 1..COMPUTED - 1 {
        moments[k + 1] = moments[k - 1] - (2 * k + 1) as f64 * reciprocal * moments[k];
    }
    moments
}

/// Miller's algorithm, on the ratios `nₖ/nₖ₋₁ = z/(2k + 1 + z·nₖ₊₁/nₖ)`.
fn downwards(z: Complex64, decay_less_one: Complex64) -> [Complex64; COMPUTED] {
    // A wrong start at degree K fades as e^{-(K² - k²) Re(1/z)}, and fast anyway beyond |z|.
    const LOG_ACCURACY: f64 = 40.0;
    const MARGIN: f64 = 6.0;
    let degrees = COMPUTED as f64;
    let faded = (degrees * degrees + LOG_ACCURACY / z.inv().re).sqrt();
    let start = faded.min(z.norm() + 2.0 * degrees) + MARGIN;

    let mut moments = [Complex64::ZERO; COMPUTED];
    let mut ratio = Complex64::ZERO;
    for k in (1..=start as usize).rev() {
        ratio = z / ((2 * k + 1) as f64 + z * ratio);
        if k < COMPUTED {
            moments[k] = ratio;
        }
    }
    moments[0] = -decay_less_one;
    for k in 1..COMPUTED {
        moments[k] *= moments[k - 1];
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::legendre::{gauss_rule, polynomials};

    #[test]
    fn the_moments_are_the_integrals() {
        let rule = gauss_rule(32);
        for cone in [1.6, 0.2] {
            let shape = Shape::within(cone, 8);
            let contour = Contour { shape, scale: 2.0 };
            let count = contour.count_up_to(3e5);
            for rate in contour.rates().take(count).step_by(3) {
                let z = rate * 0.0078125 / 2.0;
                let length = (40.0 / z.re).min(2.0);
                let mut integrals = [Complex64::ZERO; COMPUTED];
                for part in 0..40 {
                    for (x, weight) in &rule {
                        let distance = length * (f64::from(part) + 0.5 + 0.5 * x) / 40.0;
                        let density = z * (-z * distance).exp() * weight * length / 80.0;
                        for (integral, value) in
                            integrals.iter_mut().zip(polynomials(1.0 - distance))
                        {
                            *integral += density * value;
                        }
                    }
                }
                for (k, moment) in moments_at(z, (-2.0 * z).exp() - 1.0).iter().enumerate() {
                    let allowed = if k < LENGTH { 1e-13 } else { 3e-13 };
                    assert!((moment - integrals[k]).norm() < allowed, "{z} {k}");
                }
            }
        }
    }
}

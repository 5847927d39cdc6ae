//! A lopsided increment, moved so that its bulk lies at 0.
//!
//! Where the jumps on one side dominate and Y is near 1, the characteristic function winds many
//! times before it fades, and grows along all but the flattest rays. Taking out the shift that
//! unwinds it leaves a function that fades along steep rays too. Beyond that it is taken as 0, as if
//! the ray had turned level.

use num_complex::Complex64;

use crate::Levy;

/// The logarithm of a characteristic function that counts as 0.
const FADED: f64 = -45.0;
/// The frequencies tried rise by this factor from one over the increment's deviation, to 1e29 times
/// that.
const GROWTH: f64 = 1.25;
const TRIES: i32 = 300;

/// The shift to take out of an increment, and the frequency beyond which it has faded.
#[derive(Debug, Clone, Copy)]
pub(super) struct Centring {
    pub shift: f64,
    cutoff: f64,
}

impl Centring {
    /// Leaves the increment as it is.
    pub const NONE: Self = Self {
        shift: 0.0,
        cutoff: f64::INFINITY,
    };

    /// There is none if the characteristic function does not fade.
    pub fn new<L: Levy + ?Sized>(model: &L, step: f64) -> Option<Self> {
        let lowest = (step * model.variance()).sqrt().recip();
        let centring_at = |tries| {
            let cutoff = lowest * GROWTH.powi(tries);
            let log = step * model.exponent(cutoff.into());
            let crest = log.re + step * model.ripple(cutoff.into());
            let shift = log.im / cutoff;
            (crest < FADED).then_some(Self { shift, cutoff })
        };
        (0..TRIES).find_map(centring_at)
    }

    /// The logarithm of the centred increment's characteristic function at `xi`, from its own.
    pub fn apply(self, xi: Complex64, log: Complex64) -> Complex64 {
        if xi.re.abs() > self.cutoff {
            Complex64::from(2.0 * FADED)
        } else {
            log - Complex64::I * xi * self.shift
        }
    }
}

//! Tempered stable jumps with their own activity and fine structure on each side
//! (Koponen, 1995; Boyarchenko and Levendorskiĭ's KoBoL, 2000).

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{above_one, not_negative, positive, require};
use crate::levy::{CHUNK, at_one_point};
use crate::sampling::{by_centred_inversion, by_inversion};
use crate::search::{Axis, SKEWS, Scale, fine_structure_axis};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "tempered_stable",
    aliases: &[],
    parameters: &["c_up", "m", "y_up", "c_down", "g", "y_down"],
    build: |v| Ok(TemperedStable::new(v[0], v[1], v[2], v[3], v[4], v[5])?.into()),
    axes,
    starts,
    model_at,
    draw,
};

/// Within this of Y = 1, a side leaves out the term `±C·iξ/(Y - 1)`, which has no limit and which
/// the drift would cancel. Outside, that cancelling costs two digits at most.
const NEAR_POLE: f64 = 1.0 / 128.0;
/// The frequency at which the exponent's direction sets the cone: the furthest that contours go.
const FAR: f64 = 1e30;
const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// CGMY with its own C and Y on each side:
/// `ψ₀(ξ) = C₊Γ(-Y₊)((M - iξ)^Y₊ - M^Y₊) + C₋Γ(-Y₋)((G + iξ)^Y₋ - G^Y₋)`.
///
/// At Y = 0 a side is its limit. At and near Y = 1 it is taken less a term linear in `ξ`, which no
/// price depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TemperedStable {
    up: Side,
    down: Side,
}

impl TemperedStable {
    /// The model whose jumps up have activity `c_up`, tail decay `m` and fine structure `y_up`, and
    /// whose jumps down have `c_down`, `g` and `y_down`.
    ///
    /// # Errors
    /// Unless each C is 0 or above and not both are 0, `m` is above 1, `g` is above 0, and each Y
    /// is from 0 to under 2.
    pub fn new(
        c_up: f64,
        m: f64,
        y_up: f64,
        c_down: f64,
        g: f64,
        y_down: f64,
    ) -> Result<Self, ModelError> {
        not_negative("c_up", c_up)?;
        not_negative("c_down", c_down)?;
        require(
            "c_down",
            c_down,
            c_up + c_down > 0.0,
            "above 0 when c_up is 0",
        )?;
        above_one("m", m)?;
        positive("g", g)?;
        for (name, y) in [("y_up", y_up), ("y_down", y_down)] {
            require(name, y, (0.0..2.0).contains(&y), "0 or above, and below 2")?;
        }
        Ok(Self {
            up: Side::new(c_up, m, y_up),
            down: Side::new(c_down, g, y_down),
        })
    }
}

/// The jumps in one direction. With `w = ∓iξ/decay` and `B(p) = ((1 + w)^p - 1)/p`, their exponent
/// is `weight·B(Y)`, or near the pole `weight·(1 + w)·B(Y - 1) + slope·w`.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Side {
    c: f64,
    decay: f64,
    y: f64,
    /// 1 near the pole, and 0 elsewhere.
    pole: f64,
    weight: f64,
    slope: f64,
}

impl Side {
    fn new(c: f64, decay: f64, y: f64) -> Self {
        let gap = y - 1.0;
        let size = c * libm::tgamma(2.0 - y) * decay.powf(y);
        let (pole, weight, slope) = if gap.abs() >= NEAR_POLE {
            (0.0, size / gap, 0.0)
        } else if gap == 0.0 {
            (1.0, size, c * decay * (EULER_GAMMA - 1.0 + decay.ln()))
        } else {
            // (Γ(2 - Y)·decay^(Y - 1)/Y - 1)/(Y - 1), with nothing to cancel.
            let log = libm::lgamma(2.0 - y) - y.ln() + gap * decay.ln();
            (1.0, size / y, c * decay * log.exp_m1() / gap)
        };
        Self {
            c,
            decay,
            y,
            pole,
            weight,
            slope,
        }
    }

    /// Adds this side's exponent at `points` to `sums`. `sign` is -1 for jumps up, 1 for jumps down.
    fn add_exponents(&self, sign: f64, points: &[Complex64], sums: &mut [Complex64]) {
        if self.c == 0.0 {
            return;
        }
        let size = sign / self.decay;
        let scaled = |xi: &Complex64| Complex64::new(-xi.im, xi.re) * size;
        let mut buffer = [Complex64::ZERO; CHUNK];
        let terms = &mut buffer[..points.len()];
        for (term, xi) in terms.iter_mut().zip(points) {
            *term = scaled(xi);
        }
        spitzer_kernels::ln_1p(terms);
        // B(0) is the logarithm itself.
        let power = self.y - self.pole;
        let mut weight = self.weight;
        if power.abs() > 1e-100 {
            terms.iter_mut().for_each(|term| *term *= power);
            spitzer_kernels::exp_m1(terms);
            weight /= power;
        }
        for ((sum, term), xi) in sums.iter_mut().zip(&*terms).zip(points) {
            let w = scaled(xi);
            *sum += weight * (1.0 + self.pole * w) * term + self.slope * w;
        }
    }

    /// The mean of the jumps' sizes, summed over a year.
    fn mean(&self) -> f64 {
        -(self.weight + self.slope) / self.decay
    }

    fn variance(&self) -> f64 {
        self.c * libm::tgamma(2.0 - self.y) * self.decay.powf(self.y - 2.0)
    }
}

impl Levy for TemperedStable {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let mut buffer = [Complex64::ZERO; CHUNK];
        for chunk in values.chunks_mut(CHUNK) {
            let points = &mut buffer[..chunk.len()];
            points.copy_from_slice(chunk);
            chunk.fill(Complex64::ZERO);
            self.up.add_exponents(-1.0, points, chunk);
            self.down.add_exponents(1.0, points, chunk);
        }
    }

    fn strip(&self) -> (f64, f64) {
        (-self.down.decay, self.up.decay)
    }

    /// Far out, `-ψ₀` is a multiple of `ξ^Y`, whose argument must stay within π/2. Unless the sides
    /// balance, the multiple is not real, and as Y nears 1 it leaves almost no room to turn.
    fn cone(&self) -> f64 {
        let active = [self.up, self.down].into_iter().filter(|side| side.c > 0.0);
        let y = active.map(|side| side.y).fold(0.0, f64::max);
        let argument = (-self.exponent(FAR.into())).arg().abs();
        ((FRAC_PI_2 - argument) / y).min(FRAC_PI_2)
    }

    fn mean(&self) -> f64 {
        self.up.mean() - self.down.mean()
    }

    fn variance(&self) -> f64 {
        self.up.variance() + self.down.variance()
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        if self.cone() < FRAC_PI_4 {
            by_centred_inversion(self, step)
        } else {
            by_inversion(self, step).or_else(|_| by_centred_inversion(self, step))
        }
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let Self { up, down } = self;
        DEFINITION.label(&[up.c, up.decay, up.y, down.c, down.decay, down.y])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.side_level_axis("c_up"),
        scale.decay_axis("m"),
        fine_structure_axis("y_up"),
        scale.side_level_axis("c_down"),
        scale.decay_axis("g"),
        fine_structure_axis("y_down"),
    ]
}

/// The sides' fine structures at each of the skews: alike, and with either side the finer.
const FINE_STRUCTURES: [(f64, f64); 4] = [(0.5, 0.5), (0.4, 1.4), (0.7, 0.7), (1.4, 0.4)];

fn starts(scale: Scale) -> Vec<Vec<f64>> {
    let (level, width) = (FRAC_1_SQRT_2 * scale.vol, scale.width);
    let start =
        |((down, up), (y_up, y_down))| vec![level, up / width, y_up, level, down / width, y_down];
    let fine_up = (SKEWS[0], (1.5, 0.5));
    let pairs = SKEWS.into_iter().zip(FINE_STRUCTURES).chain([fine_up]);
    pairs.map(start).collect()
}

fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (m, y_up) = (1.0 + point[1], point[2]);
    let (g, y_down) = (point[4], point[5]);
    let with = |c_up, c_down| DEFINITION.with_values(&[c_up, m, y_up, c_down, g, y_down]);
    let c_up = scale.activity(point[0], &with(1.0, 0.0)?);
    let c_down = scale.activity(point[3], &with(0.0, 1.0)?);
    with(c_up, c_down)
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let share_up = match draw.chance(0.1) {
        true => 0.0,
        false => draw.uniform(0.05, 0.7),
    };
    let mut side = |share: f64, least_decay: f64| {
        let decay = draw.log_uniform(least_decay, 60.0);
        let y = draw.uniform(0.0, 1.9);
        [
            share * vol * vol / Side::new(1.0, decay, y).variance(),
            decay,
            y,
        ]
    };
    [side(share_up, 3.0), side(1.0 - share_up, 1.5)].concat()
}

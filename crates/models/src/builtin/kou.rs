//! Kou's double-exponential jump diffusion.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{above_one, not_negative, positive, require};
use crate::sampling::poisson;
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "kou",
    aliases: &[],
    parameters: &["sigma", "intensity", "p_up", "eta_up", "eta_down"],
    build: |values| Ok(Kou::new(values[0], values[1], values[2], values[3], values[4])?.into()),
    axes,
    starts,
    model_at,
    draw,
};

/// Brownian motion with exponential jumps:
/// `ψ₀(ξ) = -σ²ξ²/2 + λ(pη₊/(η₊ - iξ) + (1 - p)η₋/(η₋ + iξ) - 1)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kou {
    sigma: f64,
    intensity: f64,
    p_up: f64,
    eta_up: f64,
    eta_down: f64,
}

impl Kou {
    /// The model with `intensity` (λ) jumps a year, a share `p_up` of them up; their sizes have rates η₊ and η₋.
    ///
    /// # Errors
    /// Unless `eta_up` > 1, `eta_down` > 0, `p_up` is a probability, and `sigma` and `intensity`
    /// are 0 or above and not both 0.
    pub fn new(
        sigma: f64,
        intensity: f64,
        p_up: f64,
        eta_up: f64,
        eta_down: f64,
    ) -> Result<Self, ModelError> {
        not_negative("sigma", sigma)?;
        not_negative("intensity", intensity)?;
        require(
            "sigma",
            sigma,
            sigma > 0.0 || intensity > 0.0,
            "above 0 when intensity is 0",
        )?;
        require("p_up", p_up, (0.0..=1.0).contains(&p_up), "from 0 to 1")?;
        above_one("eta_up", eta_up)?;
        positive("eta_down", eta_down)?;
        Ok(Self {
            sigma,
            intensity,
            p_up,
            eta_up,
            eta_down,
        })
    }
}

impl Levy for Kou {
    #[inline(always)]
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let z = Complex64::new(-xi.im, xi.re);
        let jumps = self.p_up / (self.eta_up - z) - (1.0 - self.p_up) / (self.eta_down + z);
        z * (0.5 * self.sigma * self.sigma * z + self.intensity * jumps)
    }

    fn strip(&self) -> (f64, f64) {
        (-self.eta_down, self.eta_up)
    }

    fn cone(&self) -> f64 {
        if self.sigma > 0.0 {
            FRAC_PI_4
        } else {
            FRAC_PI_2
        }
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let Self {
            sigma,
            intensity,
            p_up,
            eta_up,
            eta_down,
        } = *self;
        let (up, down) = (
            poisson(intensity * step * p_up)?,
            poisson(intensity * step * (1.0 - p_up))?,
        );
        let deviation = sigma * step.sqrt();
        Ok(Sampler::new(move |random| {
            let (ups, downs) = (up(random), down(random));
            deviation * random.normal() + random.erlang(ups) / eta_up
                - random.erlang(downs) / eta_down
        }))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[
            self.sigma,
            self.intensity,
            self.p_up,
            self.eta_up,
            self.eta_down,
        ])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

/// Index chains pin down what jumps up add to the asset's growth, but hardly their count or size.
fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.diffusion_axis(),
        scale.intensity_axis("the intensity of jumps down, intensity·(1 - p_up),"),
        scale.decay_axis("eta_down"),
        Axis::positive(
            "the growth from jumps up, intensity·p_up/(eta_up - 1),",
            (1e-7, 20.0 * scale.width * scale.rate),
        ),
        scale.decay_axis("eta_up"),
    ]
}

/// Three starts with rare jumps up and three with frequent ones: each coordinate in units of the
/// quotes' volatility, rate and width.
const STARTS: [[f64; 5]; 6] = [
    [0.6, 0.3, 0.8, 0.02, 1.0],
    [0.6, 0.3, 0.8, 0.003, 0.05],
    [0.8, 0.05, 0.3, 0.01, 0.5],
    [0.4, 0.5, 1.0, 0.4, 4.0],
    [0.5, 1.5, 2.0, 0.7, 2.0],
    [0.7, 0.2, 2.0, 0.4, 0.8],
];

fn starts(Scale { vol, rate, width }: Scale) -> Vec<Vec<f64>> {
    let start = |[sigma, downs, down, growth, up]: [f64; 5]| {
        vec![
            sigma * vol,
            downs * rate,
            down / width,
            growth * width * rate,
            up / width,
        ]
    };
    STARTS.map(start).to_vec()
}

fn model_at(_: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (sigma, downs, eta_down) = (point[0], point[1], point[2]);
    let ups = point[3] * point[4];
    let eta_up = 1.0 + point[4];
    DEFINITION.with_values(&[sigma, downs + ups, ups / (downs + ups), eta_up, eta_down])
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let sigma = if draw.chance(0.1) { 0.0 } else { vol };
    // A fit without bounds may end with a right tail that is barely integrable.
    let [p_up, eta_up] = if draw.chance(0.1) {
        [1e-5, 1.01]
    } else {
        [draw.uniform(0.0, 1.0), draw.log_uniform(2.0, 60.0)]
    };
    let intensity = draw.log_uniform(0.1, 10.0);
    let eta_down = draw.log_uniform(2.0, 50.0);
    vec![sigma, intensity, p_up, eta_up, eta_down]
}

//! Each model's coordinates, bounds and starts.
//!
//! The coordinates make the model's domain a box, and are scaled by the quotes, so that
//! one set of starts serves a week and two years alike.

use spitzer_models::{Complex64, Model, ModelError};

use super::axis::Axis;
use crate::Smile;
use crate::parity::median;

/// The sizes that the quotes set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    /// The volatility at the money.
    vol: f64,
    maturity: f64,
}

impl Scale {
    pub(super) fn of(smiles: &[&Smile]) -> Self {
        let at_the_money = |smile: &&Smile| {
            let distance = |strike: f64| (strike - smile.forward().price()).abs();
            let nearest = smile
                .points()
                .iter()
                .min_by(|a, b| distance(a.strike()).total_cmp(&distance(b.strike())));
            nearest.map(|point| point.vol())
        };
        let vol = median(smiles.iter().filter_map(at_the_money))
            .unwrap_or(0.2)
            .clamp(1e-3, 10.0);
        Self {
            vol,
            maturity: median(smiles.iter().map(|smile| smile.maturity())).unwrap_or(1.0),
        }
    }

    /// The size of a usual move in the log price by expiry.
    fn width(self) -> f64 {
        (self.vol * self.maturity.sqrt()).clamp(1e-3, 0.5)
    }
}

/// A model with a smile. The Gaussian has none, and needs no search.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Family {
    Merton,
    Kou,
    VarianceGamma,
    Nig,
    Cgmy,
}

impl Family {
    pub(super) fn named(name: &str) -> Option<Self> {
        use Family::{Cgmy, Kou, Merton, Nig, VarianceGamma};
        [Merton, Kou, VarianceGamma, Nig, Cgmy]
            .into_iter()
            .find(|family| family.name().eq_ignore_ascii_case(name))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Merton => "merton",
            Self::Kou => "kou",
            Self::VarianceGamma => "vg",
            Self::Nig => "nig",
            Self::Cgmy => "cgmy",
        }
    }

    pub(super) fn axes(self, scale: Scale) -> Vec<Axis> {
        let (vol, width, rate) = (scale.vol, scale.width(), 1.0 / scale.maturity);
        let sigma =
            Axis::positive("sigma", (0.005 * vol, 5.0 * vol)).preferring((0.1 * vol, 5.0 * vol));
        let jumps = |name| {
            Axis::positive(name, (1e-5 * rate, 200.0 * rate)).preferring((1e-4 * rate, 20.0 * rate))
        };
        let level = |name| Axis::positive(name, (0.05 * vol, 20.0 * vol));
        let decay =
            |name| Axis::positive(name, (0.005, 1000.0 / width)).preferring((0.5, 30.0 / width));
        match self {
            Self::Merton => vec![
                sigma,
                jumps("intensity"),
                Axis::signed("jump_mean", width, (-5.0, 2.0)).preferring((-1.5, 1.0)),
                Axis::positive("jump_std", (0.01 * width, 3.0)).preferring((0.25 * width, 1.0)),
            ],
            Self::Kou => vec![
                sigma,
                jumps("the intensity of jumps down, intensity·(1 - p_up),"),
                decay("eta_down"),
                Axis::positive(
                    "the growth from jumps up, intensity·p_up/(eta_up - 1),",
                    (1e-7, 20.0 * width * rate),
                ),
                decay("eta_up"),
            ],
            Self::VarianceGamma => vec![
                level("nu"),
                decay("the left tail's decay, which theta, sigma and nu set,"),
                decay("the right tail's decay, which theta, sigma and nu set,"),
            ],
            Self::Nig => vec![level("delta"), decay("alpha + beta"), decay("alpha - beta")],
            Self::Cgmy => {
                let y = Axis::signed("y", 0.5, (0.0, 1.98)).preferring((0.0, 1.8));
                vec![level("c"), decay("g"), decay("m"), y]
            }
        }
    }

    /// Smiles skewed down, level and skewed up, from rare large jumps and from frequent small ones.
    pub(super) fn starts(self, scale: Scale) -> Vec<Vec<f64>> {
        let (vol, width, rate) = (scale.vol, scale.width(), 1.0 / scale.maturity);
        let tails = |&(down, up): &(f64, f64)| vec![vol, down / width, up / width];
        let skews = [(0.5, 2.5), (0.1, 1.0), (3.0, 3.0), (2.5, 0.7)];
        match self {
            Self::Merton => {
                let start = |(sigma, count, mean, std): (f64, f64, f64, f64)| {
                    vec![sigma * vol, count * rate, mean * width, std * width]
                };
                let skewed = [
                    (0.6, 0.2, -2.0, 1.5),
                    (0.8, 0.02, -5.0, 4.0),
                    (0.4, 1.5, -0.6, 0.5),
                    (0.7, 0.2, -2.5, 0.5),
                ];
                skewed
                    .into_iter()
                    .chain([
                        (0.7, 0.5, 0.0, 1.0),
                        (0.3, 2.5, -0.2, 0.6),
                        (0.7, 0.2, 1.5, 1.0),
                    ])
                    .map(start)
                    .collect()
            }
            Self::Kou => {
                let start = |(sigma, downs, down, growth, up): (f64, f64, f64, f64, f64)| {
                    vec![
                        sigma * vol,
                        downs * rate,
                        down / width,
                        growth * width * rate,
                        up / width,
                    ]
                };
                let rare_ups = [
                    (0.6, 0.3, 0.8, 0.02, 1.0),
                    (0.6, 0.3, 0.8, 0.003, 0.05),
                    (0.8, 0.05, 0.3, 0.01, 0.5),
                ];
                let frequent_ups = [
                    (0.4, 0.5, 1.0, 0.4, 4.0),
                    (0.5, 1.5, 2.0, 0.7, 2.0),
                    (0.7, 0.2, 2.0, 0.4, 0.8),
                ];
                rare_ups
                    .into_iter()
                    .chain(frequent_ups)
                    .map(start)
                    .collect()
            }
            Self::VarianceGamma | Self::Nig => skews.iter().map(tails).collect(),
            Self::Cgmy => {
                let start = |(skew, y)| [tails(skew), vec![y]].concat();
                skews
                    .iter()
                    .zip([0.5, 1.3, 0.7, 0.7])
                    .chain([(&skews[0], 1.4)])
                    .map(start)
                    .collect()
            }
        }
    }

    /// The model at a point of the box. A right tail's coordinate is its decay less 1, which keeps the mean finite.
    pub(super) fn model(self, scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
        let build = |values: &[f64]| Model::from_values(self.name(), values);
        // A pure-jump exponent is linear in the activity. Set it so that, at the
        // quotes' own frequency, the law decays as a Gaussian of volatility `level` does.
        let with_level = |level: f64, of_activity: &dyn Fn(f64) -> Result<Model, ModelError>| {
            let frequency = 1.0 / scale.width();
            let decay = -of_activity(1.0)?.exponent(Complex64::from(frequency)).re;
            of_activity(0.5 * (level * frequency).powi(2) / decay)
        };
        match (self, point) {
            (Self::Kou, &[sigma, downs, eta_down, growth, up]) => {
                let ups = growth * up;
                build(&[sigma, downs + ups, ups / (downs + ups), 1.0 + up, eta_down])
            }
            (Self::VarianceGamma, &[level, down, up]) => with_level(level, &|c| {
                build(&[
                    (2.0 * c / (down * (1.0 + up))).sqrt(),
                    c / (1.0 + up) - c / down,
                    1.0 / c,
                ])
            }),
            (Self::Nig, &[level, down, up]) => with_level(level, &|delta| {
                build(&[0.5 * (down + 1.0 + up), 0.5 * (down - 1.0 - up), delta])
            }),
            (Self::Cgmy, &[level, down, up, y]) => {
                with_level(level, &|c| build(&[c, down, 1.0 + up, y]))
            }
            _ => build(point),
        }
    }
}

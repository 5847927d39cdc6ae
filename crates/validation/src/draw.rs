//! Random cases over the whole range that users bring.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spitzer::{Knock, Model, Pay, Side};

use crate::{Case, Kind};

const SPOT: f64 = 100.0;

struct Draw(ChaCha8Rng);

/// Rounds to six digits, so that a case prints short.
fn short(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

impl Draw {
    fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    fn uniform(&mut self, low: f64, high: f64) -> f64 {
        short(self.0.random_range(low..high))
    }

    fn spread(&mut self, low: f64, high: f64) -> f64 {
        short(self.0.random_range(low.ln()..high.ln()).exp())
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())]
    }

    /// `sigma` is the model's own where it has one, and otherwise its deviation over a year.
    fn parameters(&mut self, name: &str, sigma: f64) -> Vec<f64> {
        match name {
            "merton" => vec![
                sigma,
                self.spread(0.05, 10.0),
                self.uniform(-0.35, 0.1),
                self.spread(0.02, 0.4),
            ],
            "kou" => {
                let sigma = if self.chance(0.1) { 0.0 } else { sigma };
                let [p_up, eta_up] = if self.chance(0.1) {
                    [1e-5, 1.01]
                } else {
                    [self.uniform(0.0, 1.0), self.spread(2.0, 60.0)]
                };
                vec![
                    sigma,
                    self.spread(0.1, 10.0),
                    p_up,
                    eta_up,
                    self.spread(2.0, 50.0),
                ]
            }
            "vg" => vec![sigma, self.uniform(-0.5, 0.2), self.spread(0.02, 2.0)],
            "nig" => {
                let (alpha, skew) = (self.spread(2.0, 60.0), self.uniform(-0.85, 0.4));
                vec![
                    alpha,
                    short(alpha * skew),
                    short(sigma * sigma * alpha * (1.0 - skew * skew).powf(1.5)),
                ]
            }
            "cgmy" => {
                let (g, m) = (self.spread(1.5, 50.0), self.spread(3.0, 60.0));
                let y = if self.chance(0.1) {
                    self.pick(&[0.0, 1.0])
                } else {
                    self.uniform(0.0, 1.9)
                };
                vec![
                    short(
                        sigma * sigma
                            / (libm::tgamma(2.0 - y) * (g.powf(y - 2.0) + m.powf(y - 2.0))),
                    ),
                    g,
                    m,
                    y,
                ]
            }
            _ => vec![sigma],
        }
    }

    fn model(&mut self) -> Model {
        let name = self.pick(&Model::names().take(6).collect::<Vec<_>>());
        loop {
            let sigma = self.spread(0.01, 2.0);
            if let Ok(model) = Model::from_values(name, &self.parameters(name, sigma)) {
                return model;
            }
        }
    }

    fn kind(&mut self, side: Side, level: &mut impl FnMut(&mut Self, f64) -> f64) -> Kind {
        let knock = self.pick(&[Knock::In, Knock::Out]);
        match self.0.random_range(0..16) {
            0 => Kind::European,
            1..4 => Kind::Quantile {
                alpha: if self.chance(0.1) {
                    self.pick(&[0.0, 0.5, 1.0])
                } else {
                    self.uniform(0.0, 1.0)
                },
            },
            4..6 => Kind::Perpetual,
            6..8 => Kind::Touch {
                knock,
                pay: if knock == Knock::In {
                    self.pick(&[Pay::Hit, Pay::Expiry])
                } else {
                    Pay::Expiry
                },
            },
            8 => Kind::PerpetualTouch,
            9 => Kind::Overshoot,
            10..12 => {
                let floating = self.chance(0.5);
                let sign = if (side == Side::Call) != floating {
                    1.0
                } else {
                    -1.0
                };
                Kind::Lookback {
                    floating,
                    extremum: self.chance(0.4).then(|| level(self, sign)),
                }
            }
            _ => Kind::Barrier {
                knock,
                rebate: if self.chance(0.3) {
                    self.uniform(0.0, 10.0)
                } else {
                    0.0
                },
            },
        }
    }
}

impl Case {
    /// The sweep's case with this number.
    pub fn seeded(seed: u64) -> Self {
        let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
        let (model, side, maturity) = (
            draw.model(),
            draw.pick(&[Side::Call, Side::Put]),
            draw.spread(1.0 / 365.0, 30.0),
        );
        // Half the levels are within the law's reach, where the price is neither trivial nor zero.
        let reach = (2.5 * (model.variance() * maturity).sqrt()).clamp(2e-4, 1.6);
        let mut level = |draw: &mut Draw, sign: f64| {
            let distance = if draw.chance(0.5) {
                draw.spread(1e-4, 1.6)
            } else {
                draw.uniform(1e-4, reach)
            };
            short(SPOT * (sign * distance).exp())
        };
        let kind = draw.kind(side, &mut level);
        let strike = match draw.0.random_range(0..7) {
            0 => SPOT,
            1..4 => draw.spread(0.2 * SPOT, 5.0 * SPOT),
            _ => short(SPOT * draw.uniform(-reach, reach).exp()),
        };
        let dates = (!draw.chance(0.25)).then(|| draw.spread(0.7, 1e5).round() as u32);
        let (lower, upper) = (level(&mut draw, -1.0), level(&mut draw, 1.0));
        let most = if matches!(kind, Kind::Touch { .. } | Kind::Barrier { .. }) {
            3
        } else {
            2
        };
        let (lower, upper) = draw.pick(
            &[
                (Some(lower), None),
                (None, Some(upper)),
                (Some(lower), Some(upper)),
            ][..most],
        );

        let highest = draw.pick(&[0.08, 0.4]);
        let mut rate = if draw.chance(0.05) {
            0.0
        } else {
            draw.uniform(-0.02, highest)
        };
        let paid = draw.uniform(0.0, 0.1);
        let mut dividend = draw.pick(&[0.0, rate, paid, paid, paid]);
        // Keep clear of the rates at which a contract with no expiry is refused as infinite.
        match (kind, side) {
            (Kind::Perpetual, Side::Call) => dividend = dividend.abs().max(1e-3),
            (Kind::Perpetual, Side::Put) => rate = rate.abs().max(1e-3),
            (Kind::PerpetualTouch | Kind::Overshoot, _) => rate = rate.abs(),
            _ => {}
        }
        Self {
            kind,
            model,
            spot: SPOT,
            rate,
            dividend,
            side,
            strike,
            maturity,
            dates,
            lower,
            upper,
        }
    }
}

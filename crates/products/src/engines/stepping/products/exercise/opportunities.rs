//! The times at which a run may exercise, and where exercise could pay at each.

use super::super::super::claim::Expansion;
use super::super::super::numeraire::Numeraire;
use super::super::super::scenario::Scenario;
use super::super::super::timeline::{RandomStep, Stop, steps_for_rates, stops, times_back};
use crate::Monitoring;
use crate::list::{is_by, is_same_time};

/// Tuned on Black–Scholes Americans, against Andersen, Lake and Offengenden's method.
const RANDOMISED: Expansion = Expansion {
    counts: &[1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128],
    exponents: &[1.0, 2.0, 3.0, 4.0],
    least_runs: 5,
    mesh_share: 0.01,
};

/// Tuned likewise, with negative rates.
const BERMUDANS: Expansion = Expansion {
    counts: &[
        8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024,
    ],
    exponents: &[1.0, 1.5, 2.0, 2.5],
    least_runs: 6,
    mesh_share: 0.003,
};

fn env(name: &str, default: f64) -> f64 {
    std::env::var(name)
        .ok()
        .and_then(|v| v.parse().ok())
        .unwrap_or(default)
}

/// How a contract's windows are stepped through.
#[derive(Debug, Clone, Copy)]
pub(super) struct Windows {
    /// Whether exercise pays, if at all, everywhere beyond one boundary.
    pub has_one_boundary: bool,
    /// Whether exercise may pay inside a window, and not only just before a dividend.
    needs_steps: bool,
}

impl Windows {
    pub fn of(scenario: &Scenario, numeraire: Numeraire, monitoring: &Monitoring) -> Self {
        let curves = &scenario.curves;
        let maturity = monitoring.maturity();
        let starts: Vec<f64> = [0.0].into_iter().chain(curves.knots(maturity)).collect();
        let never_negative =
            |curve: &crate::ZeroCurve| starts.iter().all(|time| curve.forward_rate(*time) >= 0.0);
        // The gain from exercise is then monotone in the spot, or in the strike.
        let has_one_boundary = never_negative(curves.dividend())
            || never_negative(curves.rate()) && curves.cash_dividends_until(maturity).is_empty();
        let stops = stops(scenario, monitoring, &[]);
        let may_pay = |pair: &[Stop]| {
            pair[0].opens_window
                && may_pay_in_window(scenario, numeraire, pair[0].time, pair[1].time).is_some()
        };
        Self {
            has_one_boundary,
            needs_steps: stops.windows(2).any(may_pay),
        }
    }

    pub fn is_limit_of_bermudans(self) -> bool {
        self.needs_steps && !self.has_one_boundary
    }

    pub fn expansion(self) -> Option<Expansion> {
        let mut expansion = if self.has_one_boundary {
            RANDOMISED
        } else {
            BERMUDANS
        };
        if let Ok(text) = std::env::var("EXPS") {
            expansion.exponents = text
                .split(',')
                .map(|x| x.parse().unwrap())
                .collect::<Vec<f64>>()
                .leak();
        }
        expansion.mesh_share *= env("MESH", 1.0);
        self.needs_steps.then_some(expansion)
    }
}

/// How an opportunity is reached from the one after it.
#[derive(Debug, Clone, Copy)]
pub(super) enum Reached {
    ByStep,
    /// With exercise at every instant on the way.
    ByRandomStep(RandomStep),
    /// At the same time, just before the price drops.
    BeforeDividend,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Opportunity {
    pub time: f64,
    pub reached: Reached,
    /// The range of `y` outside which going on is surely better, or `None` if it is everywhere.
    pub may_pay: Option<[f64; 2]>,
    pub is_in_window: bool,
    /// Whether runs with any count of steps have it.
    pub is_common: bool,
}

impl Opportunity {
    pub fn passed_up(self) -> Self {
        Self {
            may_pay: None,
            ..self
        }
    }
}

/// Where `1 - eʸ` beats the same a little later, if waiting forgoes `on_one` of the 1 and saves
/// `on_exponential` of the `eʸ`.
fn may_pay(on_one: f64, on_exponential: f64) -> Option<[f64; 2]> {
    let break_even = (on_one / on_exponential).abs().ln();
    if on_one > 0.0 {
        let high = if on_exponential > on_one {
            break_even
        } else {
            0.0
        };
        Some([f64::NEG_INFINITY, high])
    } else {
        (on_exponential < on_one).then_some([break_even, 0.0])
    }
}

fn may_pay_in_window(
    scenario: &Scenario,
    numeraire: Numeraire,
    start: f64,
    end: f64,
) -> Option<[f64; 2]> {
    let [on_one, on_exponential] = numeraire
        .yields(scenario)
        .map(|curve| curve.forward_rate(0.5 * (start + end)));
    may_pay(on_one, on_exponential)
}

/// The opportunities before the maturity, from the latest to the earliest.
pub(super) fn opportunities(
    scenario: &Scenario,
    numeraire: Numeraire,
    monitoring: &Monitoring,
    windows: Windows,
    count: usize,
) -> Vec<Opportunity> {
    let maturity = monitoring.maturity();
    let dividends = scenario.curves.cash_dividends_until(maturity);
    let pays_dividend = |start: f64, end: f64| {
        let next = dividends.partition_point(|(time, _)| is_by(*time, start));
        dividends
            .get(next)
            .is_some_and(|(time, _)| is_by(*time, end))
    };
    let on_date = |time: f64, next: f64| {
        let yields = numeraire.yields(scenario);
        let [on_one, on_exponential] =
            yields.map(|curve| -(curve.integral(time) - curve.integral(next)).exp_m1());
        // A dividend can only add to a put, but it takes from a call.
        let is_call_before_dividend = numeraire == Numeraire::Shares && pays_dividend(time, next);
        Opportunity {
            time,
            reached: Reached::ByStep,
            may_pay: match is_call_before_dividend {
                true => Some([f64::NEG_INFINITY, 0.0]),
                false => may_pay(on_one, on_exponential),
            },
            is_in_window: false,
            is_common: true,
        }
    };

    let mut found = Vec::new();
    let mut end = maturity;
    let mut is_window_end = true;
    for stop in stops(scenario, monitoring, &[])
        .into_iter()
        .rev()
        .filter(|stop| stop.time < maturity)
    {
        let start = stop.time;
        if !stop.opens_window {
            found.push(on_date(start, end));
            end = start;
            is_window_end = true;
            continue;
        }
        let drops = pays_dividend(start, end);
        if drops && numeraire == Numeraire::Shares {
            found.push(Opportunity {
                time: end,
                reached: Reached::BeforeDividend,
                may_pay: Some([f64::NEG_INFINITY, 0.0]),
                is_in_window: true,
                is_common: true,
            });
        }
        let may_pay = may_pay_in_window(scenario, numeraire, start, end);
        let inside = |time: f64, reached: Reached, is_common: bool| Opportunity {
            time,
            reached,
            may_pay,
            is_in_window: true,
            is_common,
        };
        if may_pay.is_none() || !windows.needs_steps {
            found.push(inside(start, Reached::ByStep, true).passed_up());
        } else if windows.has_one_boundary {
            let is_abrupt = is_window_end || drops;
            let changes_model = !is_abrupt
                && scenario.model.at(0.5 * (start + end)) != scenario.model.at(end * (1.0 + 1e-9));
            let depth = if is_abrupt {
                env("DEPTH", 1e-3)
            } else if changes_model {
                env("DEPTHM", 1e-2)
            } else {
                env("DEPTHK", 1.0)
            };
            let rate = numeraire.yields(scenario)[0].forward_rate(0.5 * (start + end));
            for (later, earlier, steps) in blocks(start, end, maturity, depth) {
                let steps = count * steps * steps_for_rates(scenario, earlier, later);
                let step = RandomStep::new((later - earlier) / steps as f64, rate);
                let times = times_back(later, earlier, steps);
                found.extend(
                    times.map(|time| inside(time, Reached::ByRandomStep(step), time == earlier)),
                );
            }
        } else {
            for left in (0..count).rev() {
                // Closer at both ends, where the boundary moves fast and where the price is read.
                let angle = std::f64::consts::FRAC_PI_2 * left as f64 / count as f64;
                let time = start + (end - start) * angle.sin().powi(2);
                let next = found
                    .last()
                    .map_or(end, |later: &Opportunity| later.time.min(end));
                found.push(Opportunity {
                    is_in_window: true,
                    is_common: left == 0,
                    may_pay: if is_same_time(next, end) {
                        may_pay
                    } else {
                        on_date(time, next).may_pay
                    },
                    ..on_date(time, next)
                });
            }
        }
        end = start;
        is_window_end = false;
    }
    found
}

/// The time from `end` back to `start`, in blocks that lengthen away from `end`, where the boundary
/// moves as the square root of the time left: each block's ends, and its steps for each count.
fn blocks(start: f64, end: f64, life: f64, depth: f64) -> Vec<(f64, f64, usize)> {
    let ratio = env("RATIO", 4.0);
    let mut blocks = Vec::new();
    let mut earlier = start;
    let mut distance = end - start;
    loop {
        let is_innermost = distance <= depth * life;
        let later = if is_innermost {
            end
        } else {
            end - distance / ratio
        };
        let steps = (env("OUTER", 3.0) * ((later - earlier) / life).powf(env("POW", 0.5)))
            .round()
            .max(1.0) as usize;
        blocks.push((later, earlier, steps));
        if is_innermost {
            break;
        }
        earlier = later;
        distance /= ratio;
    }
    blocks.reverse();
    blocks
}

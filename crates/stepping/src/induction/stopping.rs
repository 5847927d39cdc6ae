//! Optimal stopping: the larger of going on and a reward.
//!
//! On a date that is `max(continuation, reward)`. Over a step that lasts an exponential time, with
//! stopping allowed at every instant and best below one boundary, it is
//!
//! ```text
//! V = E⁻ max(discount·E⁺V_next, (E⁻)⁻¹ reward),
//! ```
//!
//! where `E⁺` and `E⁻` average over the supremum and the infimum (Carr 1998; Boyarchenko and
//! Levendorskiĭ 2002). `(E⁻)⁻¹` divides `eˣ` by `E e^{infimum}`. Between two equal steps `E⁺E⁻` is the
//! average over the position, so there one convolution does for two.

use super::core::{Convolution, Induction, Move};
use super::crossings::Curve;
use super::formula::Formula;
use super::judge::Interest;
use crate::error::{Result, require};
use crate::function::{Function, Tally};
use crate::operator::{DOWN, UP};

/// The next boundary is sought within this many of its last moves.
const MOVES_SEARCHED: f64 = 2.5;
/// And within this distance at least.
const LEAST_SEARCHED: f64 = 1e-5;

/// Gains from stopping that are under this part of a step's tolerance are passed over.
const IGNORED_SHARE: f64 = 0.1;

/// The reward for stopping, `constant + exponential·eˣ`, and where it may be taken.
#[derive(Debug, Clone, Copy)]
pub struct Floor {
    curve: Curve,
    range: [f64; 2],
    is_half_line: bool,
}

impl Floor {
    /// A reward that is known to be worth taking only from `low` to `high`.
    pub fn new(constant: f64, exponential: f64, low: f64, high: f64) -> Self {
        Self {
            curve: Curve {
                constant,
                exponential,
            },
            range: [low, high],
            is_half_line: false,
        }
    }

    /// The same, if it is known to be worth taking everywhere below one boundary, or nowhere.
    #[must_use]
    pub fn below_one_boundary(self) -> Self {
        Self {
            is_half_line: true,
            ..self
        }
    }
}

/// Equal steps under one law, each of which lasts an exponential time.
#[derive(Debug, Clone, Copy)]
pub struct RandomSteps<'a> {
    starts: &'a [f64],
    mean_time: f64,
    discount: f64,
}

impl<'a> RandomSteps<'a> {
    /// The steps that stand for the times from each of `starts`, which fall, to the one before.
    pub fn new(starts: &'a [f64], mean_time: f64, discount: f64) -> Self {
        Self {
            starts,
            mean_time,
            discount,
        }
    }
}

/// Where stopping was best at the last time looked at, which guides the search at the next.
#[derive(Debug, Clone, Default)]
pub struct Stopping {
    regions: Vec<[f64; 2]>,
    last_move: f64,
}

impl Stopping {
    /// The intervals in which to stop, in rising order. The lowest may start at `-∞`.
    pub fn regions(&self) -> &[[f64; 2]] {
        &self.regions
    }

    fn boundary(&self) -> Option<f64> {
        self.regions.last().map(|region| region[1])
    }

    fn distance_searched(&self) -> f64 {
        MOVES_SEARCHED * self.last_move + LEAST_SEARCHED
    }
}

impl Induction<'_> {
    /// The larger of `function` and the reward.
    ///
    /// # Errors
    /// As [`Induction::join`].
    pub fn stop_now(
        &mut self,
        function: &Function,
        floor: Floor,
        stopping: &mut Stopping,
    ) -> Result<Function> {
        *stopping = Stopping::default();
        self.stop(floor, stopping, |_, _| Ok(function.clone()))
    }

    /// The larger of the reward at an earlier `time` and `discount` times the function's expectation.
    ///
    /// # Errors
    /// As [`Induction::step_back`].
    pub fn step_back_and_stop(
        &mut self,
        function: &Function,
        time: f64,
        discount: f64,
        floor: Floor,
        stopping: &mut Stopping,
    ) -> Result<Function> {
        self.stop(floor, stopping, |induction, interest| {
            Ok(induction
                .step_back(function, time, interest)?
                .scaled(discount))
        })
    }

    /// The value of stopping at any instant in these steps, or of going on to the function. Also
    /// the boundary at each step's start, if it has one. No withdrawal may lie in between.
    ///
    /// # Errors
    /// As [`Induction::step_back`], or unless stopping is best below one boundary.
    pub fn random_steps_and_stop(
        &mut self,
        function: &Function,
        steps: RandomSteps,
        mut floor: Floor,
        stopping: &mut Stopping,
    ) -> Result<(Function, Vec<Option<f64>>)> {
        let RandomSteps {
            starts,
            mean_time,
            discount,
        } = steps;
        let later = function.time();
        require(
            floor.is_half_line,
            "a floor",
            "below one boundary, in a random step",
        )?;
        let fall = starts.is_sorted_by(|a, b| a >= b)
            && starts.iter().all(|time| (0.0..=later).contains(time));
        require(
            fall,
            "the steps' starts",
            "falling, from the function's time to 0",
        )?;
        let process = &self.mesher.problem.process;
        let factors = self.planner.factors(process, later, mean_time)?;
        floor.curve.exponential /= factors.mean_exp_infimum;

        // The larger of the two, before `E⁻` is applied to it.
        let mut best: Option<Function> = None;
        let mut boundaries = Vec::with_capacity(starts.len());
        for &time in starts {
            let going_on = |induction: &mut Self, interest| {
                let averaged = match &best {
                    None => induction.average_over(UP, function, later, mean_time, time, interest),
                    Some(best) => {
                        let factors = induction.planner.factors(process, later, mean_time)?;
                        let convolution = Convolution {
                            kind: Move::Step,
                            shift: 0.0,
                            time,
                            interest,
                        };
                        induction
                            .mesher
                            .convolve(best, &mut factors.position, &convolution)
                    }
                };
                Ok(averaged?.scaled(discount))
            };
            best = Some(self.stop(floor, stopping, going_on)?);
            boundaries.push(stopping.boundary());
        }
        let Some(best) = best else {
            return Ok((function.clone(), boundaries));
        };
        let boundary = stopping.boundary().unwrap_or(f64::NEG_INFINITY);
        let interest = Interest::everywhere().cut_at(boundary, f64::INFINITY);
        let value = self.average_over(DOWN, &best, later, mean_time, best.time(), interest)?;
        Ok((value, boundaries))
    }

    /// `E⁺` or `E⁻` of the function, under the law just before `later`, as a function at `time`.
    pub(super) fn average_over(
        &mut self,
        side: usize,
        function: &Function,
        later: f64,
        mean_time: f64,
        time: f64,
        interest: Interest,
    ) -> Result<Function> {
        require(
            (0.0..=later).contains(&time),
            "time",
            "from 0 to the function's time",
        )?;
        let factors = self
            .planner
            .factors(&self.mesher.problem.process, later, mean_time)?;
        let convolution = Convolution {
            kind: if side == UP {
                Move::Supremum
            } else {
                Move::Infimum
            },
            shift: 0.0,
            time,
            interest,
        };
        self.mesher
            .convolve(function, &mut factors.kernels[side], &convolution)
    }

    /// The larger of the floor and what `continuation` gives, which is asked first only for the
    /// part above where the boundary is likely to be.
    fn stop(
        &mut self,
        floor: Floor,
        stopping: &mut Stopping,
        mut continuation: impl FnMut(&mut Self, Interest) -> Result<Function>,
    ) -> Result<Function> {
        let anywhere = Interest {
            cuts: [floor.range; 2],
            ..Interest::everywhere()
        };
        let last_boundary = stopping.boundary();
        let likely = last_boundary
            .filter(|_| floor.is_half_line)
            .map(|boundary| {
                let distance = stopping.distance_searched();
                Interest {
                    range: [boundary - distance, f64::INFINITY],
                    cuts: [[boundary - distance, boundary + distance]; 2],
                }
            });

        let mut interest = likely.unwrap_or(anywhere);
        let (mut going_on, dips) = loop {
            let going_on = continuation(self, interest)?;
            let mesher = &mut self.mesher;
            mesher.importance.move_to(going_on.moment);
            let range = [floor.range[0].max(interest.range[0]), floor.range[1]];
            let allowed = IGNORED_SHARE * mesher.step_tolerance;
            let dips = floor.curve.dips(
                &going_on,
                range,
                floor.is_half_line,
                &mesher.importance,
                allowed,
            );
            let top = dips.intervals.last().map(|dip| dip[1].min(floor.range[1]));
            if interest == anywhere || top.is_some_and(|top| top <= interest.cuts[0][1]) {
                break (going_on, dips);
            }
            interest = anywhere;
        };
        going_on.error = going_on.error + Tally::systematic(dips.ignored);

        let within = |[low, high]: [f64; 2]| {
            let low = if floor.is_half_line {
                f64::NEG_INFINITY
            } else {
                low.max(floor.range[0])
            };
            [low, high.min(floor.range[1])]
        };
        stopping.regions = dips.intervals.into_iter().map(within).collect();
        let Some(boundary) = stopping.boundary() else {
            return Ok(going_on);
        };
        stopping.last_move = (boundary - last_boundary.unwrap_or(floor.range[1])).abs();

        let mut reward =
            Formula::constant(floor.curve.constant).plus_exponential(floor.curve.exponential);
        reward.last_width = floor
            .is_half_line
            .then(|| 2.0 * stopping.distance_searched());
        let mut regions = Vec::with_capacity(3);
        for [low, high] in &stopping.regions {
            if low.is_finite() {
                regions.push((*low, Formula::of(&going_on)));
            }
            regions.push((*high, reward.clone()));
        }
        regions.push((f64::INFINITY, Formula::of(&going_on)));
        self.join(going_on.time(), &regions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, Process, Resolution};

    #[test]
    fn one_random_step_to_nothing_is_the_perpetual_put() {
        let (rate, variance) = (0.05, 0.09);
        let process = Process::new([(1.0, &"gaussian(sigma=0.3)".parse().unwrap(), rate)]).unwrap();
        let problem = Problem::new(process, 1.0, &[0.0], 1).unwrap();
        let problem = problem.with_random_steps(1.0 / rate);
        let mut induction = Induction::new(&problem, Resolution::new(1e-11).bounded());
        let nothing = induction
            .join(1.0, &[(0.0, Formula::constant(0.0))])
            .unwrap();
        let floor = Floor::new(1.0, -1.0, f64::NEG_INFINITY, 0.0).below_one_boundary();
        let mut stopping = Stopping::default();
        let step = RandomSteps::new(&[0.0], 1.0 / rate, 1.0);
        let put = induction.random_steps_and_stop(&nothing, step, floor, &mut stopping);

        // Merton's (1973) formula.
        let power: f64 = 2.0 * rate / variance;
        let boundary = power / (1.0 + power);
        assert!((stopping.regions()[0][1] - boundary.ln()).abs() < 1e-11);
        assert!(
            (put.unwrap().0.value(0.0) - (1.0 - boundary) * boundary.powf(power)).abs() < 1e-11
        );
    }

    #[test]
    fn steps_taken_together_are_the_steps_taken_one_by_one() {
        let model = "nig(alpha=15, beta=-5, delta=0.5)".parse().unwrap();
        let process = Process::new([(1.0, &model, 0.05)]).unwrap();
        let problem = Problem::new(process, 1.0, &[0.0], 8)
            .unwrap()
            .with_random_steps(0.25);
        let floor = Floor::new(1.0, -1.0, f64::NEG_INFINITY, 0.0).below_one_boundary();
        let put = |at_a_time: usize| {
            let mut induction = Induction::new(&problem, Resolution::new(1e-11).bounded());
            let payoff = Formula::constant(1.0).plus_exponential(-1.0);
            let regions = [(0.0, payoff), (f64::INFINITY, Formula::constant(0.0))];
            let mut value = induction.join(1.0, &regions).unwrap();
            let mut stopping = Stopping::default();
            for starts in [0.75, 0.5, 0.25, 0.0].chunks(at_a_time) {
                let steps = RandomSteps::new(starts, 0.25, 1.0 / 1.0125);
                let found = induction.random_steps_and_stop(&value, steps, floor, &mut stopping);
                value = found.unwrap().0;
            }
            value.value(0.0)
        };
        assert!(put(1) > 0.05 && (put(1) - put(4)).abs() < 1e-11);
    }
}

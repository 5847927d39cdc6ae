//! How much an error on a panel matters to the result.
//!
//! A run's error is exactly `Σ ∫ pₙ eₙ`, where `eₙ` is what projection loses at step `n` and `pₙ` is
//! the density of the paths that are alive then. So a panel's error counts by the *chance* of being
//! in it. And since `eₙ` is orthogonal to the panel's polynomials, only the part of `pₙ` that they
//! do not resolve counts: its *roughness*. `pₙ` is rough where the drift has carried a start, and
//! at a *cut*, where paths are stopped, or where the drift has carried an earlier one.

use super::spread::{Samples, Spread};
use crate::function::Moment;
use crate::function::panel::Panel;
use crate::law::Withdrawal;
use crate::operator::{DOWN, UP};
use crate::problem::Problem;

/// One set of bounds serves times down to this share of the latest.
const TIME_RATIO: f64 = 0.75;
/// A withdrawal can leave next to nothing. Within `e^-40` of that, a value no longer changes.
const LOG_EXHAUSTED: f64 = 40.0;
/// Roughness is `(width/(2·distance))` to this power. Derived, with half the exponent and half the
/// distance of the 16th Legendre coefficient of a function with a singularity that far away.
const ROUGHNESS_POWER: i32 = 8;
/// Withdrawals carry a path that is nearly spent far from the rest of the law, or to infinity.
/// So after one, no panel counts as further from the peak than this. Tuned on Asians in the money.
const FARTHEST_AFTER_WITHDRAWAL: f64 = 0.1;
/// The most earlier cuts that are allowed for. Chosen to bound the cost of judging a panel.
const MOST_EARLIER_CUTS: usize = 8;
/// They are sought among this many. Chosen for half a year of daily dates between two calls of a note.
const CUTS_SEARCHED: usize = 130;
/// The least roughness where an earlier cut may lie. Tuned on Americans under fitted surfaces, whose
/// prices then agree with those of a roughness of 1 to 1e-12.
const ROUGHNESS_OF_UNKNOWN_CUTS: f64 = 1e-3;
/// No panel is taken to be smoother than this.
const LEAST_ROUGHNESS: f64 = 1e-8;

/// What a panel's error is multiplied by.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weights {
    /// The most chance of being in the panel.
    pub bound: f64,
    /// That chance if the density has one peak.
    pub likely: f64,
    roughness: f64,
}

impl Weights {
    /// The weight that allows for cancellation.
    pub fn estimate(self) -> f64 {
        self.likely * self.roughness.clamp(LEAST_ROUGHNESS, 1.0)
    }

    /// About those of a panel twice as wide.
    pub fn doubled(self) -> Self {
        Self {
            bound: 2.0 * self.bound,
            likely: 2.0 * self.likely,
            roughness: 2f64.powi(ROUGHNESS_POWER) * self.roughness,
        }
    }
}

/// A jump that an earlier date left in the density.
struct EarlierCut {
    position: f64,
    /// The index of the first withdrawal after it.
    since: usize,
    /// Where the drift and the withdrawals have carried it.
    carried: f64,
}

pub(super) struct Importance<'a> {
    problem: &'a Problem,
    samples: Samples,
    /// Minus the logarithm of the chance of leaving the domain.
    log_odds: f64,
    /// How far the process can go to each side over the whole horizon.
    pub whole_reach: [f64; 2],
    /// After each number of withdrawals, the starts' paths without their drift.
    paths: Vec<Vec<f64>>,
    /// After each number of withdrawals, the sums taken from `e⁻ˣ` and from `eˣ`.
    withdrawn: Vec<[f64; 2]>,
    moment: Moment,
    spread: Spread,
    /// The least and greatest offsets from `paths` at which the density may peak.
    peaks: [f64; 2],
    earlier_cuts: Vec<EarlierCut>,
    /// The positions that need values.
    pub domain: [f64; 2],
}

impl<'a> Importance<'a> {
    pub fn new(problem: &'a Problem, negligible_chance: f64) -> Self {
        let mut paths = vec![problem.starts.clone()];
        let mut withdrawn = vec![[0.0; 2]];
        for (index, &(time, withdrawal)) in problem.process.withdrawals.iter().enumerate() {
            let shift = problem.process.increment(0.0, time).shift;
            let moved = |x: &f64| withdrawal.after(x + shift) - shift;
            paths.push(
                paths[index]
                    .iter()
                    .map(moved)
                    .filter(|x| x.is_finite())
                    .collect(),
            );
            let mut sums = withdrawn[index];
            match withdrawal {
                Withdrawal::FromReciprocal(amount) => sums[UP] += amount,
                Withdrawal::FromExponential(amount) => sums[DOWN] += amount,
            }
            withdrawn.push(sums);
        }
        let samples = Samples::new(problem);
        let horizon = problem.horizon;
        let spread = samples.spread(problem, [TIME_RATIO * horizon, horizon]);
        let log_odds = -negligible_chance.ln();
        Self {
            whole_reach: [UP, DOWN].map(|side| spread.reach(side, log_odds)),
            spread,
            problem,
            samples,
            log_odds,
            paths,
            withdrawn,
            moment: Moment {
                time: f64::NAN,
                withdrawals: 0,
            },
            peaks: [0.0; 2],
            earlier_cuts: Vec::new(),
            domain: [0.0; 2],
        }
    }

    pub fn move_to(&mut self, moment: Moment) {
        if moment == self.moment {
            return;
        }
        self.moment = moment;
        let problem = self.problem;
        let time = moment.time;
        if !(self.spread.times[0]..=self.spread.times[1]).contains(&time) {
            self.spread = self.samples.spread(problem, [TIME_RATIO * time, time]);
        }

        let shift = problem.process.increment(0.0, time).shift;
        let centre = self.spread.centre / TIME_RATIO;
        let mut peaks = [shift + centre.min(0.0), shift + centre.max(0.0)];
        if problem.longest_random_step > 0.0 {
            // After a random time, the drift may have gone any part of its way.
            peaks = [peaks[0].min(0.0), peaks[1].max(0.0)];
        }
        self.peaks = [peaks[0] - problem.slack, peaks[1] + problem.slack];

        self.find_earlier_cuts();

        self.domain = [-self.farthest(DOWN), self.farthest(UP)];
        if problem.is_integrated {
            self.domain[1] = problem.core[1] + self.whole_reach[DOWN];
        }
    }

    /// The latest cut at each position, and the latest before each withdrawal.
    fn find_earlier_cuts(&mut self) {
        let Problem { cuts, process, .. } = self.problem;
        let Moment { time, withdrawals } = self.moment;
        let earlier = &cuts[..cuts.partition_point(|(made, _)| *made < time)];
        let mut since = withdrawals;
        self.earlier_cuts.clear();
        for &(made, position) in earlier.iter().rev().take(CUTS_SEARCHED) {
            while since > 0 && process.withdrawals[since - 1].0 > made {
                since -= 1;
            }
            let is_known = |cut: &EarlierCut| cut.position == position && cut.since == since;
            if self.earlier_cuts.len() == MOST_EARLIER_CUTS
                || self.earlier_cuts.iter().any(is_known)
            {
                continue;
            }
            let mut carried = position;
            let mut from = made;
            for &(to, withdrawal) in &process.withdrawals[since..withdrawals] {
                carried = withdrawal.after(carried + process.increment(from, to).shift);
                from = to;
            }
            carried += process.increment(from, time).shift;
            self.earlier_cuts.push(EarlierCut {
                position,
                since,
                carried,
            });
        }
    }

    /// The end of the core on this side, measured towards that side.
    fn core_end(&self, side: usize) -> f64 {
        let [low, high] = self.problem.core;
        self.problem.slack + if side == UP { high } else { -low }
    }

    /// The end of the domain on this side, measured towards that side.
    fn farthest(&self, side: usize) -> f64 {
        let free = self.core_end(side) + self.spread.reach(side, self.log_odds);
        let withdrawn = self.withdrawn[self.moment.withdrawals][side];
        if withdrawn == 0.0 {
            return free;
        }
        // With all that was withdrawn put back, the path would be within its free reach.
        let share_left = (1.0 - withdrawn * free.exp()).max(0.0);
        let exhausted = self.core_end(side).max(-withdrawn.ln()) + LOG_EXHAUSTED;
        (free - share_left.ln()).min(exhausted.max(free))
    }

    /// The chance of having got from the core as far as the interval.
    pub fn tail(&self, start: f64, end: f64) -> f64 {
        let (side, mut position) = if start > self.core_end(UP) && !self.problem.is_integrated {
            (UP, start)
        } else if -end > self.core_end(DOWN) {
            (DOWN, -end)
        } else {
            return 1.0;
        };
        let withdrawn = self.withdrawn[self.moment.withdrawals][side];
        if withdrawn > 0.0 {
            position = -((-position).exp() + withdrawn).ln();
        }
        self.spread.tail(side, position - self.core_end(side))
    }

    /// How far the interval is from the nearest peak of the density.
    pub fn distance_from_paths(&self, start: f64, end: f64) -> f64 {
        let paths = &self.paths[self.moment.withdrawals];
        let lowest = start - self.peaks[1];
        let highest = end - self.peaks[0];
        let next = paths.partition_point(|path| *path < lowest);
        let above = paths.get(next).map_or(f64::INFINITY, |path| path - highest);
        let below = next
            .checked_sub(1)
            .map_or(f64::INFINITY, |index| lowest - paths[index]);
        let distance = above.min(below).max(0.0);
        match self.moment.withdrawals {
            0 => distance,
            _ => distance.min(FARTHEST_AFTER_WITHDRAWAL),
        }
    }

    pub fn feature_width(&self, time: f64) -> f64 {
        self.samples.feature_width(self.problem, time)
    }

    pub fn weights(&self, panel: &Panel, cuts: &[[f64; 2]]) -> Weights {
        let width = panel.width;
        let from_paths = self.distance_from_paths(panel.start, panel.end);
        let carried = self.earlier_cuts.iter().map(|cut| [cut.carried; 2]);
        let from_cuts = carried
            .chain(cuts.iter().copied())
            .map(|cut| gap(panel, cut))
            .fold(f64::INFINITY, f64::min);
        let roughness_at = |distance: f64| (0.5 * width / distance).min(1.0).powi(ROUGHNESS_POWER);
        let mut roughness = roughness_at(from_paths)
            .min(self.spread.unresolved(width))
            .max(roughness_at(from_cuts));
        if panel.start < self.problem.unknown_cuts_below {
            roughness = roughness.max(ROUGHNESS_OF_UNKNOWN_CUTS);
        }
        let tail = self.tail(panel.start, panel.end);
        if self.problem.is_integrated {
            return Weights {
                bound: width * tail,
                likely: width * tail,
                roughness,
            };
        }

        let mut bound = self.spread.concentration(width);
        // A density with one peak is at most 1 over the distance from it.
        let mut likely = bound.min(width / from_paths);
        if self.problem.restarts_at_zero {
            let restarted = (width / gap(panel, [0.0; 2])).min(1.0);
            bound = bound.max(restarted);
            likely = likely.max(restarted);
        }
        Weights {
            bound: bound.min(tail),
            likely: likely.min(tail),
            roughness,
        }
    }
}

fn gap(panel: &Panel, [low, high]: [f64; 2]) -> f64 {
    (low - panel.end).max(panel.start - high).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::Process;

    fn problem(withdrawals: Vec<(f64, Withdrawal)>) -> Problem {
        let model = "gaussian(sigma=0.1)".parse().unwrap();
        let process = Process::new([(1.0, &model, 0.005)]).unwrap();
        Problem::new(
            process.with_withdrawals(withdrawals).unwrap(),
            1.0,
            &[0.0],
            1,
        )
        .unwrap()
    }

    fn at_the_horizon(problem: &Problem) -> Importance<'_> {
        let mut importance = Importance::new(problem, 1e-12);
        importance.move_to(Moment {
            time: 1.0,
            withdrawals: problem.process.withdrawals.len(),
        });
        importance
    }

    #[test]
    fn a_withdrawal_moves_the_paths_and_can_open_the_domain() {
        let small = problem(vec![(0.5, Withdrawal::FromExponential(0.2))]);
        let importance = at_the_horizon(&small);
        assert!((importance.distance_from_paths(-0.2, 1.0) + 0.2 + 0.8f64.ln()).abs() < 1e-9);
        assert_eq!(importance.tail(-1.0, 0.8f64.ln()), 1.0);
        assert!((-1.5..-1.2).contains(&importance.domain[0]));

        let large = problem(vec![(0.5, Withdrawal::FromExponential(0.7))]);
        assert!(at_the_horizon(&large).domain[0] <= -LOG_EXHAUSTED);
    }

    #[test]
    fn errors_cancel_only_away_from_cuts() {
        let problem = problem(Vec::new());
        let importance = at_the_horizon(&problem);
        let panel = Panel::constant(0.1, 0.02, 0.0);
        let far = importance.weights(&panel, &[[-0.1, -0.1]]);
        let across = importance.weights(&panel, &[[0.11, 0.11]]);
        assert!(far.estimate() < 1e-7 * far.bound);
        assert!(across.estimate() > 0.9 * across.bound);

        let cut_before = problem.clone().with_cuts([(0.9, 0.11), (0.95, -0.1)]);
        let carried = at_the_horizon(&cut_before).weights(&panel, &[[-0.1, -0.1]]);
        assert_eq!(carried.estimate(), across.estimate());
    }
}

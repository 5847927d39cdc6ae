//! How many nodes of each kind a side needs: where each integrand falls under `e^{-L}`.
//!
//! | nodes | end where this is negligible |
//! |---|---|
//! | main | `e^{-iξx}·|ξ|^power`; on the drift's side, the delayed term |
//! | early | `e^{-iξx}` and the delayed term, over `Ψ` where that is large |
//! | sources | `ln Φ`, which on dates is about `Ψ`; or else the Cauchy kernel, `1/|η|` |
//! | near sources | the part of `ln Φ` that depends on the time node, about `s/ψ`, times that kernel |
//!
//! Cost: a few passes over the planner's samples, and no new exponents.

use super::delay::Delay;
use super::laurent_tail::{CIRCLE, CLEARANCE};
use super::setting::{Needs, Setting};
use crate::contour::{CUT_MARGIN, Contour, Decay, NEGLIGIBLE_DEPTH, Sample};
use crate::problem::Direction;

/// Tuned (errors): sources go this many times further than the Cauchy kernel alone would need,
/// since `ln Φ` grows.
const SOURCE_MARGIN: f64 = 10.0;
/// Tuned (errors): `Ψ` is taken as 0 on the main contour only when it is `e^{-8}` of the error
/// aimed at.
const ZERO_MARGIN: f64 = 8.0;
/// Tuned (cost): a Laurent tail is used if the contour has more nodes than this, and the tail takes
/// the place of more than this.
const LEAST_WITH_TAIL: usize = 4 * CIRCLE;
const LEAST_IN_TAIL: usize = 2 * CIRCLE;
/// Tuned (cost): only a level this near the start is ended sooner by the law's own decay.
const NEAR_START: f64 = 1e-3;

/// How many nodes of each kind a side has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Counts {
    pub early: usize,
    /// Main nodes at which the factors are needed.
    pub main: usize,
    /// The first of those, on which `Ψ` is not negligible.
    pub significant: usize,
    /// Main nodes after those, for which a circle stands in.
    pub tail: usize,
    /// Nodes that this side's factor is integrated over.
    pub sources: usize,
    /// The first of those, on which `ln Φ` differs enough between time nodes to matter.
    pub near_sources: usize,
}

impl Counts {
    /// The counts for these needs. With no factor needed on this side, it has no sources.
    pub fn new(setting: &Setting, needs: &Needs, side: Direction, needs_factor: bool) -> Self {
        let truncation = Truncation {
            setting,
            needs,
            side,
        };
        let log_accuracy = setting.log_accuracy;
        let mut source_end = 0.0;
        let mut near_end = 0.0;
        if needs_factor {
            let sensitivity = needs.sensitivity();
            source_end = truncation.source_end(sensitivity);
            near_end = truncation.near_source_end(sensitivity).min(source_end);
        }
        let whole = truncation.main().count(truncation.main_end(), log_accuracy);
        let significant = truncation.significant(whole);
        let main = truncation.before_tail(whole, significant, source_end);
        Self {
            early: truncation.early_count(),
            main,
            significant,
            tail: whole - main,
            sources: truncation.sources().count(source_end, log_accuracy),
            near_sources: truncation.sources().count(near_end, log_accuracy),
        }
    }
}

/// Each method named `…end` gives a value of its contour's parameter.
struct Truncation<'a> {
    setting: &'a Setting<'a>,
    needs: &'a Needs,
    side: Direction,
}

impl Truncation<'_> {
    fn main(&self) -> &Contour {
        &self.setting.plan.main[self.side]
    }

    fn sources(&self) -> &Contour {
        &self.setting.plan.sources[self.side]
    }

    /// The depth at which a contour is cut.
    fn depth(&self) -> f64 {
        self.setting.log_accuracy + CUT_MARGIN
    }

    /// The envelope of `Re ψ`.
    fn exponent(&self, sample: Sample) -> f64 {
        sample.with_drift(self.setting.process.drift)
    }

    fn furthest(&self, end: impl Fn(Decay) -> f64) -> f64 {
        self.needs.decays[self.side]
            .iter()
            .copied()
            .map(end)
            .fold(0.0, f64::max)
    }

    fn main_end(&self) -> f64 {
        if self.setting.early(self.side).is_some() {
            return self.furthest(|decay| self.delayed_end(decay));
        }
        self.furthest(|decay| {
            let by_kernel = self.main().end_of(decay, self.setting.log_accuracy);
            by_kernel.min(self.end_by_law(decay))
        })
    }

    /// A maximum and a minimum together have the factors' product, `1/Φ`. So in continuous time the
    /// characteristic function of their sum falls as `1/(tψ)`, whatever the kernel does.
    fn end_by_law(&self, decay: Decay) -> f64 {
        let applies = self.setting.plan.interval.is_none() && decay.x.abs() < NEAR_START;
        let Some(time) = self.needs.shorter_leg.filter(|_| applies) else {
            return f64::INFINITY;
        };
        self.main().envelope.stays_under(self.depth(), |sample| {
            sample.log_power(decay.power) - (-time * self.exponent(sample)).max(1.0).ln()
        })
    }

    fn delayed_end(&self, decay: Decay) -> f64 {
        let delay = Delay::new(self.setting, decay.x);
        if !delay.arrives {
            return 0.0;
        }
        self.main().envelope.stays_under(self.depth(), |sample| {
            delay.log_size(sample, self.setting.growth) + sample.log_power(decay.power)
        })
    }

    fn early_count(&self) -> usize {
        let Some(early) = self.setting.early(self.side) else {
            return 0;
        };
        let end = self.furthest(|decay| {
            let delay = Delay::new(self.setting, decay.x);
            let sooner = delay.one_date_sooner(self.setting, decay.x);
            early.envelope.stays_under(self.depth(), |sample| {
                // Where Ψ is large so is the symbol, and the term is over that.
                let delay = if self.exponent(sample) > 0.0 {
                    sooner
                } else {
                    delay
                };
                let delayed = delay.log_size(sample, self.setting.growth);
                let direct = sample.xi.im * decay.x;
                delayed.max(direct) + sample.log_power(decay.power)
            })
        });
        early.count(end, self.setting.log_accuracy)
    }

    /// Where `|Ψ|` falls under `e^{-depth}`. Contours that bend apart are safe only up to the first
    /// time that it does, and may meet the drift's growth later.
    fn one_step_end(&self, contour: &Contour, interval: f64, depth: f64) -> f64 {
        let depth = depth.min(NEGLIGIBLE_DEPTH);
        let log_size = |sample| interval * self.exponent(sample);
        match self.setting.plan.drift_side() {
            None => contour.envelope.first_under(depth, log_size),
            Some(_) => contour.envelope.stays_under(depth, log_size),
        }
    }

    /// Leaving out `ln Φ` beyond the radius `R` moves the levels by about its size over `R`.
    fn source_end(&self, sensitivity: f64) -> f64 {
        let log_accuracy = self.setting.log_accuracy;
        let by_kernel = self
            .sources()
            .at_radius(SOURCE_MARGIN * sensitivity * log_accuracy.exp());
        match self.setting.plan.interval {
            Some(interval) => {
                by_kernel.min(self.one_step_end(self.sources(), interval, log_accuracy))
            }
            None => by_kernel,
        }
    }

    fn near_source_end(&self, sensitivity: f64) -> f64 {
        let Some(s) = self.setting.typical_s else {
            return f64::INFINITY;
        };
        self.sources()
            .envelope
            .stays_under(self.setting.log_accuracy, |sample| {
                let dependence_on_s = s / (-self.exponent(sample)).max(s);
                let kernel = (sensitivity / sample.xi.re).min(1.0);
                (dependence_on_s * kernel).ln()
            })
    }

    /// How many of the `whole` main contour's nodes come before `Ψ` is negligible for good.
    fn significant(&self, whole: usize) -> usize {
        let log_accuracy = self.setting.log_accuracy;
        match self.setting.plan.interval {
            Some(interval) if whole > 0 && !self.setting.is_drift_side(self.side) => {
                let end = self.one_step_end(self.main(), interval, log_accuracy + ZERO_MARGIN);
                whole.min(self.main().count(end, log_accuracy))
            }
            _ => whole,
        }
    }

    /// How many come before a Laurent tail, which must start well outside every source.
    fn before_tail(&self, whole: usize, significant: usize, source_end: f64) -> usize {
        if !self.needs.allows_tail || significant == whole || whole <= LEAST_WITH_TAIL {
            return whole;
        }
        let log_accuracy = self.setting.log_accuracy;
        let last_source = source_end + self.sources().step(log_accuracy);
        let radius = CLEARANCE * self.sources().radius_at(last_source);
        let inside = self
            .main()
            .count(self.main().at_real_part(radius), log_accuracy);
        let before = inside.max(significant);
        if before + LEAST_IN_TAIL < whole {
            before
        } else {
            whole
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::factor::fixture::Fixture;
    use crate::problem::Clock;
    use crate::testing::{KOU, NIG, VG, exponent};

    /// Checks that a term is under `e^{-depth}` at the first node left out, but not well before.
    #[track_caller]
    fn assert_ends(
        fixture: &Fixture,
        contour: &Contour,
        count: usize,
        depth: f64,
        log_size: impl Fn(Complex64) -> f64,
    ) {
        let step = contour.step(fixture.resolution.log_accuracy);
        let (nodes, _) = contour.curve.rule(step, count + 1);
        assert!(log_size(nodes[count]) < -depth, "too short");
        assert!(
            log_size(nodes[count - (1.0 / step) as usize]) > -depth,
            "too long"
        );
    }

    fn counts(fixture: &Fixture, side: Direction) -> Counts {
        Counts::new(&fixture.setting(), &fixture.needs, side, true)
    }

    #[test]
    fn on_dates_the_contours_end_with_the_kernel_and_with_one_step() {
        let fixture = Fixture::new(NIG, 0.05, Clock::fixed(1.0, Some(12)), &[1e-4]);
        let depth = fixture.resolution.log_accuracy;
        let counts = counts(&fixture, Direction::Up);
        let main = &fixture.plan.main[Direction::Up];
        let one_step = |xi| exponent(&fixture.process, xi).re / 12.0;
        assert_ends(&fixture, main, counts.main, depth, |xi| 1e-4 * xi.im);
        assert_ends(&fixture, main, counts.significant, depth + 7.0, one_step);
        assert_ends(
            &fixture,
            &fixture.plan.sources[Direction::Up],
            counts.sources,
            depth,
            one_step,
        );
        assert_eq!([counts.early, counts.tail], [0, 0]);
    }

    #[test]
    fn in_continuous_time_far_sources_are_those_that_ignore_the_time_node() {
        let fixture = Fixture::new(KOU, 0.05, Clock::fixed(1.0, None), &[-0.5]);
        let depth = fixture.resolution.log_accuracy;
        let counts = counts(&fixture, Direction::Down);
        let sources = &fixture.plan.sources[Direction::Down];
        assert_ends(&fixture, sources, counts.sources, depth, |xi| {
            (19.0 / xi.norm()).ln()
        });
        let dependence = |xi: Complex64| {
            (9.0 / exponent(&fixture.process, xi) * 2.0 / xi)
                .norm()
                .ln()
        };
        assert_ends(&fixture, sources, counts.near_sources, depth, dependence);
    }

    #[test]
    fn the_drifts_side_ends_with_the_terms_on_each_side_of_the_cut() {
        // The drift passes the level between the dates 5 and 6.
        let fixture = Fixture::new(VG, 0.1, Clock::fixed(1.0, Some(10)), &[0.053]);
        let depth = fixture.resolution.log_accuracy + 2.0;
        let counts = counts(&fixture, Direction::Up);
        let at = |time: f64| {
            let process = &fixture.process;
            move |xi: Complex64| time * exponent(process, xi).re + 0.053 * xi.im
        };
        assert_ends(
            &fixture,
            fixture.plan.early().unwrap(),
            counts.early,
            depth,
            at(0.5),
        );
        assert_ends(
            &fixture,
            &fixture.plan.main[Direction::Up],
            counts.main,
            depth,
            at(0.6),
        );
    }

    #[test]
    fn a_level_that_the_drift_does_not_reach_in_time_needs_no_main_nodes() {
        let fixture = Fixture::new(VG, 0.1, Clock::fixed(1.0, Some(10)), &[0.5]);
        assert_eq!(counts(&fixture, Direction::Up).main, 0);
    }
}

//! A step that lasts an exponential time, for a process that is stopped as it leaves a corridor.
//!
//! With `E⁺` and `E⁻` the averages over the supremum and the infimum, and `f` what is paid inside
//! less what is paid on leaving, one lower level `L` gives `E⁻ 1_{x>L} E⁺f`: the Wiener–Hopf
//! solution. Two levels give `E⁺(E⁻f + a) + E⁻b`, where `a` above `U` and `b` below `L` make that
//! vanish outside:
//!
//! ```text
//! a = -1_{x≥U} (E⁻f + (E⁺)⁻¹E⁻b),        b = -1_{x≤L} (E⁺f + (E⁻)⁻¹E⁺a).
//! ```
//!
//! Iteration shrinks the error by about the chance of crossing the corridor twice in the step.

use super::core::{Convolution, Induction, Move};
use super::formula::Formula;
use super::judge::Interest;
use crate::error::{Result, SteppingError, require};
use crate::function::{Function, Tally};
use crate::operator::{DOWN, UP};

/// The most passes between the two levels.
const MOST_PASSES: usize = 300;

/// One random step.
#[derive(Clone, Copy)]
struct Step {
    later: f64,
    mean_time: f64,
    time: f64,
    /// The upper level and the lower, in the order of the sides.
    levels: [f64; 2],
}

impl Induction<'_> {
    /// The value at `time` of `on_leaving`, paid as the process leaves the `corridor`, or else of
    /// `discount` times the function after an exponential time of mean `mean_time`. It is right
    /// only inside the corridor, whose ends may be infinite. No withdrawal may lie in between.
    ///
    /// # Errors
    /// As [`Induction::step_back`], or if the corridor is empty or far narrower than the step.
    pub fn random_step_within(
        &mut self,
        function: &Function,
        time: f64,
        mean_time: f64,
        discount: f64,
        corridor: [f64; 2],
        on_leaving: f64,
    ) -> Result<Function> {
        let [lower, upper] = corridor;
        require(
            lower < upper,
            "a corridor",
            "from a lower level to a higher",
        )?;
        let step = Step {
            later: function.time(),
            mean_time,
            time,
            levels: [upper, lower],
        };
        if lower.is_finite() && upper.is_finite() {
            return self.between_two_levels(function, step, discount, on_leaving);
        }
        let (towards, away) = if upper.is_finite() {
            (UP, DOWN)
        } else {
            (DOWN, UP)
        };
        let inside = Interest::between(lower, upper);
        let averaged = self.average(away, function, step, inside)?;
        let outside = Formula::constant(on_leaving);
        let kept = Formula::default().plus(discount, &averaged);
        let cut = self.join(time, &step.regions(outside.clone(), kept, outside))?;
        self.average(towards, &cut, step, inside)
    }

    fn between_two_levels(
        &mut self,
        function: &Function,
        step: Step,
        discount: f64,
        on_leaving: f64,
    ) -> Result<Function> {
        let [upper, lower] = step.levels;
        let excess = Formula::constant(-on_leaving).plus(discount, function);
        let nothing = Formula::default;
        let mut source = self.join(step.later, &step.regions(nothing(), excess, nothing()))?;
        // The source enters several times, but the step as a whole does not magnify its error.
        let inherited = std::mem::take(&mut source.error);

        let whole = Interest::everywhere().cut_at(lower, upper);
        let averages = [
            self.average(UP, &source, step, whole)?,
            self.average(DOWN, &source, step, whole)?,
        ];
        let mut from_above: Option<Function> = None;
        let mut last_value = 0.0;
        let mut last_change = f64::INFINITY;
        for _ in 0..MOST_PASSES {
            let below = self.beyond(DOWN, &averages[UP], from_above.as_ref(), step)?;
            let from_below = self.across(DOWN, &below, step)?;
            let value = from_below.value(upper);
            let change = (value - last_value).abs();
            let is_settled = change <= self.mesher.step_tolerance;
            if is_settled || change >= last_change {
                // What is left sums a geometric series, unless the changes are rounding by now.
                let ratio = if is_settled {
                    change / last_change
                } else {
                    0.9
                };
                let left = Tally::systematic(change / (1.0 - ratio.min(0.99)));
                let mut result =
                    self.assemble(&averages[DOWN], &below, &from_below, step, on_leaving)?;
                result.error = result.error + inherited + left;
                return Ok(result);
            }
            let mut above = self.beyond(UP, &averages[DOWN], Some(&from_below), step)?;
            above.error = Tally::default();
            from_above = Some(self.across(UP, &above, step)?);
            last_value = value;
            last_change = change;
        }
        Err(SteppingError::Stalled)
    }

    /// `a` or `b`: minus the sum of two functions beyond this side's level, and 0 elsewhere.
    fn beyond(
        &mut self,
        side: usize,
        first: &Function,
        second: Option<&Function>,
        step: Step,
    ) -> Result<Function> {
        let mut sum = Formula::default().plus(-1.0, first);
        if let Some(second) = second {
            sum = sum.plus(-1.0, second);
        }
        let nothing = Formula::default();
        let regions = if side == UP {
            [(step.levels[UP], nothing), (f64::INFINITY, sum)]
        } else {
            [(step.levels[DOWN], sum), (f64::INFINITY, nothing)]
        };
        self.join(step.time, &regions)
    }

    /// `(E∓)⁻¹E±` of a function that lives beyond this side's level, beyond the other level.
    fn across(&mut self, side: usize, function: &Function, step: Step) -> Result<Function> {
        let [upper, lower] = step.levels;
        let process = &self.mesher.problem.process;
        let factors = self.planner.factors(process, step.later, step.mean_time)?;
        let interest = if side == UP {
            Interest::between(f64::NEG_INFINITY, lower)
        } else {
            Interest::between(upper, f64::INFINITY)
        };
        let convolution = Convolution {
            kind: Move::AcrossCorridor,
            shift: 0.0,
            time: step.time,
            interest,
        };
        self.mesher.convolve(
            function,
            factors.quotient_across(side, upper - lower),
            &convolution,
        )
    }

    /// `on_leaving + E⁺(E⁻f + a) + E⁻b`, from `E⁻f`, `b` and `(E⁺)⁻¹E⁻b`.
    fn assemble(
        &mut self,
        average: &Function,
        below: &Function,
        from_below: &Function,
        step: Step,
        on_leaving: f64,
    ) -> Result<Function> {
        let inside = Interest::between(step.levels[DOWN], step.levels[UP]);
        let above = Formula::default().plus(-1.0, from_below);
        let sum = self.join(
            step.time,
            &step.regions(Formula::default(), Formula::of(average), above),
        )?;
        let upper_part = self.average(UP, &sum, step, inside)?;
        let lower_part = self.average(DOWN, below, step, inside)?;
        let outside = Formula::constant(on_leaving);
        let total = outside
            .clone()
            .plus(1.0, &upper_part)
            .plus(1.0, &lower_part);
        self.join(step.time, &step.regions(outside.clone(), total, outside))
    }

    fn average(
        &mut self,
        side: usize,
        function: &Function,
        step: Step,
        interest: Interest,
    ) -> Result<Function> {
        self.average_over(
            side,
            function,
            step.later,
            step.mean_time,
            step.time,
            interest,
        )
    }
}

impl Step {
    fn regions<'f>(
        self,
        below: Formula<'f>,
        inside: Formula<'f>,
        above: Formula<'f>,
    ) -> [(f64, Formula<'f>); 3] {
        [
            (self.levels[DOWN], below),
            (self.levels[UP], inside),
            (f64::INFINITY, above),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, Process, Resolution};

    /// The chance that Brownian motion leaves the corridor within an exponential time of mean 1.
    fn chance_of_leaving(corridor: [f64; 2], start: f64) -> f64 {
        let process = Process::new([(1.0, &"gaussian(sigma=0.2)".parse().unwrap(), 0.02)]).unwrap();
        let problem = Problem::new(process, 1.0, &[start], 1)
            .unwrap()
            .with_random_steps(1.0);
        let mut induction = Induction::new(&problem, Resolution::new(1e-11).bounded());
        let nothing = induction
            .join(1.0, &[(0.0, Formula::constant(0.0))])
            .unwrap();
        let chance = induction.random_step_within(&nothing, 0.0, 1.0, 1.0, corridor, 1.0);
        chance.unwrap().value(start)
    }

    #[test]
    fn brownian_motion_leaves_as_the_closed_forms_say() {
        let decay = 2f64.sqrt() / 0.2;
        let one_level = (-0.1 * decay).exp();
        assert!((chance_of_leaving([-0.1, f64::INFINITY], 0.0) - one_level).abs() < 1e-11);
        assert!((chance_of_leaving([f64::NEG_INFINITY, 0.3], 0.2) - one_level).abs() < 1e-11);
        let two_levels = (0.03 * decay).cosh() / (0.08 * decay).cosh();
        assert!((chance_of_leaving([-0.08, 0.08], 0.03) - two_levels).abs() < 1e-10);
    }
}

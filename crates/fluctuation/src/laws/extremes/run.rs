//! One run for an extreme: each leg inverted in time at every node, then an integral for each
//! query.

use super::extreme::Extreme;
use super::integrals::{CharacteristicFunction, Level};
use super::leg::LegSource;
use crate::adapt::{Resolution, RunOutcome};
use crate::contour::{ContourPlan, Decay};
use crate::factor::{Discretisation, Needs, SampledPerturbation};
use crate::inversion::{Sum, TimeRule};
use crate::payoff::{PayoffIntegral, RunsBelow, add_residues, needs_asset_pole};
use crate::problem::{Direction, Functional, Perturbations, Process, Query, Shortfall, Work};

/// Tuned (cost): this many terms of an integral take as long as a value with its `exp` or `ln`.
const TERMS_PER_VALUE: usize = 4;

/// What all the runs for some queries share.
pub(super) struct Run<'a> {
    pub process: &'a Process,
    pub extreme: &'a Extreme,
    pub plan: &'a ContourPlan,
    /// The rate at which the results grow with the time.
    pub growth: f64,
    pub perturbations: &'a Perturbations,
}

/// How one query is answered.
struct Task {
    functional: Functional,
    /// Its integral, if it has one, and that level's index among those of the run.
    integral: Option<(PayoffIntegral, usize)>,
    below: RunsBelow,
}

impl Run<'_> {
    pub fn answer(
        &self,
        asked: &[Query<Functional>],
        resolution: &Resolution,
        work: &mut Work,
    ) -> RunOutcome {
        let (perturbations, variations) = self.perturbations.needed_by(asked);
        let (tasks, decays) = self.tasks(asked);
        let needs = self.needs(&tasks, &decays, perturbations.len());

        let rules = self
            .extreme
            .legs
            .map(|leg| leg.map(|clock| TimeRule::new(&clock, self.growth, resolution)));
        // The delayed terms are written for the time nodes of the leg on the drift's side.
        let leading = match (&rules, self.plan.drift_side()) {
            ([_, Some(down)], Some(Direction::Down)) | ([None, Some(down)], _) => down,
            ([Some(up), _], _) => up,
            ([None, None], _) => return Err(Shortfall::NoContours),
        };
        let leg_count = rules.iter().flatten().count();
        let resolution = resolution.allowing(resolution.allowance / leg_count as f64);
        let discretisation =
            Discretisation::new(self.process, self.plan, &needs, leading, &resolution, work)?;
        let sample = |perturbation| SampledPerturbation::new(&discretisation, perturbation, work);
        let perturbations: Vec<_> = perturbations.into_iter().map(sample).collect();

        let levels = Level::all(&discretisation, &decays);
        let with_delay = levels.iter().filter(|level| level.delay.is_some());
        let delayed: Vec<_> = with_delay.map(|level| &level.kernel).collect();
        let source = LegSource {
            discretisation: &discretisation,
            perturbations: &perturbations,
            is_killed: self.extreme.clock.killed_at().is_some(),
        };
        let legs = Direction::BOTH.map(|direction| {
            let rule = rules[direction].as_ref()?;
            let is_drift_side = self.plan.drift_side() == Some(direction);
            let delayed = if is_drift_side { &delayed[..] } else { &[] };
            Some(source.invert(rule, direction, delayed, work))
        });

        let law = CharacteristicFunction::new(&discretisation, &legs, &perturbations);
        let mut results = Vec::with_capacity(asked.len());
        for (task, variation) in tasks.iter().zip(variations) {
            let mut sum = Sum::default();
            let mut least_scale = 0.0;
            if let Some((integral, level)) = task.integral {
                sum = law.integrate(&levels[level], integral, variation);
                least_scale = self.plan.least_scale();
                work.node_values += (levels[level].kernel.len() / TERMS_PER_VALUE) as u64;
            }
            // The total probability is 1, with no rounding, whatever the variation.
            let probability = if variation.is_none() { 1.0 } else { 0.0 };
            let at_origin = Sum {
                abs_sum: 0.0,
                ..Sum::exact(probability.into())
            };
            let at_asset = if needs.asset_pole {
                law.at_asset_pole(variation)
            } else {
                Sum::default()
            };
            let total = add_residues(task.functional, sum, [at_origin, at_asset], task.below);
            results.push(Ok(total.result(leading.magnification, least_scale)));
        }
        Ok(results)
    }

    /// Each query's task, and the levels: each with its side, and the slowest decay that is needed
    /// there.
    fn tasks(&self, asked: &[Query<Functional>]) -> (Vec<Task>, Vec<(Direction, Decay)>) {
        let mut tasks = Vec::with_capacity(asked.len());
        let mut levels: Vec<(Direction, Decay)> = Vec::with_capacity(asked.len());
        for query in asked {
            let functional = query.subject;
            let Some((side, integral)) = self.extreme.integral(functional, self.plan.free_side())
            else {
                tasks.push(Task {
                    functional,
                    integral: None,
                    below: self.below_with_no_integral(functional),
                });
                continue;
            };
            let mut decay = integral.decay();
            if query.variation.is_some() {
                decay = self.plan.varied(decay);
            }
            match levels.last_mut() {
                Some((_, last)) if last.x == decay.x => last.power = last.power.max(decay.power),
                _ => levels.push((side, decay)),
            }
            tasks.push(Task {
                functional,
                integral: Some((integral, levels.len() - 1)),
                below: RunsBelow::of(self.plan),
            });
        }
        (tasks, levels)
    }

    /// With no mass beyond a level, its integral is 0 on a contour that is past both poles that
    /// way.
    fn below_with_no_integral(&self, functional: Functional) -> RunsBelow {
        let x = functional.level().unwrap_or(0.0);
        let is_above_law = x > 0.0 || (x == 0.0 && self.extreme.legs[Direction::Up].is_none());
        RunsBelow {
            origin: is_above_law,
            asset: is_above_law,
        }
    }

    fn needs(&self, tasks: &[Task], decays: &[(Direction, Decay)], variations: usize) -> Needs {
        let mut needs = Needs {
            asset_pole: tasks
                .iter()
                .any(|task| needs_asset_pole(task.functional, task.below)),
            variations,
            allows_tail: true,
            ..Needs::default()
        };
        if let [Some(up), Some(down)] = self.extreme.legs {
            needs.shorter_leg = Some(up.time().min(down.time()));
        }
        for &(side, decay) in decays {
            needs.add(side, decay);
        }
        if let Some(side) = self.plan.drift_side() {
            // Each delay needs an inversion of its own.
            needs.sums = needs.decays[side].len();
        }
        needs
    }
}

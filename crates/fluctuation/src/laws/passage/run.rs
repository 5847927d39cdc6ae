//! One run for passages: the law at the exit from each corridor, then each reward, inverted in
//! time.

use num_complex::Complex64;

use super::corridor::{Corridor, CorridorKernels};
use super::definition::Passage;
use super::exit::ExitEquations;
use super::rewards::{Perturbed, Rewards, StrikeKernels};
use crate::adapt::{Resolution, RunOutcome};
use crate::contour::{ContourPlan, Decay};
use crate::factor::{
    Discretisation, Factors, FourierKernel, Linearisation, Needs, SampledPerturbation, Tangent,
};
use crate::inversion::{Sum, TimeNode, TimeRule};
use crate::linalg::Matrix;
use crate::payoff::{PayoffTransform, RunsBelow, needs_asset_pole};
use crate::problem::{Clock, Direction, Perturbations, Process, Query, Shortfall, Work};

/// What all the runs for some queries share.
pub(super) struct Run<'a> {
    pub process: &'a Process,
    pub plan: &'a ContourPlan,
    pub clock: &'a Clock,
    /// The rate at which the rewards grow with the time.
    pub growth: f64,
    pub perturbations: &'a Perturbations,
}

/// One query.
struct Task {
    /// Its index among those asked.
    index: usize,
    passage: Passage,
    /// Its index among the run's perturbations, if it is varied.
    variation: Option<usize>,
    /// Its index among the run's strikes.
    strike: usize,
}

/// The queries on one corridor, which share the law at the exit.
struct Group {
    corridor: Corridor,
    tasks: Vec<Task>,
}

/// For each level, the move from it back to a strike.
type StrikeMoves = [Option<Decay>; 2];

/// A query's sum over some time nodes, unless its equations were not solved at one of them.
type QuerySum = Result<Sum, Shortfall>;

impl Run<'_> {
    pub fn answer(
        &self,
        asked: &[Query<Passage>],
        resolution: &Resolution,
        work: &mut Work,
    ) -> RunOutcome {
        let (perturbations, variations) = self.perturbations.needed_by(asked);
        let (groups, strikes) = self.group(asked, &variations);
        let needs = self.needs(&groups, &strikes, perturbations.len(), resolution);
        let rule = TimeRule::new(self.clock, self.growth, resolution);
        let discretisation =
            Discretisation::new(self.process, self.plan, &needs, &rule, resolution, work)?;

        let sample = |perturbation| SampledPerturbation::new(&discretisation, perturbation, work);
        let kernel =
            |decay: Decay| FourierKernel::new(&discretisation.sides[Direction::of(decay.x)], decay);
        // Unlike the other errors, what GMRES leaves is not smooth in s, so the inversion magnifies
        // it.
        let log_accuracy = resolution.log_accuracy.max(resolution.time_log_accuracy);
        let prepared = Prepared {
            run: self,
            discretisation: &discretisation,
            query_count: asked.len(),
            perturbations: perturbations.into_iter().map(sample).collect(),
            groups: groups
                .iter()
                .map(|group| (group, group.corridor.kernels(&discretisation)))
                .collect(),
            strikes: strikes
                .iter()
                .map(|moves| moves.map(|decay| decay.map(kernel)))
                .collect(),
            vanilla_weights: discretisation
                .sides
                .each_ref()
                .map(|side| side.payoff_weights(PayoffTransform::Vanilla)),
            needs_asset_pole: needs.asset_pole,
            residual: (-log_accuracy).exp() / rule.magnification * rule.nodes[0].importance(),
        };

        let add = |total: &mut QuerySum, part: QuerySum| {
            *total = total.and_then(|total| Ok(total + part?))
        };
        let sums = discretisation.sum_over_time(&rule, work, |times| prepared.sums(times), add);
        let result = |sum: Sum| sum.result(rule.magnification, self.plan.least_scale());
        Ok(sums.into_iter().map(|sum| sum.map(result)).collect())
    }

    /// The queries by corridor, and the strikes. Neighbours with the same strike share its entry.
    fn group(
        &self,
        asked: &[Query<Passage>],
        variations: &[Option<usize>],
    ) -> (Vec<Group>, Vec<StrikeMoves>) {
        let is_varied = variations.iter().any(Option::is_some);
        let mut groups: Vec<Group> = Vec::new();
        let mut strikes: Vec<StrikeMoves> = Vec::new();
        for (index, query) in asked.iter().enumerate() {
            let passage = query.subject;
            let moves = Direction::BOTH.map(|level| {
                let decay = passage.level_to_strike(level)?;
                Some(if is_varied {
                    self.plan.varied(decay)
                } else {
                    decay
                })
            });
            if strikes.last() != Some(&moves) {
                strikes.push(moves);
            }
            let task = Task {
                index,
                passage,
                variation: variations[index],
                strike: strikes.len() - 1,
            };
            match groups
                .iter_mut()
                .find(|group| group.corridor == passage.corridor)
            {
                Some(group) => group.tasks.push(task),
                None => groups.push(Group {
                    corridor: passage.corridor,
                    tasks: vec![task],
                }),
            }
        }
        (groups, strikes)
    }

    fn needs(
        &self,
        groups: &[Group],
        strikes: &[StrikeMoves],
        variations: usize,
        resolution: &Resolution,
    ) -> Needs {
        let below = RunsBelow::of(self.plan);
        let needs_pole = |task: &Task| match task.passage.vanilla() {
            Some(vanilla) => needs_asset_pole(vanilla, below),
            None => task.passage.needs_asset(),
        };
        let mut needs = Needs {
            variations,
            ..Needs::default()
        };
        for group in groups {
            group.corridor.add_to(&mut needs, self.plan, resolution);
            needs.asset_pole |= group.tasks.iter().any(needs_pole);
        }
        for &decay in strikes.iter().flatten().flatten() {
            needs.add(Direction::of(decay.x), decay);
        }
        // Each of two levels is inverted in time once a corridor, or with a delay once a strike.
        let inversions = match self.plan.early() {
            Some(_) => strikes.len().max(groups.len()),
            None => groups.len(),
        };
        needs.sums = 2 * inversions;
        needs
    }
}

/// What every block of time nodes needs.
struct Prepared<'a> {
    run: &'a Run<'a>,
    discretisation: &'a Discretisation<'a>,
    query_count: usize,
    perturbations: Vec<SampledPerturbation<'a>>,
    groups: Vec<(&'a Group, CorridorKernels)>,
    strikes: Vec<StrikeKernels>,
    vanilla_weights: [Vec<Complex64>; 2],
    needs_asset_pole: bool,
    /// The relative residual that GMRES may leave at a time node of importance 1.
    residual: f64,
}

/// The factors on one block of time nodes, which all the corridors share.
struct Block<'a> {
    factors: &'a Factors<'a>,
    own: [Matrix; 2],
    /// For each perturbation that moves the symbol, the tangent and the own factors' changes.
    changes: Vec<Option<(Tangent<'a>, [Matrix; 2])>>,
}

impl Prepared<'_> {
    /// Each query's sum over one block of time nodes.
    fn sums(&self, times: &[TimeNode]) -> Vec<QuerySum> {
        let factors = Factors::new(self.discretisation, times);
        let own = Direction::BOTH.map(|side| factors.own(side));
        let mut linearisation = None;
        let mut changes = Vec::with_capacity(self.perturbations.len());
        for sampled in &self.perturbations {
            if !sampled.perturbation.moves_symbol() {
                changes.push(None);
                continue;
            }
            let tangent = linearisation
                .get_or_insert_with(|| Linearisation::new(&factors))
                .along(sampled);
            let own_changes = Direction::BOTH.map(|side| tangent.own(side, &own[side]));
            changes.push(Some((tangent, own_changes)));
        }
        let block = Block {
            factors: &factors,
            own,
            changes,
        };

        let mut sums = vec![Ok(Sum::default()); self.query_count];
        for (group, kernels) in &self.groups {
            if let Err(reason) = self.write_group(&block, group, kernels, &mut sums) {
                for task in &group.tasks {
                    sums[task.index] = Err(reason);
                }
            }
        }
        sums
    }

    /// Writes the sums of one corridor's queries, unless its unvaried equations are not solved.
    fn write_group(
        &self,
        block: &Block,
        group: &Group,
        kernels: &CorridorKernels,
        sums: &mut [QuerySum],
    ) -> Result<(), Shortfall> {
        let corridor = &group.corridor;
        let has_strike = group
            .tasks
            .iter()
            .any(|task| task.passage.strike().is_some());
        let is_varied = group.tasks.iter().any(|task| task.variation.is_some());
        let under = |variation| {
            group
                .tasks
                .iter()
                .filter(move |task| task.variation == variation)
        };
        let rewards = Rewards {
            process: self.run.process,
            clock: self.run.clock,
            corridor,
            factors: block.factors,
            own: &block.own,
            vanilla_weights: &self.vanilla_weights,
            below: RunsBelow::of(self.run.plan),
            needs_asset_pole: self.needs_asset_pole,
            has_strike,
        };

        let equations = ExitEquations::new(
            block.factors,
            &block.own,
            kernels,
            corridor.order,
            self.residual,
        );
        let exit = equations.solve(has_strike || (is_varied && corridor.level_count() == 2))?;
        let transforms = rewards.transforms(&exit);
        for task in under(None) {
            sums[task.index] =
                Ok(rewards.value(&task.passage, &self.strikes[task.strike], &transforms));
        }

        for (index, by) in self.perturbations.iter().enumerate() {
            if under(Some(index)).next().is_none() {
                continue;
            }
            let solved = match &block.changes[index] {
                None => Ok(None),
                Some((tangent, own_changes)) => equations
                    .solve_change(&exit, tangent, own_changes, has_strike)
                    .map(|change| {
                        Some(rewards.transform_changes(&exit, &change, tangent, own_changes))
                    }),
            };
            for task in under(Some(index)) {
                sums[task.index] = match &solved {
                    Ok(change) => {
                        let perturbed = Perturbed {
                            by,
                            change: change.as_ref(),
                        };
                        Ok(rewards.change(
                            &task.passage,
                            &self.strikes[task.strike],
                            &transforms,
                            perturbed,
                        ))
                    }
                    Err(reason) => Err(*reason),
                };
            }
        }
        Ok(())
    }
}

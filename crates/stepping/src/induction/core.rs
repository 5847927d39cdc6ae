//! One run of an induction: its steps back in time, and its joins on dates.

use super::formula::Formula;
use super::importance::Importance;
use super::join::join;
use super::judge::{Interest, PanelJudge, Standard};
use crate::error::{Result, SteppingError, require};
use crate::function::panel::{Panel, Widths};
use crate::function::{Function, Moment, Tally};
use crate::law::Withdrawal;
use crate::operator::{Convolver, DOWN, Judge, Kernel, Planner, UP};
use crate::problem::{Problem, Resolution};

/// Each step's share of the tolerance is divided by this for one panel. Tuned on daily barriers:
/// a step's panels together then make about half of its share.
const PANELS_A_STEP: f64 = 6.0;
/// A panel's last coefficients give its mean error, but one point's may be many times that, and the
/// last step is read at a point. So the error counts this many steps more. Tuned on the sweep.
const STEPS_FOR_A_POINT: f64 = 24.0;
/// The part of each step's share that its kernel may take.
const KERNEL_SHARE: f64 = 0.15;
/// The part that may be lost beyond each end of the domain.
const DOMAIN_SHARE: f64 = 0.01;
/// From this many functions on, a kernel for each drift costs less than moving every mesh.
const MANY_FUNCTIONS: usize = 4;
/// The work that any run may do: about two seconds'.
const BASE_BUDGET: u64 = 80_000_000;
/// And for each step of each function: about half a millisecond's.
const STEP_BUDGET: u64 = 20_000;
/// A panel at an edge is at most this many times as wide as its distance from a path, or as the
/// law's finest feature. A layer too thin to show in the coefficients could otherwise be read.
const MOST_WIDTH_NEAR_PATH: f64 = 16.0;

/// One run at one [`Resolution`]. It makes [`Function`]s and steps them back in time.
pub struct Induction<'a> {
    pub(super) planner: Planner,
    pub(super) mesher: Mesher<'a>,
}

/// All of a run but its kernels.
pub(super) struct Mesher<'a> {
    pub problem: &'a Problem,
    pub importance: Importance<'a>,
    pub standard: Standard,
    /// One step's share of the errors that do not cancel.
    pub step_tolerance: f64,
    widths: Widths,
    convolver: Convolver,
    /// Scratch space for the panels that go into a convolution.
    graded: Vec<Panel>,
    budget: u64,
    chance_beyond_domain: f64,
    /// For each [`Move`], the widths that its last result needed above and below an edge.
    edge_widths: [[f64; 2]; 4],
}

/// The kinds of convolution. Each grades its result towards an edge in its own way.
#[derive(Debug, Clone, Copy)]
pub(super) enum Move {
    Step,
    Supremum,
    Infimum,
    AcrossCorridor,
}

/// A convolution, apart from its kernel.
pub(super) struct Convolution {
    pub kind: Move,
    pub shift: f64,
    /// The time of the result.
    pub time: f64,
    pub interest: Interest,
}

impl<'a> Induction<'a> {
    /// A run that has made nothing yet.
    pub fn new(problem: &'a Problem, resolution: Resolution) -> Self {
        let share = resolution.tolerance / problem.steps as f64;
        let chance_beyond_domain = DOMAIN_SHARE * share;
        let work = problem.steps.saturating_mul(problem.functions) as u64;
        let mut planner = Planner::new(resolution.widths, KERNEL_SHARE * share);
        let step = problem.horizon / problem.steps as f64;
        planner.keeps_drift =
            problem.functions >= MANY_FUNCTIONS && problem.process.smooths_in(step);
        Self {
            planner,
            mesher: Mesher {
                problem,
                importance: Importance::new(problem, chance_beyond_domain),
                standard: Standard {
                    allowed: resolution.mesh_allowance * share / PANELS_A_STEP,
                    trusts_cancellation: resolution.trusts_cancellation,
                    margin: 1.0 + STEPS_FOR_A_POINT / problem.steps as f64,
                },
                step_tolerance: share,
                widths: resolution.widths,
                convolver: Convolver::default(),
                graded: Vec::new(),
                budget: work.saturating_mul(STEP_BUDGET).saturating_add(BASE_BUDGET),
                chance_beyond_domain,
                edge_widths: [[f64::INFINITY; 2]; 4],
            },
        }
    }

    /// The function at `time` that is each formula up to its end; the last goes on.
    /// A region that ends no higher than the one before it is empty.
    ///
    /// If the formulas use no function, it is of the position after any withdrawal at that time.
    ///
    /// # Errors
    /// If there is no region, an end is not a number, or a formula's function is of another time.
    pub fn join(&mut self, time: f64, regions: &[(f64, Formula)]) -> Result<Function> {
        self.mesher.join(time, regions)
    }

    /// The function of the position just before a withdrawal at its time, if there is one.
    pub fn before_withdrawal(&mut self, function: &Function) -> Option<Function> {
        let index = function.moment.withdrawals.checked_sub(1)?;
        let (time, withdrawal) = *self.mesher.problem.process.withdrawals.get(index)?;
        if time < function.time() {
            return None;
        }
        let remainder = Formula::before(withdrawal, function);
        let edge = withdrawal.exhausting();
        let regions = match withdrawal {
            Withdrawal::FromExponential(_) => [
                (edge, Formula::constant(function.below)),
                (f64::INFINITY, remainder),
            ],
            Withdrawal::FromReciprocal(_) => {
                [(edge, remainder), (f64::INFINITY, Formula::constant(0.0))]
            }
        };
        let moment = Moment {
            time,
            withdrawals: index,
        };
        let before = self.mesher.join_at(moment, &regions);
        Some(self.before_withdrawal(&before).unwrap_or(before))
    }

    /// The expectation of `function`, given the position at an earlier `time`, after any withdrawal
    /// then. It is right only where there is `interest`.
    ///
    /// # Errors
    /// If `time` is later than the function's, no contour fits a step, or the budget is spent.
    pub fn step_back(
        &mut self,
        function: &Function,
        time: f64,
        interest: Interest,
    ) -> Result<Function> {
        let is_earlier = (0.0..=function.time()).contains(&time);
        require(is_earlier, "time", "from 0 to the function's time")?;
        let mut latest: Option<Function> = None;
        loop {
            let current = latest.as_ref().unwrap_or(function);
            if current.time() == time {
                return Ok(latest.unwrap_or_else(|| function.clone()));
            }
            let before = self.before_withdrawal(current);
            let current = before.as_ref().unwrap_or(current);
            let withdrawals = &self.mesher.problem.process.withdrawals;
            let earlier = withdrawals
                .iter()
                .take(current.moment.withdrawals)
                .next_back();
            latest = Some(match earlier {
                Some(&(next, _)) if next > time => {
                    let whole = Interest {
                        range: Interest::everywhere().range,
                        ..interest
                    };
                    self.single_step(current, next, whole)?
                }
                _ => self.single_step(current, time, interest)?,
            });
        }
    }

    fn single_step(
        &mut self,
        function: &Function,
        time: f64,
        interest: Interest,
    ) -> Result<Function> {
        let process = &self.mesher.problem.process;
        let increment = process.increment(time, function.time());
        let transition = self
            .planner
            .transition(process, &increment, function.time())?;
        let convolution = Convolution {
            kind: Move::Step,
            shift: transition.shift_left(&increment),
            time,
            interest,
        };
        self.mesher
            .convolve(function, &mut transition.kernel, &convolution)
    }
}

impl Mesher<'_> {
    pub fn join(&mut self, time: f64, regions: &[(f64, Formula)]) -> Result<Function> {
        let has_ends = !regions.is_empty() && regions.iter().all(|(end, _)| !end.is_nan());
        require(
            has_ends,
            "regions",
            "one or more, each with a number for its end",
        )?;
        let terms = regions.iter().flat_map(|(_, formula)| &formula.terms);
        let mut moments = terms.map(|term| term.function.moment);
        let withdrawals = &self.problem.process.withdrawals;
        let moment = moments.next().unwrap_or(Moment {
            time,
            withdrawals: withdrawals.partition_point(|(made, _)| *made <= time),
        });
        let is_one_moment = moment.time == time && moments.all(|other| other == moment);
        let is_known = time >= 0.0 && moment.withdrawals <= withdrawals.len();
        require(
            is_one_moment && is_known,
            "a formula's functions",
            "of the join's time",
        )?;
        Ok(self.join_at(moment, regions))
    }

    fn join_at(&mut self, moment: Moment, regions: &[(f64, Formula)]) -> Function {
        self.importance.move_to(moment);
        join(
            regions,
            moment,
            &self.importance,
            self.standard,
            self.widths,
        )
    }

    /// `x ↦ E function(x + shift + Z)`.
    pub fn convolve(
        &mut self,
        function: &Function,
        kernel: &mut Kernel,
        convolution: &Convolution,
    ) -> Result<Function> {
        if self.convolver.work > self.budget {
            return Err(SteppingError::OverBudget);
        }
        let is_known = function.moment.withdrawals <= self.problem.process.withdrawals.len();
        require(is_known, "a function", "one that this induction made")?;
        let moment = Moment {
            time: convolution.time,
            ..function.moment
        };
        self.importance.move_to(moment);
        let interest = &convolution.interest;
        let range = self.range_needed(function, convolution);

        let size = function.size();
        let mut judge =
            PanelJudge::new(&self.importance, self.standard, range, &interest.cuts, size);
        let mut graded = std::mem::take(&mut self.graded);
        graded.clear();
        // A move to one side does not see what lies on the other.
        let is_seen = |panel: &Panel| match convolution.kind {
            Move::Supremum => panel.end > range[0],
            Move::Infimum => panel.start <= range[1],
            Move::Step | Move::AcrossCorridor => true,
        };
        for panel in covering(function, convolution.shift, range, self.widths).filter(is_seen) {
            self.grade(
                panel,
                convolution.kind,
                function.time(),
                &judge,
                &mut graded,
            );
        }
        let outer = [function.below, function.above];
        let mut panels = self
            .convolver
            .convolve(kernel, &graded, outer, self.widths, &mut judge);
        self.graded = graded;
        let (Some(first), Some(last)) = (panels.first(), panels.last()) else {
            return Err(SteppingError::NoContour);
        };
        let below = first.first_value();
        let above = last.last_value();
        // Beyond the domain the function may be of the usual size, however small it is within.
        let lost = kernel.error * size + 2.0 * self.chance_beyond_domain * size.max(1.0);
        let error = function.error + judge.errors() + Tally::systematic(lost);

        let mut edge_widths = [0f64; 2];
        for panel in &mut panels {
            if std::mem::take(&mut panel.starts_at_edge) {
                edge_widths[UP] = edge_widths[UP].max(panel.next_width);
            }
            if std::mem::take(&mut panel.ends_at_edge) {
                edge_widths[DOWN] = edge_widths[DOWN].max(panel.next_width);
            }
        }
        let known = |width: f64| if width > 0.0 { width } else { f64::INFINITY };
        self.edge_widths[convolution.kind as usize] = edge_widths.map(known);
        Ok(Function {
            panels,
            below,
            above,
            moment,
            error,
        })
    }

    /// The part of a result that is of interest, within the domain, and not merely constant.
    fn range_needed(&self, function: &Function, convolution: &Convolution) -> [f64; 2] {
        let reach = self.importance.whole_reach;
        let changing = [function.start() - reach[UP], function.end() + reach[DOWN]];
        let within = |[start, end]: [f64; 2], [low, high]: [f64; 2]| {
            let start = start.max(low).min(high);
            [start, end.min(high).max(start)]
        };
        within(
            within(convolution.interest.range, changing),
            self.importance.domain,
        )
    }

    /// Adds the panel, halved towards an edge as far as the last result needed. That is far cheaper
    /// than finding the same mesh again by trial.
    fn grade(
        &self,
        panel: Panel,
        kind: Move,
        later: f64,
        judge: &PanelJudge,
        panels: &mut Vec<Panel>,
    ) {
        let widths = self.edge_widths[kind as usize];
        let is_too_wide = |edge: f64, remembered: f64| {
            let room = panel.width / MOST_WIDTH_NEAR_PATH;
            panel.width > remembered
                || (room > self.importance.distance_from_paths(edge, edge)
                    && room > self.importance.feature_width(later))
        };
        let must_split = judge.wants(&panel)
            && panel.width >= 2.0 * Widths::NARROWEST
            && (panel.starts_at_edge && is_too_wide(panel.start, widths[UP])
                || panel.ends_at_edge && is_too_wide(panel.end, widths[DOWN]));
        if must_split {
            for part in panel.split(self.widths) {
                self.grade(part, kind, later, judge, panels);
            }
        } else {
            panels.push(panel);
        }
    }
}

/// The function's panels moved back by `shift`, with a constant one at each end if that is needed
/// to cover the range.
fn covering(
    function: &Function,
    shift: f64,
    [low, high]: [f64; 2],
    widths: Widths,
) -> impl Iterator<Item = Panel> {
    // A much narrower panel than its neighbour would only call for faster nodes.
    const LEAST_SHARE_OF_NEIGHBOUR: f64 = 1.0 / 64.0;
    let moved = move |panel: &Panel| Panel {
        start: panel.start - shift,
        end: panel.end - shift,
        ..*panel
    };
    let first = moved(&function.panels[0]);
    let last = moved(&function.panels[function.panels.len() - 1]);
    let width = |distance: f64, neighbour: &Panel| {
        widths.above(
            distance
                .max(LEAST_SHARE_OF_NEIGHBOUR * neighbour.width)
                .max(Widths::NARROWEST),
        )
    };
    let below = (low < first.start).then(|| Panel {
        ends_at_edge: first.starts_at_edge,
        ..Panel::constant_up_to(
            first.start,
            width(first.start - low, &first),
            function.below,
        )
    });
    let above = (high >= last.end).then(|| Panel {
        starts_at_edge: last.ends_at_edge,
        ..Panel::constant(last.end, width(high - last.end, &last), function.above)
    });
    below
        .into_iter()
        .chain(function.panels.iter().map(moved))
        .chain(above)
}

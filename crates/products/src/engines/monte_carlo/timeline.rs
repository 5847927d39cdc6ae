//! A contract's life as legs: the steps of the price, and what happens at the end of each.

use std::collections::HashMap;
use std::ops::ControlFlow;

use spitzer_models::Model;

use super::bridge::Corridor;
use super::runner::{Increments, Runner, Sample, Step};
use super::spread::{error_bar, require_light_tail, valuation};
use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::list::{is_by, is_same_time};
use crate::{Monitoring, Observation, PricingError, SteppedLevels, Valuation};

/// The most dates that are laid out one by one. Chosen: they take about 40 MB.
const MOST_DATES: usize = 400_000;
/// The most laws of a step. Chosen: a model that is drawn from a table takes 200 kB for each.
const MOST_LAWS: usize = 1000;
/// Steps that round to the same multiple of this many years share a law. Derived: it is the
/// rounding of a time of a thousand years.
const STEP_RESOLUTION: f64 = 2e-13;

/// What happens at a time. At one time they happen in this order.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Action {
    /// Nothing: the law or a level changes.
    Pass,
    /// The contract's own event of this index, before any cash dividend.
    EarlyEvent(usize),
    /// A cash dividend, as a share of the spot.
    Drop(f64),
    /// The price is observed.
    Look,
    /// The contract's own event of this index.
    Event(usize),
}

/// A time, and what happens then.
type Mark = (f64, Action);

/// Equal steps, each of which ends in the same action.
#[derive(Debug)]
pub(super) struct Leg {
    start: f64,
    /// The years of each step.
    years: f64,
    count: u64,
    /// `None` if no time passes.
    step: Option<Step>,
    /// The step's variance, if the levels are watched all through it.
    window: Option<f64>,
    corridor: Corridor,
    pub action: Action,
}

/// A path at the end of a step.
pub(super) struct Sight<'a> {
    pub leg: &'a Leg,
    index: u64,
    /// The log return at the step's start.
    from: f64,
    /// The log return.
    pub x: f64,
}

/// What a contract puts on its timeline.
#[derive(Default)]
pub(super) struct Agenda<'a> {
    /// When it looks at the price.
    pub looks: Option<&'a Monitoring>,
    /// The levels that it looks for.
    pub levels: Option<&'a SteppedLevels>,
    pub events: Vec<Mark>,
    /// Whether its payoff grows with the asset.
    pub is_unbounded: bool,
}

pub(super) struct Timeline<'a> {
    setting: &'a Setting<'a>,
    row: &'a Row<'a>,
    maturity: f64,
    legs: Vec<Leg>,
    runner: Runner<'a>,
}

impl<'a> Timeline<'a> {
    pub fn new(setting: &'a Setting<'a>, row: &'a Row<'a>, agenda: Agenda) -> Outcome<Self> {
        let maturity = row.contract.maturity().unwrap_or(0.0);
        let mut layout = Layout {
            setting,
            spot: row.spot,
            levels: agenda.levels,
            laws: Vec::new(),
            known_laws: HashMap::new(),
            legs: Vec::new(),
        };
        match even_count(setting, row, &agenda) {
            Some(count) => {
                layout.add(0.0, 0.0, 1, Action::Look, false)?;
                layout.add(0.0, maturity, count.into(), Action::Look, false)?;
            }
            None => layout.add_all(&agenda, maturity)?,
        }
        if agenda.is_unbounded {
            let stretches = setting.model.stretches(0.0, maturity);
            let years = stretches.map(|(start, end, model)| (end - start, model));
            require_light_tail(setting.method, years)?;
        }
        let Layout { laws, legs, .. } = layout;
        let moving = legs.iter().filter(|leg| leg.step.is_some());
        let steps: u64 = moving.map(|leg| leg.count).sum();
        Ok(Self {
            setting,
            row,
            maturity,
            legs,
            runner: Runner::new(setting.method, &laws, steps as f64)?,
        })
    }

    /// Draws a path, and shows it to `visit` after each step until that breaks. It otherwise gives
    /// the log return at maturity.
    #[inline]
    pub fn walk<End>(
        &self,
        increments: &mut Increments,
        mut visit: impl FnMut(&Sight, &mut Increments) -> ControlFlow<End>,
    ) -> ControlFlow<End, f64> {
        let mut x = 0.0;
        for leg in &self.legs {
            for index in 0..leg.count {
                let from = x;
                if let Some(step) = leg.step {
                    x += increments.draw(step);
                }
                // A drop has a leg of its own, in which no time passes.
                if let Action::Drop(share) = leg.action {
                    x = (x.exp() - share).max(0.0).ln();
                }
                visit(
                    &Sight {
                        leg,
                        index,
                        from,
                        x,
                    },
                    increments,
                )?;
            }
        }
        ControlFlow::Continue(x)
    }

    /// Draws a path, shows each log return that is observed to `look`, and gives that at maturity.
    #[inline]
    pub fn observe(&self, increments: &mut Increments, mut look: impl FnMut(f64)) -> f64 {
        let ControlFlow::Continue(last) = self.walk(increments, |sight, _| {
            if sight.leg.action == Action::Look {
                look(sight.x);
            }
            ControlFlow::<std::convert::Infallible>::Continue(())
        });
        last
    }

    /// If the step hit a level, what 1 paid at the hit has grown to by maturity, on average.
    #[inline]
    pub fn hit(&self, sight: &Sight, increments: &mut Increments) -> Option<f64> {
        let leg = sight.leg;
        let end = || leg.start + leg.years * (sight.index + 1) as f64;
        let Some(variance) = leg.window else {
            let is_hit = leg.action == Action::Look && leg.corridor.is_hit(sight.x);
            return is_hit.then(|| self.accrued(end()));
        };
        let ends = (sight.from, sight.x);
        let (share, is_early) = leg.corridor.draw_hit(ends, variance, increments.random())?;
        // Paid at the hit, it earns interest for the rest of the step.
        let rate = self.setting.curves.rate().forward_rate(leg.start);
        let interest = leg.years * rate * self.accrued(leg.start + share * leg.years);
        Some(self.accrued(end()) + if is_early { interest } else { 0.0 })
    }

    /// What 1 paid at `time` has grown to by maturity.
    pub fn accrued(&self, time: f64) -> f64 {
        let rate = self.setting.curves.rate();
        (rate.integral(self.maturity) - rate.integral(time)).exp()
    }

    #[inline]
    pub fn asset(&self, log_return: f64) -> f64 {
        self.row.spot * log_return.exp()
    }

    /// Prices what `payoff` pays at maturity.
    pub fn price(&self, payoff: impl Fn(&mut Increments) -> f64 + Sync) -> Outcome<Valuation> {
        let [sample] = self.runner.run((0, 1), |increments| [payoff(increments)]);
        self.conclude(sample, 0.0)
    }

    /// Prices a contract on continuous time from two payoffs of each path: by all its steps, and by
    /// every other. The first's bias falls at least as fast as the step, so it is no more than
    /// their gap, and twice that is added to the error.
    pub fn price_limit(
        &self,
        payoffs: impl Fn(&mut Increments) -> [f64; 2] + Sync,
    ) -> Outcome<Valuation> {
        let [sample, gap] = self.runner.run((0, 1), |increments| {
            let [fine, coarse] = payoffs(increments);
            [fine, fine - coarse]
        });
        self.conclude(sample, 2.0 * gap.mean.abs())
    }

    fn conclude(&self, sample: Sample, bias: f64) -> Outcome<Valuation> {
        let method = self.setting.method;
        let discount = self.setting.curves.discount(self.maturity);
        let error = error_bar(method, sample.standard_error(), self.row.scale()) + bias;
        valuation(method, discount * sample.mean, discount * error)
    }
}

/// The count of steps, if they are all alike and one leg holds them.
fn even_count(setting: &Setting, row: &Row, agenda: &Agenda) -> Option<u32> {
    let schedule = agenda.looks?.schedule()?;
    let is_constant = |levels: &SteppedLevels| levels.constant_until(schedule.maturity).is_some();
    let is_steady = setting.flat(row).is_some() && agenda.levels.is_none_or(is_constant);
    schedule
        .count()
        .filter(|_| is_steady && agenda.events.is_empty())
}

/// Legs as they are laid.
struct Layout<'a, 'b> {
    setting: &'a Setting<'a>,
    spot: f64,
    levels: Option<&'b SteppedLevels>,
    /// Each model and length of step.
    laws: Vec<(&'a Model, f64)>,
    /// Their places, by the piece's address and the rounded length.
    known_laws: HashMap<(*const Model, u64), usize>,
    legs: Vec<Leg>,
}

impl Layout<'_, '_> {
    fn add_all(&mut self, agenda: &Agenda, maturity: f64) -> Outcome<()> {
        let (mut marks, windows) = self.marks(agenda, maturity)?;
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        for index in 1..marks.len() {
            if is_same_time(marks[index - 1].0, marks[index].0) {
                marks[index].0 = marks[index - 1].0;
            }
        }
        marks.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let mut start = 0.0;
        for (end, action) in marks {
            let next = windows.partition_point(|window| is_by(window.end(), start));
            let is_watched = windows
                .get(next)
                .is_some_and(|window| is_by(window.start(), start));
            // A drop, and a look at the end of a window, come after the step and not with it.
            if matches!(action, Action::Drop(_)) || is_watched {
                self.add(start, end, 1, Action::Pass, is_watched)?;
                start = end;
            }
            self.add(start, end, 1, action, false)?;
            start = end;
        }
        Ok(())
    }

    /// Every time at which something happens, and the windows.
    fn marks(&self, agenda: &Agenda, maturity: f64) -> Outcome<(Vec<Mark>, Vec<Observation>)> {
        let Setting { model, curves, .. } = *self.setting;
        let mut marks = agenda.events.clone();
        let mut windows = Vec::new();
        if let Some(looks) = agenda.looks {
            if looks.date_count() > MOST_DATES {
                let allowed = format!("at most {MOST_DATES} to be simulated on these terms");
                return Err(PricingError::field(
                    "dates",
                    looks.date_count() - 1,
                    allowed,
                ));
            }
            for item in looks.observations() {
                marks.push((item.end(), Action::Look));
                if let Observation::Window(open, _) = item {
                    marks.push((open, Action::Look));
                    windows.push(item);
                }
            }
        }
        let dividends = curves.cash_dividends_until(maturity).iter();
        marks.extend(dividends.map(|&(time, cash)| (time, Action::Drop(cash / self.spot))));
        let mut cuts: Vec<f64> = model
            .stretches(0.0, maturity)
            .map(|(_, end, _)| end)
            .collect();
        if !windows.is_empty() {
            // A bridge needs one drift and one corridor.
            cuts.extend(curves.knots(maturity));
            let steps = self.levels.into_iter().flat_map(SteppedLevels::changes);
            cuts.extend(steps.filter(|time| (0.0..maturity).contains(time)));
        }
        marks.extend(cuts.into_iter().map(|time| (time, Action::Pass)));
        Ok((marks, windows))
    }

    /// Adds `count` steps from `start` to `end`, over which the model does not change.
    fn add(
        &mut self,
        start: f64,
        end: f64,
        count: u64,
        action: Action,
        is_watched: bool,
    ) -> Outcome<()> {
        let years = (end - start) / count as f64;
        if years == 0.0 && action == Action::Pass {
            return Ok(());
        }
        let Setting { model, curves, .. } = *self.setting;
        let model = model.at(end);
        let mut step = None;
        if years > 0.0 {
            let growth = (curves.log_growth(end) - curves.log_growth(start)) / count as f64;
            let key = (
                std::ptr::from_ref(model),
                (years / STEP_RESOLUTION).round() as u64,
            );
            let law = *self.known_laws.entry(key).or_insert(self.laws.len());
            if law == MOST_LAWS {
                let allowed = format!(
                    "another, such as auto: a simulation takes steps of at most {MOST_LAWS} lengths"
                );
                return Err(PricingError::field(
                    "method",
                    self.setting.method.kind,
                    allowed,
                ));
            }
            if law == self.laws.len() {
                self.laws.push((model, years));
            }
            let drift = growth + years * model.martingale_drift(0.0);
            step = Some(Step { law, drift });
        }
        let window = match (is_watched, model.gaussian_sigma()) {
            (false, _) => None,
            (true, Some(sigma)) => Some(sigma * sigma * years),
            (true, None) => {
                let allowed = "single dates with method monte-carlo, which can watch continuously \
                               only under a gaussian model";
                return Err(PricingError::field("dates", "continuous", allowed));
            }
        };
        self.legs.push(Leg {
            start,
            years,
            count,
            step,
            window,
            corridor: Corridor::new(self.levels.map(|levels| levels.at(end)), self.spot),
            action,
        });
        Ok(())
    }
}

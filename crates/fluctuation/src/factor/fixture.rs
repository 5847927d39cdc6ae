//! Everything that a discretisation borrows, for unit tests.

use super::discretisation::Discretisation;
use super::setting::{Needs, Setting};
use crate::adapt::Resolution;
use crate::contour::{Constraints, ContourPlan, Decay, ExponentBound, Style};
use crate::inversion::TimeRule;
use crate::problem::{Clock, Direction, Process, Shortfall, Work};
use crate::testing::process;

pub(crate) struct Fixture {
    pub process: Process,
    pub plan: ContourPlan,
    pub needs: Needs,
    pub rule: TimeRule,
    pub resolution: Resolution,
}

impl Fixture {
    /// A run to about 1e-13, for probabilities at these levels.
    pub fn new(model: &str, drift: f64, clock: Clock, levels: &[f64]) -> Self {
        let process = process(model, drift);
        let growth = process.growth.max(0.0);
        let bound = ExponentBound::new(&process, &clock, growth).unwrap();
        let mut constraints =
            Constraints::new(clock.interval, bound, 2.0 * clock.time(), Style::Usual);
        let mut needs = Needs {
            asset_pole: true,
            ..Needs::default()
        };
        for &x in levels {
            constraints.admit(x);
            needs.add(Direction::of(x), Decay { x, power: 0 });
        }
        let resolution = Resolution::first(1e-12);
        Self {
            plan: ContourPlan::new(&process, &constraints, &mut Work::default()).unwrap(),
            rule: TimeRule::new(&clock, growth, &resolution),
            process,
            needs,
            resolution,
        }
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting::new(
            &self.process,
            &self.plan,
            &self.rule,
            self.resolution.log_accuracy,
        )
    }

    pub fn try_discretise(&self) -> Result<Discretisation<'_>, Shortfall> {
        let work = &mut Work::default();
        Discretisation::new(
            &self.process,
            &self.plan,
            &self.needs,
            &self.rule,
            &self.resolution,
            work,
        )
    }

    pub fn discretise(&self) -> Discretisation<'_> {
        self.try_discretise().unwrap()
    }
}

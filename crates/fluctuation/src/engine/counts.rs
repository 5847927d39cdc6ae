//! How many nodes a sheet needs.

use num_complex::Complex64;

use super::profile::{CUT_MARGIN, FADED};
use super::sheet::Setting;
use super::tail::{CIRCLE, CLEARANCE};
use super::travel::Delay;
use super::{Lane, Reach};
use crate::Direction;

/// How many nodes of each kind a sheet has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Counts {
    pub spur: usize,
    /// Main nodes at which the factors are needed.
    pub targets: usize,
    /// Nodes that this sheet's factor is integrated over.
    pub sources: usize,
    /// The first of those, on which `ln Φ` differs enough between time nodes to matter.
    pub near_sources: usize,
    /// Main nodes before one step's characteristic function has faded for good.
    pub alive: usize,
    /// Main nodes after the targets, for which a circle stands in.
    pub tail: usize,
}

impl Counts {
    /// `sensitivity` is how fast the results change with the levels, or `None` if no factor is integrated here.
    pub fn new(
        setting: Setting,
        direction: Direction,
        reaches: &[Reach],
        sensitivity: Option<f64>,
    ) -> Self {
        let Setting {
            process,
            plan,
            precision,
            growth_rate,
            cutoff,
            time_scale,
            ..
        } = setting;
        let (main, source) = (&plan.lanes[direction], &plan.sources[direction]);
        let (mut spur_end, mut main_end) = (0.0f64, 0.0f64);
        for &reach in reaches {
            let Some(spur) = plan.spur.as_ref().filter(|_| plan.split == Some(direction)) else {
                main_end = main_end.max(
                    main.end_of(reach, precision)
                        .min(end_of_decay(setting, main, reach)),
                );
                continue;
            };
            let delay = Delay::new(process, plan, reach.x, cutoff);
            let growth = |xi: Complex64| f64::from(reach.power) * xi.re.max(1.0).ln();
            let delayed = |xi, crest| delay.log_size(xi, crest, growth_rate) + growth(xi);
            let step_size = |xi: Complex64, crest: f64| {
                plan.step
                    .map_or(0.0, |step| step * (crest - process.drift * xi.im))
            };
            let on_spur = |xi: Complex64, crest| {
                // Dividing by a large Ψ takes one step off the delay; doing that first keeps the digits.
                let step = plan
                    .step
                    .filter(|_| step_size(xi, crest) > 0.0)
                    .unwrap_or(0.0);
                let earlier = delay.earlier(process, reach.x, step);
                earlier
                    .log_size(xi, crest, growth_rate)
                    .max(xi.im * reach.x)
                    + growth(xi)
            };
            spur_end = spur_end.max(spur.profile.end(precision + CUT_MARGIN, false, on_spur));
            if delay.matters {
                main_end = main_end.max(main.profile.end(precision + CUT_MARGIN, false, delayed));
            }
        }
        let fade = |lane: &Lane, depth: f64, step: f64| {
            lane.profile.end(depth, plan.split.is_none(), |xi, crest| {
                step * (crest - process.drift * xi.im)
            })
        };
        // Leaving out a part of `ln Φ` beyond the radius R moves the levels by about its size over R.
        let source_end = sensitivity.map_or(0.0, |sensitivity| {
            let by_weight = source.at_radius(10.0 * sensitivity * precision.exp());
            plan.step.map_or(by_weight, |step| {
                fade(source, precision.min(FADED), step).min(by_weight)
            })
        });
        let near_end = sensitivity
            .zip(time_scale)
            .map_or(source_end, |(sensitivity, s)| {
                let share = |xi: Complex64, crest: f64| {
                    s / (process.drift * xi.im - crest).max(s) * (sensitivity / xi.re).min(1.0)
                };
                source
                    .profile
                    .end(precision, false, |xi, crest| share(xi, crest).ln())
            });
        let alive = plan
            .step
            .filter(|_| plan.split != Some(direction) && main_end > 0.0);
        let alive = alive.map_or(usize::MAX, |step| {
            main.count(fade(main, (precision + 8.0).min(FADED), step), precision)
        });
        let whole = main.count(main_end, precision);
        let before_tail = || {
            let radius = CLEARANCE * source.radius_at(source_end + source.step(precision));
            main.count(main.at_real_part(radius), precision).max(alive)
        };
        let may_have_tail = setting.is_law && alive < whole && whole > 4 * CIRCLE;
        let targets = may_have_tail
            .then(before_tail)
            .filter(|near| near + 2 * CIRCLE < whole)
            .unwrap_or(whole);
        Self {
            spur: plan
                .spur
                .as_ref()
                .map_or(0, |spur| spur.count(spur_end, precision)),
            targets,
            sources: source.count(source_end, precision),
            near_sources: source.count(near_end.min(source_end), precision),
            alive,
            tail: whole - targets,
        }
    }
}

/// Where an integrand has died out by itself. A maximum and a minimum together have the factors' product, `1/Φ`,
/// so in continuous time the characteristic function of their sum falls as `1/(tψ)`.
fn end_of_decay(setting: Setting, lane: &Lane, reach: Reach) -> f64 {
    let Some(time) = setting
        .shorter_leg
        .filter(|_| setting.plan.step.is_none() && reach.x.abs() < 1e-3)
    else {
        return f64::INFINITY;
    };
    let log_size = |xi: Complex64, crest: f64| {
        f64::from(reach.power) * xi.re.max(1.0).ln()
            - (time * (setting.process.drift * xi.im - crest))
                .max(1.0)
                .ln()
    };
    lane.profile
        .end(setting.precision + CUT_MARGIN, false, log_size)
}

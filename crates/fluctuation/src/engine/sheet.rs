//! The nodes of one direction, and the factor `e^{-iξx}` on them.
//!
//! On the drift's side of a split plan, `1/Φ = Σ (qΨ)ᵏ` is cut at the time the drift takes to cover `x`.
//! The later terms decay on the main contour. The earlier ones decay on the spur, and their sum has no poles.

use std::ops::Range;

use num_complex::Complex64;

use super::profile::{CUT_MARGIN, FADED};
use super::{Lane, Plan, Reach, reciprocal};
use crate::{Direction, Functional, Process};

/// How the terms of `1/Φ` divide between the spur and the main contour, for one distance.
#[derive(Debug, Clone, Copy)]
struct Delay {
    /// When the main contour's terms start.
    time: f64,
    /// How far past `x` the drift has gone by then.
    lead: f64,
    /// Whether that is before the horizon. If not, the main contour carries nothing.
    matters: bool,
    /// In continuous time the delayed terms do not decay on either contour, but beyond the symbol's
    /// zeros they cancel. They are switched off smoothly at this radius.
    cutoff: f64,
}

impl Delay {
    fn new(process: &Process, plan: &Plan, x: f64, cutoff: f64) -> Self {
        let arrival = x / process.drift;
        let (time, matters) = (arrival.min(plan.horizon), arrival < plan.horizon);
        let time = plan.step.map_or(time, |step| ((time / step).floor() + 1.0) * step);
        let exact = matters && plan.step.is_none();
        let (lead, cutoff) = if exact { (0.0, cutoff) } else { (process.drift * time - x, f64::INFINITY) };
        Self { time, lead, matters, cutoff }
    }

    /// The same, `step` sooner. Taking the step off the lead would lose an `x` that is tiny beside it.
    fn earlier(&self, process: &Process, x: f64, step: f64) -> Self {
        let time = self.time - step;
        Self { time, lead: if step == 0.0 { self.lead } else { process.drift * time - x }, ..*self }
    }

    /// The logarithm of the delayed term's size, after the time inversion has undone its damping.
    fn log_size(&self, xi: Complex64, crest: f64, growth_rate: f64) -> f64 {
        self.time * (crest - growth_rate) - xi.im * self.lead + (2.0 - xi.re / self.cutoff).min(0.0)
    }
}

/// `e^{-iξx}` on a sheet's contour nodes, for the time node `s`: `direct + e^{-i·Im s·delay}·delayed`.
#[derive(Debug, Clone)]
pub(crate) struct Travel {
    /// As long as it is not negligible.
    pub direct: Vec<Complex64>,
    /// Empty unless the sheet is split.
    pub delayed: Vec<Complex64>,
    delay: f64,
}

impl Travel {
    pub fn phase(&self, s: Complex64) -> Complex64 {
        Complex64::cis(-s.im * self.delay)
    }

    /// Its values at the time node `s`.
    #[inline(always)]
    pub fn write(&self, s: Complex64, values: &mut [Complex64]) {
        values[..self.direct.len()].copy_from_slice(&self.direct);
        if !self.delayed.is_empty() {
            let phase = self.phase(s);
            values.iter_mut().zip(&self.delayed).for_each(|(value, delayed)| *value += phase * delayed);
        }
    }
}

/// What a run fixes for both sheets.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub process: &'a Process,
    pub plan: &'a Plan,
    pub precision: f64,
    /// The least real part of the time nodes.
    pub abscissa: f64,
    /// The same without the inversion's damping.
    pub growth_rate: f64,
    /// See [`Delay::cutoff`].
    pub cutoff: f64,
    /// The size of `s` that the results respond to, unless there is only one.
    pub time_scale: Option<f64>,
}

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
    alive: usize,
}

impl Counts {
    /// `sensitivity` is how fast the results change with the levels, or `None` if no factor is integrated here.
    pub fn new(setting: Setting, direction: Direction, reaches: &[Reach], sensitivity: Option<f64>) -> Self {
        let Setting { process, plan, precision, growth_rate, cutoff, time_scale, .. } = setting;
        let (main, source) = (&plan.lanes[direction], &plan.sources[direction]);
        let (mut spur_end, mut main_end) = (0.0f64, 0.0f64);
        for &reach in reaches {
            let Some(spur) = plan.spur.as_ref().filter(|_| plan.split == Some(direction)) else {
                main_end = main_end.max(main.end_of(reach, precision));
                continue;
            };
            let delay = Delay::new(process, plan, reach.x, cutoff);
            let growth = |xi: Complex64| f64::from(reach.power) * xi.re.max(1.0).ln();
            let delayed = |xi, crest| delay.log_size(xi, crest, growth_rate) + growth(xi);
            let step_size =
                |xi: Complex64, crest: f64| plan.step.map_or(0.0, |step| step * (crest - process.drift * xi.im));
            let on_spur = |xi: Complex64, crest| {
                // Dividing by a large Ψ takes one step off the delay; doing that first keeps the digits.
                let step = plan.step.filter(|_| step_size(xi, crest) > 0.0).unwrap_or(0.0);
                let earlier = delay.earlier(process, reach.x, step);
                earlier.log_size(xi, crest, growth_rate).max(xi.im * reach.x) + growth(xi)
            };
            spur_end = spur_end.max(spur.profile.end(precision + CUT_MARGIN, false, on_spur));
            if delay.matters {
                main_end = main_end.max(main.profile.end(precision + CUT_MARGIN, false, delayed));
            }
        }
        let fade = |lane: &Lane, depth: f64, step: f64| {
            lane.profile.end(depth, plan.split.is_none(), |xi, crest| step * (crest - process.drift * xi.im))
        };
        // Leaving out a part of `ln Φ` beyond the radius R moves the levels by about its size over R.
        let source_end = sensitivity.map_or(0.0, |sensitivity| {
            let by_weight = source.at_radius(10.0 * sensitivity * precision.exp());
            plan.step.map_or(by_weight, |step| fade(source, precision.min(FADED), step).min(by_weight))
        });
        let near_end = sensitivity.zip(time_scale).map_or(source_end, |(sensitivity, s)| {
            let share =
                |xi: Complex64, crest: f64| s / (process.drift * xi.im - crest).max(s) * (sensitivity / xi.re).min(1.0);
            source.profile.end(precision, false, |xi, crest| share(xi, crest).ln())
        });
        let alive = plan
            .step
            .filter(|_| plan.split.is_none() && main_end > 0.0)
            .map(|step| fade(main, (precision + 8.0).min(FADED), step));
        Self {
            spur: plan.spur.as_ref().map_or(0, |spur| spur.count(spur_end, precision)),
            targets: main.count(main_end, precision),
            sources: source.count(source_end, precision),
            near_sources: source.count(near_end.min(source_end), precision),
            alive: alive.map_or(usize::MAX, |end| main.count(end, precision)),
        }
    }
}

/// The nodes of one direction: poles beyond it, the spur, the main contour, and the sources of its factor.
pub(crate) struct Sheet<'a> {
    setting: Setting<'a>,
    direction: Direction,
    /// The number of nodes on the spur.
    spur: usize,
    pub nodes: Vec<Complex64>,
    /// For `(1/2πi) ∫ … dξ`; at a source, for `±(1/2πi) ∫ … dη/(iη)`, which leaves the transform of a real function.
    pub weights: Vec<Complex64>,
    /// `ψ₀` on the contour, if the sheet is split.
    driftless: Vec<Complex64>,
    /// The symbol, divided by `Ψ` where that is large, is `unit·rest - q·gain`.
    pub gain: Vec<Complex64>,
    pub unit: Vec<Complex64>,
    /// The spur and the main contour, as far as the factors are needed.
    pub contour: Range<usize>,
    pub near_sources: Range<usize>,
    pub far_sources: Range<usize>,
}

impl<'a> Sheet<'a> {
    pub fn new(setting: Setting<'a>, direction: Direction, poles: &[f64], counts: Counts) -> Self {
        let Setting { process, plan, precision, .. } = setting;
        let start = poles.len() + counts.spur;
        let end = start + counts.targets;
        let mut nodes = vec![Complex64::ZERO; end + counts.sources];
        let mut weights = nodes.clone();
        nodes.iter_mut().zip(poles).for_each(|(node, tilt)| node.im = -tilt);
        let mut write = |lane: &Lane, places: Range<usize>| {
            lane.curve.write_rule(lane.step(precision), &mut nodes[places.clone()], &mut weights[places]);
        };
        plan.spur.iter().for_each(|spur| write(spur, poles.len()..start));
        write(&plan.lanes[direction], start..end);
        write(&plan.sources[direction], end..end + counts.sources);

        let mut gain = nodes.clone();
        process.model.exponents(&mut gain[poles.len()..]);
        let driftless = if plan.split == Some(direction) { gain[poles.len()..end].to_vec() } else { Vec::new() };
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for (weight, node) in weights[end..].iter_mut().zip(&nodes[end..]) {
                    *weight *= direction.sign() * reciprocal(Complex64::new(-node.im, node.re));
                }
                let step = plan.step.unwrap_or(1.0);
                gain.iter_mut().zip(&nodes).for_each(|(gain, &xi)| *gain = step * process.add_drift(xi, *gain));
                gain.iter_mut().zip(poles).for_each(|(gain, &tilt)| *gain = (step * process.cumulant(tilt)).into());
            },
        );
        let mut unit = vec![Complex64::ONE; end];
        if plan.step.is_some() {
            let large: Vec<_> = (poles.len()..start).filter(|&index| gain[index].re > 1.0).collect();
            // 1/Ψ must keep its relative precision, or the symbol's zeros would miss those of the numerator.
            let mut inverses: Vec<_> = large.iter().map(|&index| -gain[index]).collect();
            spitzer_kernels::exp(&mut inverses);
            let (alive, rest) = gain.split_at_mut(start + counts.alive.min(counts.targets));
            let (faded, sources) = rest.split_at_mut(end - alive.len());
            spitzer_kernels::exp_m1(alive);
            faded.fill(-Complex64::ONE);
            spitzer_kernels::exp_m1(sources);
            for (index, inverse) in large.into_iter().zip(inverses) {
                (unit[index], gain[index]) = (inverse, 1.0 - inverse);
            }
        }
        let (contour, far) = (poles.len()..end, end + counts.near_sources);
        let (near_sources, far_sources) = (end..far, far..end + counts.sources);
        Self {
            setting,
            direction,
            spur: counts.spur,
            nodes,
            weights,
            driftless,
            gain,
            unit,
            contour,
            near_sources,
            far_sources,
        }
    }

    pub fn contour_nodes(&self) -> &[Complex64] {
        &self.nodes[self.contour.clone()]
    }

    /// On the contour, the weights times the kernel of a functional whose integrand goes as this power.
    pub fn kernel(&self, power: i32) -> Vec<Complex64> {
        Functional::weighted_kernel(power, self.contour_nodes(), &self.weights[self.contour.clone()])
    }

    fn is_split(&self) -> bool {
        self.setting.plan.split == Some(self.direction)
    }

    /// Whether the symbol at this node is divided by `Ψ`.
    fn is_divided(&self, node: usize) -> bool {
        self.unit.get(node).is_some_and(|unit| *unit != Complex64::ONE)
    }

    /// The changes in `gain` and in `unit`, given those in `ψ`.
    pub fn symbol_change(&self, exponents: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        let mut units = vec![Complex64::ZERO; self.unit.len()];
        let Some(step) = self.setting.plan.step else { return (exponents.to_vec(), units) };
        let mut gains: Vec<_> =
            exponents.iter().zip(&self.gain).map(|(change, gain)| step * change * (1.0 + gain)).collect();
        for node in self.contour.clone().take(self.spur).filter(|&node| self.is_divided(node)) {
            gains[node] = step * exponents[node] * self.unit[node];
            units[node] = -gains[node];
        }
        (gains, units)
    }

    /// The change in a travel, given those in `ψ`, with the time of its cut held fixed.
    pub fn travel_change(&self, travel: &Travel, exponents: &[Complex64]) -> Option<Travel> {
        let scaled = |values: &[Complex64], time: f64| {
            let steps = self.contour.clone().map(|node| self.setting.plan.step.filter(|_| self.is_divided(node)));
            let rates =
                steps.zip(&exponents[self.contour.start..]).map(|(step, change)| (time - step.unwrap_or(0.0)) * change);
            values.iter().zip(rates).map(|(value, rate)| value * rate).collect()
        };
        let Travel { ref direct, ref delayed, delay } = *travel;
        self.is_split().then(|| Travel { direct: scaled(direct, 0.0), delayed: scaled(delayed, delay), delay })
    }

    /// The factor that goes with `1/Φ` in a passage over the distance `reach.x`.
    pub fn travel(&self, reach: Reach) -> Travel {
        let Setting { process, plan, precision, abscissa, cutoff, .. } = self.setting;
        let shift = |xi: &Complex64| Complex64::new(xi.im, -xi.re) * reach.x;
        let nodes = self.contour_nodes();
        if !self.is_split() {
            let lane = &plan.lanes[self.direction];
            let count = lane.count(lane.end_of(reach, precision), precision);
            let mut direct: Vec<_> = nodes.iter().take(count).map(shift).collect();
            spitzer_kernels::exp(&mut direct);
            return Travel { direct, delayed: Vec::new(), delay: 0.0 };
        }

        let delay = Delay::new(process, plan, reach.x, cutoff);
        let spur = self.spur;
        let (mut direct, mut delayed) = (Vec::with_capacity(spur), Vec::with_capacity(nodes.len()));
        let count = if delay.matters { nodes.len() } else { spur };
        for (index, (xi, &driftless)) in nodes.iter().zip(&self.driftless).take(count).enumerate() {
            let exponent = process.add_drift(*xi, driftless);
            let divided = plan.step.filter(|step| index < spur && (exponent * *step).re > 1.0).unwrap_or(0.0);
            if index < spur {
                direct.push(shift(xi) - divided * exponent);
            }
            let lead = Complex64::new(-xi.im, xi.re) * delay.earlier(process, reach.x, divided).lead;
            delayed.push((delay.time - divided) * driftless - delay.time * abscissa + lead);
        }
        spitzer_kernels::exp(&mut direct);
        spitzer_kernels::exp(&mut delayed);
        delayed[..spur].iter_mut().for_each(|value| *value = -*value);
        if delay.cutoff.is_finite() {
            let mut fades: Vec<_> = nodes.iter().map(|xi| -xi / delay.cutoff).collect();
            spitzer_kernels::exp(&mut fades);
            for (value, fade) in delayed.iter_mut().zip(fades) {
                // 1 - u⁸, which is 1 to eighth order at small ξ.
                let u = 1.0 - fade;
                *value *= fade * (1.0 + u) * (1.0 + u * u) * (1.0 + u * u * u * u);
            }
        }
        Travel { direct, delayed, delay: delay.time }
    }
}

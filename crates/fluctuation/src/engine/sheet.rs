//! The nodes of one direction, and the symbol on them.

use std::ops::Range;

use num_complex::Complex64;

use super::counts::Counts;
use super::tail::{CIRCLE, Tail};
use super::{Lane, Plan, reciprocal};
use crate::{Direction, Functional, Process};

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
    /// The radius at which delayed terms are switched off, in continuous time.
    pub cutoff: f64,
    /// The size of `s` that the results respond to, unless there is only one.
    pub time_scale: Option<f64>,
    /// As in [`Needs`](super::Needs).
    pub is_law: bool,
    pub shorter_leg: Option<f64>,
}

/// The nodes of one direction: poles beyond it, any tail's circle, the spur, the main contour, and the sources of its factor.
pub(crate) struct Sheet<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) direction: Direction,
    /// The number of nodes on the spur.
    pub(super) spur: usize,
    pub nodes: Vec<Complex64>,
    /// For `(1/2πi) ∫ … dξ`; at a source, for `±(1/2πi) ∫ … dη/(iη)`, which leaves the transform of a real function.
    pub weights: Vec<Complex64>,
    /// `ψ₀` on the contour, if the sheet is split.
    pub(super) driftless: Vec<Complex64>,
    /// The symbol, divided by `Ψ` where that is large, is `unit·rest - q·gain`.
    pub gain: Vec<Complex64>,
    pub unit: Vec<Complex64>,
    /// The spur and the main contour, as far as the factors are needed.
    pub contour: Range<usize>,
    pub near_sources: Range<usize>,
    pub far_sources: Range<usize>,
    /// The rest of the contour, if a circle stands in for it. The circle ends where the contour starts.
    pub tail: Option<Tail>,
}

impl<'a> Sheet<'a> {
    pub fn new(setting: Setting<'a>, direction: Direction, poles: &[f64], counts: Counts) -> Self {
        let Setting {
            process,
            plan,
            precision,
            ..
        } = setting;
        let tail = (counts.tail > 0).then(|| {
            let main = &plan.lanes[direction];
            let (mut nodes, mut weights) = main
                .curve
                .rule(main.step(precision), counts.targets + counts.tail);
            Tail::new(
                nodes.split_off(counts.targets),
                weights.split_off(counts.targets),
            )
        });
        let first = poles.len() + if tail.is_some() { CIRCLE } else { 0 };
        let start = first + counts.spur;
        let end = start + counts.targets;
        let mut nodes = vec![Complex64::ZERO; end + counts.sources];
        let mut weights = nodes.clone();
        nodes
            .iter_mut()
            .zip(poles)
            .for_each(|(node, tilt)| node.im = -tilt);
        tail.iter()
            .for_each(|tail| nodes[poles.len()..first].copy_from_slice(&tail.circle()));
        let mut write = |lane: &Lane, places: Range<usize>| {
            lane.curve.write_rule(
                lane.step(precision),
                &mut nodes[places.clone()],
                &mut weights[places],
            );
        };
        plan.spur.iter().for_each(|spur| write(spur, first..start));
        write(&plan.lanes[direction], start..end);
        write(&plan.sources[direction], end..end + counts.sources);

        let mut gain = nodes.clone();
        process.model.exponents(&mut gain[first..]);
        let driftless = if plan.split == Some(direction) {
            gain[first..end].to_vec()
        } else {
            Vec::new()
        };
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for (weight, node) in weights[end..].iter_mut().zip(&nodes[end..]) {
                    *weight *= direction.sign() * reciprocal(Complex64::new(-node.im, node.re));
                }
                let step = plan.step.unwrap_or(1.0);
                gain.iter_mut()
                    .zip(&nodes)
                    .for_each(|(gain, &xi)| *gain = step * process.add_drift(xi, *gain));
                gain.iter_mut()
                    .zip(poles)
                    .for_each(|(gain, &tilt)| *gain = (step * process.cumulant(tilt)).into());
            },
        );
        let mut unit = vec![Complex64::ONE; end];
        if plan.step.is_some() {
            let large: Vec<_> = (first..start)
                .filter(|&index| gain[index].re > 1.0)
                .collect();
            // 1/Ψ must keep its relative precision, or the symbol's zeros would miss those of the numerator.
            let mut inverses: Vec<_> = large.iter().map(|&index| -gain[index]).collect();
            spitzer_kernels::exp(&mut inverses);
            let (alive, rest) = gain.split_at_mut(start + counts.alive.min(counts.targets));
            let (faded, sources) = rest.split_at_mut(end - alive.len());
            spitzer_kernels::exp_m1(alive);
            alive[poles.len()..first].fill(-Complex64::ONE);
            faded.fill(-Complex64::ONE);
            spitzer_kernels::exp_m1(sources);
            for (index, inverse) in large.into_iter().zip(inverses) {
                (unit[index], gain[index]) = (inverse, 1.0 - inverse);
            }
        }
        let (contour, far) = (first..end, end + counts.near_sources);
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
            tail,
        }
    }

    pub fn contour_nodes(&self) -> &[Complex64] {
        &self.nodes[self.contour.clone()]
    }

    /// On the contour, the weights times the kernel of a functional whose integrand goes as this power.
    pub fn kernel(&self, power: i32) -> Vec<Complex64> {
        Functional::weighted_kernel(
            power,
            self.contour_nodes(),
            &self.weights[self.contour.clone()],
        )
    }

    pub(super) fn is_split(&self) -> bool {
        self.setting.plan.split == Some(self.direction)
    }

    /// Whether the symbol at this node is divided by `Ψ`.
    pub(super) fn is_divided(&self, node: usize) -> bool {
        self.unit
            .get(node)
            .is_some_and(|unit| *unit != Complex64::ONE)
    }

    /// The changes in `gain` and in `unit`, given those in `ψ`.
    pub fn symbol_change(&self, exponents: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        let mut units = vec![Complex64::ZERO; self.unit.len()];
        let Some(step) = self.setting.plan.step else {
            return (exponents.to_vec(), units);
        };
        let mut gains: Vec<_> = exponents
            .iter()
            .zip(&self.gain)
            .map(|(change, gain)| step * change * (1.0 + gain))
            .collect();
        for node in self
            .contour
            .clone()
            .take(self.spur)
            .filter(|&node| self.is_divided(node))
        {
            gains[node] = step * exponents[node] * self.unit[node];
            units[node] = -gains[node];
        }
        (gains, units)
    }
}

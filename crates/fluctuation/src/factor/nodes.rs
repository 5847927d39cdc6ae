//! One side's quadrature nodes and weights, and the symbol on them.

use std::ops::Range;

use num_complex::Complex64;

use super::laurent_tail::{CIRCLE, LaurentTail, TailRule};
use super::setting::Setting;
use super::symbol::{Layout, Symbol};
use super::truncation::Counts;
use crate::contour::Contour;
use crate::linalg::{reciprocal, times_i};
use crate::payoff::{PayoffIntegral, PayoffTransform, Pole};
use crate::problem::Direction;

/// The nodes of one side. Only the right half of each contour is stored: the left is its mirror
/// image.
pub(crate) struct SideNodes<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) side: Direction,
    pub layout: Layout,
    pub nodes: Vec<Complex64>,
    /// For `(1/2πi) ∫ … dξ`. At a source they are for `±(1/2πi) ∫ … dη/(iη)`, with the side's sign.
    pub weights: Vec<Complex64>,
    pub symbol: Symbol,
    /// `ψ₀` on the contour, on the drift's side only.
    pub(super) driftless: Vec<Complex64>,
    tail: Option<LaurentTail>,
}

impl<'a> SideNodes<'a> {
    pub(super) fn new(
        setting: Setting<'a>,
        side: Direction,
        poles: &[Pole],
        counts: Counts,
    ) -> Self {
        let plan = setting.plan;
        let tail = laurent_tail(&plan.main[side], setting.log_accuracy, counts);
        let layout = lay_out(poles.len(), counts);

        let mut nodes = vec![Complex64::ZERO; layout.far_sources.end];
        let mut weights = nodes.clone();
        for (node, pole) in nodes.iter_mut().zip(poles) {
            node.im = -pole.tilt();
        }
        if let Some(tail) = &tail {
            nodes[layout.circle.clone()].copy_from_slice(&tail.circle());
        }
        let mut write = |contour: &Contour, range: Range<usize>| {
            let step = contour.step(setting.log_accuracy);
            contour
                .curve
                .write_rule(step, &mut nodes[range.clone()], &mut weights[range]);
        };
        if let Some(early) = setting.early(side) {
            write(early, layout.early.clone());
        }
        write(&plan.main[side], layout.main.clone());
        write(&plan.sources[side], layout.sources());
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for (weight, &eta) in weights[layout.sources()]
                    .iter_mut()
                    .zip(&nodes[layout.sources()])
                {
                    *weight *= side.sign() * reciprocal(times_i(eta));
                }
            },
        );

        let mut exponents = nodes.clone();
        setting
            .process
            .model
            .exponents(&mut exponents[layout.early.start..]);
        let driftless = if setting.is_drift_side(side) {
            exponents[layout.contour()].to_vec()
        } else {
            Vec::new()
        };
        let symbol = Symbol::new(&setting, &layout, &nodes, exponents, counts.significant);
        Self {
            setting,
            side,
            layout,
            nodes,
            weights,
            symbol,
            driftless,
            tail,
        }
    }

    pub fn contour_nodes(&self) -> &[Complex64] {
        &self.nodes[self.layout.contour()]
    }

    /// The contour's weights for a payoff's integral.
    pub fn payoff_weights(&self, transform: PayoffTransform) -> Vec<Complex64> {
        transform.weights(self.contour_nodes(), &self.weights[self.layout.contour()])
    }

    /// The rule for the part of a payoff's integral that lies on the tail, if any does. `kernel`
    /// and `weights` are the integral's on the contour.
    pub fn tail_rule(
        &self,
        integral: PayoffIntegral,
        kernel: &[Complex64],
        weights: &[Complex64],
    ) -> Option<TailRule> {
        let tail = self.tail.as_ref()?;
        let main = &self.setting.plan.main[self.side];
        let whole = main.count_for(integral.decay(), self.setting.log_accuracy);
        let on_tail = whole.checked_sub(self.layout.main.len())?;
        let before = kernel
            .iter()
            .zip(weights)
            .map(|(kernel, weight)| (kernel * weight).re)
            .sum();
        Some(tail.rule(integral, on_tail, before))
    }
}

fn lay_out(poles: usize, counts: Counts) -> Layout {
    let mut end = 0;
    let mut next = |count: usize| {
        end += count;
        end - count..end
    };
    Layout {
        poles: next(poles),
        circle: next(if counts.tail > 0 { CIRCLE } else { 0 }),
        early: next(counts.early),
        main: next(counts.main),
        near_sources: next(counts.near_sources),
        far_sources: next(counts.sources - counts.near_sources),
    }
}

fn laurent_tail(main: &Contour, log_accuracy: f64, counts: Counts) -> Option<LaurentTail> {
    if counts.tail == 0 {
        return None;
    }
    let (mut nodes, mut weights) = main
        .curve
        .rule(main.step(log_accuracy), counts.main + counts.tail);
    Some(LaurentTail::new(
        nodes.split_off(counts.main),
        weights.split_off(counts.main),
    ))
}

#[cfg(test)]
mod tests {
    use crate::factor::fixture::Fixture;
    use crate::problem::Clock;
    use crate::testing::{KOU, VG, assert_near, exponent};

    #[test]
    fn the_stored_symbol_is_its_definition_at_every_target() {
        let mut rescaled = 0;
        for (model, dates) in [(KOU, None), (KOU, Some(12)), (VG, None), (VG, Some(4))] {
            let fixture = Fixture::new(model, 0.1, Clock::fixed(1.0, dates), &[-1e-3, 0.03]);
            let time = &fixture.rule.nodes[5];
            for side in &fixture.discretise().sides {
                for (target, &xi) in side.nodes[..side.layout.targets()].iter().enumerate() {
                    let psi = exponent(&fixture.process, xi);
                    let expected = match fixture.plan.interval {
                        None => time.s - psi,
                        Some(interval) if side.symbol.is_rescaled(target) => {
                            rescaled += 1;
                            (-interval * psi).exp() - (-interval * time.s).exp()
                        }
                        Some(interval) => 1.0 - (interval * (psi - time.s)).exp(),
                    };
                    assert_near(side.symbol.at(time, target) / expected, 1.0, 1e-11);
                }
            }
        }
        assert!(rescaled > 0);
    }
}

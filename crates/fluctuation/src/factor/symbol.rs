//! The part of the symbol that does not depend on the time node, and its first-order change.
//!
//! `Φ = Φ(0) - qG`, where the generator `G` is `Ψ - 1` on dates and `ψ` in continuous time. On the
//! early contour `Ψ` may overflow. Where it is large the symbol is *rescaled* by `1/Ψ`, and so is
//! the Fourier kernel that goes over it.
//!
//! Cost: one exponent and one exponential a node.

use std::ops::Range;

use num_complex::Complex64;

use super::setting::Setting;
use crate::inversion::TimeNode;

/// The symbol is rescaled where `ln |Ψ|` is above this. Any modest positive number would do.
const RESCALED_ABOVE: f64 = 1.0;

/// Which of a side's nodes are which. They are stored in this order.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    /// The payoffs' poles that lie beyond this side's contour.
    pub poles: Range<usize>,
    /// The circle that stands in for a Laurent tail, if there is one.
    pub circle: Range<usize>,
    pub early: Range<usize>,
    pub main: Range<usize>,
    /// The sources that are summed at each time node.
    pub near_sources: Range<usize>,
    /// The sources that are summed once for all time nodes.
    pub far_sources: Range<usize>,
}

impl Layout {
    /// The nodes that Fourier integrals run over: the early contour, then the main one.
    pub fn contour(&self) -> Range<usize> {
        self.early.start..self.main.end
    }

    /// How many nodes the factors are needed at: all but the sources.
    pub fn targets(&self) -> usize {
        self.main.end
    }

    pub(super) fn sources(&self) -> Range<usize> {
        self.near_sources.start..self.far_sources.end
    }
}

/// The symbol at a side's nodes, or its first-order change.
#[derive(Debug, Clone)]
pub(crate) struct Symbol {
    /// `scale·G`, at every node.
    pub generator: Vec<Complex64>,
    /// `1/Ψ` where the symbol is rescaled and 1 elsewhere, at the targets.
    pub scale: Vec<Complex64>,
}

impl Symbol {
    /// From `ψ₀` at the `nodes` of the contours. `Ψ` is 0 after the first `significant` main ones.
    pub(super) fn new(
        setting: &Setting,
        layout: &Layout,
        nodes: &[Complex64],
        driftless: Vec<Complex64>,
        significant: usize,
    ) -> Self {
        let process = setting.process;
        let interval = setting.plan.interval.unwrap_or(1.0);
        let mut exponents = driftless;
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for (value, &xi) in exponents.iter_mut().zip(nodes) {
                    *value = interval * process.add_drift(xi, *value);
                }
            },
        );
        for pole in layout.poles.clone() {
            exponents[pole] = (interval * process.cumulant(-nodes[pole].im)).into();
        }
        let mut symbol = Self {
            generator: exponents,
            scale: vec![Complex64::ONE; layout.targets()],
        };
        if setting.plan.interval.is_some() {
            symbol.exponentiate(layout, significant);
        }
        symbol
    }

    /// Turns `Δψ` into `Ψ - 1`, and rescales.
    fn exponentiate(&mut self, layout: &Layout, significant: usize) {
        let values = &mut self.generator;
        let is_large = |node: &usize| values[*node].re > RESCALED_ABOVE;
        let rescaled: Vec<_> = layout.early.clone().filter(is_large).collect();
        // 1/Ψ must keep its relative precision, or the symbol's zeros would miss the kernel's.
        let mut scales: Vec<_> = rescaled.iter().map(|&node| -values[node]).collect();
        spitzer_kernels::exp(&mut scales);

        let negligible = layout.main.start + significant..layout.main.end;
        spitzer_kernels::exp_m1(&mut values[..negligible.start]);
        spitzer_kernels::exp_m1(&mut values[layout.sources()]);
        values[layout.circle.clone()].fill(-Complex64::ONE);
        values[negligible].fill(-Complex64::ONE);
        for (node, scale) in rescaled.into_iter().zip(scales) {
            self.scale[node] = scale;
            values[node] = 1.0 - scale;
        }
    }

    /// `scale·Φ` at a target.
    pub fn at(&self, time: &TimeNode, target: usize) -> Complex64 {
        time.scaled_symbol(self.scale[target], self.generator[target])
    }

    pub(super) fn is_rescaled(&self, target: usize) -> bool {
        self.scale[target] != Complex64::ONE
    }

    /// The first-order change, given `δψ` at every node. On dates `δG = Δ·δψ·Ψ`.
    pub(super) fn change(
        &self,
        setting: &Setting,
        layout: &Layout,
        exponents: &[Complex64],
    ) -> Self {
        let mut scale = vec![Complex64::ZERO; self.scale.len()];
        let Some(interval) = setting.plan.interval else {
            return Self {
                generator: exponents.to_vec(),
                scale,
            };
        };
        let pairs = exponents.iter().zip(&self.generator);
        let mut generator: Vec<_> = pairs
            .map(|(change, generator)| interval * change * (1.0 + generator))
            .collect();
        for node in layout.early.clone().filter(|&node| self.is_rescaled(node)) {
            // There the generator is 1 - 1/Ψ.
            generator[node] = interval * exponents[node] * self.scale[node];
            scale[node] = -generator[node];
        }
        Self { generator, scale }
    }
}

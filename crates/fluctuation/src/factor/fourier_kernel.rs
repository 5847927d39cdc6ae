//! The factor `e^{-iξx}` on a side's contour, for an integrand that also holds `1/Φ`.
//!
//! On the drift's side no one contour serves, and the integral is cut in two at a [`Delay`] `t`:
//!
//! ```text
//! ∫ e^{-iξx} f/Φ = ∫_early e^{-iξx}(1 - e^{t(ψ - s)}) f/Φ + ∫_main e^{-iξx} e^{t(ψ - s)} f/Φ
//! ```
//!
//! The first numerator vanishes wherever `Φ` does, so the early contour may cross the symbol's
//! zeros. Both numerators are stored here, so that the two contours are used as one.
//! See docs/theory/drift.md.
//!
//! Cost: one or two exponentials a node, for all time nodes together.

use num_complex::Complex64;

use super::delay::Delay;
use super::nodes::SideNodes;
use super::setting::CUTOFF_ORDER;
use crate::contour::Decay;
use crate::linalg::{times_i, times_minus_i};

/// At the time node `s` the kernel is `direct + e^{-i·Im s·t}·delayed`. Each part stops where it
/// becomes negligible.
#[derive(Debug, Clone)]
pub(crate) struct FourierKernel {
    /// `e^{-iξx}`; on the drift's side, on the early contour only.
    pub direct: Vec<Complex64>,
    /// `∓e^{-iξx}e^{t(ψ - Re s)}` on the early and the main contour. It is empty on any other side.
    pub delayed: Vec<Complex64>,
    /// `t`.
    delay: f64,
}

impl FourierKernel {
    /// The kernel for the distance `decay.x`.
    pub fn new(side: &SideNodes, decay: Decay) -> Self {
        if side.setting.is_drift_side(side.side) {
            return Self::cut(side, decay.x);
        }
        let main = &side.setting.plan.main[side.side];
        let count = main.count_for(decay, side.setting.log_accuracy);
        let nodes = side.contour_nodes().iter().take(count);
        let mut direct: Vec<_> = nodes.map(|&xi| times_minus_i(xi) * decay.x).collect();
        spitzer_kernels::exp(&mut direct);
        Self {
            direct,
            delayed: Vec::new(),
            delay: 0.0,
        }
    }

    fn cut(side: &SideNodes, x: f64) -> Self {
        let setting = &side.setting;
        let delay = Delay::new(setting, x);
        let sooner = delay.one_date_sooner(setting, x);
        let nodes = side.contour_nodes();
        let early = side.layout.early.len();
        let count = if delay.arrives { nodes.len() } else { early };

        // The logarithms first. Where the symbol is rescaled, both parts are over Ψ too.
        let mut direct = Vec::with_capacity(early);
        let mut delayed = Vec::with_capacity(count);
        for (index, (&xi, &driftless)) in nodes[..count].iter().zip(&side.driftless).enumerate() {
            let rescaling = rescaling_time(side, index);
            if index < early {
                let exponent = setting.process.add_drift(xi, driftless);
                direct.push(times_minus_i(xi) * x - rescaling * exponent);
            }
            let term = if rescaling > 0.0 { sooner } else { delay };
            let damping = delay.time * setting.abscissa;
            delayed.push(term.time * driftless - damping + times_i(xi) * term.lead);
        }
        spitzer_kernels::exp(&mut direct);
        spitzer_kernels::exp(&mut delayed);
        for value in &mut delayed[..early] {
            *value = -*value;
        }
        if delay.cutoff.is_finite() {
            switch_off(&mut delayed, nodes, delay.cutoff);
        }
        Self {
            direct,
            delayed,
            delay: delay.time,
        }
    }

    /// The first-order change, given `δψ` at all the side's nodes, with the delay held fixed.
    /// Only the drift's side has one.
    pub(super) fn change(&self, side: &SideNodes, exponents: &[Complex64]) -> Option<Self> {
        if !side.setting.is_drift_side(side.side) {
            return None;
        }
        let exponents = &exponents[side.layout.contour()];
        // Each part holds e^{time·ψ}, less any rescaling.
        let change = |values: &[Complex64], time: f64| {
            let log_change = |index| (time - rescaling_time(side, index)) * exponents[index];
            values
                .iter()
                .enumerate()
                .map(|(index, value)| value * log_change(index))
                .collect()
        };
        Some(Self {
            direct: change(&self.direct, 0.0),
            delayed: change(&self.delayed, self.delay),
            delay: self.delay,
        })
    }

    /// How many values it holds.
    pub fn len(&self) -> usize {
        self.direct.len() + self.delayed.len()
    }

    /// The factor of the delayed part at the time node `s`.
    pub fn phase(&self, s: Complex64) -> Complex64 {
        Complex64::cis(-s.im * self.delay)
    }

    /// Writes its values at the time node `s` over zeros.
    #[inline(always)]
    pub fn write(&self, s: Complex64, values: &mut [Complex64]) {
        values[..self.direct.len()].copy_from_slice(&self.direct);
        if self.delayed.is_empty() {
            return;
        }
        let phase = self.phase(s);
        for (value, delayed) in values.iter_mut().zip(&self.delayed) {
            *value += phase * delayed;
        }
    }
}

/// The `t` for which the symbol at this node of the contour is scaled by `e^{-tψ}`: `Δ` or 0.
fn rescaling_time(side: &SideNodes, index: usize) -> f64 {
    match side.setting.plan.interval {
        Some(interval) if side.symbol.is_rescaled(side.layout.early.start + index) => interval,
        _ => 0.0,
    }
}

/// Multiplies by `1 - u⁸`, where `u = 1 - e^{-ξ/radius}`.
fn switch_off(values: &mut [Complex64], nodes: &[Complex64], radius: f64) {
    let mut decays: Vec<_> = nodes.iter().map(|xi| -xi / radius).collect();
    spitzer_kernels::exp(&mut decays);
    for (value, decay) in values.iter_mut().zip(decays) {
        // As (1 - u)(1 + u)(1 + u²)(1 + u⁴), which keeps its digits where it is small.
        let mut switch = decay;
        let mut power = 1.0 - decay;
        for _ in 0..CUTOFF_ORDER.ilog2() {
            switch *= 1.0 + power;
            power *= power;
        }
        *value *= switch;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::factor::fixture::Fixture;
    use crate::problem::{Clock, Direction};
    use crate::testing::{VG, assert_near, exponent};

    #[test]
    fn over_the_symbol_the_two_parts_are_the_head_and_the_tail_of_the_geometric_series() {
        // The drift passes the level between the dates 2 and 3.
        let x = 0.06;
        let fixture = Fixture::new(VG, 0.1, Clock::fixed(1.0, Some(4)), &[x]);
        let side = &fixture.discretise().sides[Direction::Up];
        let time = &fixture.rule.nodes[2];
        let mut values = vec![Complex64::ZERO; side.contour_nodes().len()];
        FourierKernel::new(side, Decay { x, power: 0 }).write(time.s, &mut values);
        assert!(!side.layout.early.is_empty() && !side.layout.main.is_empty());
        for (target, value) in side.layout.contour().zip(values) {
            let xi = side.nodes[target];
            let log_ratio = 0.25 * (exponent(&fixture.process, xi) - time.s);
            let terms = if side.layout.early.contains(&target) {
                0..3
            } else {
                3..60
            };
            let series: Complex64 = terms
                .map(|n| (f64::from(n) * log_ratio - times_i(xi) * x).exp())
                .sum();
            assert_near(
                value / side.symbol.at(time, target),
                series,
                1e-12 * series.norm(),
            );
        }
    }

    #[test]
    fn the_switch_is_one_to_eighth_order_and_then_falls_exponentially() {
        let mut values = [Complex64::ONE; 2];
        switch_off(&mut values, &[0.1.into(), 200.0.into()], 5.0);
        assert_near(values[0], 1.0, 0.02f64.powi(8));
        assert_near(values[1] * 40f64.exp(), 8.0, 1e-12);
    }
}

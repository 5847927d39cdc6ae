//! Inverse Laplace and z-transforms by the trapezoid rule on a vertical line, under a smooth
//! window.
//!
//! ```text
//! f(T) ≈ (2/PT) Re Σⱼ Wⱼ e^{sⱼT} F(sⱼ),      sⱼ = (c + 2πi(j + ½)/P)/T
//! ```
//!
//! The rule sees `e^{-ct/T}f(t)` as periodic, with the period `PT`, so aliasing leaves `e^{-cP}`,
//! and an error of `e^{-L}` takes `P = L/c`. The damping `c` multiplies rounding errors by `e^c`.
//! The window `W` falls smoothly from 1 to 0, which makes the sum converge fast where `f` is smooth
//! near `T`.
//!
//! Abate and Whitt's rule has `P = 2`, which forces a damping that multiplies rounding errors by
//! 1e5. A longer period allows any damping, for more nodes, and so reaches 1e-14.
//!
//! Cost: about `0.4·(L + c)·L/c` nodes, times any stretch.
//!
//! Sources: Abate and Whitt (1995) for the rule and its aliasing; the window is the integral of the
//! "exponential of semicircle" of Barnett, Magland and af Klinteberg (2019).

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// A rule that recovers `f(T)` from `F(s) = ∫ e^{-st} f(t) dt`, or from `F(s) = Σ e^{-snΔ} f(nΔ)`
/// if time has steps.
///
/// ```
/// use spitzer_transforms::Bromwich;
///
/// // f(n) = 0.99ⁿ at n = 252, from its z-transform in q = e^{-sΔ}.
/// let rule = Bromwich::new(1.0, Some(252), 34.0, 3.0);
/// let found = rule.invert(|s| 1.0 / (1.0 - 0.99 * (-s / 252.0).exp()));
/// assert!((found - 0.99f64.powi(252)).abs() < 1e-14);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bromwich {
    time: f64,
    steps: Option<u32>,
    precision: f64,
    damping: f64,
    growth: f64,
    stretch: f64,
    short_period: Option<f64>,
}

/// One node in the upper half-plane. The rule is `f(T) = 2 Re Σ weight·F(s)`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BromwichNode {
    /// Where the transform is needed.
    pub s: Complex64,
    /// Its weight.
    pub weight: Complex64,
    /// Its weight under a shorter window. The gap between the two results shows the window's error.
    /// Take the modulus of the complex gap: on the middle of a jump, the real parts agree.
    pub rough_weight: Complex64,
}

/// Limits on `L`: under the first no rule is worth making, and the second is far past rounding.
const PRECISIONS: (f64, f64) = (2.0, 45.0);
/// A limit on the stretch, and so on memory.
const MAX_STRETCH: f64 = 1e4;
/// Derived: sparse nodes see only what is sharp at `t = 0` or near `T`. With this period the first
/// aliases no nearer than half the time from `T`.
const LEAST_SHORT_PERIOD: f64 = 1.5;

// Frequencies are in units of `2/T`. The tests below hold these numbers.

/// Tuned, on decaying and oscillating exponentials: where the window ends, for each unit of
/// `L + c`. It must hold back what leaks from `t = 0`, which the damping magnifies.
const BAND_FACTOR: f64 = 1.2;
/// Tuned: how far the windows stay flat, and how much sooner the shorter one ends.
const FLAT_BAND: f64 = 3.5;
const ROUGH_SHORTFALL: f64 = 4.0;
/// Tuned: a much stretched window is also flat for this share of its length,
const STRETCHED_FLAT_SHARE: f64 = 0.2;
/// and the shorter one is this share as long.
const STRETCHED_ROUGH_SHARE: f64 = 0.78;
/// Derived: from this stretch, a window of that share is no shorter than an unstretched one.
const LEAST_STRETCH: f64 = 1.3;
/// Tuned: the stretch at which the thinning is complete. It must hold back what leaks from `t = 0`
/// over half the time, and its taper is sharper than the window's by the second factor.
const DENSE_STRETCH: f64 = 3.0;
const DENSE_SHARPNESS: f64 = 1.2;

/// Where a rule's nodes lie: at `(j + ½)/periods` turns for `j < count`, but past `dense` only one
/// in `stride`.
#[derive(Debug, Clone, Copy)]
struct Layout {
    periods: f64,
    count: usize,
    dense: usize,
    stride: usize,
    /// Whether they are the whole circle in `q`, which needs no window.
    is_circle: bool,
}

impl Layout {
    /// The number of places in the flat band.
    fn least_flat(&self) -> f64 {
        FLAT_BAND * self.periods / PI
    }

    fn is_sparse_node(&self, j: usize) -> bool {
        j % self.stride == self.stride / 2
    }

    fn places(self) -> impl Iterator<Item = usize> {
        (0..self.count).filter(move |&j| j < self.dense || self.is_sparse_node(j))
    }

    fn size(&self) -> usize {
        self.dense + (self.count - self.dense) / self.stride
    }
}

impl Bromwich {
    /// The rule for `f(time)` after `steps` equal steps, or in continuous time.
    ///
    /// It aims at an error of `e^{-precision}`, from 2 to 45, and multiplies rounding errors by
    /// `e^{damping}`. The number of nodes falls as `damping` rises from 1 to `precision/2`.
    pub fn new(time: f64, steps: Option<u32>, precision: f64, damping: f64) -> Self {
        let precision = precision.clamp(PRECISIONS.0, PRECISIONS.1);
        let damping = damping.min(0.5 * precision).max(1.0);
        Self {
            time,
            steps: steps.map(|steps| steps.max(1)),
            precision,
            damping,
            growth: 0.0,
            stretch: 1.0,
            short_period: None,
        }
    }

    /// The rule for a function that grows as `e^{rate·t}`; errors are then relative to that.
    pub fn with_growth(self, rate: f64) -> Self {
        Self {
            growth: rate,
            ..self
        }
    }

    /// The rule with up to `factor` times the nodes, from 1 to 10,000, for a function that bends
    /// sharply near the time.
    pub fn stretched(self, factor: f64) -> Self {
        Self {
            stretch: factor.clamp(1.0, MAX_STRETCH),
            ..self
        }
    }

    /// The rule with only every few of its far nodes, if it is stretched enough for that to pay.
    ///
    /// Those nodes see only what is sharp in time, so a `period` from 1.5 times the time serves
    /// them. But whatever is sharp at `1 + period` times the time then leaks in unseen: check the
    /// result with another period.
    pub fn thinned(self, period: f64) -> Self {
        Self {
            short_period: Some(period.clamp(LEAST_SHORT_PERIOD, PRECISIONS.1)),
            ..self
        }
    }

    /// About the least factor for [`Bromwich::stretched`] at which a singularity at the time `at`,
    /// of the size `e^{log_size}`, no longer shows under either window. It may be infinite.
    pub fn stretch_for(&self, at: f64, log_size: f64) -> f64 {
        if self.stretched(1.0).layout().is_circle {
            return 1.0;
        }
        let place = at / self.time;
        // A taper of sharpness β over the frequencies B passes exp(β√(1 - u²) - β) of what lies at
        // the distance uβ/B.
        let sharpness = self.band() - ROUGH_SHORTFALL - FLAT_BAND;
        let depth = self.precision + log_size - self.damping * (place - 1.0);
        let root = 1.0 - (depth / sharpness).clamp(0.0, 1.0);
        let u = (1.0 - root * root).sqrt();
        let distance = (place - 1.0).abs();
        if u <= distance {
            return 1.0;
        }
        // Solve share·band·(stretch - flat share·(stretch - 1)) = B + flat band.
        let length = (u * sharpness / distance + FLAT_BAND) / (STRETCHED_ROUGH_SHARE * self.band());
        ((length - STRETCHED_FLAT_SHARE) / (1.0 - STRETCHED_FLAT_SHARE)).max(LEAST_STRETCH)
    }

    /// The period over the time. With steps it is an even number of them.
    fn periods(&self) -> f64 {
        let wanted = self.precision / self.damping;
        self.steps
            .map(f64::from)
            .map_or(wanted, |steps| 2.0 * (0.5 * wanted * steps).ceil() / steps)
    }

    /// Where the window ends, before any stretch.
    fn band(&self) -> f64 {
        BAND_FACTOR * (self.precision + self.damping) + ROUGH_SHORTFALL
    }

    fn layout(&self) -> Layout {
        let count_at =
            |stretch: f64, periods: f64| (stretch * self.band() * periods / PI).ceil() as usize;
        let periods = self.periods();
        let circle = self.steps.map_or(usize::MAX, |steps| {
            (0.5 * periods * f64::from(steps)).round() as usize
        });
        let count = count_at(self.stretch, periods).min(circle);
        let plain = Layout {
            periods,
            count,
            dense: count,
            stride: 1,
            is_circle: count == circle,
        };
        let may_thin = !plain.is_circle && self.stretch >= 2.0 * DENSE_STRETCH;
        let Some(short) = self.short_period.filter(|_| may_thin) else {
            return plain;
        };
        // An odd stride leaves the sparse nodes half a step from the real axis too.
        let stride = 2.0 * (0.5 * (periods / short - 1.0)).ceil().max(1.0) + 1.0;
        let periods = stride * short;
        let thinned = Layout {
            periods,
            count: count_at(self.stretch, periods),
            dense: count_at(DENSE_STRETCH, periods),
            stride: stride as usize,
            is_circle: false,
        };
        if thinned.size() < plain.size() {
            thinned
        } else {
            plain
        }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.layout().places().count()
    }

    /// The nodes and their weights.
    pub fn nodes(&self) -> Vec<BromwichNode> {
        let layout = self.layout();
        let exponent = self.damping + self.growth * self.time;
        let size = exponent.exp() / (layout.periods * self.steps.map_or(self.time, f64::from));
        let rough_band = self.band() - ROUGH_SHORTFALL;
        let rough_share = if self.stretch >= LEAST_STRETCH {
            STRETCHED_ROUGH_SHARE
        } else {
            rough_band / self.band()
        };
        let mut windows = [
            self.window(&layout, 1.0, self.band()),
            self.window(&layout, rough_share, rough_band),
        ];
        if layout.stride > 1 {
            self.thin(&layout, &mut windows);
        }
        let [full, rough] = windows;
        let node = |j: usize| {
            let angle = TAU * (j as f64 + 0.5) / layout.periods;
            let weight = Complex64::from_polar(size, angle);
            BromwichNode {
                s: Complex64::new(exponent, angle) / self.time,
                weight: weight * full[j],
                rough_weight: weight * rough[j],
            }
        };
        layout.places().map(node).collect()
    }

    /// `W` at each place, for a window that covers this `share` of them and ends at `band`
    /// unstretched.
    fn window(&self, layout: &Layout, share: f64, band: f64) -> Vec<f64> {
        if layout.is_circle {
            return vec![1.0; layout.count];
        }
        let length = share * layout.count as f64;
        let flat = layout.least_flat() + STRETCHED_FLAT_SHARE * (1.0 - 1.0 / self.stretch) * length;
        taper(
            layout.count,
            flat as usize,
            length.round() as usize,
            band - FLAT_BAND,
        )
    }

    /// Splits each window into a low part, on every node, and the rest, on the sparse ones.
    fn thin(&self, layout: &Layout, windows: &mut [Vec<f64>; 2]) {
        let sharpness = DENSE_SHARPNESS * self.band();
        let low = taper(
            layout.count,
            layout.least_flat() as usize,
            layout.dense,
            sharpness,
        );
        for window in windows {
            for (j, (weight, &low)) in window.iter_mut().zip(&low).enumerate() {
                let high = if layout.is_sparse_node(j) {
                    layout.stride as f64 * (*weight - low)
                } else {
                    0.0
                };
                *weight = low + high;
            }
        }
    }

    /// `f(T)`, for a real `f`.
    pub fn invert(&self, transform: impl Fn(Complex64) -> Complex64) -> f64 {
        self.nodes()
            .iter()
            .rev()
            .map(|node| 2.0 * (node.weight * transform(node.s)).re)
            .sum()
    }
}

/// `count` weights that fall from 1 at `start` to 0 at `end`, as the integral of
/// `e^{sharpness·√(1 - u²)}`.
fn taper(count: usize, start: usize, end: usize, sharpness: f64) -> Vec<f64> {
    let mut weights = vec![0.0; count];
    let bump = |j: usize| {
        let u = 2.0 * (j as f64 + 0.5) / (end - start + 1) as f64 - 1.0;
        (sharpness * ((1.0 - u * u).sqrt() - 1.0)).exp()
    };
    let mut total = 0.0;
    for j in (start..end).rev() {
        total += bump(j - start + 1);
        weights[j] = total;
    }
    total += bump(0);
    weights[..start].fill(total);
    for weight in &mut weights {
        *weight /= total;
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_laplace_pairs_come_back_to_1e_14() {
        for time in [0.004, 1.0, 30.0] {
            let rule = Bromwich::new(time, None, 35.0, 3.0);
            assert!((rule.invert(|s| 1.0 / s) - 1.0).abs() < 1e-14);
            assert!((rule.invert(|s| 1.0 / (s + 0.3)) - (-0.3 * time).exp()).abs() < 1e-14);
            let inverse_root = rule.invert(|s| 1.0 / s.sqrt()) * (PI * time).sqrt();
            assert!((inverse_root - 1.0).abs() < 4e-14, "{inverse_root}");
        }
    }

    #[test]
    fn any_number_of_steps_inverts_with_a_bounded_number_of_nodes() {
        for steps in [1, 2, 3, 12, 52, 1000, 100_000] {
            let rule = Bromwich::new(2.0, Some(steps), 28.0, 7.0).with_growth(0.4);
            let step = 2.0 / f64::from(steps);
            let found = rule.invert(|s| {
                let mut exponent = [(0.4 - s) * step];
                spitzer_kernels::exp_m1(&mut exponent);
                -1.0 / exponent[0]
            });
            assert!(
                (found / 0.8f64.exp() - 1.0).abs() < 2e-12,
                "{steps}: {found}"
            );
            assert!(rule.node_count() < 64);
        }
    }

    #[test]
    fn a_thinned_rule_has_fewer_nodes_and_keeps_its_accuracy() {
        for (precision, damping, stretch) in [
            (28.0, 8.0, 12.0),
            (30.0, 6.0, 36.0),
            (32.0, 3.0, 8.0),
            (22.0, 9.0, 100.0),
        ] {
            let rule = Bromwich::new(1.0, None, precision, damping);
            let stretched = rule.stretched(stretch).thinned(1.5);
            assert!((stretched.node_count() as f64) < 0.8 * stretch * rule.node_count() as f64);
            for kink in [0.0f64, 0.05, 0.5, 1.5, 2.0] {
                let found = stretched.invert(|s| 1.0 / s + (-kink * s).exp() / (s + 1.0));
                let exact = 1.0 + if kink < 1.0 { (kink - 1.0).exp() } else { 0.0 };
                let allowed = 3.0 * (-precision).exp() + 2e-15 * damping.exp();
                assert!(
                    (found - exact).abs() < allowed,
                    "{rule:?} {kink}: {:e}",
                    found - exact
                );
            }
        }
    }

    #[test]
    fn the_forecast_stretch_holds_back_a_jump_and_is_not_far_too_long() {
        let rule = Bromwich::new(2.0, None, 25.0, 8.0);
        for at in [2.4, 2.8, 3.2] {
            let gap = |stretch: f64| {
                let nodes = rule.stretched(stretch).nodes().into_iter();
                let gaps = nodes
                    .map(|node| (node.weight - node.rough_weight) * (-at * node.s).exp() / node.s);
                gaps.sum::<Complex64>().norm()
            };
            let stretch = rule.stretch_for(at, 0.0);
            assert!(gap(stretch) < f64::exp(-25.0), "{at}: {:e}", gap(stretch));
            assert!(gap(0.7 * stretch) > f64::exp(-25.0), "{at}");
        }
        assert_eq!(rule.stretch_for(5.0, 0.0), 1.0);
    }

    #[test]
    fn the_rough_window_shows_a_nearby_kink_and_stretching_resolves_it() {
        let ramp_from_0_9 = |s: Complex64| (-0.9 * s).exp() / (s * s);
        let gap = |rule: Bromwich| {
            let gaps = rule
                .nodes()
                .into_iter()
                .map(|node| (node.weight - node.rough_weight) * ramp_from_0_9(node.s));
            gaps.sum::<Complex64>().norm()
        };
        let rule = Bromwich::new(1.0, None, 25.0, 7.0);
        assert!(gap(rule) > 1e-5);
        let jump_at_1 =
            |node: BromwichNode| (node.weight - node.rough_weight) * (-node.s).exp() / node.s;
        assert!(
            rule.stretched(32.0)
                .nodes()
                .into_iter()
                .map(jump_at_1)
                .sum::<Complex64>()
                .norm()
                > 0.02
        );
        assert!(gap(rule.stretched(32.0)) < 1e-10);
        assert!((rule.stretched(32.0).invert(ramp_from_0_9) - 0.1).abs() < 1e-10);
    }
}

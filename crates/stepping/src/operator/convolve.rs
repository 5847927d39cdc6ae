//! The convolution itself: two sweeps over the panels, and then each panel's polynomial.
//!
//! Across a panel with coefficients `vₖ`, each exponential's average obeys
//!
//! ```text
//! A⁺(start) = Σₖ (-1)ᵏ nₖvₖ + e^{-λw} A⁺(end),        A⁻(end) = Σₖ nₖvₖ + e^{-λw} A⁻(start),
//! ```
//!
//! and what comes in from outside adds `(2k + 1)/w · Re Σⱼ nₖⱼ (cⱼ⁺Aⱼ⁺(end) + (-1)ᵏ cⱼ⁻Aⱼ⁻(start))/λⱼ`
//! to coefficient `k`. The result is the least-squares projection of the exact convolution
//! (Galerkin's method), so it is stable however narrow the law is. A panel whose result is not
//! resolved is split, and only its parts are computed again. A panel costs 64 multiplications a node.

use spitzer_kernels::rows::{self, HALF, LENGTH, Row};

use super::kernel::{Kernel, Lumped};
use super::{DOWN, UP};
use crate::function::panel::{Panel, Widths};

/// The sweeps may take this many bytes; no panel is split beyond that.
const SWEEP_BYTES: usize = 8 << 20;

/// Decides which panels of a result are wanted, and which are good enough.
pub(crate) trait Judge {
    fn wants(&self, panel: &Panel) -> bool;

    /// Whether to keep the panel. One that cannot be split is kept, and its error counted.
    fn accepts(&mut self, panel: &mut Panel, can_split: bool) -> bool;

    /// Forgets the panels kept so far.
    fn restart(&mut self);
}

/// Scratch space for convolutions, and a count of their work.
#[derive(Debug, Default)]
pub(crate) struct Convolver {
    /// Slots of one row for each group of nodes. A slot holds the averages at one point.
    slots: Vec<Row>,
    /// The panels computed, each counted by its groups of nodes.
    pub work: u64,
}

/// One convolution under way.
struct Sweep<'a, J> {
    kernel: &'a mut Lumped,
    slots: &'a mut Vec<Row>,
    groups: usize,
    widths: Widths,
    judge: &'a mut J,
    result: Vec<Panel>,
    splits_left: usize,
    needs_faster_nodes: bool,
    work: u64,
}

/// The slots that hold `A⁺` at a panel's end and `A⁻` at its start.
type Incoming = [usize; 2];

/// The first two slots are scratch space.
const FIRST_SLOT: usize = 2;

impl Convolver {
    /// The wanted panels of `x ↦ E V(x + Z)`, where `V` is `outer` below and above its `panels`.
    pub fn convolve(
        &mut self,
        kernel: &mut Kernel,
        panels: &[Panel],
        outer: [f64; 2],
        widths: Widths,
        judge: &mut impl Judge,
    ) -> Vec<Panel> {
        // Room to split the narrowest panel once, and much more when that proves too little.
        const FIRST_ROOM: f64 = 2.0;
        const MORE_ROOM: f64 = 64.0;
        let narrowest = panels
            .iter()
            .map(|panel| panel.width)
            .fold(f64::INFINITY, f64::min);
        let mut narrowest = narrowest / FIRST_ROOM;
        loop {
            let kernel = kernel.for_mesh(narrowest);
            kernel.limit_tables();
            let groups = kernel.groups();
            let most_panels = SWEEP_BYTES / (2 * groups.max(HALF) * size_of::<Row>());
            let mut sweep = Sweep {
                kernel,
                slots: &mut self.slots,
                groups,
                widths,
                judge,
                result: Vec::with_capacity(panels.len() + LENGTH),
                splits_left: most_panels.saturating_sub(panels.len()),
                needs_faster_nodes: false,
                work: 0,
            };
            sweep.run(panels, outer);
            self.work += sweep.work;
            if !sweep.needs_faster_nodes {
                return sweep.result;
            }
            judge.restart();
            narrowest /= MORE_ROOM;
        }
    }
}

impl<J: Judge> Sweep<'_, J> {
    fn run(&mut self, panels: &[Panel], [below, above]: [f64; 2]) {
        // Point i is the start of panel i, and has two slots.
        let slot = |point: usize, side: usize| FIRST_SLOT + 2 * point + side;
        let free = slot(panels.len() + 1, UP);
        self.reserve(free);
        self.fill(slot(0, DOWN), below);
        self.fill(slot(panels.len(), UP), above);

        let mut tables = Vec::with_capacity(panels.len());
        for (index, panel) in panels.iter().enumerate() {
            let table = self.kernel.table_index(panel.width);
            self.own_averages(table, panel, [slot(index, UP), slot(index + 1, DOWN)]);
            self.carry(DOWN, table, panel, slot(index, DOWN), slot(index + 1, DOWN));
            tables.push(table);
        }
        for (index, panel) in panels.iter().enumerate().rev() {
            self.carry(
                UP,
                tables[index],
                panel,
                slot(index + 1, UP),
                slot(index, UP),
            );
        }
        for (index, panel) in panels.iter().enumerate() {
            let incoming = [slot(index + 1, UP), slot(index, DOWN)];
            self.resolve(tables[index], panel, incoming, free);
        }
    }

    /// Adds the panel's result, or its parts', using the slots from `free` on.
    fn resolve(&mut self, table: usize, panel: &Panel, incoming: Incoming, free: usize) {
        if self.needs_faster_nodes || !self.judge.wants(panel) {
            return;
        }
        let mut result = Panel {
            coefficients: self.convolved(table, panel, incoming),
            ..*panel
        };
        let can_split = self.splits_left > 0 && panel.width >= 2.0 * Widths::NARROWEST;
        if self.judge.accepts(&mut result, can_split) {
            self.result.push(result);
            return;
        }
        if !self.kernel.allows_split(panel.width) {
            self.needs_faster_nodes = true;
            return;
        }
        self.splits_left -= 1;

        let [lower, upper] = panel.split(self.widths);
        let lower_table = self.kernel.table_index(lower.width);
        let upper_table = self.kernel.table_index(upper.width);
        let between = [free, free + 1];
        self.reserve(free + 2);
        self.own_averages(lower_table, &lower, [0, between[DOWN]]);
        self.carry(DOWN, lower_table, &lower, incoming[DOWN], between[DOWN]);
        self.own_averages(upper_table, &upper, [between[UP], 0]);
        self.carry(UP, upper_table, &upper, incoming[UP], between[UP]);
        self.resolve(lower_table, &lower, [between[UP], incoming[DOWN]], free + 2);
        self.resolve(upper_table, &upper, [incoming[UP], between[DOWN]], free + 2);
    }

    /// Writes what the panel's variation about its mean sends out of its start and of its end.
    fn own_averages(&mut self, table: usize, panel: &Panel, outgoing: [usize; 2]) {
        let moments = &self.kernel.tables[table].moments.low[..self.groups];
        let [up, down] = two_slots(self.slots, self.groups, outgoing);
        rows::bessel_series(moments, &without_mean(panel), down, up);
        self.work += self.groups as u64;
    }

    /// Adds what the panel's mean sends out, and what passes through the panel.
    fn carry(&mut self, side: usize, table: usize, panel: &Panel, from: usize, to: usize) {
        if !self.kernel.has_side(side) {
            return;
        }
        let decay = &self.kernel.tables[table].moments.decay;
        let [incoming, outgoing] = two_slots(self.slots, self.groups, [from, to]);
        rows::carry(decay, incoming, panel.mean(), outgoing);
    }

    /// The coefficients of the result. The mean is taken out, so that constants are kept exactly.
    fn convolved(&mut self, table: usize, panel: &Panel, incoming: Incoming) -> Row {
        let groups = self.groups;
        let table = &self.kernel.tables[table];
        let (scratch, slots) = self.slots.split_at_mut(FIRST_SLOT * groups);
        let (even, odd) = scratch.split_at_mut(groups);
        let averages = incoming.map(|slot| &slots[(slot - FIRST_SLOT) * groups..][..groups]);
        let weights = self.kernel.weights_over_rates.each_ref().map(Vec::as_slice);
        rows::weigh(weights, averages, panel.mean(), even, odd);
        let from_outside = rows::bessel_dots(&table.moments.low[..groups], 0, even, odd);
        let from_inside = rows::combine(&table.matrix, &without_mean(panel));
        self.work += groups as u64;

        let per_width = panel.width.recip();
        Row::from_fn(|k| {
            let change = from_inside[k] + (2 * k + 1) as f64 * per_width * from_outside[k];
            panel.coefficients[k] + change
        })
    }

    fn reserve(&mut self, slots: usize) {
        if self.slots.len() < slots * self.groups {
            self.slots.resize(slots * self.groups, Row::ZERO);
        }
    }

    fn fill(&mut self, slot: usize, value: f64) {
        let row = Row::from_fn(|k| if k < HALF { value } else { 0.0 });
        self.slots[slot * self.groups..][..self.groups].fill(row);
    }
}

fn without_mean(panel: &Panel) -> Row {
    let mut coefficients = panel.coefficients;
    coefficients[0] = 0.0;
    coefficients
}

/// Two different slots.
fn two_slots(slots: &mut [Row], groups: usize, [first, second]: [usize; 2]) -> [&mut [Row]; 2] {
    let (lower, upper) = slots.split_at_mut(first.max(second) * groups);
    let lower = &mut lower[first.min(second) * groups..][..groups];
    let upper = &mut upper[..groups];
    if first < second {
        [lower, upper]
    } else {
        [upper, lower]
    }
}

#[cfg(test)]
mod tests {
    use super::super::Planner;
    use super::*;
    use crate::function::legendre;
    use crate::law::Process;

    struct Everywhere;

    impl Judge for Everywhere {
        fn wants(&self, _: &Panel) -> bool {
            true
        }

        fn accepts(&mut self, panel: &mut Panel, can_split: bool) -> bool {
            !can_split || panel.width * legendre::truncation(&panel.coefficients) < 1e-14
        }

        fn restart(&mut self) {}
    }

    /// `P(x + Z ≥ 0)`, from a step function on one standard panel and one odd one.
    fn chance_above(model: &str, step: f64, x: f64) -> f64 {
        let process = Process::new([(1.0, &model.parse().unwrap(), 0.0)]).unwrap();
        let widths = Widths { unit: 1.0 };
        let mut planner = Planner::new(widths, 1e-13);
        let transition = planner
            .transition(&process, &process.increment(0.0, step), step)
            .unwrap();
        let panels = [
            Panel::constant(-0.7, 0.7, 0.0),
            Panel::constant(0.0, 1.0, 1.0),
        ];
        let kernel = &mut transition.kernel;
        let result =
            Convolver::default().convolve(kernel, &panels, [0.0, 1.0], widths, &mut Everywhere);
        let panel = result.iter().find(|panel| panel.end > x).unwrap();
        legendre::value(&panel.coefficients, panel.local(x))
    }

    #[test]
    fn a_step_function_becomes_the_distribution_function() {
        for x in [-0.3, -0.011, 0.002, 0.04] {
            let normal = 0.5 * libm::erfc(-x / (0.02 * 2f64.sqrt()));
            assert!((chance_above("gaussian(sigma=0.2)", 0.01, x) - normal).abs() < 1e-11);
            // After a time of nu, symmetric variance gamma has Laplace's law.
            let laplace = 0.5 + x.signum() * 0.5 * (1.0 - (-10.0 * x.abs()).exp());
            let found = chance_above("vg(sigma=0.2, theta=0, nu=0.5)", 0.5, x);
            assert!((found - laplace).abs() < 1e-11);
        }
    }

    #[test]
    fn a_law_with_an_atom_keeps_part_of_the_jump() {
        let model = "kou(sigma=0, intensity=2, p_up=0, eta_up=9, eta_down=5)";
        assert!(chance_above(model, 0.25, -0.01).abs() < 1e-12);
        assert!((chance_above(model, 0.25, 0.0) - f64::exp(-0.5)).abs() < 1e-11);
    }
}

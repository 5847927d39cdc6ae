//! The integral equation of one exercise boundary, and Newton's method for it.
//!
//! Outside the boundary `b(τ)`, the put's time value `W` is the sum of the flows received outside
//! the boundary until expiry, and for an upper boundary a call. On it `W` and its slope vanish.
//! Andersen, Lake and Offengenden (2016) collocate one of these conditions and iterate to a fixed
//! point. Here the condition is the mixture `∂W/∂n + cW = 0`, with `n` the outward direction: the
//! slope makes it an equation of the second kind, and the value keeps it well conditioned under a
//! strong drift and where two boundaries meet.
//!
//! With `n` nodes of `l` lags, a step costs `2nl` values of `N` and `2n²l + n³/3` multiplications.

use num_complex::Complex64;

use super::flows::{Flow, Term};
use super::grid::{Grid, time_at};
use super::linear::{add_multiple, solve};
use super::put::{Edge, Put};

const MOST_STEPS: usize = 30;
/// No step changes a depth by more than this share of it, which keeps it positive.
const LONGEST_STEP: f64 = 0.3;
/// After a step `δ` what is left is under this times `δ²/depth`. The kernel changes over a
/// deviation divided by the depth in deviations, and that depth is seldom above 6.
const CURVATURE: f64 = 40.0;

/// At a negative dividend yield the flows above a boundary grow as `e^{−qτ}`, and cancel. Past this
/// `−qτ` those below it are summed instead, which give the same by parity.
const MOST_GROWTH: f64 = 1.0;

/// How a boundary moves with the rate, the dividend yield or the volatility.
#[derive(Debug, Clone)]
pub(super) struct Shift {
    /// The derivative of its start.
    pub start: f64,
    /// Those of its depths.
    pub depths: Vec<f64>,
}

pub(super) struct Equation {
    put: Put,
    edge: Edge,
    grid: &'static Grid,
    horizon: f64,
    /// For each node, the flow at each lag, and then the payoff.
    flows: Vec<Flow>,
    /// For each flow, the log of the node's spot over its level, and the kernel's results.
    gaps: Vec<f64>,
    normals: Vec<[Complex64; 2]>,
    /// The depth at each node's lags.
    past: Vec<f64>,
}

impl Equation {
    pub fn new(put: Put, edge: Edge, grid: &'static Grid, horizon: f64) -> Self {
        let mut flows = Vec::with_capacity(grid.nodes.len() * (grid.lags.len() + 1));
        for &node in &grid.nodes {
            let life = horizon * time_at(node);
            let carries = grid.lags.iter();
            flows.extend(carries.map(|lag| Flow::carry(&put, life * lag.time, life * lag.weight)));
            flows.push(Flow::payoff(&put, life));
        }
        Self {
            put,
            edge,
            grid,
            horizon,
            gaps: vec![0.0; flows.len()],
            normals: vec![[Complex64::ZERO; 2]; flows.len()],
            past: vec![0.0; grid.nodes.len() * grid.lags.len()],
            flows,
        }
    }

    /// Refines the nodes' depths until they are within `accuracy` of the solution.
    pub fn solve(&mut self, mut depths: Vec<f64>, accuracy: f64) -> Option<Vec<f64>> {
        let size = depths.len();
        for _ in 0..MOST_STEPS {
            let solved = self.linearised(
                &depths,
                |term| {
                    let [value, slope, _] = term.in_spot();
                    [[value, slope]]
                },
                [0.0],
            );
            let mut left = 0.0f64;
            for (depth, row) in depths.iter_mut().zip(solved.chunks_exact(size + 1)) {
                let step = self.edge.outward() * row[size];
                if !step.is_finite() {
                    return None;
                }
                let longest = LONGEST_STEP * depth.min(self.put.room() - *depth);
                let is_cut = step.abs() > longest;
                left = left.max(if is_cut {
                    1.0
                } else {
                    CURVATURE * step * step / *depth
                });
                *depth += step.max(-longest).min(longest);
            }
            if left <= accuracy {
                return Some(depths);
            }
        }
        None
    }

    /// The solution's derivatives in the rate, dividend yield and volatility, which keep the
    /// equation true.
    pub fn shifts(&mut self, depths: &[f64]) -> [Shift; 3] {
        let (put, size) = (self.put, depths.len());
        // A start within a hair of the strike acts as the strike, except too near expiry to matter.
        let starts = match put.start(self.edge).abs() > depths[0] || self.edge == Edge::Lower {
            true => [put.rate.recip(), -put.dividend.recip(), 0.0],
            false => [0.0; 3],
        };
        let solved = self.linearised(depths, |term| term.in_market(put.sigma), starts);
        std::array::from_fn(|field| {
            let column = solved.chunks_exact(size + 3).map(|row| row[size + field]);
            Shift {
                start: starts[field],
                depths: column.map(|change| self.edge.outward() * change).collect(),
            }
        })
    }

    /// Solves the linearised equation for `N` disturbances. Each adds `disturbance(term)` to a
    /// term's value and slope, and raises the whole boundary by one of `lifts`. The last `N`
    /// columns of the result are how far each node must then fall.
    fn linearised<const N: usize>(
        &mut self,
        depths: &[f64],
        disturbance: impl Fn(&Term) -> [[f64; 2]; N],
        lifts: [f64; N],
    ) -> Vec<f64> {
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                self.evaluate(depths);
                let size = depths.len();
                let mut rows = vec![0.0; size * (size + N)];
                for (node, row) in rows.chunks_exact_mut(size + N).enumerate() {
                    self.fill_row(node, row, &disturbance, lifts);
                }
                solve(&mut rows, size);
                rows
            },
        )
    }

    /// The years to expiry at a node.
    fn life(&self, node: usize) -> f64 {
        self.horizon * time_at(self.grid.nodes[node])
    }

    /// The side of the boundary whose flows are summed for a node.
    fn side(&self, node: usize) -> f64 {
        match -self.put.dividend * self.life(node) > MOST_GROWTH {
            true => -1.0,
            false => self.edge.outward(),
        }
    }

    /// Finds every flow's gap, and its values of `N` and `φ`.
    #[inline(always)]
    fn evaluate(&mut self, depths: &[f64]) {
        self.past.fill(0.0);
        for (shares, &depth) in self.grid.by_share.chunks_exact(self.past.len()).zip(depths) {
            add_multiple(&mut self.past, depth, shares);
        }
        let (lags, outward) = (self.grid.lags.len(), self.edge.outward());
        let (start, drift) = (self.put.start(self.edge), self.put.drift());
        for (node, depth) in depths.iter().enumerate() {
            let (side, first) = (self.side(node), node * (lags + 1));
            let gaps = &mut self.gaps[first..=first + lags];
            for (gap, past) in gaps.iter_mut().zip(&self.past[node * lags..][..lags]) {
                *gap = outward * (past - depth);
            }
            gaps[lags] = start - outward * depth;
            let flows = self.normals[first..].iter_mut().zip(&self.flows[first..]);
            for ((normal, flow), gap) in flows.zip(gaps) {
                *normal = flow.arguments(drift, *gap, side);
            }
        }
        spitzer_kernels::normal(self.normals.as_flattened_mut());
    }

    /// The derivatives of a node's condition in each node's height, and then its disturbances.
    #[inline(always)]
    fn fill_row<const N: usize>(
        &self,
        node: usize,
        row: &mut [f64],
        disturbance: &impl Fn(&Term) -> [[f64; 2]; N],
        lifts: [f64; N],
    ) {
        let (size, lags) = (self.grid.nodes.len(), self.grid.lags.len());
        let (outward, drift, sigma) = (self.edge.outward(), self.put.drift(), self.put.sigma);
        // `c` is one over the width in which the time value rises from the boundary.
        let away = (outward * drift).max(0.0);
        let mixture = (sigma * self.life(node).sqrt()).recip() + 2.0 * away / (sigma * sigma);
        let condition = |[value, slope]: [f64; 2]| outward * slope + mixture * value;

        let (mut in_spot, mut in_levels, mut disturbed) = (0.0, 0.0, [0.0; N]);
        let mut add = |term: &Term, sign: f64| {
            let [_, slope, curvature] = term.in_spot();
            in_spot += sign * condition([slope, curvature]);
            for (total, change) in disturbed.iter_mut().zip(disturbance(term)) {
                *total += sign * condition(change);
            }
        };
        let (side, first) = (self.side(node), node * (lags + 1));
        let (spot, sign) = (self.gaps[first + lags].exp(), side * outward);
        for lag in 0..lags + usize::from(self.edge == Edge::Upper) {
            let index = first + lag;
            let term =
                self.flows[index].at(spot, drift, self.gaps[index], side, &self.normals[index]);
            add(&term, sign);
            if lag < lags {
                let in_level = -sign * condition(term.in_gap());
                let shares = &self.grid.by_lag[(node * lags + lag) * size..][..size];
                add_multiple(&mut row[..size], in_level, shares);
                in_levels += in_level;
            }
        }
        if side != outward {
            add(&Term::immediate(spot), 1.0);
        }
        row[node] += in_spot;
        for field in 0..N {
            row[size + field] = disturbed[field] + lifts[field] * (in_spot + in_levels);
        }
    }
}

//! Where a boundary is sampled, and where its integral equation is summed.
//!
//! The time to expiry is `τ = Hv⁴`, for `v` from 0 to 1 and a horizon `H`. Near expiry a boundary
//! leaves its start as `√τ` or `√(τ ln(1/τ))`, so its depth is taken to be `v²` times a polynomial
//! in `v`. The integral for the node at `v` runs over the earlier `v(1 − y²)`, by Gauss's rule in
//! `y`, which takes the square root out of the kernel. None of this depends on the market, so each
//! grid is built once.

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

use super::gauss::gauss_legendre;

/// Each level's nodes, and the points of each node's integral. The error falls about as the
/// eighth power of the nodes, and the second level meets 1e-8 in an ordinary market.
const LEVELS: [(usize, usize); 8] = [
    (7, 10),
    (13, 17),
    (19, 24),
    (27, 33),
    (38, 45),
    (54, 63),
    (76, 87),
    (108, 121),
];

/// A point of a rule for integrals over a boundary's past.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lag {
    /// Its `v`, as a share of the end's.
    pub place: f64,
    /// The time from the end to it, as a share of the end's time to expiry.
    pub time: f64,
    /// Its weight, as a share of the same.
    pub weight: f64,
}

impl Lag {
    pub fn new((y, weight): (f64, f64)) -> Self {
        let place = 1.0 - y * y;
        Self {
            place,
            // This is 1 − place⁴, without the cancellation.
            time: y * y * (1.0 + place) * (1.0 + place * place),
            weight: weight * 8.0 * place.powi(3) * y,
        }
    }
}

/// The share of the horizon at `place`.
pub(super) fn time_at(place: f64) -> f64 {
    place.powi(4)
}

/// The inverse of [`time_at`].
pub(super) fn place_at(share: f64) -> f64 {
    share.sqrt().sqrt()
}

#[derive(Debug)]
pub(super) struct Grid {
    /// The places `v` of the nodes, rising to 1.
    pub nodes: Vec<f64>,
    pub lags: Vec<Lag>,
    /// For each node and each of its lags, the share of every node's depth in the depth there.
    pub by_lag: Vec<f64>,
    /// The same, with a run of all nodes' lags for each share.
    pub by_share: Vec<f64>,
    /// The weights of the barycentric formula.
    weights: Vec<f64>,
}

impl Grid {
    pub fn coarsest() -> &'static Self {
        Self::at(0)
    }

    /// The other grids, from coarse to fine.
    pub fn finer() -> impl Iterator<Item = &'static Self> {
        (1..LEVELS.len()).map(Self::at)
    }

    fn at(level: usize) -> &'static Self {
        static GRIDS: [OnceLock<Grid>; LEVELS.len()] = [const { OnceLock::new() }; LEVELS.len()];
        GRIDS[level].get_or_init(|| Self::new(LEVELS[level]))
    }

    fn new((size, points): (usize, usize)) -> Self {
        // Chebyshev's extreme points, less the first two: the double zero at 0 stands for those.
        let node = |j: usize| (FRAC_PI_2 * j as f64 / (size + 1) as f64).sin().powi(2);
        let nodes: Vec<f64> = (2..size + 2).map(node).collect();
        let weight = |(index, &place): (usize, &f64)| {
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            let share = if index + 1 == size { 0.5 } else { 1.0 };
            sign * share * place * (place - node(1))
        };
        let weights: Vec<f64> = nodes.iter().enumerate().map(weight).collect();
        let lags: Vec<Lag> = gauss_legendre(points).into_iter().map(Lag::new).collect();

        let count = size * points;
        let (mut by_lag, mut by_share) = (vec![0.0; count * size], vec![0.0; count * size]);
        for (index, shares) in by_lag.chunks_exact_mut(size).enumerate() {
            let place = nodes[index / points] * lags[index % points].place;
            for (j, share) in shares.iter_mut().enumerate() {
                *share = pole(weights[j], place, nodes[j]);
            }
            let scale = place * place / shares.iter().sum::<f64>();
            for (j, share) in shares.iter_mut().enumerate() {
                *share *= scale / (nodes[j] * nodes[j]);
                by_share[j * count + index] = *share;
            }
        }
        Self {
            nodes,
            lags,
            by_lag,
            by_share,
            weights,
        }
    }

    /// The depth at each of `places`, from those at the nodes.
    #[inline(always)]
    pub fn interpolate<const N: usize>(&self, depths: &[f64], places: [f64; N]) -> [f64; N] {
        let (mut above, mut below) = ([0.0; N], [0.0; N]);
        for ((&node, &weight), depth) in self.nodes.iter().zip(&self.weights).zip(depths) {
            let height = depth / (node * node);
            for index in 0..N {
                let pole = pole(weight, places[index], node);
                above[index] += pole * height;
                below[index] += pole;
            }
        }
        std::array::from_fn(|index| places[index].powi(2) * above[index] / below[index])
    }
}

/// A term of the barycentric formula. At its own node it is vast, but finite.
#[inline(always)]
fn pole(weight: f64, place: f64, node: f64) -> f64 {
    weight / (place - node + 1e-100)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reproduces_polynomials_with_a_double_zero() {
        let grid = Grid::coarsest();
        let depth = |v: f64| v * v * (1.0 - 2.0 * v + 3.0 * v.powi(5));
        let depths: Vec<f64> = grid.nodes.iter().map(|&v| depth(v)).collect();
        for place in [0.0, 0.01, grid.nodes[2], 0.7, 1.0] {
            assert!((grid.interpolate(&depths, [place])[0] - depth(place)).abs() < 1e-14);
        }
    }

    #[test]
    fn the_lags_integrate_an_inverse_square_root() {
        let lags = &Grid::at(2).lags;
        let sum: f64 = lags.iter().map(|lag| lag.weight / lag.time.sqrt()).sum();
        assert!((sum - 2.0).abs() < 1e-13);
    }
}

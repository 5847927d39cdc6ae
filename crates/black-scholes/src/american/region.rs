//! The region of exercise: its boundaries on one grid, from expiry out to a horizon.
//!
//! The prices at which the put is exercised cut off those above from those below. So each of two
//! boundaries solves its own equation, as if the other were not there, until they meet.

use super::equation::{Equation, Shift};
use super::grid::{Grid, place_at, time_at};
use super::guess;
use super::put::{Edge, Put};

/// Where Newton's method fails, the horizon is cut by this factor, at most this often.
const RETREAT: f64 = 0.4;
const MOST_RETREATS: usize = 60;
/// The most times that the horizon is moved on, and the most that it grows by each time.
const MOST_ADVANCES: usize = 80;
const LONGEST_ADVANCE: f64 = 2.0;
/// The step in `v` over which the slope of the gap between two boundaries is measured.
const SLOPE_STEP: f64 = 1e-5;

#[derive(Debug, Clone)]
pub(super) struct Boundary {
    pub edge: Edge,
    /// Its log price at expiry.
    pub start: f64,
    /// How far it has moved into the region from there, at each node.
    pub depths: Vec<f64>,
    /// Its derivatives, if Greeks are wanted.
    pub shifts: Option<[Shift; 3]>,
}

#[derive(Debug, Clone)]
pub(super) struct Region {
    pub put: Put,
    pub grid: &'static Grid,
    pub horizon: f64,
    /// The upper boundary, and then any lower one.
    pub boundaries: Vec<Boundary>,
}

impl Region {
    /// The region on the coarsest grid, as far toward `reach` as the first guess serves.
    pub fn first(put: Put, reach: f64, accuracy: f64) -> Option<Self> {
        let mut horizons = std::iter::successors(Some(reach), |last| Some(last * RETREAT));
        horizons.by_ref().take(MOST_RETREATS).find_map(|horizon| {
            let guess = |edge, place| guess::depth(&put, edge, horizon * time_at(place));
            Self::solve(put, Grid::coarsest(), horizon, accuracy, guess)
        })
    }

    /// The same region on another grid or to another horizon, with this one as the guess.
    pub fn redone(&self, grid: &'static Grid, horizon: f64, accuracy: f64) -> Option<Self> {
        let stretch = place_at(horizon / self.horizon);
        let guess = |edge: Edge, place: f64| {
            let (boundary, place) = (&self.boundaries[edge as usize], place * stretch);
            // Before the first node and past the last, the depth is taken to grow as √τ.
            let known = place.clamp(self.grid.nodes[0], 1.0);
            let depth = self.depth(boundary, known) * (place / known).powi(2);
            Some(depth.min(0.5 * (self.depth(boundary, 1.0) + self.put.room())))
        };
        Self::solve(self.put, grid, horizon, accuracy, guess)
    }

    fn solve(
        put: Put,
        grid: &'static Grid,
        horizon: f64,
        accuracy: f64,
        guess: impl Fn(Edge, f64) -> Option<f64>,
    ) -> Option<Self> {
        let boundary = |&edge: &Edge| {
            let guessed = grid.nodes.iter().map(|&place| guess(edge, place));
            let guessed = guessed.collect::<Option<_>>()?;
            Some(Boundary {
                edge,
                start: put.start(edge),
                depths: Equation::new(put, edge, grid, horizon).solve(guessed, accuracy)?,
                shifts: None,
            })
        };
        Some(Self {
            put,
            grid,
            horizon,
            boundaries: put.edges().iter().map(boundary).collect::<Option<_>>()?,
        })
    }

    /// Moves the horizon to `reach`, or to where the boundaries meet if that is sooner, to within
    /// `slack` of itself.
    pub fn extended(mut self, reach: f64, slack: f64, accuracy: f64) -> Option<Self> {
        let mut longest = LONGEST_ADVANCE;
        for _ in 0..MOST_ADVANCES {
            let target = self.meeting().min(reach);
            let allowed = if target < reach { slack * target } else { 0.0 };
            if (target - self.horizon).abs() <= allowed {
                return Some(self);
            }
            let horizon = target.clamp(self.horizon / longest, self.horizon * longest);
            match self.redone(self.grid, horizon, accuracy) {
                Some(moved) => self = moved,
                None => longest = (horizon / self.horizon).max(self.horizon / horizon).sqrt(),
            }
        }
        None
    }

    /// When the boundaries would meet, if the gap went on closing evenly in `√τ`.
    fn meeting(&self) -> f64 {
        let [upper, lower] = &self.boundaries[..] else {
            return f64::INFINITY;
        };
        let gap = |place| self.level(upper, place) - self.level(lower, place);
        let closing = (gap(1.0 - SLOPE_STEP) - gap(1.0)) / (2.0 * SLOPE_STEP);
        let root = (1.0 + gap(1.0) / closing.max(f64::MIN_POSITIVE)).max(0.0);
        self.horizon * root * root
    }

    /// The same region, with its boundaries' derivatives.
    pub fn with_shifts(mut self) -> Self {
        for boundary in &mut self.boundaries {
            let mut equation = Equation::new(self.put, boundary.edge, self.grid, self.horizon);
            boundary.shifts = Some(equation.shifts(&boundary.depths));
        }
        self
    }

    pub fn depth(&self, boundary: &Boundary, place: f64) -> f64 {
        self.grid.interpolate(&boundary.depths, [place])[0]
    }

    /// A boundary's log price.
    pub fn level(&self, boundary: &Boundary, place: f64) -> f64 {
        boundary.start - boundary.edge.outward() * self.depth(boundary, place)
    }
}

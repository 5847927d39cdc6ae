//! The put at one spot: the European, and the carry that is earned inside the region of exercise.
//!
//! The integral over time is by Gauss's rule on panels. Near a boundary the integrand turns on
//! within the time that the price needs to get there, so the panels shrink toward today down to
//! that time. A panel is halved until it agrees with its halves.

use std::sync::LazyLock;

use super::flows::{Flow, Term};
use super::gauss::gauss_legendre;
use super::grid::Lag;
use super::put::Put;
use super::region::Region;
use crate::FormulaError;

const POINTS: usize = 16;
static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(POINTS));

/// Each panel is this many times as far from today as the last, in the square root of time.
const GRADING: f64 = 4.0;
/// A boundary this many deviations away is not felt: `N(−8)` is 6e-16.
const UNFELT: f64 = 8.0;
/// A panel is no wider than this many times the time in which the drift outruns one deviation. A
/// crossing that is sharper could hide between its edge and its first point.
const WIDEST: f64 = 50.0;
/// A panel and its halves must agree to this share of the strike, or to their rounding.
const AGREEMENT: f64 = 1e-14;
/// What a whole integral is taken to err by at least, lest its panels agreed by chance.
const LEAST_ERROR: f64 = 10.0 * AGREEMENT;
const MOST_PANELS: usize = 2000;
/// The roundings allowed in each leg of each flow, with those of its inputs.
const ROUNDINGS: f64 = 16.0 * f64::EPSILON;

/// The put's value and derivatives, for a strike of 1.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    /// The value, and its first two derivatives in the log spot.
    pub in_spot: [f64; 3],
    /// Its derivatives in the rate, the dividend yield and the volatility.
    pub in_market: [f64; 3],
    /// The value's error, from quadrature and rounding.
    pub error: f64,
}

impl Sums {
    fn add(&mut self, other: &Self) {
        for index in 0..3 {
            self.in_spot[index] += other.in_spot[index];
            self.in_market[index] += other.in_market[index];
        }
        self.error += other.error;
    }

    /// Adds `sign` times a flow, whose level has the derivatives `lifts` if Greeks are wanted.
    #[inline(always)]
    fn add_term(&mut self, term: &Term, sign: f64, sigma: f64, lifts: Option<[f64; 3]>) {
        let [asset, cash] = term.legs();
        self.error += ROUNDINGS * (asset.abs() + cash.abs());
        for (total, part) in self.in_spot.iter_mut().zip(term.in_spot()) {
            *total += sign * part;
        }
        if let Some(lifts) = lifts {
            for (field, [direct, _]) in term.in_market(sigma).into_iter().enumerate() {
                self.in_market[field] += sign * (direct - term.in_gap()[0] * lifts[field]);
            }
        }
    }
}

/// A part of the option's life, as `y` runs from 0 to 1.
#[derive(Debug, Clone, Copy)]
enum Span {
    /// From the horizon to expiry.
    Moving,
    /// From today to the horizon, when the boundaries stand still.
    Settled,
}

/// The put at a log spot that is outside the region.
pub(super) struct Integral<'a> {
    pub region: &'a Region,
    pub maturity: f64,
    /// Whether there is no exercise before the horizon.
    pub closes: bool,
    pub log_spot: f64,
}

impl Integral<'_> {
    pub fn sums(&self) -> Result<Sums, FormulaError> {
        let mut total = european(&self.region.put, self.maturity, self.log_spot);
        total.error += LEAST_ERROR;
        let mut pending = self.panels(Span::Moving)?;
        if self.beyond() > 0.0 && !self.closes {
            pending.extend(self.panels(Span::Settled)?);
        }
        for _ in 0..MOST_PANELS {
            let Some((span, [from, to], whole)) = pending.pop() else {
                return Ok(total);
            };
            let middle = 0.5 * (from + to);
            let halves = [[from, middle], [middle, to]].map(|ends| self.panel(span, ends));
            let mut both = halves[0].2;
            both.add(&halves[1].2);
            let change = (both.in_spot[0] - whole.in_spot[0]).abs();
            if change <= AGREEMENT + both.error {
                both.error += change;
                total.add(&both);
            } else {
                pending.extend(halves);
            }
        }
        Err(FormulaError::NoConvergence)
    }

    /// The years from today to the horizon.
    fn beyond(&self) -> f64 {
        self.maturity - self.region.horizon
    }

    /// A span's first panels, each with its sums.
    fn panels(&self, span: Span) -> Result<Vec<(Span, [f64; 2], Sums)>, FormulaError> {
        let (region, put) = (self.region, &self.region.put);
        let distance = |boundary| (self.log_spot - region.level(boundary, 1.0)).abs();
        let nearest = region
            .boundaries
            .iter()
            .map(distance)
            .fold(f64::MAX, f64::min);
        // In √t: where the span starts, and how fast it first grows with y.
        let (start, pace) = match span {
            Span::Moving => (self.beyond().sqrt(), 2.0 * region.horizon.sqrt()),
            Span::Settled => (0.0, self.beyond().sqrt()),
        };
        let finest = (nearest / (UNFELT * put.sigma)).max(start / GRADING) / pace;
        let widest = WIDEST * put.sigma / (put.drift().abs() * pace);
        let (mut panels, mut to) = (Vec::new(), 1.0);
        while to > 0.0 {
            if panels.len() == MOST_PANELS {
                return Err(FormulaError::NoConvergence);
            }
            let graded = if to > finest.max(f64::EPSILON) {
                to / GRADING
            } else {
                0.0
            };
            let from = graded.max(to - widest);
            panels.push(self.panel(span, [from, to]));
            to = from;
        }
        Ok(panels)
    }

    fn panel(&self, span: Span, [from, to]: [f64; 2]) -> (Span, [f64; 2], Sums) {
        let (put, horizon, beyond) = (&self.region.put, self.region.horizon, self.beyond());
        let mut places = [1.0; POINTS];
        let flows = std::array::from_fn(|index| {
            let (y, weight) = (
                from + (to - from) * RULE[index].0,
                (to - from) * RULE[index].1,
            );
            match span {
                Span::Moving => {
                    let lag = Lag::new((y, weight));
                    places[index] = lag.place;
                    Flow::carry(put, beyond + horizon * lag.time, horizon * lag.weight)
                }
                Span::Settled => Flow::carry(put, beyond * y * y, 2.0 * beyond * y * weight),
            }
        });
        let sums = spitzer_kernels::vectorised(
            #[inline(always)]
            || self.carry(&flows, places),
        );
        (span, [from, to], sums)
    }

    /// The carry below the upper boundary, less that below any lower one.
    #[inline(always)]
    fn carry(&self, flows: &[Flow; POINTS], places: [f64; POINTS]) -> Sums {
        let Region { put, grid, .. } = self.region;
        let (spot, drift, mut sums) = (self.log_spot.exp(), put.drift(), Sums::default());
        for boundary in &self.region.boundaries {
            let outward = boundary.edge.outward();
            let depths = grid.interpolate(&boundary.depths, places);
            let gaps = depths.map(|depth| self.log_spot - boundary.start + outward * depth);
            let lifts = boundary.shifts.as_ref().map(|shifts| {
                shifts.each_ref().map(|shift| {
                    let depths = grid.interpolate(&shift.depths, places);
                    depths.map(|depth| shift.start - outward * depth)
                })
            });
            let mut normals: [_; POINTS] =
                std::array::from_fn(|index| flows[index].arguments(drift, gaps[index], -1.0));
            spitzer_kernels::normal(normals.as_flattened_mut());
            for index in 0..POINTS {
                let term = flows[index].at(spot, drift, gaps[index], -1.0, &normals[index]);
                let lifts = lifts.as_ref().map(|lifts| lifts.map(|lift| lift[index]));
                sums.add_term(&term, -outward, put.sigma, lifts);
            }
        }
        sums
    }
}

fn european(put: &Put, maturity: f64, log_spot: f64) -> Sums {
    let payoff = Flow::payoff(put, maturity);
    let mut normal = payoff.arguments(put.drift(), log_spot, -1.0);
    spitzer_kernels::normal(&mut normal);
    let term = payoff.at(log_spot.exp(), put.drift(), log_spot, -1.0, &normal);
    let mut sums = Sums::default();
    sums.add_term(&term, -1.0, put.sigma, Some([0.0; 3]));
    sums
}

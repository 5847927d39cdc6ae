//! A call or put at any spot and strike, read off the put with a strike of 1.
//!
//! A call is the put on its strike, struck at its spot, with the rate and the dividend yield swapped
//! (McDonald and Schroder, 1998).

use super::grid::place_at;
use super::premium::{Integral, Sums};
use super::put::{Edge, Put};
use super::region::{Boundary, Region};
use super::solution::{LEVEL_TOLERANCE, Solution};
use crate::arithmetic::{Estimate, Real};
use crate::error::{positive, require};
use crate::market::Stretch;
use crate::{BlackScholes, ExerciseRange, FormulaError, Side, Value};

/// A spot that is nearer to a boundary than this share of its depth is valued at that distance.
/// The time value is of second order in it, and gamma keeps eight digits either way.
const NEAREST: f64 = 1e-8;

impl BlackScholes {
    /// Finds when to exercise an American call or put, at any spot and strike.
    ///
    /// `tolerance` is the error to aim for: in prices, relative to the larger of spot and strike,
    /// and down to [`American::BOUNDARY_TOLERANCE`] in today's boundary. Each result says what was
    /// reached.
    ///
    /// # Errors
    /// Unless the maturity and tolerance are above 0; if the market changes before the maturity and
    /// early exercise may pay; or if no boundary is found.
    pub fn american(
        &self,
        side: Side,
        maturity: f64,
        tolerance: f64,
    ) -> Result<American, FormulaError> {
        positive("maturity", maturity)?;
        positive("tolerance", tolerance)?;
        let as_put = |stretch: &Stretch| {
            let (rate, dividend) = match side {
                Side::Put => (stretch.rate, stretch.dividend),
                Side::Call => (stretch.dividend, stretch.rate),
            };
            Put {
                rate,
                dividend,
                sigma: stretch.sigma,
            }
        };
        let never_pays = |stretch| as_put(stretch).edges().is_empty();
        let solution = if self.stretches_until(maturity).all(never_pays) {
            None
        } else {
            let put = as_put(&self.flat_until(maturity)?);
            let found =
                Solution::new(put, maturity, tolerance).ok_or(FormulaError::NoConvergence)?;
            Some(if self.with_greeks {
                found.with_shifts()
            } else {
                found
            })
        };
        Ok(American {
            market: self.clone(),
            side,
            maturity,
            solution,
        })
    }
}

/// American options of one side and maturity, with the exercise boundaries that they all share.
#[derive(Debug, Clone)]
pub struct American {
    market: BlackScholes,
    side: Side,
    maturity: f64,
    /// None if early exercise never pays.
    solution: Option<Solution>,
}

impl American {
    /// The least relative error that is aimed for in today's boundary.
    pub const BOUNDARY_TOLERANCE: f64 = LEVEL_TOLERANCE;

    /// The option with this strike, at this spot in place of the market's.
    ///
    /// # Errors
    /// Unless both are above 0; or if the premium's integral does not converge.
    pub fn value(&self, spot: f64, strike: f64) -> Result<Value, FormulaError> {
        positive("spot", spot)?;
        positive("strike", strike)?;
        let Some(solution) = &self.solution else {
            let market = BlackScholes {
                spot,
                ..self.market.clone()
            };
            return market.european(self.side, strike, self.maturity);
        };
        let (asset, unit) = match self.side {
            Side::Put => (spot, strike),
            Side::Call => (strike, spot),
        };
        let payoff = Estimate::input(unit) - Estimate::input(asset);
        let range = self.exercise(strike, 0.0)?;
        // On a boundary, the spot counts as above it.
        if let Some(range) = range.filter(|range| (range.lower..range.upper).contains(&spot)) {
            let margin = (spot / range.lower).min(range.upper / spot) - 1.0;
            let doubt = if margin > range.error {
                0.0
            } else {
                solution.error * unit
            };
            let greeks = [self.side.sign(), 0.0, 0.0, 0.0, 0.0, 0.0].map(Estimate::exact);
            return Ok(Value {
                price: payoff + Estimate::within(0.0, doubt),
                greeks: self.market.with_greeks.then_some(greeks),
            });
        }

        let log_spot = (asset / unit).ln();
        let outside = Outside::new(solution, log_spot);
        let (at, sums) = outside.sums(solution, &solution.fine)?;
        // The time value is the same where the spot was moved to.
        let moved = log_spot.exp() * (at - log_spot).exp_m1();
        let price = Estimate::within(
            (unit * (sums.in_spot[0] + moved)).max(payoff.value),
            unit * (sums.error + solution.error + f64::EPSILON * (1.0 + log_spot.abs())),
        );
        if !price.is_finite() {
            return Err(FormulaError::DigitsLost);
        }
        let mut greeks = None;
        if self.market.with_greeks {
            let put = &solution.fine.put;
            let fine = self.greeks(put, &sums, spot, unit);
            let coarse = self.greeks(
                put,
                &outside.sums(solution, &solution.coarse)?.1,
                spot,
                unit,
            );
            let estimate = |index: usize| {
                Estimate::input(fine[index])
                    + Estimate::within(0.0, (fine[index] - coarse[index]).abs())
            };
            let mut all: [Estimate; 6] = std::array::from_fn(estimate);
            // The two grids were each measured from their own boundary, which delta feels the most.
            all[0].error += (fine[1] * spot).abs() * solution.level_error(self.maturity);
            greeks = Some(all);
        }
        Ok(Value { price, greeks })
    }

    /// The Greeks, from those of the put with a strike of 1, of which the option is `unit`.
    fn greeks(&self, put: &Put, sums: &Sums, spot: f64, unit: f64) -> [f64; 6] {
        let [value, slope, curvature] = sums.in_spot.map(|part| part * unit);
        let [in_rate, in_dividend, vega] = sums.in_market.map(|part| part * unit);
        let gamma = (curvature - slope) / spot / spot;
        // Outside the region the pricing equation holds, and gives theta.
        let theta = put.rate * value - put.drift() * slope - 0.5 * put.sigma.powi(2) * curvature;
        match self.side {
            Side::Put => [slope / spot, gamma, in_rate, theta, in_dividend, vega],
            Side::Call => [
                (value - slope) / spot,
                gamma,
                in_dividend,
                theta,
                in_rate,
                vega,
            ],
        }
    }

    /// The years from today until exercise can first pay: above 0 if two boundaries meet before
    /// they reach today, and none if it pays only at maturity.
    pub fn first_exercise(&self) -> Option<f64> {
        self.solution
            .as_ref()
            .map(|solution| match solution.closes {
                true => self.maturity - solution.fine.horizon,
                false => 0.0,
            })
    }

    /// The prices at which to exercise, `time` years from today, if there are any. At the maturity
    /// it is the limit from before.
    ///
    /// # Errors
    /// Unless the strike is above 0, and the time is from 0 to the maturity.
    pub fn exercise(&self, strike: f64, time: f64) -> Result<Option<ExerciseRange>, FormulaError> {
        positive("strike", strike)?;
        let in_life = (0.0..=self.maturity).contains(&time);
        require("time", in_life, "from 0 to the maturity")?;
        let has_begun = self.first_exercise().is_some_and(|first| time >= first);
        let Some(solution) = self.solution.as_ref().filter(|_| has_begun) else {
            return Ok(None);
        };
        let (region, left) = (&solution.fine, self.maturity - time);
        let place = place_at((left / region.horizon).min(1.0));
        let level = |edge: Edge| {
            let boundary = region.boundaries.get(edge as usize);
            boundary.map_or(f64::NEG_INFINITY, |boundary| region.level(boundary, place))
        };
        let high = level(Edge::Upper);
        let low = level(Edge::Lower).min(high);
        let [lower, upper] = match self.side {
            Side::Put => [low, high],
            Side::Call => [-high, -low],
        };
        Ok(Some(ExerciseRange {
            lower: strike * lower.exp(),
            upper: strike * upper.exp(),
            error: solution.level_error(left) + 4.0 * f64::EPSILON * (1.0 + high.abs()),
        }))
    }
}

/// A log spot, as its distance outside the nearest boundary. Two grids are compared at the same
/// distance, since gamma jumps at each one's own boundary.
struct Outside {
    log_spot: f64,
    edge: Edge,
    distance: f64,
}

impl Outside {
    fn new(solution: &Solution, log_spot: f64) -> Self {
        let region = &solution.fine;
        let distance = |boundary: &Boundary| {
            boundary.edge.outward() * (log_spot - region.level(boundary, 1.0))
        };
        let boundary = match &region.boundaries[..] {
            [upper, lower] if distance(lower) > distance(upper) => lower,
            all => &all[0],
        };
        Self {
            log_spot,
            edge: boundary.edge,
            distance: distance(boundary).max(NEAREST * region.depth(boundary, 1.0)),
        }
    }

    /// Its log spot on one of the solution's grids, and the put there.
    fn sums(&self, solution: &Solution, region: &Region) -> Result<(f64, Sums), FormulaError> {
        let level = region.level(&region.boundaries[self.edge as usize], 1.0);
        let integral = Integral {
            region,
            maturity: solution.maturity,
            closes: solution.closes,
            log_spot: match solution.closes {
                true => self.log_spot,
                false => level + self.edge.outward() * self.distance,
            },
        };
        Ok((integral.log_spot, integral.sums()?))
    }
}

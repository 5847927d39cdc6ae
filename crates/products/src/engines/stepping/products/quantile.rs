//! Quantile options, from the chances that enough dates fall beyond a level.
//!
//! A put pays `∫₀ᴷ 1{quantile ≤ ℓ} dℓ`, and a call `∫ 1{quantile > ℓ} dℓ` from `K` up. With `y` the
//! log distance to `ℓ` in the option's numeraire, *state* `k` is the chance that at least `k` of
//! the dates to come have `y < 0`. On a date, state `k` takes state `k - 1` where `y < 0`. One run
//! serves every level, and past fixings only pick the state between each two of them.
//!
//! The cost is the number of states on all dates together: about `k(N - k)` for `N` dates.

use std::ops::RangeInclusive;

use spitzer_stepping::{Formula, Function, Induction, Interest, Problem, Reading};

use super::super::claim::{Claim, Fineness, Quote, Solution};
use super::super::numeraire::Numeraire;
use super::super::scenario::{Scenario, Stepped};
use crate::engines::Row;
use crate::error::Outcome;
use crate::{Contract, PricingError, Quantile, Side};

/// The most states on all dates together, which take about a minute. Measured under Kou's model,
/// and under variance gamma, which does not smooth in a day.
const MOST_STATES_IF_SMOOTH: usize = 3_000_000;
const MOST_STATES_IF_ROUGH: usize = 100_000;

/// The states that are wanted today, under one side's numeraire.
struct Counter<'a> {
    option: &'a Quantile,
    side: Side,
    /// The fixings, from the highest for a put and from the lowest for a call.
    fixings: Vec<f64>,
    /// Empty if the fixings decide every level that is asked about.
    wanted: RangeInclusive<usize>,
}

impl<'a> Counter<'a> {
    fn new(option: &'a Quantile, side: Side) -> Self {
        let mut fixings = option.fixings().to_vec();
        fixings.sort_by(|a, b| (side.sign() * a).total_cmp(&(side.sign() * b)));
        Self {
            option,
            side,
            fixings,
            wanted: RangeInclusive::new(1, 0),
        }
    }

    /// How many fixings do not count at this level: those above it for a put, and those at or below
    /// it for a call.
    fn fixings_short_of(&self, level: f64) -> usize {
        self.fixings
            .partition_point(|price| (*price > level) == (self.side == Side::Put))
    }

    /// How many dates to come must be beyond a level, if so many fixings are not.
    fn needed(&self, fixings_short: usize) -> usize {
        let prices = self.fixings.len() + self.option.monitoring.date_count();
        let rank = self.option.rank() as usize;
        let in_all = if self.side == Side::Put {
            rank + 1
        } else {
            prices - rank
        };
        in_all.saturating_sub(self.fixings.len() - fixings_short)
    }

    fn want(mut self, scenario: &Scenario, least: usize, most: usize) -> Outcome<Self> {
        let monitoring = &self.option.monitoring;
        let dates = monitoring.date_count();
        self.wanted = least.max(1)..=most.min(dates);
        let states: usize = (0..dates).map(|date| self.states_on(date).count()).sum();
        let process = scenario.log_price(monitoring.maturity());
        let step = monitoring.maturity() / dates.max(1) as f64;
        let limit = match process.is_ok_and(|process| process.smooths_in(step)) {
            true => MOST_STATES_IF_SMOOTH,
            false => MOST_STATES_IF_ROUGH,
        };
        if states > limit {
            let field = if monitoring.schedule().is_some() {
                "dates"
            } else {
                "schedule"
            };
            let allowed = format!(
                "fewer: this quantile takes {states} steps, about rank × (dates - rank), and more \
                 than {limit} would take over a minute under this model"
            );
            return Err(PricingError::field(
                field,
                format!("{dates} dates to come"),
                allowed,
            ));
        }
        Ok(self)
    }

    /// The states that are needed just before the date of this index.
    fn states_on(&self, date: usize) -> RangeInclusive<usize> {
        if self.wanted.is_empty() {
            return self.wanted.clone();
        }
        let left = self.option.monitoring.date_count() - date;
        self.wanted.start().saturating_sub(date).max(1)..=left.min(*self.wanted.end())
    }

    /// Today's wanted states: chances for a put, and `eʸ` times the chances for a call.
    fn states(
        &self,
        scenario: &Scenario,
        starts: &[f64],
        is_integrated: bool,
        fineness: Fineness,
    ) -> Stepped<Vec<Function>> {
        let dates = scenario.dates(&self.option.monitoring);
        let Some(&last_date) = dates.last().filter(|_| !self.wanted.is_empty()) else {
            return Ok(Vec::new());
        };
        let numeraire = Numeraire::of(self.side);
        let process = numeraire.process(scenario, last_date)?;
        let widest = (0..dates.len())
            .map(|date| self.states_on(date).count())
            .max();
        let problem = Problem::new(process, last_date, starts, dates.len())?;
        let problem = problem.with_functions(widest.unwrap_or(1));
        let problem = if is_integrated {
            problem.integrated()
        } else {
            problem
        };
        let mut induction = Induction::new(&problem, fineness.resolution);
        let certain = match numeraire {
            Numeraire::Cash => Formula::constant(1.0),
            Numeraire::Shares => Formula::default().plus_exponential(1.0),
        };

        // The states after the date, from `first` on.
        let mut states: Vec<Function> = Vec::new();
        let mut first = 1;
        for (index, &date) in dates.iter().enumerate().rev() {
            scenario.check_stop()?;
            let after =
                |state: usize| match state.checked_sub(first).and_then(|place| states.get(place)) {
                    Some(function) => Formula::of(function),
                    None if state == 0 => certain.clone(),
                    None => Formula::default(),
                };
            let earlier = index
                .checked_sub(1)
                .map_or(scenario.today, |before| dates[before]);
            let growth =
                numeraire.discount(scenario, earlier, date) / scenario.discount(earlier, date);
            let cut = if index > 0 { 0.0 } else { f64::INFINITY };
            let interest = Interest::everywhere().cut_at(cut, cut);
            let before = self.states_on(index).map(|state| {
                let observed = induction.join(
                    date,
                    &[(0.0, after(state - 1)), (f64::INFINITY, after(state))],
                )?;
                Ok(induction
                    .step_back(&observed, earlier, interest)?
                    .scaled(growth))
            });
            states = before.collect::<Stepped<_>>()?;
            first = *self.states_on(index).start();
        }
        Ok(states)
    }

    /// Today's function of a state that is neither certain nor impossible.
    fn state<'s>(&self, states: &'s [Function], needed: usize) -> Option<&'s Function> {
        states.get(needed.checked_sub(*self.wanted.start())?)
    }
}

/// Options that differ only in their strikes and spots.
pub(super) struct Quantiles<'a> {
    counter: Counter<'a>,
    rows: Vec<(f64, f64)>,
}

/// Levels between which the same number of dates is needed.
struct Band {
    /// The end nearer the strike, and the other.
    levels: [f64; 2],
    needed: usize,
}

impl<'a> Quantiles<'a> {
    pub fn new(scenario: &Scenario, first: &'a Quantile, rows: &[Row]) -> Outcome<Self> {
        let strike_and_spot = |row: &Row| match row.contract {
            Contract::Quantile(option) => (option.strike, row.spot),
            _ => (first.strike, row.spot),
        };
        let rows: Vec<(f64, f64)> = rows.iter().map(strike_and_spot).collect();
        let counter = Counter::new(first, first.side);
        let shorts = rows
            .iter()
            .map(|(strike, _)| counter.fixings_short_of(*strike));
        let least = counter.needed(shorts.min().unwrap_or(0));
        let most = counter.needed(counter.fixings.len());
        Ok(Self {
            counter: counter.want(scenario, least, most)?,
            rows,
        })
    }

    /// The bands from the strike outwards, as far as enough dates are left.
    fn bands(&self, strike: f64) -> impl Iterator<Item = Band> {
        let counter = &self.counter;
        let outermost = if counter.side == Side::Put {
            0.0
        } else {
            f64::INFINITY
        };
        let first = counter.fixings_short_of(strike);
        let band = move |short: usize| {
            let near = if short == first {
                strike
            } else {
                counter.fixings[short - 1]
            };
            let far = counter.fixings.get(short).copied().unwrap_or(outermost);
            Band {
                levels: [near, far],
                needed: counter.needed(short),
            }
        };
        let dates = counter.option.monitoring.date_count();
        (first..=counter.fixings.len())
            .map(band)
            .take_while(move |band| band.needed <= dates)
    }

    /// The expected payoff, with its derivatives: each band's integral, and its ends' values.
    fn expectation(&self, states: &[Function], strike: f64, spot: f64) -> Quote {
        let side = self.counter.side;
        let numeraire = Numeraire::of(side);
        let decay = f64::from(side == Side::Put);
        let mut total = Quote::cash(0.0);
        let mut integral = 0.0;
        let mut worst = Reading::exact(0.0);
        for band in self.bands(strike) {
            let Some(state) = self.counter.state(states, band.needed) else {
                total = total + Quote::cash((band.levels[1] - band.levels[0]).abs());
                continue;
            };
            let [near, far] = band.levels.map(|level| position(numeraire, level, spot));
            integral += state.integral(near, far, decay);
            worst = worst.as_doubtful_as(state.reading(0.0));
            for (y, level, sign) in [(near, band.levels[0], -1.0), (far, band.levels[1], 1.0)] {
                if y.is_infinite() {
                    continue;
                }
                let [value, slope, _] = state.derivatives(y);
                let [delta, gamma] = match side {
                    Side::Put => [level * value / spot, level * slope / spot],
                    Side::Call => [-value, slope - value],
                };
                total.delta += sign * delta;
                total.gamma += sign * gamma / spot;
            }
        }
        // Each state's error is that of its whole integral, of which it gives one band.
        let scale = if side == Side::Put { strike } else { spot };
        total.price = total.price + worst * scale;
        total + Quote::shares(Reading::exact(integral), spot)
    }
}

/// `y` for a level, from just above the spot.
fn position(numeraire: Numeraire, level: f64, spot: f64) -> f64 {
    if level == 0.0 || level.is_infinite() {
        return f64::INFINITY;
    }
    numeraire.at(level).position_above(spot)
}

impl Claim for Quantiles<'_> {
    fn life(&self) -> (f64, usize) {
        let monitoring = &self.counter.option.monitoring;
        (monitoring.maturity(), monitoring.date_count())
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let numeraire = Numeraire::of(self.counter.side);
        let mut starts = Vec::new();
        for &(strike, spot) in &self.rows {
            let open = self.bands(strike).filter(|band| band.needed > 0);
            let ends = open
                .flat_map(|band| band.levels)
                .map(|level| position(numeraire, level, spot));
            starts.extend(ends.filter(|y| y.is_finite()));
        }
        if starts.is_empty() {
            starts.push(0.0);
        }
        let states = self.counter.states(scenario, &starts, true, fineness)?;
        let discount = scenario.discount(scenario.today, self.life().0);
        let quote =
            |&(strike, spot): &(f64, f64)| self.expectation(&states, strike, spot) * discount;
        Ok(self.rows.iter().map(quote).collect())
    }
}

/// The chance that the quantile ends at or below each of some levels.
pub(in super::super) struct QuantileLaw<'a> {
    counter: Counter<'a>,
    spot: f64,
    levels: &'a [f64],
}

impl<'a> QuantileLaw<'a> {
    pub fn new(
        scenario: &Scenario,
        option: &'a Quantile,
        spot: f64,
        levels: &'a [f64],
    ) -> Outcome<Self> {
        let counter = Counter::new(option, Side::Put);
        let needed = levels
            .iter()
            .map(|level| counter.needed(counter.fixings_short_of(*level)));
        let least = needed.clone().min().unwrap_or(1);
        let most = needed.max().unwrap_or(0);
        Ok(Self {
            counter: counter.want(scenario, least, most)?,
            spot,
            levels,
        })
    }
}

impl Claim for QuantileLaw<'_> {
    fn life(&self) -> (f64, usize) {
        let monitoring = &self.counter.option.monitoring;
        (monitoring.maturity(), monitoring.date_count())
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        // Just below, since a price at the level counts.
        let position = |level: &f64| Numeraire::Cash.at(*level).position(self.spot).next_down();
        let starts: Vec<f64> = self.levels.iter().map(position).collect();
        let states = self.counter.states(scenario, &starts, false, fineness)?;
        let chance = |(level, y): (&f64, &f64)| {
            let needed = self.counter.needed(self.counter.fixings_short_of(*level));
            let price = match self.counter.state(&states, needed) {
                Some(state) => state.reading(state.value(*y)),
                None => Reading::exact(f64::from(needed == 0)),
            };
            Quote {
                price,
                ..Quote::cash(0.0)
            }
        };
        Ok(self.levels.iter().zip(&starts).map(chance).collect())
    }
}

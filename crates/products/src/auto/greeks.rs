//! Greeks. Delta and gamma come from the transform, with the price; the others are finite differences.

use spitzer_fluctuation::{Estimate, Process, Solver};
use spitzer_models::Model;

use super::differences::{STEP, Slopes, slopes};
use super::group::{Group, Order, Outcome, Wanted};
use crate::{Barrier, Contract, Greeks, Knock, Levels, Market, Overshoot, Pay, PerpetualTouch, Touch, Valuation};

/// Differences need prices this good, whatever was asked of the price itself.
const BUMPED_TOLERANCE: f64 = 1e-10;

pub(super) fn value(group: &Group, solver: &mut Solver) -> Vec<Outcome<Valuation>> {
    let fine = Group { tolerance: group.tolerance.min(BUMPED_TOLERANCE), ..*group };
    let spots: Vec<_> =
        group.rows.iter().map(|(contract, market)| spots_for_derivatives(contract, group.model, market)).collect();
    let mut wanted = Vec::new();
    for (price, spots) in group.prices_wanted().into_iter().zip(&spots) {
        wanted.push(price);
        for order in [Order::Delta, Order::Gamma] {
            wanted.extend(spots.iter().map(|&spot| Wanted { order, spot, ..price }));
        }
    }
    let (numbers, boundaries) = fine.compute(&wanted, solver);
    let mut numbers = numbers.into_iter();
    let mut results: Vec<Outcome<(Valuation, [Estimate; 3])>> = Vec::new();
    for (row, (spots, boundary)) in spots.iter().zip(boundaries).enumerate() {
        let found: Vec<_> = numbers.by_ref().take(1 + 2 * spots.len()).collect();
        results.push(found.into_iter().collect::<Outcome<Vec<_>>>().and_then(|found| {
            let (deltas, gammas) = found[1..].split_at(spots.len());
            let derivatives = [found[0], at_spot(deltas, spots, 1), at_spot(gammas, spots, 2)];
            Ok((group.valuation(row, found[0], boundary)?, derivatives))
        }));
    }

    let priced = || group.rows.iter().zip(&results).filter_map(|(row, result)| Some((row, result.as_ref().ok()?.1[0])));
    let rows: Vec<_> = priced().map(|(row, _)| row.clone()).collect();
    let base: Vec<_> = priced().map(|(_, price)| price.value).collect();
    let bumps = Bumps { group: Group { rows: &rows, ..fine }, base, solver: solver.for_nearby() };
    let others = if rows.is_empty() { Vec::new() } else { bumps.all() };
    let (mut place, parameters) = (0, group.model.parameters());
    let finish = |(result, (contract, market)): (Outcome<(Valuation, [Estimate; 3])>, &(Contract, Market))| {
        let (valuation, [price, delta, gamma]) = result?;
        let scale = contract.scale(market.spot);
        let checked = |found: Estimate, unit: f64| (found.value, found.error <= 1e-6 * found.value.abs() + 1e-8 * unit);
        let mut found = vec![checked(delta, scale / market.spot), checked(gamma, scale / market.spot.powi(2))];
        found.extend(others.iter().map(|slopes| (slopes[place].0, slopes[place].1 && price.error <= 1e-8 * scale)));
        place += 1;
        Ok(Valuation { greeks: Some(Greeks::new(&found, &parameters)), ..valuation })
    };
    results.into_iter().zip(group.rows).map(finish).collect()
}

/// Where delta and gamma are computed: at the spot, or at four points just above it if it is on a lower level.
fn spots_for_derivatives(contract: &Contract, model: &Model, market: &Market) -> Vec<f64> {
    let levels: Option<Levels> = match contract {
        Contract::Barrier(Barrier { levels, .. }) | Contract::Touch(Touch { levels, .. }) => Some(*levels),
        Contract::PerpetualTouch(PerpetualTouch { level, .. }) | Contract::Overshoot(Overshoot { level, .. }) => {
            Some((*level).into())
        }
        _ => None,
    };
    if levels.is_none_or(|levels| levels.lower != Some(market.spot)) {
        return vec![market.spot];
    }
    let time = contract.interval().or(contract.maturity()).unwrap_or(1.0);
    let width = Process::with_growth(model.clone(), market.rate - market.dividend)
        .map_or(0.25, |process| process.feature_width(time));
    (1..=4).map(|steps| market.spot * (1.0 + 2e-3 * width * f64::from(steps))).collect()
}

/// The derivative of this order at the spot, from `Sⁿ` times it at `spots`.
fn at_spot(scaled: &[Estimate], spots: &[f64], order: i32) -> Estimate {
    let at = |index: usize| scaled[index] * spots[index].powi(-order);
    if spots.len() == 1 { at(0) } else { Estimate::extrapolated(std::array::from_fn(at)) }
}

struct Bumps<'a> {
    group: Group<'a>,
    base: Vec<f64>,
    solver: Solver,
}

impl Bumps<'_> {
    /// Rho, theta, the derivative in the dividend, and that in each parameter.
    fn all(&self) -> Vec<Slopes> {
        let (Group { rows, model, .. }, (contract, market)) = (self.group, &self.group.rows[0]);
        let life = contract
            .maturity()
            .unwrap_or_else(|| market.rate.abs().min(market.dividend.abs()).max(1e-2).recip())
            .max(1e-6);
        // A change of drift matters once it moves the law by its width.
        let spread = Process::new(model.clone(), 0.0)
            .map_or(0.0, |driftless| driftless.feature_width(life))
            .max(0.05 * (life * model.variance()).sqrt().min(1.0));
        let drift_step = STEP * spread / life;
        let in_market = |step: f64, shift: fn(Market, f64) -> Market| {
            self.slopes(step, |by| {
                Some((
                    rows.iter().map(|(contract, market)| (contract.clone(), shift(*market, by))).collect(),
                    model.clone(),
                ))
            })
        };

        let d_dividend = in_market(drift_step, |market, by| Market { dividend: market.dividend + by, ..market });
        let rho = if rows.iter().all(|(contract, _)| pays_at_expiry(contract)) {
            // The rate moves the drift as minus the dividend does, and otherwise only discounts.
            let maturity = contract.maturity().unwrap_or(0.0);
            d_dividend
                .iter()
                .zip(&self.base)
                .map(|(&(slope, settled), price)| (-slope - maturity * price, settled))
                .collect()
        } else {
            in_market(drift_step, |market, by| Market { rate: market.rate + by, ..market })
        };
        let theta = match contract.maturity() {
            None => vec![(0.0, true); rows.len()],
            Some(maturity) => {
                let drift = model.martingale_drift(market.rate - market.dividend) + model.mean();
                self.slopes(STEP * life.min(2.0 * spread / drift.abs()), |by| {
                    let shorter =
                        |(contract, market): &(Contract, Market)| (contract.with_maturity(maturity - by), *market);
                    (by <= maturity).then(|| (rows.iter().map(shorter).collect(), model.clone()))
                })
            }
        };

        let values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
        let in_parameter = |index: usize| {
            let bumped = |by: f64| {
                let mut values = values.clone();
                values[index] += by;
                model.with_parameters(&values).ok()
            };
            let step = STEP * values[index].abs().max(0.05);
            let moved = bumped(step)
                .or_else(|| bumped(-step))
                .map_or(0.0, |bumped| bumped.martingale_drift(0.0) - model.martingale_drift(0.0));
            self.slopes(step * (2.0 * drift_step / moved.abs()).min(1.0), |by| Some((rows.to_vec(), bumped(by)?)))
        };
        [rho, theta, d_dividend].into_iter().chain((0..values.len()).map(in_parameter)).collect()
    }

    fn slopes(&self, step: f64, shift: impl Fn(f64) -> Option<(Vec<(Contract, Market)>, Model)>) -> Slopes {
        let noise =
            |((contract, market), price): (&(Contract, Market), &f64)| 1e-14 * contract.scale(market.spot).max(*price);
        let noise: Vec<_> = self.group.rows.iter().zip(&self.base).map(noise).collect();
        slopes(&self.base, &noise, step, |by| {
            let (rows, model) = shift(by)?;
            let group = Group { rows: &rows, model: &model, ..self.group };
            let (prices, _) = group.compute(&group.prices_wanted(), &mut self.solver.for_nearby());
            prices
                .into_iter()
                .map(|price| price.ok().filter(|price| price.error.is_finite()).map(|price| price.value))
                .collect()
        })
    }
}

fn pays_at_expiry(contract: &Contract) -> bool {
    match contract {
        Contract::Touch(touch) => touch.pay == Pay::Expiry,
        Contract::Barrier(option) => option.knock == Knock::In || option.rebate == 0.0,
        _ => contract.maturity().is_some(),
    }
}

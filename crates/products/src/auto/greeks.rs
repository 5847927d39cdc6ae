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
    let (prices, boundaries) = fine.compute(&fine.prices_wanted(), solver);
    let priced = || group.rows.iter().zip(&prices).filter_map(|(row, price)| Some((row, *price.as_ref().ok()?)));
    let rows: Vec<_> = priced().map(|(row, _)| row.clone()).collect();
    let bumped = Group { rows: &rows, tolerance: BUMPED_TOLERANCE, ..fine };
    let nearby = solver.for_nearby();
    let mut found = in_spot(&bumped, solver);
    if let Some(base) = unchecked_prices(&bumped, &nearby).filter(|_| !rows.is_empty()) {
        let bumps = Bumps { group: bumped, base, solver: nearby };
        for slopes in bumps.all() {
            for ((found, (slope, settled)), ((contract, market), price)) in found.iter_mut().zip(slopes).zip(priced()) {
                found.push((slope, settled && price.error <= 1e-8 * contract.scale(market.spot)));
            }
        }
    }

    let (mut found, parameters) = (found.into_iter(), group.model.parameters());
    let finish = |(row, (price, boundary)): (usize, (Outcome<Estimate>, Option<Estimate>))| {
        let (price, greeks) = (price?, found.next().map(|found| Box::new(Greeks::new(&found, &parameters))));
        Ok(Valuation { greeks, ..group.valuation(row, price, boundary)? })
    };
    prices.iter().cloned().zip(boundaries).enumerate().map(finish).collect()
}

/// Each row's delta and gamma, and whether they settled.
fn in_spot(group: &Group, solver: &mut Solver) -> Vec<Vec<(f64, bool)>> {
    let spots: Vec<_> =
        group.rows.iter().map(|(contract, market)| spots_for_derivatives(contract, group.model, market)).collect();
    let mut wanted = Vec::new();
    for (row, spots) in spots.iter().enumerate() {
        for order in [Order::Delta, Order::Gamma] {
            wanted.extend(spots.iter().map(|&spot| Wanted { row, order, spot }));
        }
    }
    let mut numbers = group.compute(&wanted, solver).0.into_iter();
    let mut derivative = |spots: &[f64], order: i32, unit: f64| {
        let scaled: Vec<_> = numbers.by_ref().take(spots.len()).collect();
        let Ok(scaled) = scaled.into_iter().collect::<Outcome<Vec<_>>>() else { return (0.0, false) };
        let found = at_spot(&scaled, spots, order);
        // The bound on rounding runs well above the error itself.
        (found.value, found.error <= 1e-5 * found.value.abs() + 1e-6 * unit)
    };
    let at_row = |((contract, market), spots): (&(Contract, Market), &Vec<f64>)| {
        [1, 2].map(|order| derivative(spots, order, contract.scale(market.spot) / market.spot.powi(order))).to_vec()
    };
    group.rows.iter().zip(&spots).map(at_row).collect()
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
    base: Vec<Estimate>,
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
            .max(0.3 * (life * model.variance()).sqrt().min(3.0));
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
                .map(|(&(slope, settled), price)| (-slope - maturity * price.value, settled))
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
        slopes(&self.base, step, |by| {
            let (rows, model) = shift(by)?;
            unchecked_prices(&Group { rows: &rows, model: &model, ..self.group }, &self.solver)
        })
    }
}

/// Every row's price from one run, so that all the prices in a difference share their discretisation.
fn unchecked_prices(group: &Group, solver: &Solver) -> Option<Vec<Estimate>> {
    let (prices, _) = group.compute(&group.prices_wanted(), &mut solver.for_nearby());
    let with_floor = |(price, (contract, market)): (Outcome<Estimate>, &(Contract, Market))| {
        // A price this near nothing is all discretisation error, and its differences mean nothing.
        let mut price = price.ok().filter(|price| price.error.is_finite())?;
        price.error += 1e-12 * contract.scale(market.spot);
        Some(price)
    };
    prices.into_iter().zip(group.rows).map(with_floor).collect()
}

fn pays_at_expiry(contract: &Contract) -> bool {
    match contract {
        Contract::Touch(touch) => touch.pay == Pay::Expiry,
        Contract::Barrier(option) => option.knock == Knock::In || option.rebate == 0.0,
        _ => contract.maturity().is_some(),
    }
}

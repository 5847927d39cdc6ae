//! Differences of whole prices, for the few derivatives that the transform does not give: at maturity 0, and at some
//! edges of a model's domain.

use spitzer_fluctuation::{Estimate, Solver};
use spitzer_models::Model;

use super::fields::{Field, Fields};
use crate::auto::group::Group;
use crate::{Contract, Market};

/// The steps that are tried, as shares of the field's unit.
const STEPS: [f64; 2] = [2e-4, 1e-5];
const TOLERANCE: f64 = 1e-12;

/// The derivative, if the differences settle on it.
pub(super) fn derivative(
    field: Field,
    fields: &Fields,
    row: &(Contract, Market),
    model: &Model,
) -> Option<f64> {
    let price = |by: f64| {
        let (row, model) = moved(field, by, row, model)?;
        let priced = Group {
            rows: &[row],
            model: &model,
            tolerance: TOLERANCE,
        }
        .price(&mut Solver::new())
        .pop()?;
        Some(priced.ok()?.price).filter(|price| price.error.is_finite())
    };
    let (base, unit, floor) = (
        price(0.0)?,
        fields.unit(field),
        fields.negligible(field, row),
    );
    STEPS.into_iter().find_map(|share| {
        let step = share * unit;
        let (slope, doubt) = match (price(step), price(-step)) {
            (Some(up), Some(down)) => {
                central(step, up - down, price(2.0 * step)? - price(-2.0 * step)?)
            }
            (Some(near), None) => one_sided(
                step,
                [near, price(2.0 * step)?, price(3.0 * step)?].map(|at| at - base),
            ),
            (None, near) => one_sided(
                -step,
                [near?, price(-2.0 * step)?, price(-3.0 * step)?].map(|at| at - base),
            ),
        };
        // The doubt is the error of the lower order, which is about the square root of this one's.
        (doubt.abs() + slope.error <= 1e-4 * slope.value.abs() + floor).then_some(slope.value)
    })
}

fn moved(
    field: Field,
    by: f64,
    (contract, market): &(Contract, Market),
    model: &Model,
) -> Option<((Contract, Market), Model)> {
    let (mut contract, mut market, mut model) = (contract.clone(), *market, model.clone());
    match field {
        Field::Rate => market.rate += by,
        Field::Dividend => market.dividend += by,
        Field::Time => {
            contract =
                contract.with_maturity(Some(contract.maturity()? - by).filter(|left| *left >= 0.0)?)
        }
        Field::Parameter(index) => {
            let mut values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
            values[index] += by;
            model = model.with_parameters(&values).ok()?;
        }
    }
    Some(((contract, market), model))
}

/// Richardson's rule on the differences over one and two steps each way, and the correction that it made.
fn central(step: f64, near: Estimate, far: Estimate) -> (Estimate, f64) {
    let (near, far) = (near * (0.5 / step), far * (0.25 / step));
    let correction = (near - far) * (1.0 / 3.0);
    (near + correction, correction.value)
}

/// The third-order formula on the rises over one to three steps, and its gap from the second-order one.
fn one_sided(step: f64, rises: [Estimate; 3]) -> (Estimate, f64) {
    let [near, middle, far] = rises.map(|rise| rise * step.recip());
    let correction = near - middle + far * (1.0 / 3.0);
    (near * 2.0 - middle * 0.5 + correction, correction.value)
}

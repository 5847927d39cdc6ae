//! Differences of whole prices, for the few derivatives that the transform does not give: at
//! maturity 0, and at some edges of a model's domain.

use spitzer_fluctuation::{Estimate, Solver};
use spitzer_models::Model;

use super::variations::{Field, Variations};
use crate::engines::wiener_hopf::even::EvenRow;
use crate::engines::wiener_hopf::group::Group;

/// The steps that are tried, as shares of the field's unit. Derived: the first about balances the
/// prices' errors against the formula's, and the second is for a kink within reach of the first.
const STEPS: [f64; 2] = [2e-4, 1e-5];
/// The prices' tolerance: the least that there is.
const TOLERANCE: f64 = 1e-12;
/// How large a formula's last correction may be, as a share of the derivative. Derived: that is the
/// error of the lower order, which is about the square root of this one's.
const MOST_CORRECTION: f64 = 1e-4;

/// The derivative, if the differences converge on it.
pub(super) fn derivative(
    field: Field,
    variations: &Variations,
    row: &EvenRow,
    model: &Model,
) -> Option<f64> {
    let price = |by: f64| moved_price(field, by, *row, model);
    let base = price(0.0)?;
    let away = |step: f64, near: Estimate| {
        let prices = [near, price(2.0 * step)?, price(3.0 * step)?];
        Some(one_sided(step, prices.map(|moved| moved - base)))
    };
    STEPS.into_iter().find_map(|share| {
        let step = share * variations.unit(field);
        let (slope, correction) = match (price(step), price(-step)) {
            (Some(up), Some(down)) => {
                central(step, up - down, price(2.0 * step)? - price(-2.0 * step)?)
            }
            (Some(up), None) => away(step, up)?,
            (None, down) => away(-step, down?)?,
        };
        let allowed = MOST_CORRECTION * slope.value.abs() + variations.negligible(field, row);
        (correction.abs() + slope.error <= allowed).then_some(slope.value)
    })
}

/// The price with the field higher `by` so much, if there is one.
fn moved_price(field: Field, by: f64, mut row: EvenRow, model: &Model) -> Option<Estimate> {
    let mut model = model.clone();
    match field {
        Field::Rate => row.market.rate += by,
        Field::Dividend => row.market.dividend += by,
        Field::Time => {
            let schedule = row.schedule.as_mut()?;
            schedule.maturity -= by;
            if schedule.maturity < 0.0 {
                return None;
            }
        }
        Field::Parameter(index) => {
            let mut values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
            values[index] += by;
            model = model.with_parameters(&values).ok()?;
        }
    }
    let group = Group {
        rows: &[row],
        model: &model,
        tolerance: TOLERANCE,
    };
    let price = group.price(&mut Solver::new()).pop()?.ok()?.price;
    price.error.is_finite().then_some(price)
}

/// Richardson's rule on the differences over one and two steps each way, and the correction that it
/// made.
fn central(step: f64, near: Estimate, far: Estimate) -> (Estimate, f64) {
    let near = near * (0.5 / step);
    let far = far * (0.25 / step);
    let correction = (near - far) * (1.0 / 3.0);
    (near + correction, correction.value)
}

/// The third-order formula on the rises over one to three steps, and its gap from the second-order
/// one.
fn one_sided(step: f64, rises: [Estimate; 3]) -> (Estimate, f64) {
    let [near, middle, far] = rises.map(|rise| rise * step.recip());
    let correction = near - middle + far * (1.0 / 3.0);
    (near * 2.0 - middle * 0.5 + correction, correction.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formulas_are_exact_to_their_order() {
        let cubic = |x: f64| Estimate::rounded(3.0 * x - 5.0 * x * x + 7.0 * x.powi(3));
        let quartic = |x: f64| cubic(x) + Estimate::rounded(11.0 * x.powi(4));
        let across = |x: f64| quartic(x) - quartic(-x);
        let (slope, correction) = central(0.1, across(0.1), across(0.2));
        assert!((slope.value - 3.0).abs() < 1e-14 && (correction + 0.07).abs() < 1e-14);
        let (slope, correction) = one_sided(-0.1, [-0.1, -0.2, -0.3].map(cubic));
        assert!((slope.value - 3.0).abs() < 1e-13 && (correction - 0.14).abs() < 1e-13);
    }
}

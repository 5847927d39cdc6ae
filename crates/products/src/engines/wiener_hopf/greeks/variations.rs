//! The rates, the maturity and the model's parameters, as variations of the process and of the
//! discounting.

use spitzer_fluctuation::{Estimate, Process, Variation};
use spitzer_models::Model;

use super::tuning::NEGLIGIBLE;
use crate::engines::wiener_hopf::decomposition::Timing;
use crate::engines::wiener_hopf::even::EvenRow;
use crate::engines::wiener_hopf::products::perpetual;
use crate::greeks::Derivative;
use crate::{Contract, Greek, GreekSet, Side};

// A field's unit is a change in it that matters about as much as the price. Units only scale
// tolerances, so these are chosen as orders of magnitude.

/// The unit of time at maturity 0: about two days.
const INSTANT: f64 = 5e-3;
/// The shortest and the longest life that units are set by.
const LIVES: (f64, f64) = (1e-6, 100.0);
/// A change of drift matters once it moves the law by this share of its standard deviation...
const DEVIATIONS: f64 = 0.3;
/// ...which counts as no more than this.
const MOST_DEVIATION: f64 = 3.0;
/// Smaller parameters count as being of this size.
const LEAST_PARAMETER: f64 = 0.05;

/// The places of the variations that come first.
const DRIFT: usize = 0;
const RATE: usize = 1;
const SPEED: usize = 2;

/// What a Greek other than delta and gamma is the derivative in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Rate,
    /// The time that has passed, which shortens the maturity.
    Time,
    Dividend,
    Parameter(usize),
}

/// The variations that a group's Greeks need, each of one unit.
pub(super) struct Variations {
    list: Vec<Variation>,
    drift_unit: f64,
    /// Each parameter's unit and place in the list. One that the model cannot change has no place.
    parameters: Vec<(f64, Option<usize>)>,
    maturity: Option<f64>,
}

/// The unit of a parameter of this value.
pub fn parameter_unit(value: f64) -> f64 {
    value.abs().max(LEAST_PARAMETER)
}

/// A derivative from its estimate, of whose error `negligible` does not matter.
pub fn judged(found: Option<Estimate>, negligible: f64) -> Derivative {
    found.map_or(Derivative::UNKNOWN, |found| {
        Derivative::judged(found.value, found.error, negligible)
    })
}

impl Variations {
    pub fn new(row: &EvenRow, model: &Model, wanted: GreekSet) -> Self {
        let maturity = row.maturity();
        // With no expiry, the slower of the two rates sets the life.
        let slower_rate = row.market.rate.abs().min(row.market.dividend.abs());
        let life = maturity.unwrap_or(slower_rate.recip().min(LIVES.1));
        let life = life.max(LIVES.0);
        let driftless = Process::new(model.clone(), 0.0);
        let finest_feature = driftless.map_or(0.0, |process| process.feature_width(life));
        let deviation = (life * model.variance()).sqrt().min(MOST_DEVIATION);
        let drift_unit = finest_feature.max(DEVIATIONS * deviation) / life;

        let mut list = Vec::new();
        if wanted.goes_beyond_spot() {
            list.extend([Variation::Drift(drift_unit), Variation::Rate(drift_unit)]);
            list.extend(maturity.map(|_| Variation::Speed(1.0)));
        }
        let values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
        let is_varied =
            wanted.contains(Greek::Parameters) && model.with_parameters(&values).is_ok();
        let mut parameters = Vec::with_capacity(values.len());
        for (index, value) in values.into_iter().enumerate() {
            let unit = parameter_unit(value);
            parameters.push((unit, is_varied.then_some(list.len())));
            if is_varied {
                list.push(Variation::Parameter(index, unit));
            }
        }
        Self {
            list,
            drift_unit,
            parameters,
            maturity,
        }
    }

    pub fn list(&self) -> &[Variation] {
        &self.list
    }

    pub fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    pub fn unit(&self, field: Field) -> f64 {
        match field {
            Field::Rate | Field::Dividend => self.drift_unit,
            Field::Time => self
                .maturity
                .filter(|years| *years > 0.0)
                .unwrap_or(INSTANT),
            Field::Parameter(index) => self.parameters[index].0,
        }
    }

    /// An error in the field's Greek that does not matter against the contract's scale.
    pub fn negligible(&self, field: Field, row: &EvenRow) -> f64 {
        NEGLIGIBLE * row.scale() / self.unit(field)
    }

    /// The price's derivative, given the `change` that each variation makes in its expectations.
    /// There is none where the price takes another form as soon as the field moves.
    pub fn derivative(
        &self,
        field: Field,
        row: &EvenRow,
        price: Estimate,
        timing: Timing,
        change: impl Fn(usize) -> Option<Estimate>,
    ) -> Option<Estimate> {
        if costs_nothing_to_hold(row) == Some(field) {
            return None;
        }
        let delivered = Estimate::rounded(timing.delivered);
        let discounted = price - Estimate::rounded(timing.now) - delivered;
        let maturity = self.maturity.unwrap_or(0.0);
        let per_unit = self.unit(field).recip();
        Some(match field {
            Field::Rate => (change(DRIFT)? + change(RATE)?) * per_unit - discounted * maturity,
            Field::Dividend => change(DRIFT)? * -per_unit - delivered * maturity,
            Field::Time => match self.maturity {
                None => Estimate::rounded(0.0),
                Some(0.0) => return None,
                Some(_) => {
                    let carry = discounted * row.market.rate + delivered * row.market.dividend;
                    carry - change(SPEED)? * per_unit
                }
            },
            Field::Parameter(index) => change(self.parameters[index].1?)? * per_unit,
        })
    }
}

/// The rate that is 0 for a perpetual that is never exercised.
fn costs_nothing_to_hold(row: &EvenRow) -> Option<Field> {
    let Contract::Perpetual(option) = row.contract else {
        return None;
    };
    let limit = perpetual::free_limit(option, &row.market);
    limit.map(|_| match option.side {
        Side::Put => Field::Rate,
        Side::Call => Field::Dividend,
    })
}

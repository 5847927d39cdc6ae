//! The rates, the maturity and the model's parameters, as variations of the process and of the discounting.

use spitzer_fluctuation::{Estimate, Process, Variation};
use spitzer_models::Model;

use crate::auto::perpetual;
use crate::auto::recipe::Timing;
use crate::{Contract, Market, Side};

/// What a Greek other than delta and gamma is the derivative in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Rate,
    /// The time that has passed, which shortens the maturity.
    Time,
    Dividend,
    Parameter(usize),
}

/// The variations that a group's Greeks need. Each is of a unit: a change that matters about as much as the price.
pub(super) struct Fields {
    variations: Vec<Variation>,
    drift_unit: f64,
    /// A parameter that the model cannot change has no variation.
    parameters: Vec<(f64, Option<usize>)>,
    maturity: Option<f64>,
}

const DRIFT: usize = 0;
const RATE: usize = 1;
const SPEED: usize = 2;
/// The unit of time at maturity 0.
const INSTANT: f64 = 5e-3;

impl Fields {
    pub fn new(contract: &Contract, model: &Model, market: &Market) -> Self {
        let maturity = contract.maturity();
        let life = maturity
            .unwrap_or_else(|| {
                market
                    .rate
                    .abs()
                    .min(market.dividend.abs())
                    .max(1e-2)
                    .recip()
            })
            .max(1e-6);
        // A change of drift matters once it moves the law by its width.
        let width =
            Process::new(model.clone(), 0.0).map_or(0.0, |driftless| driftless.feature_width(life));
        let drift_unit = width.max(0.3 * (life * model.variance()).sqrt().min(3.0)) / life;

        let mut variations = vec![Variation::Drift(drift_unit), Variation::Rate(drift_unit)];
        variations.extend(maturity.map(|_| Variation::Speed(1.0)));
        let values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
        let can_change = model.with_parameters(&values).is_ok();
        let add = |(index, value): (usize, &f64)| {
            let unit = value.abs().max(0.05);
            variations.extend(can_change.then_some(Variation::Parameter(index, unit)));
            (unit, can_change.then_some(variations.len() - 1))
        };
        let parameters = values.iter().enumerate().map(add).collect();
        Self {
            variations,
            drift_unit,
            parameters,
            maturity,
        }
    }

    pub fn variations(&self) -> &[Variation] {
        &self.variations
    }

    /// The fields in the order of their Greeks.
    pub fn all(&self) -> impl Iterator<Item = Field> {
        [Field::Rate, Field::Time, Field::Dividend]
            .into_iter()
            .chain((0..self.parameters.len()).map(Field::Parameter))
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
    pub fn negligible(&self, field: Field, (contract, market): &(Contract, Market)) -> f64 {
        1e-7 * contract.scale(market.spot) / self.unit(field)
    }

    /// The price's derivative, given the `change` that each variation makes in its expectations.
    /// There is none where the price takes another form as soon as the field moves.
    pub fn derivative(
        &self,
        field: Field,
        (contract, market): &(Contract, Market),
        price: Estimate,
        Timing { now, delivered }: Timing,
        change: impl Fn(usize) -> Option<Estimate>,
    ) -> Option<Estimate> {
        let delivered = Estimate::rounded(delivered);
        let discounted = price - Estimate::rounded(now) - delivered;
        let (maturity, per_unit) = (self.maturity.unwrap_or(0.0), self.unit(field).recip());
        Some(match field {
            _ if costs_nothing_to_hold(contract, market) == Some(field) => return None,
            Field::Rate => (change(DRIFT)? + change(RATE)?) * per_unit - discounted * maturity,
            Field::Dividend => change(DRIFT)? * -per_unit - delivered * maturity,
            Field::Time => match self.maturity {
                None => Estimate::rounded(0.0),
                Some(0.0) => return None,
                Some(_) => {
                    discounted * market.rate + delivered * market.dividend
                        - change(SPEED)? * per_unit
                }
            },
            Field::Parameter(index) => change(self.parameters[index].1?)? * per_unit,
        })
    }
}

/// The rate that is 0 for a perpetual that is never exercised.
fn costs_nothing_to_hold(contract: &Contract, market: &Market) -> Option<Field> {
    let Contract::Perpetual(option) = contract else {
        return None;
    };
    let field = if option.side == Side::Put {
        Field::Rate
    } else {
        Field::Dividend
    };
    perpetual::free_limit(option, market).ok()?.map(|_| field)
}

//! Delta and gamma.

use spitzer_fluctuation::{Estimate, Process};
use spitzer_models::Model;

use super::TOLERANCE;
use crate::auto::batch::Aspect;
use crate::auto::group::{Order, Outcome, recipe};
use crate::auto::ledger::{Account, Ledger, Totals};
use crate::{Barrier, Contract, Levels, Market, Overshoot, PerpetualTouch, Touch};

/// How closely gamma is computed: relative to the contract's scale, or to each of its terms.
const GAMMA_TOLERANCE: (f64, f64) = (3e-8, 3e-7);

/// Each spot at which the derivatives are taken, with the accounts of `S·delta` and `S²·gamma` there.
pub(super) struct InSpot(Vec<(f64, [Account; 2])>);

impl InSpot {
    pub fn ask(
        ledger: &mut Ledger,
        contract: &Contract,
        model: &Model,
        market: &Market,
        boundary: Option<Estimate>,
    ) -> Outcome<Self> {
        let at_spot = |spot: f64| {
            let mut open = |order: Order, (share, relative): (f64, f64)| -> Outcome<Account> {
                let recipe = recipe(contract, &Market { spot, ..*market }, order, boundary)?;
                Ok(ledger.open(&recipe, Aspect::Value, share * contract.scale(spot), relative))
            };
            Ok((spot, [open(Order::Delta, (TOLERANCE, TOLERANCE))?, open(Order::Gamma, GAMMA_TOLERANCE)?]))
        };
        let Some(gap) = gap_from_level(contract, model, market) else {
            return [market.spot].into_iter().map(at_spot).collect::<Outcome<_>>().map(Self);
        };
        (1..=4).map(|steps| market.spot + gap * f64::from(steps)).map(at_spot).collect::<Outcome<_>>().map(Self)
    }

    pub fn read(&self, totals: &Totals) -> [Option<Estimate>; 2] {
        [0, 1].map(|index| {
            let at = |(spot, accounts): &(f64, [Account; 2])| {
                Some(totals.value(&accounts[index]).ok()? * spot.powi(-1 - index as i32))
            };
            match &self.0[..] {
                [a, b, c, d] => Some(Estimate::extrapolated([at(a)?, at(b)?, at(c)?, at(d)?])),
                spots => at(spots.first()?),
            }
        })
    }
}

/// On a lower level, the derivatives are extrapolated from four spots above it, this far apart.
fn gap_from_level(contract: &Contract, model: &Model, market: &Market) -> Option<f64> {
    let levels: Levels = match contract {
        Contract::Barrier(Barrier { levels, .. }) | Contract::Touch(Touch { levels, .. }) => *levels,
        Contract::PerpetualTouch(PerpetualTouch { level, .. }) | Contract::Overshoot(Overshoot { level, .. }) => {
            (*level).into()
        }
        _ => return None,
    };
    (levels.lower == Some(market.spot)).then(|| {
        let time = contract.interval().or(contract.maturity()).unwrap_or(1.0);
        let process = Process::with_growth(model.clone(), market.rate - market.dividend);
        2e-3 * market.spot * process.map_or(0.25, |process| process.feature_width(time))
    })
}

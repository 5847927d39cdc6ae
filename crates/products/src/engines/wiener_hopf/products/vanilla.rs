//! Europeans and quantile options: a call or put on one variable.

use spitzer_fluctuation::Extreme;

use crate::engines::wiener_hopf::decomposition::{Decomposition, Variable};
use crate::{PricingError, Quantile, Schedule, Side};

/// Adds `units` European options.
pub(super) fn european(
    sum: &mut Decomposition,
    units: f64,
    side: Side,
    strike: f64,
    maturity: f64,
) {
    let last = (maturity > 0.0).then_some(Variable::Terminal(maturity));
    sum.option(units * sum.discount(maturity), last, side, strike);
}

pub(super) fn quantile(
    sum: &mut Decomposition,
    option: &Quantile,
    schedule: Schedule,
) -> Result<(), PricingError> {
    let quantile = match schedule.clock()? {
        Some(clock) => Some(Variable::Extreme(Extreme::quantile(option.alpha, clock)?)),
        None => None,
    };
    let discount = sum.discount(schedule.maturity);
    sum.option(discount, quantile, option.side, option.strike);
    Ok(())
}

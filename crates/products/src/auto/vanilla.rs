//! Europeans and quantile options: a call or put on one law.

use spitzer_fluctuation::Extreme;

use super::recipe::{Law, Recipe};
use crate::{PricingError, Quantile, Side};

/// Adds `units` European options.
pub(super) fn european(recipe: &mut Recipe, units: f64, side: Side, strike: f64, maturity: f64) {
    recipe.option(
        units * recipe.discount(maturity),
        (maturity > 0.0).then_some(Law::Terminal(maturity)),
        side,
        strike,
    );
}

pub(super) fn quantile(recipe: &mut Recipe, option: &Quantile) -> Result<(), PricingError> {
    let law = option
        .schedule
        .clock()?
        .map(|clock| Extreme::quantile(option.alpha, clock))
        .transpose()?;
    recipe.option(
        recipe.discount(option.schedule.maturity),
        law.map(Law::Extreme),
        option.side,
        option.strike,
    );
    Ok(())
}

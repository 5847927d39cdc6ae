//! The Greeks of `V = weight·f(x)`.
//!
//! A field moves the weight, the centre and the law of `Y`, so its Greek is
//! `V·∂ln weight − weight·f′·∂centre + weight·∂f`. For an option `f′ = −f ∓ P(exercise)` and
//! `f′ + f″` is the density; for a digital `f′` is `∓` the density.

use spitzer_fluctuation::{Estimate, Functional, Tolerance, Variation};

use super::payoff::Payoff;
use super::variable::{Variable, Wanted};
use super::weighted_sum::Numeraire;
use crate::engines::wiener_hopf::greeks::tuning::{
    GAMMA_RELATIVE_TOLERANCE, GAMMA_TOLERANCE, NEGLIGIBLE, SLOPE_TOLERANCE,
};
use crate::engines::wiener_hopf::greeks::variations::judged;
use crate::engines::{Row, Setting};
use crate::greeks::{Derivative, NEGLIGIBLE_IN_SPOT, Sensitivity};
use crate::{Greek, Greeks};

/// A row's first expectations, before its changes: the two that give `f′` and `f″`.
const IN_SPOT: usize = 2;

/// What the Greeks of a group need besides its prices.
pub(super) struct Plan<'a> {
    setting: &'a Setting<'a>,
    variable: &'a Variable<'a>,
    names: Vec<&'static str>,
    changes: Vec<Change>,
    /// The shift of `Y` by which a digital's density is differentiated.
    shift: f64,
}

/// A variation of one `unit` in the sum's parameter of this `index`.
struct Change {
    index: usize,
    variation: Variation,
    unit: f64,
    of_centre: f64,
}

impl<'a> Plan<'a> {
    pub fn new(setting: &'a Setting<'a>, variable: &'a Variable<'a>) -> Self {
        let age = variable.sum.age_index();
        let is_wanted = |index: &usize| {
            let greek = if *index == age {
                Greek::Theta
            } else {
                Greek::Parameters
            };
            setting.greeks.contains(greek)
        };
        let change = |index| {
            let (variation, unit, of_centre) = variable.variation(index)?;
            Some(Change {
                index,
                variation,
                unit,
                of_centre,
            })
        };
        Self {
            setting,
            variable,
            names: setting.model.parameter_names(),
            changes: (0..=age).filter(is_wanted).filter_map(change).collect(),
            shift: variable.feature_width(),
        }
    }

    /// How many expectations each row needs.
    pub fn width(&self) -> usize {
        IN_SPOT + self.changes.len()
    }

    /// A row's expectations, in order.
    pub fn wanted(&self, payoff: &Payoff, row: &Row) -> impl Iterator<Item = Wanted> {
        let share = row.scale() / payoff.weight.max(f64::MIN_POSITIVE);
        let slope = move |functional, variation| Wanted {
            functional,
            variation,
            tolerance: Tolerance::new(SLOPE_TOLERANCE * share, SLOPE_TOLERANCE),
        };
        let density = Functional::Density(payoff.x);
        let in_spot = if payoff.is_digital {
            let shift = Variation::Drift(self.shift);
            [slope(density, None), slope(density, Some(shift))]
        } else {
            let density = Wanted {
                tolerance: Tolerance::new(GAMMA_TOLERANCE * share, GAMMA_RELATIVE_TOLERANCE),
                ..slope(density, None)
            };
            [slope(payoff.chance_of_exercise(), None), density]
        };
        let functional = payoff.functional();
        let changes = self.changes.iter();
        let changes = changes.map(move |change| slope(functional, Some(change.variation)));
        in_spot.into_iter().chain(changes)
    }

    /// A row's Greeks, from `f(x)` and what was `found` for [`Plan::wanted`].
    pub fn greeks(
        &self,
        payoff: &Payoff,
        row: &Row,
        value: Estimate,
        found: &[Estimate],
    ) -> Greeks {
        let (variable, curves) = (self.variable, self.setting.curves);
        let sign = payoff.side.sign();
        // `f′` and `f′ + f″`. A shift of `Y` lowers the density by the shift times its slope.
        let (slope, bend) = if payoff.is_digital {
            let density_slope = found[1] * -self.shift.recip();
            (found[0] * -sign, (found[0] + density_slope) * -sign)
        } else {
            (found[0] * -sign - value, found[1])
        };
        let moved = |log_weight: f64, centre: f64| value * log_weight - slope * centre;
        let greek = |sum: Estimate, unit: f64, negligible: f64| {
            let derivative = sum * (payoff.weight / unit);
            judged(Some(derivative), negligible * row.scale() / unit)
        };
        let of_change = |index: usize, log_weight: f64, per: f64| {
            let Some(place) = self.changes.iter().position(|own| own.index == index) else {
                return Derivative::UNKNOWN;
            };
            let change = &self.changes[place];
            let sum = moved(log_weight, change.of_centre) + found[IN_SPOT + place];
            greek(sum, change.unit * per, NEGLIGIBLE)
        };

        let (spot, maturity) = (row.spot, variable.weights.maturity);
        let (own_power, power) = (variable.numeraire.power(), variable.spot_power());
        // The curve that discounts the weight.
        let (curve, rate_share, dividend_share) = match variable.numeraire {
            Numeraire::Bond => (curves.rate(), 1.0, 0.0),
            Numeraire::Asset => (curves.dividend(), 0.0, 1.0),
        };
        let in_curve = |share: f64, sign: f64| {
            let sum = moved(-share, sign * variable.duration() / maturity);
            greek(sum, maturity.recip(), NEGLIGIBLE_IN_SPOT)
        };
        Greeks::collect(self.setting.greeks, &self.names, |wanted| match wanted {
            Sensitivity::Delta => greek(moved(own_power, power), spot, NEGLIGIBLE_IN_SPOT),
            Sensitivity::Gamma => {
                let of_slope = power * (1.0 - 2.0 * own_power - power);
                let sum = slope * of_slope + bend * (power * power);
                greek(sum, spot * spot, NEGLIGIBLE_IN_SPOT)
            }
            Sensitivity::Rho => in_curve(rate_share, 1.0),
            Sensitivity::Dividend => in_curve(dividend_share, -1.0),
            Sensitivity::Theta => {
                let log_weight = curve.forward_rate(0.0) * maturity;
                of_change(variable.sum.age_index(), log_weight, maturity)
            }
            Sensitivity::Parameter(index) => {
                match variable.sum.parameter_index(self.names[index]) {
                    Some(index) => of_change(index, 0.0, 1.0),
                    // It is of a piece after the expiry.
                    None => Derivative::exact(0.0),
                }
            }
        })
    }
}

//! A price's derivatives, and the choice among them.

/// A kind of Greek.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Greek {
    /// The derivative in the spot.
    Delta,
    /// The second derivative in the spot.
    Gamma,
    /// The derivative in the rate.
    Rho,
    /// The change a year as today moves on.
    Theta,
    /// The derivative in the dividend yield.
    Dividend,
    /// The derivative in each of the model's parameters.
    Parameters,
}

impl Greek {
    /// Every kind, in the order of [`Greeks::named`].
    pub const ALL: &[Self] = &[
        Self::Delta,
        Self::Gamma,
        Self::Rho,
        Self::Theta,
        Self::Dividend,
        Self::Parameters,
    ];

    /// Its name in JSON and CSV; `parameters` stands for every `d_<parameter>`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Delta => "delta",
            Self::Gamma => "gamma",
            Self::Rho => "rho",
            Self::Theta => "theta",
            Self::Dividend => "d_dividend",
            Self::Parameters => "parameters",
        }
    }
}

/// Which Greeks are wanted. Delta and gamma are nearly free; each of the others may cost a price.
///
/// ```
/// use spitzer_products::{Greek, GreekSet};
///
/// let hedges: GreekSet = [Greek::Delta, Greek::Gamma].into_iter().collect();
/// assert!(hedges.contains(Greek::Gamma) && !hedges.contains(Greek::Rho));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct GreekSet(u8);

impl GreekSet {
    /// No Greek.
    pub const NONE: Self = Self(0);
    /// Every Greek.
    pub const ALL: Self = Self((1 << Greek::ALL.len()) - 1);

    /// These and one more.
    #[must_use]
    pub const fn with(self, greek: Greek) -> Self {
        Self(self.0 | 1 << greek as u8)
    }

    /// Whether this one is wanted.
    pub const fn contains(self, greek: Greek) -> bool {
        self.0 & 1 << greek as u8 != 0
    }

    /// Whether none is wanted.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether any is wanted but delta and gamma.
    pub(crate) fn goes_beyond_spot(self) -> bool {
        let in_spot = Self::NONE.with(Greek::Delta).with(Greek::Gamma);
        self.0 & !in_spot.0 != 0
    }
}

impl FromIterator<Greek> for GreekSet {
    fn from_iter<I: IntoIterator<Item = Greek>>(greeks: I) -> Self {
        greeks.into_iter().fold(Self::NONE, Self::with)
    }
}

/// One number that an engine is asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sensitivity {
    Delta,
    Gamma,
    Rho,
    Theta,
    Dividend,
    /// The parameter at this index among the model's names.
    Parameter(usize),
}

/// The Greeks that do not depend on the model's family, in order.
const MARKET: [(Greek, Sensitivity); 5] = [
    (Greek::Delta, Sensitivity::Delta),
    (Greek::Gamma, Sensitivity::Gamma),
    (Greek::Rho, Sensitivity::Rho),
    (Greek::Theta, Sensitivity::Theta),
    (Greek::Dividend, Sensitivity::Dividend),
];

/// What an engine found for a [`Sensitivity`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Derivative {
    pub value: f64,
    pub converged: bool,
}

/// A derivative has converged if its stated error is under this share of it. Tuned on the Greeks'
/// tests: stated errors run well above true ones, which are then under 1e-6.
const CONVERGED: f64 = 1e-5;
/// An error in `S·delta` or `S²·gamma` that does not matter, as a share of the scale.
pub(crate) const NEGLIGIBLE_IN_SPOT: f64 = 1e-6;

impl Derivative {
    /// One that could not be computed.
    pub const UNKNOWN: Self = Self {
        value: 0.0,
        converged: false,
    };

    pub fn exact(value: f64) -> Self {
        Self {
            value,
            converged: true,
        }
    }

    /// Judges a value by its error, of which `negligible` does not matter however small the value.
    pub fn judged(value: f64, error: f64, negligible: f64) -> Self {
        Self {
            value,
            converged: error <= CONVERGED * value.abs() + negligible,
        }
    }
}

/// The price's derivatives, each in one field with the others fixed; at a kink in the spot, from
/// above. One that was not [asked for](crate::Pricer::with_greeks) reads as NaN.
#[derive(Debug, Clone, PartialEq)]
pub struct Greeks {
    wanted: GreekSet,
    market: [f64; MARKET.len()],
    parameters: Vec<(&'static str, f64)>,
    /// Places in [`Greeks::named`].
    pub(crate) unsettled: Vec<usize>,
}

impl Greeks {
    /// The `wanted` Greeks, each as `find` gives it, for a model with these parameters.
    pub(crate) fn collect(
        wanted: GreekSet,
        parameter_names: &[&'static str],
        mut find: impl FnMut(Sensitivity) -> Derivative,
    ) -> Self {
        let mut unsettled = Vec::new();
        let mut place = 0;
        let mut next = |sensitivity| {
            let Derivative { value, converged } = find(sensitivity);
            if !(converged && value.is_finite()) {
                unsettled.push(place);
            }
            place += 1;
            // Adding zero makes a negative zero positive.
            if value.is_finite() { value + 0.0 } else { 0.0 }
        };
        let market = MARKET.map(|(greek, sensitivity)| match wanted.contains(greek) {
            true => next(sensitivity),
            false => 0.0,
        });
        let names = match wanted.contains(Greek::Parameters) {
            true => parameter_names,
            false => &[],
        };
        let parameter = |(index, name): (usize, &_)| (*name, next(Sensitivity::Parameter(index)));
        let parameters = names.iter().enumerate().map(parameter).collect();
        Self {
            wanted,
            market,
            parameters,
            unsettled,
        }
    }

    fn get(&self, greek: Greek) -> f64 {
        if self.wanted.contains(greek) {
            self.market[greek as usize]
        } else {
            f64::NAN
        }
    }

    /// Which Greeks were asked for.
    pub fn wanted(&self) -> GreekSet {
        self.wanted
    }

    /// The derivative in the spot.
    pub fn delta(&self) -> f64 {
        self.get(Greek::Delta)
    }

    /// The second derivative in the spot.
    pub fn gamma(&self) -> f64 {
        self.get(Greek::Gamma)
    }

    /// The derivative in the rate; of a curve, in a shift of all of it.
    pub fn rho(&self) -> f64 {
        self.get(Greek::Rho)
    }

    /// The change a year as today moves on; 0 with no expiry.
    ///
    /// The expiry stays fixed, and so does all that is given by time: a list of dates, curves,
    /// steps, pieces and cash dividends. Today's observation in a list has been made. The count of
    /// a [`Schedule`](crate::Schedule) stays fixed, so in a flat market theta is minus the
    /// derivative in its maturity.
    pub fn theta(&self) -> f64 {
        self.get(Greek::Theta)
    }

    /// The derivative in the dividend yield; of a curve, in a shift of all of it.
    pub fn d_dividend(&self) -> f64 {
        self.get(Greek::Dividend)
    }

    /// The derivative in each of the model's parameters, by the parameter's name. Where the model
    /// changes with time, the parameter moves in each piece that has it.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// Every Greek that was asked for, under its name in JSON and CSV: `delta`, `gamma`, `rho`,
    /// `theta`, `d_dividend`, `d_<parameter>`.
    pub fn named(&self) -> Vec<(String, f64)> {
        let market = MARKET
            .into_iter()
            .filter(|(greek, _)| self.wanted.contains(*greek))
            .map(|(greek, _)| (greek.name().to_owned(), self.get(greek)));
        let model = self
            .parameters
            .iter()
            .map(|(name, value)| (format!("d_{name}"), *value));
        market.chain(model).collect()
    }

    /// Names the Greeks that did not settle, if there are any.
    pub fn warning(&self) -> Option<String> {
        if self.unsettled.is_empty() {
            return None;
        }
        let names = self.unsettled().join(", ");
        Some(format!(
            "these Greeks did not settle, and may not exist there: {names}"
        ))
    }

    /// The names of the Greeks that did not settle, most often because the derivative does not
    /// exist.
    pub fn unsettled(&self) -> Vec<String> {
        let named = self.named().into_iter().enumerate();
        named
            .filter(|(place, _)| self.unsettled.contains(place))
            .map(|(_, (name, _))| name)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_wanted_greeks_are_found_and_named() {
        let wanted = GreekSet::NONE.with(Greek::Gamma).with(Greek::Parameters);
        let greeks = Greeks::collect(wanted, &["a", "b"], |sensitivity| match sensitivity {
            Sensitivity::Gamma => Derivative::exact(2.0),
            Sensitivity::Parameter(0) => Derivative::judged(3.0, 1e-3, 1e-6),
            Sensitivity::Parameter(_) => Derivative::exact(f64::NAN),
            other => panic!("{other:?} was not wanted"),
        });
        let named = [("gamma", 2.0), ("d_a", 3.0), ("d_b", 0.0)];
        assert_eq!(greeks.named(), named.map(|(name, x)| (name.to_owned(), x)));
        assert_eq!(greeks.unsettled(), ["d_a", "d_b"]);
        assert!(greeks.delta().is_nan());
    }
}

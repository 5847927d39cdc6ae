//! A price's derivatives.

/// The price's derivatives, each in one field with the others fixed; at a kink in the spot, from above.
#[derive(Debug, Clone, PartialEq)]
pub struct Greeks {
    market: [f64; MARKET_NAMES.len()],
    parameters: Vec<(&'static str, f64)>,
    /// Places in [`Greeks::named`].
    pub(crate) unsettled: Vec<usize>,
}

const MARKET_NAMES: [&str; 5] = ["delta", "gamma", "rho", "theta", "d_dividend"];

impl Greeks {
    /// `found` holds each derivative, in the order of [`Greeks::named`], and whether it settled.
    pub(crate) fn new(found: &[(f64, bool)], parameters: &[(&'static str, f64)]) -> Self {
        let value = |place: usize| {
            found.get(place).map_or(
                0.0,
                |&(value, _)| if value.is_finite() { value + 0.0 } else { 0.0 },
            )
        };
        let parameters = parameters
            .iter()
            .enumerate()
            .map(|(index, (name, _))| (*name, value(MARKET_NAMES.len() + index)));
        let settled = |place: &usize| {
            found
                .get(*place)
                .is_some_and(|(value, settled)| *settled && value.is_finite())
        };
        let unsettled = (0..MARKET_NAMES.len() + parameters.len()).filter(|place| !settled(place));
        Self {
            market: std::array::from_fn(value),
            parameters: parameters.collect(),
            unsettled: unsettled.collect(),
        }
    }

    /// The derivative in the spot.
    pub fn delta(&self) -> f64 {
        self.market[0]
    }

    /// The second derivative in the spot.
    pub fn gamma(&self) -> f64 {
        self.market[1]
    }

    /// The derivative in the rate.
    pub fn rho(&self) -> f64 {
        self.market[2]
    }

    /// Minus the derivative in the maturity, the count of dates fixed; 0 with no expiry.
    pub fn theta(&self) -> f64 {
        self.market[3]
    }

    /// The derivative in the dividend yield.
    pub fn d_dividend(&self) -> f64 {
        self.market[4]
    }

    /// The derivative in each of the model's parameters, by the parameter's name.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// Every Greek under its name in JSON and CSV: `delta`, `gamma`, `rho`, `theta`, `d_dividend`, `d_<parameter>`.
    pub fn named(&self) -> Vec<(String, f64)> {
        let model = self
            .parameters
            .iter()
            .map(|(name, value)| (format!("d_{name}"), *value));
        MARKET_NAMES
            .map(str::to_owned)
            .into_iter()
            .zip(self.market)
            .chain(model)
            .collect()
    }

    /// Names the Greeks that did not settle, if there are any.
    pub fn warning(&self) -> Option<String> {
        let names = || self.unsettled().join(", ");
        (!self.unsettled.is_empty()).then(|| {
            format!(
                "these Greeks did not settle, and may not exist there: {}",
                names()
            )
        })
    }

    /// The names of the Greeks that did not settle, most often because the derivative does not exist.
    pub fn unsettled(&self) -> Vec<String> {
        let named = self.named().into_iter().enumerate();
        named
            .filter(|(place, _)| self.unsettled.contains(place))
            .map(|(_, (name, _))| name)
            .collect()
    }
}

//! One case priced at each tolerance, and held against the references.

use std::time::{Duration, Instant};

use spitzer::{Method, PricingError, Status, Valuation};

use crate::{Case, independent_price};

/// The tolerances that each case is priced at.
pub const TOLERANCES: [f64; 4] = [1e-4, 1e-6, 1e-8, 1e-10];

/// A case with its prices.
#[derive(Debug)]
pub struct Trial {
    /// What was priced.
    pub case: Case,
    /// Its valuation at each of [`TOLERANCES`].
    pub valuations: Result<Vec<Valuation>, PricingError>,
    /// Its valuation at 1e-12 on other contours.
    pub reference: Result<Valuation, PricingError>,
    /// Its price by an independent method, with that price's error.
    pub independent: Option<(f64, f64)>,
    /// How long the last of the valuations took.
    pub time: Duration,
}

impl Trial {
    /// Prices the case.
    pub fn run(case: Case) -> Self {
        let mut time = Duration::ZERO;
        let mut value = |method: Method, tolerance: f64| {
            let ((contract, market), start) = (case.row()?, Instant::now());
            let valuation = spitzer::price(
                &contract,
                &case.model,
                &market,
                &method.with_tolerance(tolerance)?,
            );
            time = start.elapsed();
            valuation
        };
        let reference = Method::default()
            .on_other_contours()
            .and_then(|method| value(method, 1e-12));
        let valuations = TOLERANCES
            .into_iter()
            .map(|tolerance| value(Method::default(), tolerance))
            .collect();
        Self {
            independent: independent_price(&case),
            case,
            valuations,
            reference,
            time,
        }
    }

    /// Whether the price is `ok` at the tolerance with this place in [`TOLERANCES`].
    pub fn is_ok(&self, place: usize) -> bool {
        self.valuations
            .as_ref()
            .is_ok_and(|valuations| valuations[place].status() == Status::Ok)
    }

    /// Every way in which the prices are dishonest, each with the command that shows it.
    pub fn faults(&self) -> Vec<String> {
        let (valuations, reference) = match (&self.valuations, &self.reference) {
            (Ok(valuations), Ok(reference)) => (valuations, reference),
            (Err(error), _) | (_, Err(error)) => {
                return vec![format!("{}: refused: {error}", self.case)];
            }
        };
        let mut faults = Vec::new();
        for (valuation, tolerance) in valuations
            .iter()
            .zip(TOLERANCES)
            .chain([(reference, 1e-12)])
        {
            let mut fault = |text: String| {
                faults.push(format!("{} --tolerance {tolerance:e}: {text}", self.case))
            };
            let (price, error) = (valuation.price(), valuation.error());
            if !(price >= 0.0 && (price + error).is_finite()) {
                fault(format!("the price is {price} ± {error}"));
            }
            let others = [
                (
                    "other contours",
                    Some((reference.price(), reference.error())),
                ),
                ("an independent method", self.independent),
            ];
            for (name, (other, other_error)) in others
                .into_iter()
                .filter_map(|(name, other)| Some((name, other?)))
            {
                if (price - other).abs() > error + other_error {
                    fault(format!(
                        "{price} ± {error:.1e} is {:.1e} from {other} ± {other_error:.1e}, by {name}",
                        (price - other).abs()
                    ));
                }
            }
            if let (Some(found), Some(other)) = (valuation.boundary(), reference.boundary()) {
                let both_ok = [valuation, reference]
                    .iter()
                    .all(|valuation| valuation.status() == Status::Ok);
                if both_ok && (found - other).abs() > (tolerance + 1e-12) * other {
                    fault(format!("the boundary is {found}, not {other}"));
                }
            }
        }
        faults
    }

    /// The stated error over the true one, where the reference is good enough to tell.
    pub(crate) fn overstatement(&self, place: usize) -> Option<f64> {
        let (valuation, reference) = (
            &self.valuations.as_ref().ok()?[place],
            self.reference.as_ref().ok()?,
        );
        let (price, error) = self
            .independent
            .filter(|(_, error)| *error < reference.error())
            .unwrap_or((reference.price(), reference.error()));
        let gap = (valuation.price() - price).abs();
        (error < 0.1 * valuation.error() && gap > 0.0).then(|| valuation.error() / gap)
    }
}

//! The Wiener–Hopf engine on one case at each tolerance, held against itself on other contours and
//! against an independent method.

use std::time::Duration;

use cpu_time::ThreadTime;
use spitzer::{EngineKind, Method, PricingError, Status, Valuation};

use crate::evidence::{Evidence, Findings, Source};
use crate::{Case, independent_price};

/// The tolerances that each case is priced at.
pub const TOLERANCES: [f64; 4] = [1e-4, 1e-6, 1e-8, 1e-10];
/// The tolerance of the prices that they are held against.
pub(crate) const FINEST: f64 = 1e-12;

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
            let method = method.with_engine(EngineKind::WienerHopf)?;
            let (trade, start) = (case.trade()?, ThreadTime::now());
            let valuation = trade.value(method.with_tolerance(tolerance)?);
            time = start.elapsed();
            valuation
        };
        let reference = Method::default()
            .on_other_contours()
            .and_then(|method| value(method, FINEST));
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
        self.findings().faults()
    }

    pub(crate) fn findings(&self) -> Findings {
        let mut findings = Findings::new(self.case.to_string());
        match &self.valuations {
            Ok(all) => findings.valuations = TOLERANCES.into_iter().zip(all.clone()).collect(),
            Err(refusal) => findings.refusals.push(refusal.clone()),
        }
        findings.add(Source::OtherContours, self.reference.clone(), FINEST);
        let independent = |(price, error)| Evidence::new(Source::Independent, price, error);
        findings.evidence.extend(self.independent.map(independent));
        findings
    }
}

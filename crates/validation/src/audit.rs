//! One problem, held against every other way of pricing it.

use std::time::Duration;

use cpu_time::ThreadTime;
use spitzer::{Contract, EngineKind, Method, MethodKind, PricingError, Status, Valuation};

use crate::evidence::{Evidence, Findings, Source};
use crate::identities::implied;
use crate::trial::FINEST;
use crate::{Case, TOLERANCES, Trade, Trial};

/// The most even dates that are also stepped through, since that takes time in proportion.
const MOST_STEPPED_DATES: u32 = 2000;
/// The same for a quantile, whose time grows as the square of its dates.
const MOST_STEPPED_QUANTILE_DATES: u32 = 100;
/// The tolerances of the stepping engine as a second opinion. Its own errors are on trial too.
const STEPPED_TOLERANCES: [f64; 2] = [1e-6, 1e-10];
/// The tolerance of a finer run, as a share of the default.
const FINER: f64 = 0.01;
const PATHS: u64 = 10_000;
/// The error bars that a simulation may be off by. At six standard errors, chance alone makes no
/// fault in a sweep.
const ERROR_BARS: f64 = 3.0;
/// An American's boundary is stated to this relative tolerance at best.
const FINEST_BOUNDARY: f64 = 1e-8;

/// A problem's prices at each tolerance, and all that they were held against.
#[derive(Debug, Clone)]
pub struct Audit {
    pub(crate) findings: Findings,
    /// The rows of the accuracy page that it counts in.
    pub(crate) model: String,
    pub(crate) product: String,
    time: Duration,
}

impl Audit {
    /// The sweep's problem with this number: a [`Case`] if it is even, and a [`Trade`] if it is odd.
    pub fn seeded(seed: u64) -> Self {
        if seed.is_multiple_of(2) {
            return Self::of_case(Case::seeded(seed));
        }
        Trade::seeded(seed).map_or_else(Self::refused, |trade| Self::of_trade(&trade))
    }

    /// Holds the Wiener–Hopf engine as a [`Trial`] does, and against the other two engines.
    pub fn of_case(case: Case) -> Self {
        let trade = match case.trade() {
            Ok(trade) => trade,
            Err(refusal) => return Self::refused(refusal),
        };
        let dates = match trade.contract {
            Contract::European(_) => Some(1),
            _ => case.dates.filter(|_| !case.is_perpetual()),
        };
        let most = match trade.contract {
            Contract::Quantile(_) => MOST_STEPPED_QUANTILE_DATES,
            _ => MOST_STEPPED_DATES,
        };
        let mut audit = Self::from(&Trial::run(case));
        if dates.is_some_and(|dates| dates <= most) {
            for tolerance in STEPPED_TOLERANCES {
                let stepped = by_engine(&trade, EngineKind::Stepping, tolerance);
                audit.findings.add(Source::OtherEngine, stepped, tolerance);
            }
        }
        if let Ok(formula) = by_engine(&trade, EngineKind::ClosedForm, FINEST) {
            audit.findings.add(Source::ClosedForm, Ok(formula), FINEST);
        }
        audit
    }

    /// Holds `auto`, at each tolerance down to the trade's default, against a finer run, any other
    /// engine, identities and simulation.
    pub fn of_trade(trade: &Trade) -> Self {
        let mut findings = Findings::new(trade.to_string());
        let (default, mut time) = (trade.tolerance(), Duration::ZERO);
        for tolerance in TOLERANCES.into_iter().filter(|each| *each >= default) {
            let start = ThreadTime::now();
            let method = Method::default().with_tolerance(tolerance);
            match method.and_then(|method| trade.value(method)) {
                Ok(valuation) => findings.valuations.push((tolerance, valuation)),
                Err(refusal) => findings.refusals.push(refusal),
            }
            time = start.elapsed();
        }
        if let Some((_, valuation)) = findings.valuations.last() {
            add_engines(trade, valuation.engine(), &mut findings);
            match implied(trade) {
                Ok(evidence) => findings.evidence.extend(evidence),
                Err(refusal) => findings.refusals.push(refusal),
            }
            findings.evidence.extend(simulated(trade));
        }
        let model = match trade.model.constant_until(f64::INFINITY) {
            Some(model) => family(model.name()),
            None => "pieces".to_owned(),
        };
        Self {
            findings,
            model,
            product: format!("{}{}", trade.contract.product(), watching(trade)),
            time,
        }
    }

    fn refused(refusal: PricingError) -> Self {
        let mut findings = Findings::new("the problem that was drawn".to_owned());
        findings.refusals.push(refusal);
        Self {
            findings,
            model: "none".to_owned(),
            product: "none".to_owned(),
            time: Duration::ZERO,
        }
    }

    /// Every way in which the prices are dishonest, each with the command that shows it.
    pub fn faults(&self) -> Vec<String> {
        self.findings.faults()
    }

    /// The command that prices it.
    pub fn command(&self) -> &str {
        &self.findings.command
    }

    /// How long it took at its default tolerance.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The loosest tolerance at which it is `inexact`, with that valuation.
    pub fn first_inexact(&self) -> Option<&(f64, Valuation)> {
        let mut valuations = self.findings.valuations.iter();
        valuations.find(|(_, valuation)| valuation.status() != Status::Ok)
    }

    /// Whether it was held against a method that shares no scheme with the engine that priced it,
    /// other than simulation.
    pub fn has_second_method(&self) -> bool {
        let sources = [Source::OtherEngine, Source::ClosedForm, Source::Independent];
        let mut evidence = self.findings.evidence.iter();
        evidence.any(|each| sources.contains(&each.source))
    }
}

impl From<&Trial> for Audit {
    fn from(trial: &Trial) -> Self {
        let case = &trial.case;
        let name = case
            .row()
            .map_or("none", |(contract, _)| contract.product());
        let kind = match case.lower.and(case.upper) {
            _ if case.is_perpetual() => "no expiry",
            Some(_) => "equal steps, two levels",
            None => "equal steps",
        };
        Self {
            findings: trial.findings(),
            model: family(case.model.name()),
            product: format!("{name}, {kind}"),
            time: trial.time,
        }
    }
}

fn family(name: &str) -> String {
    if name.contains('+') { "sums" } else { name }.to_owned()
}

fn watching(trade: &Trade) -> &'static str {
    let dates = match &trade.contract {
        Contract::Autocall(note) => Some(note.watch()),
        other => other.monitoring(),
    };
    match dates.map(|dates| dates.window_count()) {
        Some(0) => ", any dates",
        Some(_) => ", continuous or windows",
        None => ", any market",
    }
}

fn by_engine(trade: &Trade, engine: EngineKind, tolerance: f64) -> Result<Valuation, PricingError> {
    trade.value(
        Method::default()
            .with_engine(engine)?
            .with_tolerance(tolerance)?,
    )
}

/// Adds a finer run of each engine that takes the trade. That of the `own` engine must not refuse.
fn add_engines(trade: &Trade, own: EngineKind, findings: &mut Findings) {
    let tolerance = (FINER * trade.tolerance()).max(FINEST);
    for (engine, source) in [
        (EngineKind::WienerHopf, Source::OtherContours),
        (EngineKind::Stepping, Source::FinerMesh),
    ] {
        let finer = || {
            let method = Method::default().on_other_contours()?.on_finer_mesh()?;
            trade.value(method.with_engine(engine)?.with_tolerance(tolerance)?)
        };
        let of_boundary = match trade.tolerance() < FINEST_BOUNDARY {
            true => tolerance,
            false => FINEST_BOUNDARY,
        };
        match finer() {
            result if engine == own => findings.add(source, result, of_boundary),
            // What its past has settled comes back without the engine.
            Ok(other) if other.engine() == engine => {
                findings.add(Source::OtherEngine, Ok(other), of_boundary);
            }
            Ok(_) | Err(_) => {}
        }
    }
}

/// The simulated price, unless simulation refuses the trade.
fn simulated(trade: &Trade) -> Option<Evidence> {
    let method = Method::new(MethodKind::MonteCarlo).with_paths(PATHS).ok()?;
    let found = trade.value(method).ok()?;
    let error = ERROR_BARS * found.error();
    (found.engine() == EngineKind::Simulation)
        .then(|| Evidence::new(Source::Simulation, found.price(), error))
}

//! What a price is held against, and the faults that this shows.

use spitzer::{EngineKind, PricingError, Status, Valuation};

/// Where a piece of evidence comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    OtherContours,
    FinerMesh,
    OtherEngine,
    ClosedForm,
    Independent,
    Identity,
    Bound,
    Simulation,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::OtherContours => "other contours",
            Self::FinerMesh => "a finer mesh",
            Self::OtherEngine => "the other engine",
            Self::ClosedForm => "a closed form of auto's",
            Self::Independent => "an independent method",
            Self::Identity => "an identity",
            Self::Bound => "a bound",
            Self::Simulation => "simulation",
        }
    }
}

/// A range that the true price is said to lie in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Evidence {
    pub source: Source,
    pub price: f64,
    /// How far below that the true price may be, and how far above.
    pub below: f64,
    pub above: f64,
    /// The exercise boundary and its relative tolerance, if it is `ok`.
    pub boundary: Option<(f64, f64)>,
}

impl Evidence {
    pub fn new(source: Source, price: f64, error: f64) -> Self {
        Self {
            source,
            price,
            below: error,
            above: error,
            boundary: None,
        }
    }

    /// A valuation that was asked for to this `tolerance`.
    pub fn of(source: Source, valuation: &Valuation, tolerance: f64) -> Self {
        let boundary = valuation
            .boundary()
            .filter(|_| valuation.status() == Status::Ok);
        // A price is flat in its boundary, so stepping pins that only to the square root.
        let tolerance = match valuation.engine() {
            EngineKind::Stepping => tolerance.sqrt(),
            _ => tolerance,
        };
        Self {
            boundary: boundary.map(|boundary| (boundary, tolerance)),
            ..Self::new(source, valuation.price(), valuation.error())
        }
    }

    pub fn error(&self) -> f64 {
        self.below.max(self.above)
    }

    /// How this and the `other` cannot both be true, if they cannot.
    fn conflict(&self, other: &Self) -> Option<String> {
        let (gap, name) = (self.price - other.price, other.source.name());
        if gap > self.below + other.above || -gap > self.above + other.below {
            let [own, theirs] = [self, other].map(|side| side.below.min(side.above));
            let found = format!("{} ± {own:.1e}", self.price);
            let gap = gap.abs();
            return Some(format!(
                "{found} is {gap:.1e} from {} ± {theirs:.1e}, by {name}",
                other.price
            ));
        }
        let ((own, tolerance), (theirs, their_tolerance)) = self.boundary.zip(other.boundary)?;
        ((own - theirs).abs() > (tolerance + their_tolerance) * theirs)
            .then(|| format!("the boundary is {own}, but {theirs} by {name}"))
    }
}

/// One problem's prices at each tolerance, and the evidence on them.
#[derive(Debug, Clone)]
pub(crate) struct Findings {
    /// The command that prices it.
    pub command: String,
    /// Each tolerance with its valuation, loosest first.
    pub valuations: Vec<(f64, Valuation)>,
    pub evidence: Vec<Evidence>,
    /// What was refused, and should not have been.
    pub refusals: Vec<PricingError>,
}

impl Findings {
    pub fn new(command: String) -> Self {
        Self {
            command,
            valuations: Vec::new(),
            evidence: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// Keeps a result as evidence, or its refusal as a fault.
    pub fn add(&mut self, source: Source, result: Result<Valuation, PricingError>, tolerance: f64) {
        match result {
            Ok(valuation) => self
                .evidence
                .push(Evidence::of(source, &valuation, tolerance)),
            Err(refusal) => self.refusals.push(refusal),
        }
    }

    /// Every way in which the prices are dishonest, each with the command that shows it.
    pub fn faults(&self) -> Vec<String> {
        let command = &self.command;
        let refusals = self.refusals.iter();
        let mut faults =
            Vec::from_iter(refusals.map(|error| format!("{command}: refused: {error}")));
        for (tolerance, valuation) in &self.valuations {
            let own = Evidence::of(Source::Independent, valuation, *tolerance);
            let texts = flaws(&own, &self.evidence);
            faults.extend(texts.map(|text| format!("{command} --tolerance {tolerance:e}: {text}")));
        }
        for (index, own) in self.evidence.iter().enumerate() {
            let name = own.source.name();
            let texts = flaws(own, &self.evidence[..index]);
            faults.extend(texts.map(|text| format!("{command}: by {name}, {text}")));
        }
        faults
    }

    /// The stated error over the true one, where some evidence is good enough to tell.
    pub fn overstatement(&self, valuation: &Valuation) -> Option<f64> {
        let evidence = self.evidence.iter();
        let best = evidence.min_by(|a, b| a.error().total_cmp(&b.error()))?;
        let gap = (valuation.price() - best.price).abs();
        (best.error() < 0.1 * valuation.error() && gap > 0.0).then(|| valuation.error() / gap)
    }
}

fn flaws<'a>(own: &'a Evidence, others: &'a [Evidence]) -> impl Iterator<Item = String> + 'a {
    let (price, error) = (own.price, own.below.min(own.above));
    let is_sound = price + error >= 0.0 && (price + error).is_finite();
    let unsound = (!is_sound).then(|| format!("the price is {price} ± {error}"));
    let conflicts = others.iter().filter_map(|other| own.conflict(other));
    unsound.into_iter().chain(conflicts)
}

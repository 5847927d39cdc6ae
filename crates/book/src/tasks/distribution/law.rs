//! A law as it is returned: its rows, its atoms, and how far to trust them.

use spitzer_fluctuation::{Atom, Estimate, Point};
use spitzer_products::{Status, Stop};

use crate::request::fields::vocabulary;

vocabulary! {
    /// What a [`Law`] is the distribution of.
    Statistic {
        Maximum "maximum", Minimum "minimum", Quantile "quantile", FirstPassage "first-passage",
        Final "final",
    }
}

/// What a distribution takes besides fields. By default nothing is set.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct LawOptions {
    /// The price levels or times. Otherwise about 200 are chosen, with the atoms among them.
    pub at: Option<Vec<f64>>,
    /// The coefficient of time in the log price, in place of the risk-neutral one.
    pub drift: Option<f64>,
    /// Ends the work early.
    pub stop: Stop,
}

/// A law at one price level or time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LawRow {
    /// The level or time.
    pub at: f64,
    /// The probability of a value at or below it, atoms included.
    pub cdf: f64,
    /// The density of the law without its atoms, for a unit of price or a year.
    pub density: f64,
    /// The probability of exactly this value.
    pub atom: f64,
    /// An estimate of the most by which `cdf` and `atom` are off.
    pub error: f64,
    /// The same for `density`; infinite where that could not be computed.
    pub density_error: f64,
}

/// The distribution of a [`Statistic`].
#[derive(Debug, Clone, PartialEq)]
pub struct Law {
    statistic: Statistic,
    rows: Vec<LawRow>,
    atoms: Vec<Atom>,
    tolerance: f64,
    warnings: Vec<String>,
}

impl Law {
    /// A density is doubtful if its error is above the share `doubtful` of itself, and of 1 in a
    /// unit of log price or time.
    pub(super) fn new(
        statistic: Statistic,
        (rows, atoms): (Vec<LawRow>, Vec<Atom>),
        tolerance: f64,
        warning: Option<String>,
        doubtful: f64,
    ) -> Self {
        let share = doubtful.max(100.0 * tolerance);
        let warnings = warning
            .into_iter()
            .chain(doubtful_densities(statistic, &rows, share));
        Self {
            statistic,
            warnings: warnings.collect(),
            rows,
            atoms,
            tolerance,
        }
    }

    pub(super) fn with_warning(mut self, warning: Option<String>) -> Self {
        self.warnings.extend(warning);
        self
    }

    /// What it is the law of.
    pub fn statistic(&self) -> Statistic {
        self.statistic
    }

    /// The law at each point, in the order asked.
    pub fn rows(&self) -> &[LawRow] {
        &self.rows
    }

    /// The levels or times that have a probability of their own, in rising order, whether or not they are rows.
    /// Of a first passage on dates, where every date has one, only those that are rows.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// Whether every probability meets the tolerance.
    pub fn status(&self) -> Status {
        if self.worst_error() <= self.tolerance {
            Status::Ok
        } else {
            Status::Inexact
        }
    }

    /// What to tell the user, if a probability misses the tolerance.
    pub fn shortfall(&self) -> Option<String> {
        let (worst, tolerance) = (self.worst_error(), self.tolerance);
        (worst > tolerance).then(|| {
            format!("the law is inexact: errors of up to {worst:.1e} are above the tolerance of {tolerance:e}")
        })
    }

    /// What may not have been read as it was meant, and which densities are not to be trusted.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn worst_error(&self) -> f64 {
        let atoms = self.atoms.iter().map(|atom| atom.mass.error);
        self.rows
            .iter()
            .map(|row| row.error)
            .chain(atoms)
            .fold(0.0, f64::max)
    }
}

impl Statistic {
    /// What its values are: `level` or `time`.
    pub fn axis(self) -> &'static str {
        if self == Self::FirstPassage {
            "time"
        } else {
            "level"
        }
    }
}

impl LawRow {
    /// `unit` is how fast `at` grows with the point's own coordinate.
    pub(super) fn new(at: f64, unit: f64, point: &Point, atom: Option<&Atom>) -> Self {
        let (mass, density) = (
            atom.map_or(Estimate::rounded(0.0), |atom| atom.mass),
            point.density * unit.recip(),
        );
        // Adding 0 clears the sign of -0.
        let (cdf, error) = (point.cdf.value + 0.0, point.cdf.error.max(mass.error));
        Self {
            at,
            cdf,
            density: density.value + 0.0,
            atom: mass.value,
            error,
            density_error: density.error,
        }
    }

    /// A row from probabilities and a density that may stray, within their errors, past their limits.
    pub(super) fn of(at: f64, cdf: Estimate, density: Estimate, atom: Estimate) -> Self {
        Self {
            at,
            cdf: cdf.value.clamp(0.0, 1.0) + 0.0,
            density: density.value.max(0.0) + 0.0,
            atom: atom.value.clamp(0.0, 1.0) + 0.0,
            error: cdf.error.max(atom.error),
            density_error: density.error,
        }
    }

    /// A row with no density, whose probabilities need no computing.
    pub(super) fn certain(at: f64, cdf: f64, atom: f64) -> Self {
        Self {
            at,
            cdf,
            density: 0.0,
            atom,
            error: 0.0,
            density_error: 0.0,
        }
    }
}

fn doubtful_densities(statistic: Statistic, rows: &[LawRow], share: f64) -> Option<String> {
    let floor = |row: &LawRow| {
        if statistic == Statistic::FirstPassage {
            1.0
        } else {
            row.at.recip()
        }
    };
    let mut doubtful = rows
        .iter()
        .filter(|row| row.density_error > share * row.density.max(floor(row)));
    let first = doubtful.next()?.at;
    let others = match doubtful.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let axis = statistic.axis();
    Some(format!(
        "the density is rough at {axis} {first}{others}, where it may jump or be infinite: see density_error"
    ))
}

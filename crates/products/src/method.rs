//! How a price is computed, and how well.

use std::fmt;

use spitzer_fluctuation::Solver;

use crate::PricingError;
use crate::error::require;
use crate::simulation::Progress;

/// A numerical method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum MethodKind {
    /// The tuned path: Spitzer's identities on bent contours. It prices everything.
    #[default]
    Auto,
    /// The paper's scheme on a uniform grid: discrete quantiles and perpetual options.
    Spitzer,
    /// Green's residue method: perpetual options, touches and overshoots.
    Green,
    /// Simulation of whole paths: Europeans and every discretely monitored product.
    MonteCarlo,
    /// Simulation of a discrete quantile by the Dassios–Port–Wendel identity.
    MonteCarloDpw,
}

impl MethodKind {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Spitzer,
        Self::Green,
        Self::MonteCarlo,
        Self::MonteCarloDpw,
    ];

    /// The method's name, as the command spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Spitzer => "spitzer",
            Self::Green => "green",
            Self::MonteCarlo => "monte-carlo",
            Self::MonteCarloDpw => "monte-carlo-dpw",
        }
    }

    fn is_simulation(self) -> bool {
        matches!(self, Self::MonteCarlo | Self::MonteCarloDpw)
    }
}

impl fmt::Display for MethodKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A method with its settings. The default is `auto` at a tolerance of 1e-10.
#[derive(Debug, Clone, PartialEq)]
pub struct Method {
    pub(crate) kind: MethodKind,
    pub(crate) tolerance: f64,
    pub(crate) grid: Option<usize>,
    pub(crate) paths: u64,
    pub(crate) seed: u64,
    pub(crate) other_contours: bool,
    pub(crate) progress: Progress,
    pub(crate) stop: Option<crate::Stop>,
}

impl Default for Method {
    fn default() -> Self {
        Self::new(MethodKind::Auto)
    }
}

impl Method {
    /// The most points of a fixed grid.
    pub const MAX_GRID: usize = 1 << 22;
    /// The most paths of a simulation.
    pub const MAX_PATHS: u64 = 10_000_000_000;

    /// The method with its default settings.
    pub fn new(kind: MethodKind) -> Self {
        let tolerance = if kind == MethodKind::Auto {
            1e-10
        } else {
            1e-7
        };
        Self {
            kind,
            tolerance,
            grid: None,
            paths: 1_000_000,
            seed: 0,
            other_contours: false,
            progress: Progress::default(),
            stop: None,
        }
    }

    /// Which method this is.
    pub fn kind(&self) -> MethodKind {
        self.kind
    }

    /// The error allowed, relative to [`Contract::scale`](crate::Contract::scale). A simulation makes no use of it.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Sets the error allowed, relative to [`Contract::scale`](crate::Contract::scale).
    ///
    /// # Errors
    /// Unless it is from 1e-12 to 0.1, or if the method is a simulation.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, PricingError> {
        self.takes("tolerance", tolerance, !self.kind.is_simulation())?;
        require(
            "tolerance",
            tolerance,
            (1e-12..=0.1).contains(&tolerance),
            "from 1e-12 to 0.1",
        )?;
        Ok(Self { tolerance, ..self })
    }

    /// Makes `auto` use contours of another shape and place, and where it can another way of summing.
    /// It is slower; it gives a validator a second computation of the same price.
    ///
    /// # Errors
    /// If the method is not `auto`.
    pub fn on_other_contours(self) -> Result<Self, PricingError> {
        if self.kind != MethodKind::Auto {
            return Err(PricingError::field(
                "method",
                self.kind,
                "auto, which alone has contours",
            ));
        }
        Ok(Self {
            other_contours: true,
            ..self
        })
    }

    pub(crate) fn solver(&self) -> Solver {
        if self.other_contours {
            Solver::on_other_contours()
        } else {
            Solver::new()
        }
    }

    /// Fixes the number of grid points of `spitzer` or `green`.
    ///
    /// # Errors
    /// Unless it is a power of two from 64 to [`Method::MAX_GRID`], or if the method has no grid.
    pub fn with_grid(self, points: usize) -> Result<Self, PricingError> {
        self.takes(
            "grid",
            points,
            matches!(self.kind, MethodKind::Spitzer | MethodKind::Green),
        )?;
        if !(points.is_power_of_two() && (64..=Self::MAX_GRID).contains(&points)) {
            return Err(PricingError::field(
                "grid",
                points,
                format!("a power of two from 64 to {}", Self::MAX_GRID),
            ));
        }
        Ok(Self {
            grid: Some(points),
            ..self
        })
    }

    /// Sets the number of simulated paths; the default is a million.
    ///
    /// # Errors
    /// Unless it is from 100 to [`Method::MAX_PATHS`], or if the method is no simulation.
    pub fn with_paths(self, paths: u64) -> Result<Self, PricingError> {
        self.takes("paths", paths, self.kind.is_simulation())?;
        if !(100..=Self::MAX_PATHS).contains(&paths) {
            return Err(PricingError::field(
                "paths",
                paths,
                format!("a whole number from 100 to {}", Self::MAX_PATHS),
            ));
        }
        Ok(Self { paths, ..self })
    }

    /// Sets a simulation's seed; the default is 0.
    ///
    /// # Errors
    /// If the method is no simulation.
    pub fn with_seed(self, seed: u64) -> Result<Self, PricingError> {
        self.takes("seed", seed, self.kind.is_simulation())?;
        Ok(Self { seed, ..self })
    }

    fn takes(
        &self,
        field: &'static str,
        value: impl fmt::Debug,
        takes: bool,
    ) -> Result<(), PricingError> {
        if takes {
            return Ok(());
        }
        let allowed = format!("left out: method {} does not take it", self.kind);
        Err(PricingError::field(
            field,
            format_args!("{value:?}"),
            allowed,
        ))
    }
}

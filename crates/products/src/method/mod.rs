//! How a price is computed, and how well.

mod engine_kind;
mod progress;
mod stop;

use std::fmt;

use spitzer_fluctuation::Solver;

pub use self::engine_kind::EngineKind;
use self::progress::Progress;
pub use self::stop::Stop;
use crate::PricingError;
use crate::error::require;

/// A numerical method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum MethodKind {
    /// The cheapest [engine](EngineKind) that applies. It prices everything.
    #[default]
    Auto,
    /// The paper's scheme on a uniform grid: discrete quantiles and perpetual options.
    Spitzer,
    /// Green's residue method: perpetual options, touches and overshoots.
    Green,
    /// Simulation of whole paths, as an independent check.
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

/// The default tolerance of `auto`.
const AUTO_TOLERANCE: f64 = 1e-10;
/// Its default where a price is a limit over ever more dates, which converges slowly.
const LIMIT_TOLERANCE: f64 = 1e-8;
/// The default of the methods on a uniform grid.
const GRID_TOLERANCE: f64 = 1e-7;

/// A method with its settings. The default is `auto` at a tolerance of 1e-10, or of 1e-8 for the
/// few contracts that [`Pricer::tolerance`](crate::Pricer::tolerance) lists.
#[derive(Debug, Clone, PartialEq)]
pub struct Method {
    pub(crate) kind: MethodKind,
    /// The tolerance, if one was given.
    tolerance: Option<f64>,
    pub(crate) grid: Option<usize>,
    pub(crate) paths: u64,
    pub(crate) seed: u64,
    /// The one engine that `auto` may use, if it is held to one.
    pub(crate) engine: Option<EngineKind>,
    pub(crate) other_contours: bool,
    pub(crate) finer_mesh: bool,
    pub(crate) progress: Progress,
    pub(crate) stop: Option<Stop>,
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
        Self {
            kind,
            tolerance: None,
            grid: None,
            paths: 1_000_000,
            seed: 0,
            engine: None,
            other_contours: false,
            finer_mesh: false,
            progress: Progress::default(),
            stop: None,
        }
    }

    /// Which method this is.
    pub fn kind(&self) -> MethodKind {
        self.kind
    }

    /// The error allowed, relative to [`Contract::scale`](crate::Contract::scale). A simulation
    /// makes no use of it. If none was given this is the default for most contracts;
    /// [`Pricer::tolerance`](crate::Pricer::tolerance) gives that of any one.
    pub fn tolerance(&self) -> f64 {
        self.tolerance_for(|| false)
    }

    /// The tolerance, if one was given.
    pub fn given_tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// The tolerance of a contract, told whether its price `is_limit` of ever more dates.
    pub(crate) fn tolerance_for(&self, is_limit: impl FnOnce() -> bool) -> f64 {
        match self.tolerance {
            Some(given) => given,
            None if self.kind != MethodKind::Auto => GRID_TOLERANCE,
            None if is_limit() => LIMIT_TOLERANCE,
            None => AUTO_TOLERANCE,
        }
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
        Ok(Self {
            tolerance: Some(tolerance),
            ..self
        })
    }

    /// Holds `auto` to one engine, so that a validator can set one against another. What that
    /// engine does not price is refused.
    ///
    /// # Errors
    /// If the method is not `auto`, or the engine is not one of its three.
    pub fn with_engine(self, engine: EngineKind) -> Result<Self, PricingError> {
        self.require_auto("auto, which alone has a choice of engines")?;
        match engine {
            EngineKind::ClosedForm | EngineKind::WienerHopf | EngineKind::Stepping => Ok(Self {
                engine: Some(engine),
                ..self
            }),
            EngineKind::Grid | EngineKind::Simulation => Err(PricingError::field(
                "engine",
                engine,
                "closed-form, wiener-hopf or stepping",
            )),
        }
    }

    /// Makes `auto` use no closed form, contours of another shape and place, and where it can
    /// another way of summing. It is slower; it gives a validator a second computation of the same
    /// price.
    ///
    /// # Errors
    /// If the method is not `auto`.
    pub fn on_other_contours(self) -> Result<Self, PricingError> {
        self.require_auto("auto, which alone has contours")?;
        Ok(Self {
            other_contours: true,
            ..self
        })
    }

    /// Makes the stepping engine use another and finer mesh. It is slower; it gives a validator a
    /// second computation of a price that no other engine gives.
    ///
    /// # Errors
    /// If the method is not `auto`.
    pub fn on_finer_mesh(self) -> Result<Self, PricingError> {
        self.require_auto("auto, which alone has a mesh")?;
        Ok(Self {
            finer_mesh: true,
            ..self
        })
    }

    pub(crate) fn require_auto(&self, allowed: &str) -> Result<(), PricingError> {
        if self.kind == MethodKind::Auto {
            Ok(())
        } else {
            Err(PricingError::field("method", self.kind, allowed))
        }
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

    /// Has a simulation call `callback` now and then with the share of its work that is done, from 0 to 1.
    /// The other methods never call it.
    pub fn with_progress(self, callback: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self {
            progress: Progress::new(callback),
            ..self
        }
    }

    /// Lets `stop` end a simulation between its blocks of paths, and a ladder before it prices a row again alone.
    /// Other work runs to its end.
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self {
            stop: Some(stop.clone()),
            ..self
        }
    }

    pub(crate) fn check_stop(&self) -> Result<(), PricingError> {
        self.stop.as_ref().map_or(Ok(()), Stop::check)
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

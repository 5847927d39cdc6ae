//! The contracts and models of Phelan, Marazzina and Germano, for the benchmarks and for the `paper` command.
//!
//! ```
//! use spitzer::{Interval, Method, MethodKind};
//! use spitzer_benches::{Case, GAUSSIAN};
//!
//! let put = Case::perpetual(GAUSSIAN, 0.1, Interval::Continuous)?;
//! assert!((put.price(&Method::new(MethodKind::Green))?.price() - 0.213_170_375_6).abs() < 1e-7);
//! # Ok::<(), spitzer_benches::Failure>(())
//! ```

use spitzer::{
    Contract, Dates, Interval, Market, Method, MethodKind, Model, Perpetual, Quantile, Schedule,
    Side, Valuation,
};

/// Any error.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A model's name for people, and its text.
pub type Named = (&'static str, &'static str);

/// The paper's Gaussian model.
pub const GAUSSIAN: Named = ("Gaussian", "gaussian(sigma=0.4)");
/// Its variance gamma model, with the sign of θ that gives its tables.
pub const VG: Named = ("VG", "vg(sigma=0.19245008972987526, theta=-1/9, nu=0.25)");
/// Its Merton model.
pub const MERTON: Named = (
    "Merton",
    "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)",
);
/// The three.
pub const MODELS: [Named; 3] = [GAUSSIAN, VG, MERTON];

/// A contract under a model, with a spot of 1 and no dividend.
#[derive(Debug, Clone)]
pub struct Case {
    contract: Contract,
    model: Model,
    market: Market,
}

impl Case {
    /// The one-year quantile call struck at 0.9, at a rate of 5%.
    ///
    /// # Errors
    /// If an argument is out of range.
    pub fn quantile(model: Named, dates: u32, alpha: f64) -> Result<Self, Failure> {
        Self::new(
            Quantile::new(
                Side::Call,
                0.9,
                Schedule::new(1.0, Dates::Count(dates))?,
                alpha,
            )?
            .into(),
            model,
            0.05,
        )
    }

    /// The perpetual put struck at 1.
    ///
    /// # Errors
    /// If an argument is out of range.
    pub fn perpetual(model: Named, rate: f64, interval: Interval) -> Result<Self, Failure> {
        Self::new(
            Perpetual::new(Side::Put, 1.0, interval)?.into(),
            model,
            rate,
        )
    }

    fn new(contract: Contract, (_, model): Named, rate: f64) -> Result<Self, Failure> {
        Ok(Self {
            contract,
            model: model.parse()?,
            market: Market::new(1.0, rate, 0.0)?,
        })
    }

    /// Its price by a method.
    ///
    /// # Errors
    /// If the method refuses it.
    pub fn price(&self, method: &Method) -> Result<Valuation, Failure> {
        Ok(spitzer::price(
            &self.contract,
            &self.model,
            &self.market,
            method,
        )?)
    }

    /// Its price by `auto` at the finest tolerance.
    ///
    /// # Errors
    /// If that is not good to 1e-10.
    pub fn reference(&self) -> Result<Valuation, Failure> {
        let valuation = self.price(&Method::default().with_tolerance(1e-12)?)?;
        if valuation.error() > 1e-10 {
            return Err(format!(
                "the reference for {self:?} is good only to {:e}",
                valuation.error()
            )
            .into());
        }
        Ok(valuation)
    }

    /// The method on the smallest fixed grid from which two grids running are truly within `accuracy`.
    ///
    /// # Errors
    /// If no grid is.
    pub fn on_cheapest_grid(&self, kind: MethodKind, accuracy: f64) -> Result<Method, Failure> {
        let exact = self.reference()?.price();
        let mut candidate = None;
        for power in 6..=Method::MAX_GRID.ilog2() {
            let method = Method::new(kind)
                .with_tolerance(accuracy)?
                .with_grid(1 << power)?;
            if (self.price(&method)?.price() - exact).abs() > accuracy {
                candidate = None;
            } else if let Some(smaller) = candidate.replace(method) {
                return Ok(smaller);
            }
        }
        Err(format!("no grid of {kind} reaches {accuracy:e} for {self:?}").into())
    }
}

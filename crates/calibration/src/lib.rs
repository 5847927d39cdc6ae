//! Implied volatility, forwards from put-call parity, and Lévy models fitted to European option quotes.
//!
//! The steps are separate: [`forwards`] gives each [`Expiry`] its forward, [`Smile::clean`] picks its
//! quotes, and [`fit`] fits a model to any number of smiles.
//!
//! ```
//! use spitzer_calibration::{Dropped, Expiry, Quote, Selection, Smile, fit, forwards};
//!
//! let vols = [(80.0, 0.290), (90.0, 0.238), (100.0, 0.188), (110.0, 0.163), (120.0, 0.168)];
//! let quotes = vols.map(|(strike, vol)| Quote::vol(strike, vol)).to_vec();
//! let expiries = [Expiry::new("June", 0.5, quotes)?.with_rate(0.04)?.with_dividend(0.01)?];
//! let forward = forwards(&expiries, Some(100.0))[0].ok_or("no forward")?;
//! let smile = Smile::clean(&expiries[0], forward, &Selection::all(), &mut Dropped::default());
//!
//! let nig = fit("nig", &[smile])?;
//! assert!(nig.rms_vol() < 0.005);
//! println!("{}", nig.model());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod american;
mod arbitrage;
mod black;
mod curves;
mod dropped;
mod error;
mod fit;
mod forward;
mod outlier;
mod parity;
mod point;
mod quote;
mod screen;
mod selection;
mod smile;
mod stale;
mod surface;

pub use american::{EuropeanEquivalents, QuotedExercise};
pub use arbitrage::{Arbitrage, arbitrage};
pub use black::{black_price, implied_vol};
pub use curves::implied_curves;
pub use dropped::{DropReason, Dropped};
pub use error::CalibrationError;
pub use fit::{Fit, fit, fit_family, fit_until, model_vols};
pub use forward::{Forward, ForwardOrigin, forwards, implied_market};
pub use parity::ParityLine;
pub use point::SmilePoint;
pub use quote::{Expiry, Quote};
pub use selection::Selection;
pub use smile::Smile;
pub use surface::{SmileMisses, SurfaceFit, fit_surface, fit_surface_until};

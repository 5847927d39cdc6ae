//! Option chains as they are downloaded, read, cleaned and fitted.
//!
//! `read` gives a record for each option in the file. A `Listing` keeps those of one underlying and
//! one time, and `Expiries` puts them in money and years. `prepare` cleans them into smiles, and
//! `plausible` refuses, at each of the last two steps, what cannot be right. `fitting` runs those
//! steps and the fits, with `premiums` between them for American options and cash dividends.

mod coins;
mod error;
mod expiries;
mod fitting;
mod listing;
mod market;
mod options;
mod plausible;
mod premiums;
mod prepare;
mod read;
mod record;
mod report;
mod snapshot;
mod surface;
mod terms;
mod underlying;
mod units;
mod wanted;

use spitzer_calibration::fit_family;
use spitzer_models::{Family, Model};

pub use error::ChainError;
use fitting::{Job, fit_chain};
pub use options::ChainOptions;
pub use report::{Calibration, ChainExpiry};
pub use surface::{SurfaceCalibration, calibrate_surface};

use crate::{FieldError, Table};

/// Fits the model of that name, or `all` of them, to a chain of options.
///
/// The table is a vendor's download (the manual lists them), or tidy: `maturity` or `expiry`, `strike`, `side`,
/// and `bid` and `ask`, or `price`, or `vol`.
///
/// ```
/// use spitzer_book::{ChainOptions, Table, TableOptions, calibrate};
///
/// let file = "maturity,strike,vol\n0.5,80,29%\n0.5,90,23.8%\n0.5,100,18.8%\n0.5,110,16.3%\n";
/// let mut options = ChainOptions::default();
/// (options.spot, options.rate) = (Some(100.0), Some(0.03));
///
/// let report = calibrate(Table::from_reader(file.as_bytes(), &TableOptions::default())?, "nig", &options)?;
/// assert_eq!(report.quotes(), 4);
/// assert!(report.best().rms_vol() < 0.005);
/// # Ok::<(), spitzer_book::ChainError>(())
/// ```
///
/// # Errors
/// If the table is no chain, something needed is in neither it nor the options, too few quotes are usable,
/// they cannot be right, or the work is stopped.
pub fn calibrate(
    table: Table,
    model: &str,
    options: &ChainOptions,
) -> Result<Calibration, ChainError> {
    calibrate_families(table, &model_families(model)?, options)
}

/// As [`calibrate`], for any families: your own model too.
///
/// # Errors
/// As [`calibrate`].
pub fn calibrate_families(
    table: Table,
    families: &[Family],
    options: &ChainOptions,
) -> Result<Calibration, ChainError> {
    let fit = |job: Job<'_>| fit_family(job.family, job.smiles, &options.stop);
    let (mut report, fits) = fit_chain(table, families, options, fit)?;
    report.fits = fits;
    report.measure_at_the_money()?;
    Ok(report)
}

/// The families that `--model` names for a calibration: one, a sum such as `vg+gaussian`, or `all`.
///
/// # Errors
/// If the text is none of these.
pub fn model_families(text: &str) -> Result<Vec<Family>, FieldError> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("all") {
        return Ok(Family::built_in().collect());
    }
    Family::named(text).map(|family| vec![family]).map_err(|_| {
        let names = Model::names().collect::<Vec<_>>().join(", ");
        let allowed = format!("a name alone: {names}, a sum such as vg+gaussian, or all");
        FieldError::invalid("model", text, allowed)
    })
}

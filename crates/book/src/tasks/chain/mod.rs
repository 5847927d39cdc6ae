//! Option chains as they are downloaded, read, cleaned and fitted.
//!
//! `read` gives a record for each option in the file. A `Listing` keeps those of one underlying and
//! one time, and `Expiries` puts them in money and years. `prepare` cleans them into smiles, and
//! `plausible` refuses, at each of the last two steps, what cannot be right.

mod coins;
mod error;
mod expiries;
mod listing;
mod options;
mod plausible;
mod prepare;
mod read;
mod record;
mod report;
mod snapshot;
mod terms;
mod underlying;
mod units;
mod wanted;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_calibration::{CalibrationError, Smile, fit_until};
use spitzer_models::{Family, Model};

pub use error::ChainError;
use expiries::Expiries;
use listing::Listing;
pub use options::ChainOptions;
pub use report::{Calibration, ChainExpiry};

use crate::{FieldError, Table};

/// Fits the model of that name, or `all` of them, to a chain of European options.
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
    mut table: Table,
    model: &str,
    options: &ChainOptions,
) -> Result<Calibration, ChainError> {
    let names = model_names(model.trim())?;
    let (rows, notation) = table.read_all()?;
    let listing = Listing::read(&rows, notation, options)?;
    let mut report = prepare::prepare(&Expiries::of(&listing, options)?, options)?;
    if report.is_american {
        let warning =
            "the file says that its options are American, but they are fitted as European";
        report.warnings.push(warning.to_owned());
    }
    report.warnings.extend(table.warnings());

    let smiles: Vec<Smile> = report
        .expiries
        .iter()
        .map(|expiry| expiry.smile.clone())
        .collect();
    let results: Vec<_> = names
        .par_iter()
        .map(|name| fit_until(name, &smiles, &options.stop))
        .collect();
    options.stop.check().map_err(CalibrationError::from)?;
    let mut refusals: Vec<(&str, CalibrationError)> = Vec::new();
    for (name, result) in names.iter().zip(results) {
        match result {
            Ok(fitted) => report.fits.push(fitted),
            Err(refusal) => refusals.push((name, refusal)),
        }
    }
    if report.fits.is_empty() {
        return Err(refusals.swap_remove(0).1.into());
    }
    report
        .fits
        .sort_by(|a, b| a.rms_vol().total_cmp(&b.rms_vol()));
    report.measure_at_the_money()?;
    for fitted in &report.fits {
        report.warnings.extend(
            fitted
                .warnings()
                .iter()
                .map(|warning| format!("{}: {warning}", fitted.model().name())),
        );
    }
    report.warnings.extend(
        refusals
            .iter()
            .map(|(name, refusal)| format!("{name} is left out: {refusal}")),
    );
    Ok(report)
}

fn model_names(model: &str) -> Result<Vec<&str>, FieldError> {
    if model.eq_ignore_ascii_case("all") {
        return Ok(Model::names().collect());
    }
    let allowed = || {
        format!(
            "a name alone: {}, a sum such as vg+gaussian, or all",
            Model::names().collect::<Vec<_>>().join(", ")
        )
    };
    Family::named(model)
        .map(|_| vec![model])
        .map_err(|_| FieldError::invalid("model", model, allowed()))
}

//! Options that are priced in units of their underlying coin.
//!
//! A price of p coins is worth p·F at expiry, where F is that expiry's future, and so p·F·D today.
//! A coin earns nothing, so the discount factor D is spot / F unless a rate or a dividend is given.
//! In coins, parity reads `call − put = 1 − strike / F`, which gives F where the file does not.

use spitzer_calibration::ParityLine;

use super::listing::Series;
use super::options::ChainOptions;

/// A stated future that is off parity's by more than this share, and by more than parity's own error,
/// is taken for the index under a future's name. Chosen by hand: about a tick of a coin's price.
const SAME_FUTURE: f64 = 0.002;

/// The series' future, as stated or from parity.
pub(super) fn future(series: &Series) -> Option<f64> {
    let line = ParityLine::of(&series.quotes(1.0)).filter(|line| line.discount() > 0.0);
    match (series.forward, line) {
        (Some(stated), Some(line)) => {
            let error = line.discount_error() / line.discount();
            let is_off = (stated / line.forward() - 1.0).abs() > SAME_FUTURE.max(error);
            Some(if is_off { line.forward() } else { stated })
        }
        (stated, line) => stated.or(line.map(|line| line.forward())),
    }
}

/// What one coin paid at expiry is worth today, which turns prices in coins into money.
pub(super) fn worth(spot: f64, future: Option<f64>, maturity: f64, options: &ChainOptions) -> f64 {
    match (options.rate, options.dividend, future) {
        (Some(rate), None, Some(future)) => future * (-rate * maturity).exp(),
        (_, dividend, _) => spot * (-dividend.unwrap_or(0.0) * maturity).exp(),
    }
}

//! From listed options to an exotic: fits every model to a chain, and prices one barrier option under
//! the three that fit best. Their spread is the model risk.
//!
//! ```sh
//! cargo run -p spitzer --features book --example chain_to_price
//! ```

use spitzer::book::{ChainOptions, Table, TableOptions, calibrate};
use spitzer::{Barrier, Dates, Knock, Level, Method, Schedule, Side, price};

/// A made-up smile. A vendor's download can be read in the same way.
const CHAIN: &str = "\
maturity,strike,vol
0.5,75,31.4%
0.5,80,29.0%
0.5,85,26.4%
0.5,90,23.8%
0.5,95,21.2%
0.5,100,18.8%
0.5,105,17.0%
0.5,110,16.3%
0.5,120,16.8%
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let table = Table::from_reader(CHAIN.as_bytes(), &TableOptions::default())?;
    let mut options = ChainOptions::default();
    options.spot = Some(100.0);
    options.rate = Some(0.03);
    let calibration = calibrate(table, "all", &options)?;

    let daily = Schedule::new(0.5, Dates::Count(126))?;
    let put = Barrier::new(
        Side::Put,
        100.0,
        daily,
        Level::Lower(80.0).into(),
        Knock::Out,
    )?
    .into();
    for fit in calibration.fits().iter().take(3) {
        let valuation = price(&put, fit.model(), calibration.market(), &Method::default())?;
        let (name, miss) = (fit.model().name(), 100.0 * fit.rms_vol());
        println!("{name} misses by {miss:.2} volatility points, and gives {valuation:.6}");
    }
    Ok(())
}

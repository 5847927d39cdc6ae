//! `spitzer calibrate`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use spitzer_book::{ChainError, ChainOptions, FieldError, Value, calibrate};
use spitzer_report::{calibration_svg, calibration_text};

use crate::destination::save_svg;
use crate::exit::{self, Finish, Outcome};
use crate::flags::Words;
use crate::table_flags::TableFlags;

const EXAMPLES: &str = "\
Examples:
  spitzer calibrate chain.csv --model nig --expiry 2027-06-18
  spitzer calibrate chain.csv --model all --plot smiles.svg
  spitzer calibrate chain.csv --model kou --spot 5000 --rate 4% --dividend 1.5% --strike-range 0.8,1.1 --json";

const MARKET: &str = "To supply or override what the file has";

/// Fits a model to a chain of European options
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A vendor's download (Cboe, OptionMetrics, Barchart, NSE, Deribit and others), or a table of maturity or expiry, strike, side,
    /// and bid and ask, or price, or vol; `-` is standard input
    file: PathBuf,
    /// The model to fit; `all` ranks the six
    #[arg(long, value_name = "NAME", value_parser = Words::models_and_all())]
    model: String,
    /// The one expiry to fit; by default, a week to two years of a download, or all of a tidy table.
    /// For a file with no expiries, that of every option
    #[arg(long, value_name = "DATE")]
    expiry: Option<String>,
    /// The one underlying or root to fit, such as SPX or SPXW
    #[arg(long)]
    root: Option<String>,
    /// The strikes to use, as shares of the forward; by default, from five standard deviations below it
    /// to three above in a download, or all of a tidy table
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
    strike_range: Option<String>,
    /// Draw the market's bid and ask volatilities with the fitted smiles, and their misses
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print JSON, at full precision
    #[arg(long)]
    json: bool,
    /// The asset's price
    #[arg(long, value_name = "PRICE", allow_hyphen_values = true, help_heading = MARKET)]
    spot: Option<String>,
    /// The date of the quotes
    #[arg(long, value_name = "DATE", help_heading = MARKET)]
    today: Option<String>,
    /// The interest rate, continuously compounded; by default, from put-call parity
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, help_heading = MARKET)]
    rate: Option<String>,
    /// The dividend yield, continuously compounded; by default, from put-call parity
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, help_heading = MARKET)]
    dividend: Option<String>,
    #[command(flatten)]
    table: TableFlags,
}

impl Args {
    fn options(&self) -> Result<ChainOptions, FieldError> {
        let number = |text: &Option<String>, field| {
            text.as_deref()
                .map(|text| Value::Text(text).to_number(field))
        };
        let date = |text: &Option<String>, field| {
            text.as_deref().map(|text| Value::Text(text).to_date(field))
        };
        let mut options = ChainOptions::default();
        options.expiry = date(&self.expiry, "expiry").transpose()?;
        options.today = date(&self.today, "today").transpose()?;
        options.spot = number(&self.spot, "spot").transpose()?;
        options.rate = number(&self.rate, "rate").transpose()?;
        options.dividend = number(&self.dividend, "dividend").transpose()?;
        if let Some(text) = &self.strike_range {
            options.read_strike_range(text)?;
        }
        options.root.clone_from(&self.root);
        Ok(options)
    }
}

pub fn run(args: &Args) -> Outcome {
    let options = args.options()?;
    if let Some(path) = &args.plot {
        check_target(path, &args.file)?;
    }
    let report = calibrate(args.table.open(&args.file)?, &args.model, &options).map_err(
        |error| match error {
            ChainError::Field(_) | ChainError::Calibration(_) => error.to_string(),
            _ => TableFlags::fault(&args.file, error),
        },
    )?;
    if let Some(path) = &args.plot {
        save_svg(&calibration_svg(&report)?, path)?;
    }
    writeln!(
        io::stdout(),
        "{}",
        if args.json {
            report.to_json()
        } else {
            calibration_text(&report)
        }
    )?;
    report.warnings().iter().for_each(exit::warn);
    Ok(Finish::Ok)
}

/// Refuses to draw over the chain.
fn check_target(path: &Path, chain: &Path) -> Result<(), FieldError> {
    match (fs::canonicalize(path), fs::canonicalize(chain)) {
        (Ok(plot), Ok(chain)) if plot == chain => Err(FieldError::invalid(
            "plot",
            path.display(),
            "another file than the chain",
        )),
        _ => Ok(()),
    }
}

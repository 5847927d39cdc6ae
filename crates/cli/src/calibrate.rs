//! `spitzer calibrate`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use spitzer_book::{
    ChainError, ChainOptions, FieldError, MarketFile, Value, calibrate_families, calibrate_surface,
    model_families,
};
use spitzer_report::{PlotError, calibration_svg, calibration_text, surface_svg, surface_text};

use crate::destination::save_svg;
use crate::exit::{self, Finish, Outcome};
use crate::flags::Words;
use crate::simulation_bar;
use crate::table_flags::TableFlags;

const EXAMPLES: &str = "\
Examples:
  spitzer calibrate chain.csv --model nig --expiry 2027-06-18
  spitzer calibrate chain.csv --model all --plot smiles.svg
  spitzer calibrate chain.csv --model cgmy --surface -o market.json
  spitzer calibrate chain.csv --model nig --american --rate 4% --cash-dividends '2027-03-19=0.6 2027-06-18=0.6'
  spitzer calibrate chain.csv --model kou --spot 5000 --rate 4% --dividend 1.5% --strike-range 0.8,1.1 --json";

const MARKET: &str = "To supply or override what the file has";

/// Fits a model to a chain of options
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A vendor's download (Cboe, OptionMetrics, Barchart, NSE, Deribit and others), or a table of maturity or expiry, strike, side,
    /// and bid and ask, or price, or vol; `-` is standard input
    file: PathBuf,
    /// The model to fit, or a sum such as vg+gaussian; `all` ranks every built-in one
    #[arg(long, value_name = "NAME", value_parser = Words::models_and_all())]
    model: String,
    /// Fit a model that changes with time, with curves through every expiry's forward and discount factor
    #[arg(long)]
    surface: bool,
    /// The options are American, as those on single stocks and funds are
    #[arg(long)]
    american: bool,
    /// Write the market file, which --market of the other commands reads
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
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
    /// The cash dividends, as time=amount separated by spaces; the yield is then what they leave to explain
    #[arg(long, value_name = "DIVIDENDS", help_heading = MARKET)]
    cash_dividends: Option<String>,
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
        options.american = self.american;
        options.cash_dividends.clone_from(&self.cash_dividends);
        Ok(options)
    }

    /// Refuses to write over the chain, or two things to one file.
    fn check_targets(&self) -> Result<(), FieldError> {
        let refuse =
            |flag, path: &Path, allowed| Err(FieldError::invalid(flag, path.display(), allowed));
        for (flag, target) in [("plot", &self.plot), ("output", &self.output)] {
            if let Some(path) = target
                .as_ref()
                .filter(|path| is_same_file(path, &self.file))
            {
                return refuse(flag, path, "another file than the chain");
            }
        }
        match (&self.plot, &self.output) {
            (Some(plot), Some(output)) if is_same_file(plot, output) => {
                refuse("output", output, "another file than the plot")
            }
            _ => Ok(()),
        }
    }

    /// Writes the market file and the figure, if they are wanted.
    fn save(
        &self,
        market: impl FnOnce() -> Result<MarketFile, FieldError>,
        figure: impl FnOnce() -> Result<String, PlotError>,
    ) -> Result<(), Box<dyn std::error::Error>> {
        if let Some(path) = &self.output {
            let saved = market()?.save(path);
            saved.map_err(|error| format!("market file {}: {error}", path.display()))?;
        }
        if let Some(path) = &self.plot {
            save_svg(&figure()?, path)?;
        }
        Ok(())
    }
}

pub fn run(args: &Args) -> Outcome {
    let options = args.options()?;
    let families = model_families(&args.model)?;
    args.check_targets()?;
    let table = args.table.open(&args.file)?;
    let fault = |error: ChainError| match error {
        ChainError::Field(_) | ChainError::Calibration(_) => error.to_string(),
        _ => TableFlags::fault(&args.file, error),
    };
    if args.surface {
        let fit = |progress: Box<dyn Fn(f64) + Send + Sync>| {
            calibrate_surface(table, &families, &options, &progress)
        };
        let report = simulation_bar::showing("fitted", fit).map_err(fault)?;
        let text = if args.json {
            report.to_json()
        } else {
            surface_text(&report)
        };
        args.save(|| report.market_file(), || surface_svg(&report))?;
        finish(&text, report.warnings())
    } else {
        let report = calibrate_families(table, &families, &options).map_err(fault)?;
        let text = if args.json {
            report.to_json()
        } else {
            calibration_text(&report)
        };
        args.save(|| report.market_file(), || calibration_svg(&report))?;
        finish(&text, report.warnings())
    }
}

fn finish(text: &str, warnings: &[String]) -> Outcome {
    writeln!(io::stdout(), "{text}")?;
    warnings.iter().for_each(exit::warn);
    Ok(Finish::Ok)
}

/// Whether two names are of one file, which need not be there yet.
fn is_same_file(one: &Path, other: &Path) -> bool {
    let resolved = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    matches!((resolved(one), resolved(other)), (Ok(one), Ok(other)) if one == other)
}

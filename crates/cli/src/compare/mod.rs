//! `spitzer compare`

mod sweep;

use std::io::{self, Write};
use std::path::PathBuf;

use spitzer_book::{Field, Fields};
use spitzer_plot::{Axis, Mark, Plot};
use spitzer_products::{Method, MethodKind, Status, Valuation};

use self::sweep::{Run, sweep};
use crate::digits;
use crate::exit::{self, Finish, Outcome};
use crate::flags::ContractFlags;

const EXAMPLES: &str = "\
Each method that applies runs on one thread at finer and finer settings, until it has used its time.
`stated` is the error that the method reports, and `actual` its distance from auto at a tolerance of 1e-12.

Example:
  spitzer compare perpetual --model 'vg(sigma=0.2, theta=-0.11, nu=0.25)' --spot 100 --rate 0.05 \\
      --side put --strike 100 --interval 1/4 --plot compare.svg";

const REFERENCE_TOLERANCE: f64 = 1e-12;
/// Prices are shown alike, wrong digits too, so that the eye can follow them as they converge.
const PRICE_DIGITS: i32 = 12;

/// Shows each method's error against its CPU time, on one contract
#[derive(Debug, clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{}", exit::HELP))]
pub struct Args {
    #[command(flatten)]
    contract: ContractFlags,
    /// About how much CPU time to give each method
    #[arg(long, default_value = "1", value_parser = seconds, allow_hyphen_values = true)]
    seconds: f64,
    /// Draw the errors against the times in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let number = spitzer_models::parse_number(text).filter(|seconds| (0.001..=600.0).contains(seconds));
    number.ok_or("it must be a number from 0.001 to 600")
}

pub fn run(args: &Args) -> Outcome {
    let fields = args.contract.fields();
    let request = fields.request()?;
    if let Some(warning) = request.warning() {
        exit::warn(warning);
    }
    let finest = Method::default().with_tolerance(REFERENCE_TOLERANCE)?;
    let reference = spitzer_products::price(request.contract(), request.model(), request.market(), &finest)?;

    // On one thread, no time spent waiting for another is counted as work.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let steps = steps_in_path(&fields);
    let (mut sweeps, mut notes) = (Vec::new(), Vec::new());
    for &kind in MethodKind::ALL {
        match pool.install(|| sweep(&request, kind, args.seconds, steps, &reference)) {
            Ok(runs) => sweeps.push((kind, runs)),
            Err(reason) => notes.push(format!("{kind} is left out: {reason}")),
        }
    }

    let printed = print(&reference, &sweeps, &notes);
    if let Some(path) = &args.plot {
        let title = format!("{} under {}", request.contract().product(), request.model());
        plot(title, &reference, &sweeps).save(path)?;
    }
    printed?;
    // The finest tolerance is often just out of reach; what matters is that the reference meets the usual one.
    if reference.status() == Status::Ok || request.price()?.status() == Status::Ok {
        return Ok(Finish::Ok);
    }
    exit::warn(format_args!("the reference is inexact: its error is {}", digits::error_bound(reference.error())));
    Ok(Finish::Flawed)
}

/// About how many steps a simulated path has: its dates, or those before discounting leaves nothing.
fn steps_in_path(fields: &Fields) -> f64 {
    let number = |field| fields.number(field).ok().flatten();
    let rates = [Field::Rate, Field::Dividend].into_iter().filter_map(number).filter(|rate| *rate > 0.0);
    let until_discounted = |interval: f64| 10.0 / (interval * rates.fold(f64::INFINITY, f64::min));
    number(Field::Dates).or_else(|| number(Field::Interval).map(until_discounted)).unwrap_or(1.0)
}

fn print(reference: &Valuation, sweeps: &[(MethodKind, Vec<Run>)], notes: &[String]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let (price, error) = (digits::within(reference.price(), reference.error()), digits::error_bound(reference.error()));
    writeln!(out, "reference {price}, within {error}\n")?;
    let mut row = |[method, setting, price, stated, actual, time]: [&str; 6]| {
        writeln!(out, "{method:15}  {setting:15}  {price:18}  {stated:>8}  {actual:>8}  {time:>9}")
    };
    row(["method", "setting", "price", "stated", "actual", "CPU ms"])?;
    for (kind, runs) in sweeps {
        for Run { setting, valuation, seconds } in runs {
            let price = digits::significant(valuation.price(), PRICE_DIGITS);
            let errors = [valuation.error(), (valuation.price() - reference.price()).abs()].map(digits::error_bound);
            row([kind.name(), setting, &price, &errors[0], &errors[1], &format!("{:.3}", 1e3 * seconds)])?;
        }
    }
    notes.iter().enumerate().try_for_each(|(index, note)| writeln!(out, "{}{note}", if index == 0 { "\n" } else { "" }))
}

fn plot(title: String, reference: &Valuation, sweeps: &[(MethodKind, Vec<Run>)]) -> Plot {
    // An exact match has no place on a logarithmic axis, so it is drawn at the rounding of the price.
    let least = (f64::EPSILON * reference.price()).max(1e-3 * reference.error());
    let point = |run: &Run| (run.seconds, (run.valuation.price() - reference.price()).abs().max(least));
    let empty = Plot::new(title, Axis::log("CPU time (s)"), Axis::log("actual error"));
    sweeps
        .iter()
        .fold(empty, |plot, (kind, runs)| plot.series(kind.name(), Mark::LineAndPoints, runs.iter().map(point)))
}

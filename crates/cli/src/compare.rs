//! `spitzer compare`

use std::io::{self, Write};
use std::path::PathBuf;

use spitzer_book::{Field, FieldGroup, Value};
use spitzer_products::Stop;

use crate::destination::save_svg;
use crate::exit::{self, Outcome};
use crate::flags::{FieldFlags, MarketFlag, Selection, Words};

const EXAMPLES: &str = "\
Each method that applies runs on one thread at finer and finer settings, until it has used its time.
`stated` is the error that the method reports, and `actual` its distance from auto at a tolerance of 1e-12.

Example:
  spitzer compare perpetual --model 'vg(sigma=0.2, theta=-0.11, nu=0.25)' --spot 100 --rate 0.05 \\
      --side put --strike 100 --interval 1/4 --plot compare.svg";

/// Shows each method's error against its CPU time, on one contract
#[derive(Debug, clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{}", exit::HELP))]
pub struct Args {
    /// The kind of contract
    #[arg(value_parser = Words::products())]
    product: String,
    /// About how much CPU time to give each method
    #[arg(long, default_value = "1", allow_hyphen_values = true)]
    seconds: String,
    /// Draw the errors against the times in this SVG file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    market: MarketFlag,
    #[command(flatten)]
    flags: FieldFlags<ContractFields>,
}

#[derive(Debug)]
struct ContractFields;

impl Selection for ContractFields {
    fn takes(field: Field) -> bool {
        field.group() != FieldGroup::Method
    }
}

pub fn run(args: &Args) -> Outcome {
    let seconds = Value::Text(&args.seconds).to_number("seconds")?;
    let market = args.market.open()?;
    let mut fields = args.flags.fields(market.as_ref());
    fields.set(Field::Product, args.product.as_str());
    let comparison = spitzer_report::compare(&fields, seconds, &Stop::default())?;
    comparison.warning().into_iter().for_each(exit::warn);
    let printed = writeln!(io::stdout(), "{comparison}");
    if let Some(path) = &args.plot {
        save_svg(&comparison.to_svg()?, path)?;
    }
    printed?;
    Ok(exit::flawed_by(comparison.shortfall()))
}

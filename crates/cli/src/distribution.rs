//! `spitzer distribution`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use spitzer_book::{Field, Law, LawOptions, Statistic, Value, distribution};
use spitzer_report::law_svg;

use crate::destination::save_svg;
use crate::digits;
use crate::exit::{self, Outcome};
use crate::flags::{FieldFlags, MarketFlag, Selection, Words};

const EXAMPLES: &str = "\
The columns are level (or time), cdf, density, atom, error and density_error. The cdf includes atoms and the
density does not. `atom` is the probability of exactly that value, and `error` estimates the errors of cdf and atom.

Examples:
  spitzer distribution maximum --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate 5% \\
      --maturity 1 --dates 52 --plot maximum.svg
  spitzer distribution quantile --model 'vg(sigma=0.2, theta=-0.11, nu=0.25)' --spot 100 --rate 5% \\
      --maturity 1 --dates 252 --alpha 0.5 --at 90,100,110
  spitzer distribution first-passage --model 'gaussian(sigma=0.2)' --spot 100 --drift 0.08 \\
      --lower 80 --interval continuous --at 1,5,10

Exit status:
  0  every probability meets the tolerance
  1  the law is written, but some do not
  2  bad input";

/// How many atoms that are no row are named on standard error.
const ATOMS_NAMED: usize = 5;

/// Writes the law of the price's maximum, minimum, quantile, first-passage time or final value as CSV
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to give the law of
    #[arg(value_parser = Words::statistics())]
    statistic: String,
    /// The price levels or times, such as 90,100,110; by default about 200 that span the law
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    at: Vec<String>,
    /// Replaces the risk-neutral drift: the log price moves by DRIFT a year, plus the model's own moves,
    /// whose mean need not be 0. --rate and --dividend are then not needed
    #[arg(long, allow_hyphen_values = true)]
    drift: Option<String>,
    /// Draw the distribution function, the density and any atoms
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    market: MarketFlag,
    #[command(flatten)]
    flags: FieldFlags<LawFields>,
}

#[derive(Debug)]
struct LawFields;

impl Selection for LawFields {
    fn takes(field: Field) -> bool {
        Statistic::ALL
            .iter()
            .any(|statistic| statistic.takes(field))
    }

    fn help(field: Field) -> &'static str {
        match field {
            Field::Tolerance => {
                "The error allowed in each probability; 1e-10 by default, or 1e-8 for some laws on a schedule"
            }
            Field::Maturity => "For how many years the price is watched",
            Field::Interval => {
                "The years between the dates of a first passage, or `continuous`; with --at it needs no --maturity"
            }
            Field::Extremum => {
                "The maximum or minimum on the schedule's past dates, in place of the fixings"
            }
            _ => field.help(),
        }
    }
}

pub fn run(args: &Args) -> Outcome {
    let market = args.market.open()?;
    let fields = args.flags.fields(market.as_ref());
    if let Some(path) = &args.plot {
        args.market.refuse_to_replace("plot", path)?;
    }
    let mut options = LawOptions::default();
    let points = args
        .at
        .iter()
        .flat_map(|list| list.split(','))
        .map(|text| Value::Text(text).to_number("at"));
    options.at = Some(points.collect::<Result<Vec<_>, _>>()?).filter(|points| !points.is_empty());
    options.drift = args
        .drift
        .as_deref()
        .map(|text| Value::Text(text).to_number("drift"))
        .transpose()?;

    let law = distribution(&args.statistic, &fields, &options)?;
    if let Some(path) = &args.plot {
        save_svg(&law_svg(&law)?, path)?;
    }
    write_csv(&law)?;
    name_other_atoms(&law);
    law.warnings().iter().for_each(exit::warn);
    Ok(exit::flawed_by(law.shortfall()))
}

fn write_csv(law: &Law) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(
        out,
        "{},cdf,density,atom,error,density_error",
        law.statistic().axis()
    )?;
    for row in law.rows() {
        let [at, cdf, density, atom] = [row.at, row.cdf, row.density, row.atom].map(Value::Number);
        let [error, density_error] = [row.error, row.density_error].map(digits::error_bound);
        writeln!(out, "{at},{cdf},{density},{atom},{error},{density_error}")?;
    }
    out.flush()
}

fn name_other_atoms(law: &Law) {
    let on_rows: Vec<f64> = law
        .rows()
        .iter()
        .map(|row| row.atom)
        .filter(|&mass| mass > 0.0)
        .collect();
    let mut others: Vec<_> = law
        .atoms()
        .iter()
        .filter(|atom| atom.mass.value > 0.0)
        .collect();
    others.retain(|atom| !on_rows.contains(&atom.mass.value));
    others.sort_by(|a, b| b.mass.value.total_cmp(&a.mass.value));
    for atom in others.iter().take(ATOMS_NAMED) {
        let (at, mass) = (
            Value::Number(atom.at),
            digits::within(atom.mass.value, atom.mass.error),
        );
        exit::say(format_args!(
            "atom: {} {at} has probability {mass}",
            law.statistic().axis()
        ));
    }
    if others.len() > ATOMS_NAMED {
        exit::say(format_args!(
            "atom: and {} smaller ones",
            others.len() - ATOMS_NAMED
        ));
    }
}

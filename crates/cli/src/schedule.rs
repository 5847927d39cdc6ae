//! `spitzer schedule`

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use spitzer_book::{Field, ScheduleItem};

use crate::exit::{Finish, Outcome};
use crate::flags::{FieldFlags, Selection};

const EXAMPLES: &str = "\
Each line has a date and the years from today to it, and is marked if it is past or today.
A running contract needs one fixing for each past date.

Examples:
  spitzer schedule --schedule monthly --calendar nyse --start 2026-10-30 --today 2027-01-04 --expiry 2027-06-18
  spitzer schedule --schedule daily --calendar london --holidays 2027-01-06 --today 2027-01-04 --expiry 2027-01-15";

/// Prints a schedule's dates, with the past ones marked
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print JSON, at full precision
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: FieldFlags<ScheduleFields>,
}

#[derive(Debug)]
struct ScheduleFields;

impl Selection for ScheduleFields {
    fn takes(field: Field) -> bool {
        use Field::{Calendar, Expiry, Holidays, Maturity, Schedule, Start, Today};
        [Schedule, Today, Start, Expiry, Maturity, Calendar, Holidays].contains(&field)
    }
}

#[derive(Serialize)]
struct Entry {
    date: Option<String>,
    years: f64,
    window_end: Option<f64>,
    past: bool,
}

pub fn run(args: &Args) -> Outcome {
    let items = args.flags.fields(None).observations()?;
    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        let entries: Vec<_> = items.iter().map(entry).collect();
        writeln!(out, "{}", serde_json::to_string(&entries)?)?;
    } else {
        let names: Vec<_> = items.iter().map(ScheduleItem::to_string).collect();
        let width = names.iter().map(String::len).max().unwrap_or(0);
        for (name, item) in names.iter().zip(&items) {
            writeln!(out, "{name:width$}  {:10.6}{}", item.years(), mark(item))?;
        }
    }
    out.flush()?;
    Ok(Finish::Ok)
}

fn entry(item: &ScheduleItem) -> Entry {
    Entry {
        date: item.date().map(|date| date.to_string()),
        years: item.years(),
        window_end: item.window_end(),
        past: item.is_past(),
    }
}

fn mark(item: &ScheduleItem) -> &'static str {
    if item.is_past() {
        "  past"
    } else if item.years() <= 0.0 {
        "  today"
    } else {
        ""
    }
}

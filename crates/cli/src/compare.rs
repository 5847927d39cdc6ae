//! `spitzer compare`

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use spitzer_book::{Book, Field, FieldError, Product, Value};
use spitzer_products::Stop;
use spitzer_report::PlotError;

use crate::book;
use crate::destination::save_svg;
use crate::exit::{self, Outcome};

const EXAMPLES: &str = "\
With one market, or none, each method that applies runs on one thread at finer and finer settings, until it has used
its time. `stated` is the error that the method reports, and `actual` its distance from auto at a tolerance of 1e-12.

With --market several times, the trade or each row of the book is priced under each market.

Examples:
  spitzer compare perpetual --model 'vg(sigma=0.2, theta=-0.11, nu=0.25)' --spot 100 --rate 0.05 \\
      --side put --strike 100 --interval 1/4 --plot compare.svg
  spitzer compare barrier --market cgmy.json --market kou.json --side call --strike 5000 \\
      --expiry 2027-12-17 --schedule daily --calendar nyse --upper 5800 --knock out
  spitzer compare trades.csv --market cgmy.json --market kou.json -o model-risk.csv";

const DEFAULT_SECONDS: &str = "1";

#[derive(Debug, clap::Args)]
#[group(id = "compare")]
#[command(
    about = "Shows each method's error against its CPU time, or prices under several markets side by side",
    after_help = format!("{EXAMPLES}\n\n{}", exit::HELP),
    mut_arg("file", |file| file.value_name("PRODUCT or FILE").help("The kind of contract, or a book")),
    mut_arg("greeks", |greeks| greeks.hide(true)),
)]
pub struct Args {
    /// About how much CPU time to give each method; 1 by default
    #[arg(long, allow_hyphen_values = true)]
    seconds: Option<String>,
    /// Draw the errors against the times, or one trade's prices, in this SVG file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    book: book::Args,
}

pub fn run(args: &Args) -> Outcome {
    let (subject, markets) = (args.book.file.to_string_lossy(), &args.book.market.market);
    let is_file = || args.book.file.exists() || subject == "-" || subject.contains(['.', '/']);
    if Product::from_name(&subject).is_none() && is_file() {
        return compare_book(args);
    }

    let book = &args.book;
    let of_a_book = "left out unless a book is compared";
    refuse(
        "output",
        book.output.as_ref().map(|path| path.display()),
        of_a_book,
    )?;
    refuse("threads", book.threads, of_a_book)?;
    refuse("product", book.product.as_ref(), of_a_book)?;
    refuse(
        "greeks",
        book.greeks.choice()?.is_any().then_some("given"),
        "left out of a comparison",
    )?;
    if let Some(path) = &args.plot {
        book.market.refuse_to_replace("plot", path)?;
    }
    if markets.len() > 1 {
        compare_markets(args, &subject)
    } else {
        compare_methods(args, &subject)
    }
}

fn compare_methods(args: &Args, product: &str) -> Outcome {
    let seconds =
        Value::Text(args.seconds.as_deref().unwrap_or(DEFAULT_SECONDS)).to_number("seconds")?;
    let market = args.book.market.open()?;
    let mut fields = args.book.flags.fields(market.as_ref());
    let found = spitzer_report::compare(
        fields.set(Field::Product, product),
        seconds,
        &Stop::default(),
    )?;
    found.warning().into_iter().for_each(exit::warn);
    show(args, &found, || found.to_svg(), found.shortfall())
}

fn compare_markets(args: &Args, product: &str) -> Outcome {
    refuse(
        "seconds",
        args.seconds.as_ref(),
        "left out when markets are compared",
    )?;
    let markets = args.book.market.open_all()?;
    let mut fields = args.book.flags.fields(None);
    let found = spitzer_report::compare_markets(
        fields.set(Field::Product, product),
        &markets,
        &Stop::default(),
    )?;
    found.warnings().iter().for_each(exit::warn);
    show(args, &found, || found.to_svg(), found.shortfall())
}

fn compare_book(args: &Args) -> Outcome {
    refuse("seconds", args.seconds.as_ref(), "left out for a book")?;
    refuse(
        "plot",
        args.plot.as_ref().map(|path| path.display()),
        "left out for a book",
    )?;
    let markets = args.book.market.open_all()?;
    let mut fill = args.book.flags.fields(None);
    fill.set(Field::Product, args.book.product.as_deref().unwrap_or(""));
    book::write(Book::across(&fill, &markets)?, &args.book)
}

/// Prints the table and saves any figure. A closed pipe does not cost the figure.
fn show(
    args: &Args,
    table: impl Display,
    draw: impl FnOnce() -> Result<String, PlotError>,
    shortfall: Option<impl Display>,
) -> Outcome {
    let printed = writeln!(io::stdout(), "{table}");
    if let Some(path) = &args.plot {
        save_svg(&draw()?, path)?;
    }
    printed?;
    Ok(exit::flawed_by(shortfall))
}

/// Refuses a flag that was given.
fn refuse(flag: &str, value: Option<impl Display>, allowed: &str) -> Result<(), FieldError> {
    value.map_or(Ok(()), |value| {
        Err(FieldError::invalid(flag, value, allowed))
    })
}

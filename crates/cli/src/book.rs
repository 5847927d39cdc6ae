//! `spitzer book`

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use spitzer_book::{Book, BookError, Field, FieldError, Progress, Summary};

use crate::destination::Destination;
use crate::exit::{self, Finish, Outcome};
use crate::flags::{Everything, FieldFlags, GreeksFlag, MarketFlag, Words};
use crate::table_flags::TableFlags;

const MAX_THREADS: i64 = 1024;
/// A run that ends sooner shows no progress bar.
const BAR_DELAY: Duration = Duration::from_millis(300);

const EXAMPLES: &str = "\
Each column is a field, named as its flag is; `model.sigma` sets that parameter, and other columns pass through.
A flag fills a missing column or an empty cell, in the rows whose product takes that field.

Examples:
  spitzer book trades.csv --market market.json --greeks=delta,gamma
  spitzer book trades.xlsx --today 2027-01-04 -o priced.csv
  spitzer book strikes.csv --product european --model 'gaussian(sigma=0.2)' --spot 100 --rate 5% --greeks";

/// Prices a table of contracts, one a row, and writes it as CSV with the results
#[derive(Debug, clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{}", exit::HELP))]
pub struct Args {
    /// A CSV, TSV, xlsx, xlsb, xls or ods file; `-` is standard input
    pub file: PathBuf,
    /// Write to this file, which is replaced only when the run is complete
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// How many threads to use; one a core by default
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub greeks: GreeksFlag,
    /// The kind of contract
    #[arg(long, value_parser = Words::products())]
    pub product: Option<String>,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    pub market: MarketFlag,
    #[command(flatten)]
    pub flags: FieldFlags<Everything>,
}

pub fn run(args: &Args) -> Outcome {
    let market = args.market.open()?;
    let mut fill = args.flags.fields(market.as_ref());
    fill.set(Field::Product, args.product.as_deref().unwrap_or(""));
    let book = Book::new(fill)?;
    write(book, args)
}

/// Prices the table of `args` as that book, and writes the results.
pub fn write(book: Book<'_>, args: &Args) -> Outcome {
    let book = book.with_greek_choice(args.greeks.choice()?);
    if let Some(path) = &args.output {
        args.market.refuse_to_replace("output", path)?;
    }

    let output = args.output.as_deref();
    if let Some(path) = output.filter(|path| is_workbook(path)) {
        return Err(format!(
            "output is '{}', but must be a CSV file, such as priced.csv",
            path.display()
        )
        .into());
    }
    let unwritable = |error| {
        format!(
            "{} cannot be written: {error}",
            output.unwrap_or(Path::new("-")).display()
        )
    };
    widen_pipes();
    let mut table = args.table.open(&args.file)?;
    let mut destination = Destination::open(output).map_err(unwritable)?;
    // This thread is one of the pool's, so one thread means no other at all.
    rayon::ThreadPoolBuilder::new()
        .num_threads(args.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()?;

    let mut bar = Bar {
        wanted: io::stderr().is_terminal(),
        start: Instant::now(),
        shown: None,
    };
    let shares_terminal = output.is_none() && io::stdout().is_terminal();
    let outcome = book.price_table(&mut table, destination.writer(), |progress| {
        bar.show(progress, shares_terminal);
        ControlFlow::Continue(())
    });
    bar.clear();
    let summary = match outcome {
        Ok(summary) => summary,
        Err(error @ (BookError::Write(_) | BookError::Field(_))) => return Err(error.into()),
        Err(error) => {
            table.warning().into_iter().for_each(exit::warn);
            return Err(TableFlags::fault(&args.file, error).into());
        }
    };
    if let Some((path, loss)) = output.zip(summary.loss())
        && is_same_file(&args.file, path)
    {
        let allowed = format!("another file than the book, which would lose {loss}");
        return Err(FieldError::invalid("output", path.display(), allowed).into());
    }
    destination.finish().map_err(unwritable)?;
    Ok(report(&summary, output.is_some()))
}

/// With room for a whole batch, the programs at the other ends work while we price.
fn widen_pipes() {
    #[cfg(target_os = "linux")]
    {
        use rustix::pipe::fcntl_setpipe_size;
        const BYTES: usize = 1 << 20;
        // It fails harmlessly on what is no pipe.
        let _ = (
            fcntl_setpipe_size(io::stdin(), BYTES),
            fcntl_setpipe_size(io::stdout(), BYTES),
        );
    }
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    // Where it exists, this leads to the file that standard input is redirected from.
    let input = if input == Path::new("-") {
        Path::new("/dev/stdin")
    } else {
        input
    };
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(input), Ok(output)) => input == output,
        _ => false,
    }
}

fn is_workbook(path: &Path) -> bool {
    let is = |wanted: &&str| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    };
    ["xlsx", "xlsm", "xlsb", "xls", "ods"].iter().any(is)
}

fn report(summary: &Summary, to_file: bool) -> Finish {
    summary.warnings().into_iter().for_each(exit::warn);
    summary
        .first_refusals()
        .iter()
        .for_each(|refusal| exit::say(format_args!("refused: {refusal}")));
    let finish = if summary.refused() + summary.inexact() == 0 {
        Finish::Ok
    } else {
        Finish::Flawed
    };
    if finish == Finish::Flawed || to_file || summary.rows() == 0 {
        exit::say(summary);
    }
    finish
}

struct Bar {
    wanted: bool,
    start: Instant,
    shown: Option<ProgressBar>,
}

impl Bar {
    fn show(&mut self, progress: Progress, shares_terminal: bool) {
        if shares_terminal && progress.done == progress.read {
            // Rows are about to be printed where the bar stands.
            return self.clear();
        }
        if !self.wanted || self.start.elapsed() < BAR_DELAY {
            return;
        }
        let bar = self.shown.get_or_insert_with(|| {
            let template = match progress.total {
                Some(_) => "{wide_bar} {human_pos} of {human_len} rows, {eta} left",
                None => "{spinner} {human_pos} rows, {elapsed}",
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::no_length()
                .with_style(style)
                .with_position(progress.done)
        });
        progress
            .total
            .into_iter()
            .for_each(|total| bar.set_length(total));
        bar.set_position(progress.done);
    }

    fn clear(&mut self) {
        if let Some(bar) = self.shown.take() {
            bar.finish_and_clear();
        }
    }
}

//! How a run ends.

use std::error::Error;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub const HELP: &str = "\
Exit status:
  0  all priced, and ok
  1  results written, but some are inexact or, in a book, refused
  2  bad input, nothing priced";

/// How a run that wrote its results went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    /// Every result is `ok`.
    Ok,
    /// Some are inexact or refused.
    Flawed,
}

/// What a subcommand returns. An error is printed, and the exit status is 2.
pub type Outcome = Result<Finish, Box<dyn Error>>;

pub fn code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(Finish::Ok) => ExitCode::SUCCESS,
        Ok(Finish::Flawed) => ExitCode::from(1),
        Err(error) if is_closed_pipe(&*error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        || error.source().is_some_and(is_closed_pipe)
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(warning: impl Display) {
    say(format_args!("warning: {warning}"));
}

/// Warns of a shortfall, if there is one, and says how the run went.
pub fn flawed_by(shortfall: Option<impl Display>) -> Finish {
    shortfall.map(warn).map_or(Finish::Ok, |()| Finish::Flawed)
}

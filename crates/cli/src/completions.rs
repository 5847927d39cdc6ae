//! `spitzer completions`

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::exit::{Finish, Outcome};

/// Prints a script that completes this command in your shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Example, for ~/.bashrc:\n  source <(spitzer completions bash)")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args) -> Outcome {
    // The generator panics if it cannot write, so it is given a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "spitzer", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Finish::Ok)
}

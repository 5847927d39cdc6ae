//! The `spitzer` command. Each subcommand is a file with an `Args` and a `run`.

mod book;
mod calibrate;
mod compare;
mod completions;
mod destination;
mod distribution;
mod exit;
mod flags;
mod price;
mod schedule;
mod simulation_bar;
mod table_flags;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use spitzer_report::digits;

/// Prices path-dependent options under Lévy models, to the accuracy that you ask for.
#[derive(Debug, Parser)]
#[command(name = "spitzer", version, after_help = format!("{}\n\n{}", price::EXAMPLES, exit::HELP))]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
enum Command {
    Price(price::Args),
    Book(book::Args),
    Calibrate(calibrate::Args),
    Compare(compare::Args),
    Distribution(distribution::Args),
    Schedule(schedule::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    exit::code(match Cli::parse().command {
        Command::Price(args) => price::run(&args),
        Command::Book(args) => book::run(&args),
        Command::Calibrate(args) => calibrate::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Distribution(args) => distribution::run(&args),
        Command::Schedule(args) => schedule::run(&args),
        Command::Completions(args) => completions::run(&args),
    })
}

//! The command line: serving, and the same core on files with no server or database.

mod amounts;
mod check;
mod convert;
mod demand_flags;
mod generate;
mod health;
mod model_files;
mod output;
pub mod planted;
mod preview;
mod progress;
mod propagate;
mod question;
mod report;
mod request_file;
mod request_flags;
mod solve;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::http::{self, Log, Settings};
use crate::model::Error;
use output::{complain, complaint};

const EXIT_CODES: &str = "Exit codes: 0 success, 1 no configuration, a violation, a flaw or a failure to serve, 2 bad input";
const SUCCESS: u8 = 0;
const NO_ANSWER: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Finds the best valid configuration of a feature model within limits. With no command, it serves HTTP.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    /// Serve HTTP (the default)
    Serve(Settings),
    /// Solve one request on a model file
    #[command(after_help = EXIT_CODES)]
    Solve(solve::Arguments),
    /// Tell what choosing each option would lead to
    #[command(after_help = EXIT_CODES)]
    Preview(preview::Arguments),
    /// Tell what some choices force and forbid
    #[command(after_help = EXIT_CODES)]
    Propagate(propagate::Arguments),
    /// Tell whether a full selection is valid, and what it breaks
    #[command(after_help = EXIT_CODES)]
    Validate(validate::Arguments),
    /// Find dead options, optional features that are forced, adjustments that never apply, and defaults that clash
    #[command(after_help = EXIT_CODES)]
    Check(check::Arguments),
    /// Write a model as our JSON or UVL, or a model and a request as an LP file
    Convert(convert::Arguments),
    /// Write a random model and its request, with a known optimum
    Generate(generate::Arguments),
    /// Exit with 0 if the service on this machine is ready, for a container's health check
    Health(health::Arguments),
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let command = arguments
        .command
        .unwrap_or(Command::Serve(arguments.settings));
    let code = command.run().unwrap_or_else(|error| {
        complain_of(&*error);
        match command {
            Command::Serve(_) | Command::Health(_) => NO_ANSWER,
            _ => BAD_INPUT,
        }
    });
    ExitCode::from(code)
}

/// A refused model has a line for each of its faults.
fn complain_of(error: &(dyn std::error::Error + 'static)) {
    match error.downcast_ref::<Error>() {
        Some(refusal) => refusal
            .all()
            .for_each(|fault| complain("error", &fault.to_string())),
        None => complain("error", &error.to_string()),
    }
}

impl Command {
    /// Returns the exit code.
    fn run(&self) -> Result<u8, Box<dyn std::error::Error>> {
        let is_success = match self {
            Command::Serve(settings) => return serve(settings),
            Command::Solve(arguments) => solve::run(arguments)?,
            Command::Preview(arguments) => preview::run(arguments)?,
            Command::Propagate(arguments) => propagate::run(arguments)?,
            Command::Validate(arguments) => validate::run(arguments)?,
            Command::Check(arguments) => check::run(arguments)?,
            Command::Convert(arguments) => convert::run(arguments).map(|()| true)?,
            Command::Generate(arguments) => generate::run(arguments).map(|()| true)?,
            Command::Health(arguments) => health::run(arguments).map(|()| true)?,
        };
        Ok(if is_success { SUCCESS } else { NO_ANSWER })
    }
}

/// Returns the exit code. A failure goes through the log, since a direct write could wait for ever on its reader.
fn serve(settings: &Settings) -> Result<u8, Box<dyn std::error::Error>> {
    crate::store::hide_system_roots(&settings.database_url).map_err(|error| {
        format!("cannot start again with only the roots in sslrootcert: {error}")
    })?;
    let log = Log::start(settings.log_format)?;
    let Err(error) = http::serve(settings) else {
        return Ok(SUCCESS);
    };
    log.add(&complaint("error", &error.to_string()));
    Ok(NO_ANSWER)
}

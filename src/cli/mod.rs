//! The command line: serving, and the same core on files with no server or database.

mod convert;
mod generate;
mod health;
mod inputs;
mod planted;
mod report;
mod solve;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::http::{self, Log, Settings};

const EXIT_CODES: &str =
    "Exit codes: 0 success, 1 no configuration or a failure to serve, 2 bad input";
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
    /// Write a model as our JSON or UVL, or a model and a request as an LP file
    Convert(convert::Arguments),
    /// Write a random model and its request, with a known optimum
    Generate(generate::Arguments),
    /// Exit with 0 if the service on this machine is ready, for a container's health check
    Health(health::Arguments),
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments
        .command
        .unwrap_or(Command::Serve(arguments.settings))
    {
        Command::Serve(settings) => {
            serve(&settings).map_err(|error| (NO_ANSWER, error.to_string()))
        }
        Command::Health(arguments) => health::run(&arguments)
            .map(|()| 0)
            .map_err(|error| (NO_ANSWER, error.to_string())),
        Command::Solve(arguments) => {
            solve::run(&arguments).map_err(|error| (BAD_INPUT, error.to_string()))
        }
        Command::Convert(arguments) => convert::run(&arguments)
            .map(|()| 0)
            .map_err(|error| (BAD_INPUT, error.to_string())),
        Command::Generate(arguments) => generate::run(&arguments)
            .map(|()| 0)
            .map_err(|error| (BAD_INPUT, error.to_string())),
    };
    ExitCode::from(outcome.unwrap_or_else(|(code, message)| {
        complain("error", &message);
        code
    }))
}

/// Returns the exit code. A failure goes through the log, since a direct write could wait for ever on its reader.
fn serve(settings: &Settings) -> Result<u8, Box<dyn std::error::Error>> {
    crate::store::hide_system_roots(&settings.database_url).map_err(|error| {
        format!("cannot start again with only the roots in sslrootcert: {error}")
    })?;
    let log = Log::start(settings.log_format)?;
    let Err(error) = http::serve(settings) else {
        return Ok(0);
    };
    log.add(&complaint("error", &error.to_string()));
    Ok(NO_ANSWER)
}

/// Control characters in a name could move the cursor or fake a line.
fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|next| {
            if next.is_control() {
                next.escape_default().collect()
            } else {
                vec![next]
            }
        })
        .collect()
}

fn complaint(kind: &str, message: &str) -> String {
    format!("{kind}: {}\n", printable(message))
}

fn complain(kind: &str, message: &str) {
    _ = std::io::stderr().write_all(complaint(kind, message).as_bytes());
}

/// Without the flush, a failure to write the last line could pass unseen.
fn print(text: &str) -> std::io::Result<()> {
    let mut output = std::io::stdout().lock();
    output.write_all(text.as_bytes())?;
    output.flush()
}

/// Writes to the file, or to standard output. A reader that stops early, such as `head`, is no error.
fn write(path: Option<&std::path::Path>, text: &str) -> crate::model::Result<()> {
    let written = path.map_or_else(|| print(text), |path| std::fs::write(path, text));
    match written {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            let target = path.map_or("the output".into(), |path| path.to_string_lossy());
            Err(crate::model::Error::invalid_request(format!(
                "{target} cannot be written: {error}"
            )))
        }
        _ => Ok(()),
    }
}

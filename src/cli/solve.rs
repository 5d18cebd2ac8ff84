//! `featurefit solve`

use std::time::Instant;

use clap::Args;

use super::inputs::{ModelFiles, RequestFlags};
use super::{NO_ANSWER, complain, report, write};
use crate::graph::Meter;
use crate::http::{Problem, wire};
use crate::model::{Result, Stop};
use crate::solve::solve;

#[derive(Args)]
pub struct Arguments {
    /// Print the HTTP answer, or the problem document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    request: RequestFlags,
}

/// Returns the exit code.
pub fn run(arguments: &Arguments) -> Result<u8> {
    let outcome = answer(arguments);
    if let (Err(error), true) = (&outcome, arguments.json) {
        // If this fails too, the first fault is the one to report.
        _ = write(None, &(wire::to_json(&Problem::new(error))? + "\n"));
    }
    outcome
}

fn answer(arguments: &Arguments) -> Result<u8> {
    let (prepared, _, warnings) = arguments
        .files
        .load(|upload, caps, fetch| wire::prepare(upload, caps, fetch, Stop::default()))?;
    warnings
        .iter()
        .for_each(|warning| complain("warning", &warning.message));
    let (model, started) = (&prepared.model, Instant::now());
    let request = arguments.request.read(model, &prepared.caps)?;
    let answer = solve(&prepared, &request, &Meter::default())?;
    if arguments.json {
        write(
            None,
            &(wire::answer_json(model, &request, &answer, started)? + "\n"),
        )?;
    } else {
        answer
            .warnings
            .iter()
            .for_each(|warning| complain("warning", &warning.message));
        write(None, &report::report(model, &request, &answer))?;
    }
    Ok(if answer.found.is_some() { 0 } else { NO_ANSWER })
}

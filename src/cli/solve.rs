//! `featurefit solve`

use clap::Args;

use super::model_files::ModelFiles;
use super::output::{warn, write};
use super::report::report;
use super::request_flags::RequestFlags;
use crate::api::CompiledModel;
use crate::http::{Failure, Problem, wire};
use crate::model::Result;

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

/// Returns whether a configuration was found.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let compiled = arguments.files.compile();
    let model = compiled
        .inspect_err(|error| print_problem(arguments, Failure::from(error.clone()).of_upload()))?;
    answer(arguments, &model).inspect_err(|error| print_problem(arguments, error.clone().into()))
}

/// If this fails too, the first fault is the one to report.
fn print_problem(arguments: &Arguments, failure: Failure) {
    if arguments.json
        && let Ok(problem) = wire::to_json(&Problem::new(failure))
    {
        _ = write(None, &(problem + "\n"));
    }
}

fn answer(arguments: &Arguments, model: &CompiledModel) -> Result<bool> {
    warn(model.warnings());
    let flags = &arguments.request;
    let request = flags.request(&arguments.files.caps())?;
    let answer = model.solve(&request).map_err(|error| flags.blame(error))?;
    if arguments.json {
        write(None, &(wire::to_json(&answer)? + "\n"))?;
    } else {
        warn(&answer.warnings);
        write(None, &report(model, &model.limits_of(&request)?, &answer))?;
    }
    Ok(answer.selected.is_some())
}

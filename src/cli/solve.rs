//! `featurefit solve`

use clap::Args;

use super::model_files::ModelFiles;
use super::output::{warn, write};
use super::report::report;
use super::request_flags::RequestFlags;
use crate::http::{Problem, wire};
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
    let outcome = answer(arguments);
    if arguments.json
        && let Err(error) = &outcome
    {
        let problem = wire::to_json(&Problem::new(error.clone()))?;
        // If this fails too, the first fault is the one to report.
        _ = write(None, &(problem + "\n"));
    }
    outcome
}

fn answer(arguments: &Arguments) -> Result<bool> {
    let model = arguments.files.compile()?;
    warn(model.warnings());
    let flags = &arguments.request;
    let request = flags.request(&arguments.files.caps())?;
    let answer = model.solve(&request).map_err(|error| flags.blame(error))?;
    if arguments.json {
        write(None, &(wire::to_json(&answer)? + "\n"))?;
    } else {
        warn(&answer.warnings);
        write(None, &report(&model, &model.limits_of(&request)?, &answer))?;
    }
    Ok(answer.selected.is_some())
}

//! `featurefit propagate`

use clap::Args;

use super::demand_flags::DemandFlags;
use super::question::Question;
use super::report;
use super::request_file::RequestFile;
use crate::api::request::PropagateRequest;
use crate::model::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    question: Question,
    #[command(flatten, next_help_heading = "Request")]
    file: RequestFile,
    #[command(flatten)]
    demands: DemandFlags,
}

/// Returns whether the choices are consistent.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let Arguments {
        question,
        file,
        demands,
    } = arguments;
    question.ask(|model| {
        let from_file = file.read(&question.caps(), PropagateRequest::parse);
        let request = from_file.unwrap_or_else(|| demands.for_propagate())?;
        let answer = model
            .propagate(&request)
            .map_err(|error| file.blame(error))?;
        question.print(&answer, || report::propagate(model, &answer))?;
        Ok(answer.consistent)
    })
}

//! `featurefit solve`

use clap::Args;

use super::output::warn;
use super::question::Question;
use super::report::{self, Asked};
use super::request_flags::RequestFlags;
use crate::model::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    request: RequestFlags,
}

/// Returns whether a configuration was found.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let Arguments {
        question,
        request: flags,
    } = arguments;
    question.ask(|model| {
        let request = flags.request(&question.caps())?;
        let answer = model
            .solve(&request)
            .map_err(|error| flags.file.blame(error))?;
        if !question.json {
            warn(&answer.warnings);
        }
        let prepared = &model.prepared;
        let asked = Asked::new(model, request.resolve(&prepared.model, &prepared.caps)?);
        question.print(&answer, || report::solve(&asked, &answer))?;
        Ok(answer.selected.is_some())
    })
}

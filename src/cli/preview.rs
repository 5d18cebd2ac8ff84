//! `featurefit preview`

use clap::Args;

use super::question::Question;
use super::report::{self, Asked};
use super::request_flags::RequestFlags;
use crate::api::CompiledModel;
use crate::api::request::PreviewRequest;
use crate::model::{Caps, Result};

#[derive(Args)]
pub struct Arguments {
    /// A feature to try [default: every feature that is not mandatory]
    #[arg(long, value_name = "FEATURE", conflicts_with = "request")]
    feature: Vec<String>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    flags: RequestFlags,
}

/// Returns whether some feature leads to a configuration.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let Arguments {
        question, flags, ..
    } = arguments;
    question.ask(|model| {
        let request = arguments.request(model, &question.caps())?;
        let answer = model
            .preview(&request)
            .map_err(|error| flags.file.blame(error))?;
        let (resolved, _) = request.resolve(&model.prepared.model, &model.prepared.caps)?;
        question.print(&answer, || {
            report::preview(&Asked::new(model, resolved), &answer)
        })?;
        Ok(answer.previews.iter().any(|own| own.totals.is_some()))
    })
}

impl Arguments {
    fn request(&self, model: &CompiledModel, caps: &Caps) -> Result<PreviewRequest> {
        if let Some(from_file) = self.flags.file.read(caps, PreviewRequest::parse) {
            return from_file;
        }
        let request = self.flags.request(caps)?;
        if !self.feature.is_empty() {
            return Ok(PreviewRequest::new(request, &self.feature));
        }
        let model = &model.prepared.model;
        let options = model.feature_ids().filter(|&feature| {
            let group = model.group_of(feature);
            group.is_some_and(|group| !model.is_required(&model.groups[group], feature))
        });
        Ok(PreviewRequest::new(
            request,
            options.map(|own| model.name_of(own)),
        ))
    }
}

//! `featurefit check`

use clap::Args;

use super::progress::with_progress;
use super::question::Question;
use super::report;
use crate::model::{Result, Warning};
use crate::solve::FLAW_CODES;

#[derive(Args)]
pub struct Arguments {
    /// Fail also if something is left undecided
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    question: Question,
}

/// Returns whether the model passes.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let Arguments { strict, question } = arguments;
    let is_no_finding = |warning: &Warning| !FLAW_CODES.contains(&&*warning.code);
    question.ask_with_warnings(is_no_finding, |model| {
        let answer = with_progress("checking the model", || model.check())?;
        question.print(&answer, || report::check(&answer))?;
        Ok(answer.findings.is_empty() && (!strict || answer.undecided.is_empty()))
    })
}

//! What the commands that ask something of a model share: compiling it, and printing an answer or a problem.

use clap::Args;
use serde::Serialize;

use super::model_files::ModelFiles;
use super::output::{warn, write};
use crate::api::CompiledModel;
use crate::http::{Failure, Problem, wire};
use crate::model::{Caps, Result, Warning};

#[derive(Args)]
pub struct Question {
    /// Print the answer as JSON, or the problem document
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    files: ModelFiles,
}

impl Question {
    pub fn caps(&self) -> Caps {
        self.files.caps()
    }

    /// Prints the model's warnings, and returns what `answer` does: whether the answer is a yes.
    pub fn ask(&self, answer: impl FnOnce(&CompiledModel) -> Result<bool>) -> Result<bool> {
        self.ask_with_warnings(|_| true, answer)
    }

    pub fn ask_with_warnings(
        &self,
        is_wanted: impl Fn(&Warning) -> bool,
        answer: impl FnOnce(&CompiledModel) -> Result<bool>,
    ) -> Result<bool> {
        let compiled = self.files.compile();
        let model = compiled
            .inspect_err(|error| self.print_problem(Failure::from(error.clone()).of_upload()))?;
        warn(model.warnings().iter().filter(|&own| is_wanted(own)));
        answer(&model).inspect_err(|error| self.print_problem(error.clone().into()))
    }

    /// Prints the answer as JSON, or else its report.
    pub fn print(&self, answer: &impl Serialize, report: impl FnOnce() -> String) -> Result<()> {
        match self.json {
            true => print_json(answer),
            false => write(None, &report()),
        }
    }

    /// If this fails too, the first fault is the one to report.
    fn print_problem(&self, failure: Failure) {
        if self.json {
            _ = print_json(&Problem::new(failure));
        }
    }
}

/// JSON may hold the control characters from DEL on as they are, and a terminal would obey them.
fn print_json(value: &impl Serialize) -> Result<()> {
    let mut text = String::new();
    for character in wire::to_json(value)?.chars() {
        match character {
            '\u{7f}'..='\u{9f}' => text += &format!("\\u{:04x}", u32::from(character)),
            _ => text.push(character),
        }
    }
    write(None, &(text + "\n"))
}

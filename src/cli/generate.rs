//! `featurefit generate`

use std::path::PathBuf;

use clap::Args;

use super::planted::{Recipe, generate};
use super::write;
use crate::formats::{to_json, to_uvl};
use crate::model::Result;

#[derive(Args)]
#[command(
    after_help = "Standard output gets a JSON object with \"optimum\", and with \"model\" and \"request\" unless they go to files."
)]
pub struct Arguments {
    /// Write the model to this file, as UVL if its name ends in .uvl
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write the request to this file
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    #[command(flatten)]
    recipe: Recipe,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let problem = generate(&arguments.recipe)?;
    let is_uvl = arguments
        .model
        .as_ref()
        .is_some_and(|path| path.extension().is_some_and(|extension| extension == "uvl"));
    let model = if is_uvl {
        to_uvl(&problem.model)
    } else {
        to_json(&problem.model)
    };
    let limits: serde_json::Value = problem
        .model
        .attributes
        .names
        .iter()
        .zip(problem.limits)
        .collect();
    let request = serde_json::json!({"maximize": "value", "limits": limits});
    let mut output = format!("{{\"optimum\":{}", serde_json::json!(problem.optimum));
    for (name, path, text) in [
        ("request", &arguments.request, format!("{request}\n")),
        ("model", &arguments.model, model),
    ] {
        match path {
            Some(path) => write(Some(path), &text)?,
            None => output += &format!(",\n\"{name}\":{}", text.trim_end()),
        }
    }
    write(None, &(output + "}\n"))
}

//! `featurefit generate`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::output::write;
use super::planted::{Recipe, generate};
use crate::api::Model;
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
    let resources = problem.model.attributes.names.iter();
    let limits: Value = resources.zip(problem.limits).collect();
    let request = json!({"maximize": "value", "limits": limits});
    let extension = arguments.model.as_ref().and_then(|path| path.extension());
    let model = Model::generated(problem.model);
    let model = if extension.is_some_and(|extension| extension == "uvl") {
        model.to_uvl()
    } else {
        model.to_json()
    };
    let mut output = format!("{{\"optimum\":{}", json!(problem.optimum));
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

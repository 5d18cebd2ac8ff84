//! `featurefit convert`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::inputs::{ModelFiles, RequestFlags};
use super::{complain, write};
use crate::formats::{self, to_json, to_uvl};
use crate::model::{Error, Result, Stop, shown};
use crate::solve::to_lp;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Json,
    Uvl,
    /// An integer program for a general solver; it needs a request
    Lp,
}

#[derive(Args)]
pub struct Arguments {
    /// The format to write [default: the output's extension, or json if it has none]
    #[arg(long, alias = "format", value_name = "FORMAT")]
    to: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    request: RequestFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let extension = arguments
        .output
        .as_ref()
        .and_then(|path| path.extension())
        .map(|end| end.to_string_lossy());
    let format = match (arguments.to, extension) {
        (None, Some(end)) => Format::from_str(&end, true).map_err(|_| {
            Error::invalid_request(format!(
                "{} is not a format that is written; add --to json, uvl or lp",
                shown(&end)
            ))
        })?,
        (format, _) => format.unwrap_or(Format::Json),
    };
    if format != Format::Lp && arguments.request != RequestFlags::default() {
        return Err(Error::invalid_request(
            "only an LP file holds a request; add --to lp",
        ));
    }
    let loaded = arguments
        .files
        .load(|upload, caps, fetch| formats::read(upload, caps, fetch, &Stop::default()))?;
    loaded
        .warnings
        .iter()
        .for_each(|warning| complain("warning", &warning.message));
    let (model, caps) = (&loaded.model, &arguments.files.caps());
    let text = match format {
        Format::Json => to_json(model),
        Format::Uvl => to_uvl(model),
        Format::Lp => to_lp(model, &arguments.request.read(model, caps)?, caps)?,
    };
    write(arguments.output.as_deref(), &text)
}

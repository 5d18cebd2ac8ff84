//! `featurefit convert`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::model_files::ModelFiles;
use super::output::{warn, write};
use super::request_flags::RequestFlags;
use crate::model::{Error, Result, shown};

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

impl Arguments {
    fn format(&self) -> Result<Format> {
        let extension = self.output.as_ref().and_then(|path| path.extension());
        let (None, Some(extension)) = (self.to, extension) else {
            return Ok(self.to.unwrap_or(Format::Json));
        };
        let extension = extension.to_string_lossy();
        Format::from_str(&extension, true).map_err(|_| {
            Error::invalid_request(format!(
                "{} is not a format that is written; add --to json, uvl or lp",
                shown(&extension)
            ))
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let format = arguments.format()?;
    let flags = &arguments.request;
    if format != Format::Lp && *flags != RequestFlags::default() {
        return Err(Error::invalid_request(
            "only an LP file holds a request; add --to lp",
        ));
    }
    let model = arguments.files.read()?;
    warn(model.warnings());
    let text = match format {
        Format::Json => model.to_json(),
        Format::Uvl => model.to_uvl(),
        Format::Lp => {
            let request = flags.request(&arguments.files.caps())?;
            model
                .to_lp(&request)
                .map_err(|error| flags.file.blame(error))?
        }
    };
    write(arguments.output.as_deref(), &text)
}

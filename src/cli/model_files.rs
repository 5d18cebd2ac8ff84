//! The arguments that name a model's files.

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::api::{CompiledModel, Model, Source, read_at_most};
use crate::http::CapSettings;
use crate::model::{Caps, Error, Place, Result};

#[derive(Args)]
pub struct ModelFiles {
    /// A model in any format that the service reads, or - for standard input. UVL imports are read from beside it
    model: PathBuf,
    /// A table of attributes, as CSV or JSON
    #[arg(long, value_name = "FILE")]
    attributes: Option<PathBuf>,
    /// Drop constraints that cannot be expressed, each with a warning
    #[arg(long)]
    skip_unsupported: bool,
    /// What * means in a feature's cardinality
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_instances: Option<u32>,
    #[command(flatten)]
    caps: CapSettings,
}

impl ModelFiles {
    pub fn caps(&self) -> Caps {
        self.caps.caps()
    }

    pub fn read(&self) -> Result<Model> {
        self.source()?.read().map_err(|error| self.blame(error))
    }

    pub fn compile(&self) -> Result<CompiledModel> {
        self.read()?.compile().map_err(|error| self.blame(error))
    }

    fn source(&self) -> Result<Source> {
        let caps = self.caps();
        let folder = self.model.parent().unwrap_or(Path::new(""));
        let mut source = Source::new(read_input(&self.model, &caps)?)
            .import_folder(folder)
            .caps(caps);
        if let Some(table) = &self.attributes {
            source = source.attributes(table.to_string_lossy(), read_input(table, &caps)?);
        }
        // Without the flag, a JSON model's own field holds.
        if self.skip_unsupported {
            source = source.skip_unsupported(true);
        }
        if let Some(most) = self.max_instances {
            source = source.max_instances(most);
        }
        Ok(source)
    }

    /// Names the model's file, unless the error names another.
    fn blame(&self, error: Error) -> Error {
        error.at(Place::in_file(&self.model.to_string_lossy()))
    }
}

/// The bytes of a file, or of standard input for `-`.
pub fn read_input(path: &Path, caps: &Caps) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        read_at_most(Ok(std::io::stdin()), path, caps.model_bytes)
    } else {
        read_at_most(File::open(path), path, caps.model_bytes)
    }
}

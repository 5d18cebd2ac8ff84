//! The arguments that name a model's files.

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::progress::with_progress;
use crate::api::{CompiledModel, Model, Source, read_at_most};
use crate::http::CapSettings;
use crate::model::{Caps, Decimal, Error, Place, Result};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum UnknownRows {
    Refuse,
    /// With a warning
    Skip,
}

#[derive(Args)]
pub struct ModelFiles {
    /// A model in any format that the service reads, or - for standard input. UVL imports are read from beside it
    model: PathBuf,
    /// A table of attributes, as CSV, .xlsx or JSON
    #[arg(long, value_name = "FILE")]
    attributes: Option<PathBuf>,
    /// Match the rows of --attributes by this attribute, such as sku, and not by name
    #[arg(long, value_name = "ATTRIBUTE")]
    key: Option<String>,
    /// What to do with a row of --attributes that matches no feature [default: refuse]
    #[arg(long, value_name = "ACTION")]
    unknown_rows: Option<UnknownRows>,
    /// A further sheet of a catalogue: a table of what fits, rules or adjustments
    #[arg(long, value_name = "FILE")]
    table: Vec<PathBuf>,
    /// Other headers for a catalogue's columns, as option:Artikel,category:Gruppe
    #[arg(long, value_name = "COLUMN:HEADER,...")]
    columns: Option<String>,
    /// A feature that cannot be selected. Together they replace the model's own list
    #[arg(long, value_name = "FEATURE")]
    unavailable: Vec<String>,
    /// Drop constraints that cannot be expressed, each with a warning
    #[arg(long)]
    skip_unsupported: bool,
    /// What * means in a feature's cardinality
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_instances: Option<u32>,
    /// The upper end of a UVL number that no constraint bounds
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    max_value: Option<Decimal>,
    #[command(flatten)]
    caps: CapSettings,
}

impl ModelFiles {
    pub fn caps(&self) -> Caps {
        self.caps.caps()
    }

    pub fn read(&self) -> Result<Model> {
        let source = self.source()?;
        with_progress("reading the model", || source.read()).map_err(|error| self.blame(error))
    }

    pub fn compile(&self) -> Result<CompiledModel> {
        let model = self.read()?;
        with_progress("compiling the model", || model.compile()).map_err(|error| self.blame(error))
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
        for table in &self.table {
            source = source.table(table.to_string_lossy(), read_input(table, &caps)?);
        }
        Ok(self.with_settings(source))
    }

    /// Without a flag, a JSON model's own field holds.
    fn with_settings(&self, mut source: Source) -> Source {
        if let Some(key) = &self.key {
            source = source.key(key);
        }
        if let Some(action) = self.unknown_rows {
            source = source.skip_unknown_rows(action == UnknownRows::Skip);
        }
        if let Some(columns) = &self.columns {
            source = source.columns(columns);
        }
        if !self.unavailable.is_empty() {
            source = source.unavailable(&self.unavailable);
        }
        if self.skip_unsupported {
            source = source.skip_unsupported(true);
        }
        if let Some(most) = self.max_instances {
            source = source.max_instances(most);
        }
        if let Some(most) = self.max_value {
            source = source.max_value(most);
        }
        source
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

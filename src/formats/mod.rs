//! Reads an upload in any format into a model, and writes a model out again.

mod amount;
mod dimacs;
mod envelope;
mod export;
mod featureide;
mod formula;
mod imports;
pub mod json;
mod json_model;
mod khan;
mod lexer;
mod mistaken;
mod numbers;
mod sxfm;
mod sxfm_clause;
mod table;
mod text;
mod unit;
mod uvl;
mod uvl_attributes;
mod xml;

use envelope::FlattenOptions;
pub use export::{to_json, to_uvl};
use imports::Imports;
use text::Source;
pub use text::{decode, gunzip};
use unicode_normalization::UnicodeNormalization;

use crate::model::{Caps, Code, Draft, Error, Model, Place, Result, Stop, Warning, shown};

/// A file with the name that its sender gave it.
#[derive(Default)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Looks up an import that was not sent along, by its path from the model's folder.
pub type Fetch<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

#[derive(Default)]
pub struct Upload {
    pub model: File,
    pub attributes: Option<File>,
    pub imports: Vec<File>,
    pub settings: Settings,
}

/// Given beside the model. Each overrides the same field in JSON.
#[derive(Clone, Default)]
pub struct Settings {
    pub name: Option<String>,
    pub skip_unsupported: Option<bool>,
    pub max_instances: Option<u32>,
}

pub struct Loaded {
    pub model: Model,
    pub format: &'static str,
    pub flatten: FlattenOptions,
    pub warnings: Vec<Warning>,
}

pub fn read(upload: Upload, caps: Caps, fetch: Fetch, stop: &Stop) -> Result<Loaded> {
    let mut room = caps.model_bytes;
    let (text, encoding_warning) = decode(upload.model.bytes, &mut room)?;
    let mut reader = Reader {
        draft: Draft::new(caps, stop.clone()),
        settings: upload.settings,
        imports: Imports::new(&upload.model.name, upload.imports, fetch),
        flatten: FlattenOptions::default(),
        room,
    };
    encoding_warning
        .into_iter()
        .for_each(|message| reader.draft.warn("encoding", message));
    let format = reader.read(&text, true)?;
    drop(text);
    reader.imports.warn(&mut reader.draft);
    if let Some(File { name, bytes }) = upload.attributes {
        let place = Place::in_file(if name.is_empty() { "attributes" } else { &name });
        let (text, doubt) =
            decode(bytes, &mut reader.room).map_err(|error| error.at(place.clone()))?;
        doubt.into_iter().for_each(|message| {
            reader
                .draft
                .warn("encoding", format!("the table: {message}"))
        });
        table::read(&text, format == "dimacs", &mut reader.draft)
            .map_err(|error| error.at(place))?;
    }
    numbers::read_spelt_numbers(&mut reader.draft)?;
    reader.draft.name = reader.settings.name.or(reader.draft.name);
    let (model, warnings) = reader.draft.finish()?;
    Ok(Loaded {
        model,
        format,
        flatten: reader.flatten,
        warnings,
    })
}

struct Reader<'a> {
    draft: Draft,
    settings: Settings,
    imports: Imports<'a>,
    flatten: FlattenOptions,
    /// The bytes that further files may still take.
    room: usize,
}

impl Reader<'_> {
    /// Returns the name of the format.
    fn read(&mut self, text: &str, may_be_envelope: bool) -> Result<&'static str> {
        let text = text.trim_start_matches('\u{feff}');
        match self.read_by_start(text, may_be_envelope) {
            Err(error) if self.draft.feature_count() == 0 && error.place.file.is_none() => {
                Err(mistaken::explain(error, text, &self.draft.caps))
            }
            outcome => outcome,
        }
    }

    /// The format is recognised from how the text begins.
    fn read_by_start(&mut self, text: &str, may_be_envelope: bool) -> Result<&'static str> {
        let (source, start) = (&Source::new(text), text.trim_start());
        self.apply_settings();
        match start.chars().next() {
            None => Err(Error::invalid_model("the model is empty")),
            Some('{' | '[') => self.read_json(text, may_be_envelope),
            Some('<') if xml::root_name(source)? == "feature_model" => {
                sxfm::read(text, &mut self.draft).map(|()| "sxfm")
            }
            Some('<') => featureide::read(source, &mut self.draft).map(|()| "featureide"),
            _ if khan::recognises(source) => khan::read(source, &mut self.draft).map(|()| "mmkp"),
            _ if dimacs::recognises(source) => {
                dimacs::read(source, &mut self.draft).map(|()| "dimacs")
            }
            _ => {
                uvl::read(text, &mut self.imports, &mut self.room, &mut self.draft).map(|()| "uvl")
            }
        }
    }

    fn apply_settings(&mut self) {
        self.draft.skip_unsupported = self.settings.skip_unsupported.unwrap_or(false);
        self.draft.max_instances = self.settings.max_instances;
    }
}

/// The feature that a constraint names. A hint that looks just like the name would not help, so the cause is told.
fn named_feature(draft: &Draft, name: &str) -> Result<u32> {
    let look = |name: &str| name.replace('\u{a0}', " ").nfc().collect::<String>();
    draft.find(name).map_err(|unknown| {
        let wanted = look(name);
        if !(0..draft.feature_count() as u32).any(|feature| look(draft.name_of(feature)) == wanted) {
            return unknown.with_code(Code::InvalidModel);
        }
        Error::invalid_model(format!(
            "there is no feature {}; one looks the same, but differs in a no-break space or in the Unicode form of an \
             accent, so copy its name from the tree",
            shown(name)
        ))
    })
}

/// A count in a cardinality. One too large for a `u32` is past every limit anyway.
fn parse_count(digits: &str) -> Option<u32> {
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits.parse().unwrap_or(u32::MAX))
}

fn json_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

//! Takes an upload through its stages, and hands each text to the reader of its format.

use super::json::{self, Value};
use super::native::{self, FlattenOptions, UploadFields};
use super::text::{Source, decode};
use super::upload::{Fetch, File, Settings, Upload};
use super::uvl::{self, Imports};
use super::xml::{self, featureide, sxfm};
use super::{dimacs, khan, mistaken, numbers, table};
use crate::model::{Caps, Draft, Error, Faults, Model, Place, Result, Stop, Warning};

pub struct Loaded {
    pub model: Model,
    pub format: &'static str,
    pub flatten: FlattenOptions,
    pub warnings: Vec<Warning>,
}

pub fn read(upload: Upload, caps: Caps, fetch: Fetch, stop: &Stop) -> Result<Loaded> {
    let mut reader = Reader {
        draft: Draft::new(caps, stop.clone()),
        settings: upload.settings,
        imports: Imports::new(&upload.model.name, upload.imports, fetch),
        flatten: FlattenOptions::default(),
        room: caps.model_bytes,
        is_in_envelope: false,
    };
    let format = reader.read_model(upload.model.bytes)?;
    if let Some(table) = upload.attributes {
        reader.read_table(table, format)?;
    }
    let Reader {
        mut draft,
        settings,
        flatten,
        ..
    } = reader;
    numbers::read_spelt_numbers(&mut draft)?;
    draft.name = settings.name.or(draft.name);
    let (model, warnings) = draft.finish()?;
    Ok(Loaded {
        model,
        format: format.name(),
        flatten,
        warnings,
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Uvl,
    FeatureIde,
    Sxfm,
    Dimacs,
    Khan,
}

impl Format {
    /// A format is recognised from how the text begins.
    fn of(source: &Source) -> Result<Format> {
        Ok(match source.text.trim_start().chars().next() {
            None => return Err(Error::invalid_model("the model is empty")),
            Some('{' | '[') => Format::Json,
            Some('<') if xml::root_name(source)? == "feature_model" => Format::Sxfm,
            Some('<') => Format::FeatureIde,
            _ if khan::recognises(source) => Format::Khan,
            _ if dimacs::recognises(source) => Format::Dimacs,
            _ => Format::Uvl,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Format::Json => "json",
            Format::Uvl => "uvl",
            Format::FeatureIde => "featureide",
            Format::Sxfm => "sxfm",
            Format::Dimacs => "dimacs",
            Format::Khan => "mmkp",
        }
    }
}

struct Reader<'a> {
    draft: Draft,
    settings: Settings,
    imports: Imports<'a>,
    flatten: FlattenOptions,
    /// The bytes that further files may still take.
    room: usize,
    is_in_envelope: bool,
}

impl Reader<'_> {
    fn read_model(&mut self, bytes: Vec<u8>) -> Result<Format> {
        let (text, doubt) = decode(bytes, &mut self.room)?;
        if let Some(message) = doubt {
            self.draft.warn("encoding", message);
        }
        let format = self.read_text(&text)?;
        self.imports.warn(&mut self.draft);
        Ok(format)
    }

    fn read_table(&mut self, File { name, bytes }: File, format: Format) -> Result<()> {
        let file = if name.is_empty() { "attributes" } else { &name };
        let in_file = |error: Error| error.at(Place::in_file(file));
        let (text, doubt) = decode(bytes, &mut self.room).map_err(in_file)?;
        if let Some(message) = doubt {
            self.draft.warn("encoding", format!("the table: {message}"));
        }
        table::read(&text, format == Format::Dimacs, &mut self.draft).map_err(in_file)
    }

    /// A text that yields not one feature may be no model at all.
    fn read_text(&mut self, text: &str) -> Result<Format> {
        let text = text.trim_start_matches('\u{feff}');
        match self.read_by_format(text) {
            Err(error) if self.draft.feature_count() == 0 && error.place.file.is_none() => {
                Err(mistaken::explain(error, text, &self.draft.caps))
            }
            outcome => outcome,
        }
    }

    fn read_by_format(&mut self, text: &str) -> Result<Format> {
        self.apply_settings();
        let source = Source::new(text);
        let format = Format::of(&source)?;
        let draft = &mut self.draft;
        match format {
            Format::Json => return self.read_json(text),
            Format::Uvl => uvl::read(text, &mut self.imports, &mut self.room, draft)?,
            Format::FeatureIde => featureide::read(&source, draft)?,
            Format::Sxfm => sxfm::read(&source, draft)?,
            Format::Dimacs => dimacs::read(&source, draft)?,
            Format::Khan => khan::read(&source, draft)?,
        }
        Ok(format)
    }

    fn apply_settings(&mut self) {
        self.draft.skip_unsupported = self.settings.skip_unsupported.unwrap_or(false);
        self.draft.max_instances = self.settings.max_instances;
    }

    /// A model in our JSON, or an envelope around another file's text. An envelope has that file's format.
    fn read_json(&mut self, text: &str) -> Result<Format> {
        let document = json::parse_upload(text, &self.draft.caps)?;
        let top = document.root();
        let mut fields: UploadFields = top.read()?;
        self.settings.fill_from(fields.settings());
        self.apply_settings();
        let mut faults = Faults::default();
        let format = match (fields.root, fields.source) {
            (Some(root), None) => {
                refuse_stray(top, "imports", "source")?;
                native::read_tree(top.open(root), &mut self.draft, &mut faults)?;
                Format::Json
            }
            (None, Some(source)) if self.is_in_envelope => {
                return Err(top
                    .open(source)
                    .error("an envelope cannot hold another envelope"));
            }
            (None, Some(source)) => {
                refuse_stray(top, "constraints", "root")?;
                for (name, text) in fields.imports.take().unwrap_or_default() {
                    self.imports.add(File {
                        name,
                        bytes: text.into_bytes(),
                    });
                }
                self.read_enveloped(&top.open(source).string()?)?
            }
            _ => {
                let detail = "give either \"root\", the tree of features, or \"source\", a model file's text";
                return Err(top.error(detail));
            }
        };
        faults.note(native::read_additions(
            top,
            &fields,
            &self.settings,
            &mut self.draft,
        ))?;
        faults.finish()?;
        if let Some(flatten) = fields.flatten {
            self.flatten = FlattenOptions::read(top.open(flatten), &self.draft.caps)?;
        }
        Ok(format)
    }

    fn read_enveloped(&mut self, text: &str) -> Result<Format> {
        self.is_in_envelope = true;
        self.read_text(text)
            .map_err(|error| match error.place.file {
                Some(_) => error,
                None => error.at(Place::pointer("/source")),
            })
    }
}

fn refuse_stray(top: Value, field: &str, partner: &str) -> Result<()> {
    match top.field(field) {
        Some(value) => Err(value.error(format!("\"{field}\" goes only with \"{partner}\""))),
        None => Ok(()),
    }
}

//! Takes an upload through its stages, and hands each text to the reader of its format.

mod based;
mod opened;
mod sheets;

pub use self::based::Base;
use self::opened::JsonFile;
pub use self::opened::{BaseName, Opened};
use super::json::{self, Document, Value};
use super::native::{self, FlattenOptions, UploadFields};
use super::text::{Source, decode};
use super::upload::{Fetch, File, Settings};
use super::uvl::{self, Imports};
use super::xml::{self, featureide, sxfm};
use super::{dimacs, khan, mistaken, numbers, table, workbook};
use crate::model::{Draft, Error, Faults, Model, Place, Result, Stop, Warning};

pub struct Loaded {
    pub model: Model,
    pub format: &'static str,
    pub flatten: Option<FlattenOptions>,
    pub warnings: Vec<Warning>,
    #[cfg_attr(not(feature = "server"), expect(dead_code))]
    pub is_public: bool,
}

pub fn read(opened: Opened, base: Option<Base>, fetch: Fetch, stop: &Stop) -> Result<Loaded> {
    let draft = match (base, opened.base_name()) {
        (Some(base), _) => {
            based::check_parts(&opened.upload)?;
            Draft::reopen(base.model, opened.caps, stop.clone())?
        }
        (None, Some(name)) => {
            let detail = "\"base\" names a stored model, and only the service has those";
            return Err(Error::invalid_request(detail).at(name.place.clone()));
        }
        (None, None) => Draft::new(opened.caps, stop.clone()),
    };
    let upload = opened.upload;
    let mut reader = Reader {
        draft,
        settings: upload.settings,
        imports: Imports::new(&upload.model.name, upload.imports, fetch),
        tables: upload.tables,
        flatten: None,
        room: opened.room,
        is_in_envelope: false,
    };
    let inherited = base.map(|base| Format::named(base.format));
    let format = match (opened.json, inherited) {
        (Some(json), _) => reader.read_scanned(json, inherited)?,
        (None, Some(format)) => reader
            .read_new_table(upload.model, format)
            .map(|()| format)?,
        (None, None) => reader.read_model(upload.model.bytes)?,
    };
    reader.check_catalogue_parts(format)?;
    let mut faults = Faults::default();
    if let Some(table) = upload.attributes {
        faults.note(reader.read_table(table, format))?;
    }
    faults.note(reader.read_unavailable())?;
    faults.finish()?;
    let Reader {
        mut draft,
        settings,
        flatten,
        ..
    } = reader;
    if matches!(inherited, Some(Format::Csv | Format::Xlsx)) {
        based::warn_of_rule_columns(&mut draft);
    }
    numbers::read_spelt_numbers(&mut draft)?;
    draft.name = settings.name.or(draft.name);
    let (model, warnings) = draft.finish()?;
    Ok(Loaded {
        model,
        format: format.name(),
        flatten,
        warnings,
        is_public: settings.public.unwrap_or(false),
    })
}

/// The format of this name, for a name that was stored.
pub fn format_named(name: &str) -> &'static str {
    Format::named(name).name()
}

#[cfg(feature = "server")]
pub fn format_names() -> Vec<&'static str> {
    Format::ALL.map(Format::name).into()
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Uvl,
    FeatureIde,
    Sxfm,
    Dimacs,
    Khan,
    Csv,
    Xlsx,
}

impl Format {
    const ALL: [Format; 8] = [
        Format::Json,
        Format::Uvl,
        Format::FeatureIde,
        Format::Sxfm,
        Format::Dimacs,
        Format::Khan,
        Format::Csv,
        Format::Xlsx,
    ];

    /// Any model can be written in our JSON, so that stands in for a name that is not known.
    fn named(name: &str) -> Format {
        let known = Format::ALL.into_iter().find(|format| format.name() == name);
        known.unwrap_or(Format::Json)
    }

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
            Format::Csv => "csv",
            Format::Xlsx => "xlsx",
        }
    }
}

struct Reader<'a> {
    draft: Draft,
    settings: Settings,
    imports: Imports<'a>,
    /// A catalogue's further files, until it takes them.
    tables: Vec<File>,
    flatten: Option<FlattenOptions>,
    /// The bytes that further files may still take.
    room: usize,
    is_in_envelope: bool,
}

impl Reader<'_> {
    fn read_model(&mut self, bytes: Vec<u8>) -> Result<Format> {
        if workbook::is_workbook(&bytes) {
            let format = self.read_workbook(&bytes)?;
            self.imports.warn(&mut self.draft);
            return Ok(format);
        }
        let (text, doubt) = decode(bytes, &mut self.room)?;
        if let Some(message) = doubt {
            self.draft.warn("encoding", message);
        }
        let format = self.read_text(&text)?;
        self.imports.warn(&mut self.draft);
        Ok(format)
    }

    /// `inherited` is the format of the base, if there is one.
    fn read_scanned(&mut self, json: JsonFile, inherited: Option<Format>) -> Result<Format> {
        if let Some(message) = json.doubt {
            self.draft.warn("encoding", message);
        }
        let document = Document::with_outline(&json.text, json.outline);
        if let Some(format) = inherited {
            self.read_new_json(document.root())?;
            return Ok(format);
        }
        let outcome = self.read_json(document.root());
        let format = outcome.map_err(|error| self.explain(error, &json.text))?;
        self.imports.warn(&mut self.draft);
        Ok(format)
    }

    /// The list that was given beside the model.
    fn read_unavailable(&mut self) -> Result<()> {
        let Some(names) = &self.settings.unavailable else {
            return Ok(());
        };
        let blame =
            |_, error: Error| Error::new(error.code, format!("in unavailable, {}", error.detail));
        set_unavailable(names, blame, &mut self.draft)
    }

    fn read_table(&mut self, File { name, bytes }: File, format: Format) -> Result<()> {
        let file = if name.is_empty() { "attributes" } else { &name };
        let has_variables = format == Format::Dimacs;
        let settings = &self.settings;
        table::read(
            bytes,
            has_variables,
            settings,
            &mut self.room,
            &mut self.draft,
        )
        .map_err(|error| error.at(Place::in_file(file)))
    }

    fn read_text(&mut self, text: &str) -> Result<Format> {
        let text = text.trim_start_matches('\u{feff}');
        let outcome = self.read_by_format(text);
        outcome.or_else(|error| self.read_as_sheet(text, error))
    }

    fn has_read_nothing(&self, error: &Error) -> bool {
        self.draft.feature_count() == 0 && error.place.file.is_none()
    }

    /// A text that yields not one feature may be no model at all.
    fn explain(&self, error: Error, text: &str) -> Error {
        if self.has_read_nothing(&error) {
            return mistaken::explain(error, text, &self.draft.caps);
        }
        error
    }

    fn read_by_format(&mut self, text: &str) -> Result<Format> {
        self.apply_settings();
        let source = Source::new(text);
        let format = Format::of(&source)?;
        let draft = &mut self.draft;
        match format {
            Format::Json => {
                let document = json::parse_upload(text, &draft.caps)?;
                return self.read_json(document.root());
            }
            Format::Uvl => uvl::read(text, &mut self.imports, &mut self.room, draft)?,
            Format::FeatureIde => featureide::read(&source, draft)?,
            Format::Sxfm => sxfm::read(&source, draft)?,
            Format::Dimacs => dimacs::read(&source, draft)?,
            Format::Khan => khan::read(&source, draft)?,
            // No text begins as only a catalogue does.
            Format::Csv | Format::Xlsx => {}
        }
        Ok(format)
    }

    fn apply_settings(&mut self) {
        self.draft.skip_unsupported = self.settings.skip_unsupported.unwrap_or(false);
        self.draft.max_instances = self.settings.max_instances;
        self.draft.max_value = self.settings.max_value;
    }

    /// A model in our JSON, or an envelope around another file's text. An envelope has that file's format.
    fn read_json(&mut self, top: Value) -> Result<Format> {
        let mut fields = self.read_fields(top)?;
        if let Some(base) = top.field("base") {
            return Err(base.error("an envelope's source cannot have a \"base\""));
        }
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
                let detail = "give either \"root\", the tree of features, or \"source\", a model file's text, \
                              or \"base\", a stored model's id";
                return Err(top.error(detail));
            }
        };
        self.read_additions(top, &fields, faults)?;
        Ok(format)
    }

    /// Takes from the top level the settings that are still open.
    fn read_fields(&mut self, top: Value) -> Result<UploadFields> {
        let fields: UploadFields = top.read()?;
        self.settings.fill_from(fields.settings());
        Ok(fields)
    }

    /// `faults` are those of the model itself.
    fn read_additions(
        &mut self,
        top: Value,
        fields: &UploadFields,
        mut faults: Faults,
    ) -> Result<()> {
        faults.note(native::read_additions(
            top,
            fields,
            &self.settings,
            &mut self.draft,
        ))?;
        if let (None, Some(names)) = (&self.settings.unavailable, &fields.unavailable) {
            let blame =
                |index, error: Error| error.at(top.at(&format!("/unavailable/{index}")).place());
            faults.note(set_unavailable(names, blame, &mut self.draft))?;
        }
        faults.finish()?;
        if let Some(flatten) = fields.flatten {
            self.flatten = Some(FlattenOptions::read(top.open(flatten), &self.draft.caps)?);
        }
        Ok(())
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

/// Replaces any earlier list. `blame` places the error about the name at some index.
fn set_unavailable(
    names: &[String],
    blame: impl Fn(usize, Error) -> Error,
    draft: &mut Draft,
) -> Result<()> {
    let mut faults = Faults::default();
    let mut features = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let found = draft.find(name).map_err(|error| blame(index, error));
        features.extend(faults.note(found)?);
    }
    draft.set_unavailable(features);
    faults.finish()
}

fn refuse_stray(top: Value, field: &str, partner: &str) -> Result<()> {
    match top.field(field) {
        Some(value) => Err(value.error(format!("\"{field}\" goes only with \"{partner}\""))),
        None => Ok(()),
    }
}

//! An upload's body, which is a model file or a form of several files, and its settings.

use std::convert::Infallible;

use futures_util::FutureExt;
use serde_json::json;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::formats::{File, Settings, Upload};
use crate::model::{Decimal, Error, Result, hint, shown};

/// Each may be a query parameter or a part of a form.
pub const SETTINGS: [&str; 10] = [
    "name",
    "skip_unsupported",
    "max_instances",
    "max_value",
    "columns",
    "base",
    "key",
    "unknown_rows",
    "public",
    UNAVAILABLE,
];
/// The one setting that may be given more than once.
pub const UNAVAILABLE: &str = "unavailable";

const MODEL: &str = "model";
const ATTRIBUTES: &str = "attributes";
const IMPORT: &str = "import";
const TABLE: &str = "table";

/// Stands in the spec for a body that is one file.
pub enum FileUpload {}

impl ToSchema for FileUpload {}

impl PartialSchema for FileUpload {
    fn schema() -> RefOr<Schema> {
        let schema =
            json!({"type": "string", "format": "binary", "description": "A file of any format."});
        RefOr::T(serde_json::from_value(schema).unwrap_or_default())
    }
}

/// The files of a form.
#[derive(Default)]
pub struct FormUpload {
    model: Option<File>,
    attributes: Option<File>,
    imports: Vec<File>,
    tables: Vec<File>,
}

impl ToSchema for FormUpload {}

impl PartialSchema for FormUpload {
    fn schema() -> RefOr<Schema> {
        let schema = json!({
            "type": "object",
            "description": "A model file with the files that go with it. With `base` it needs no `model`. Each query parameter may be a part too.",
            "properties": {
                MODEL: {"type": "string", "format": "binary"},
                ATTRIBUTES: {
                    "type": "string",
                    "format": "binary",
                    "description": "A table as CSV or a workbook, or JSON in the form of the `attributes` field.",
                },
                IMPORT: {
                    "type": "array",
                    "items": {"type": "string", "format": "binary"},
                    "description": "UVL files that the model imports, each with its path from the model's folder as its file name.",
                },
                TABLE: {
                    "type": "array",
                    "items": {"type": "string", "format": "binary"},
                    "description": "Further sheets of a catalogue: tables of what fits, rules or adjustments.",
                },
            },
        });
        RefOr::T(serde_json::from_value(schema).unwrap_or_default())
    }
}

impl FormUpload {
    fn add(&mut self, part: &str, file: File) -> Result<()> {
        match part {
            MODEL if self.model.is_none() => self.model = Some(file),
            ATTRIBUTES if self.attributes.is_none() => self.attributes = Some(file),
            IMPORT => self.imports.push(file),
            TABLE => self.tables.push(file),
            MODEL | ATTRIBUTES => return Err(bad_form(format!("it has two \"{part}\" parts"))),
            _ => {
                let known = [MODEL, ATTRIBUTES, IMPORT, TABLE]
                    .into_iter()
                    .chain(SETTINGS);
                return Err(Error::invalid_model(format!(
                    "a form has the parts {MODEL}, {ATTRIBUTES}, {IMPORT} and {TABLE}, not {}{}",
                    shown(part),
                    hint(part, known)
                )));
            }
        }
        Ok(())
    }
}

/// `boundary` is from the content type, and `settings` from the query. A form's own settings override those.
pub fn read_upload(bytes: Vec<u8>, boundary: Option<String>, settings: Settings) -> Result<Upload> {
    let boundary = boundary.or_else(|| boundary_in(&bytes));
    match boundary.filter(|boundary| has_boundary(&bytes, boundary)) {
        // The whole form is in memory, so the parser never has to wait.
        Some(boundary) => read_form(bytes, boundary, settings)
            .now_or_never()
            .unwrap_or_else(|| Err(bad_form("it is cut short"))),
        None => Ok(Upload {
            model: File {
                name: String::new(),
                bytes,
            },
            settings,
            ..Upload::default()
        }),
    }
}

/// `name` is one of [`SETTINGS`].
pub fn set_setting(settings: &mut Settings, name: &str, value: &str) -> Result<()> {
    let wrong = |expected: &str| {
        Error::invalid_request(format!("{name} must be {expected}, not {}", shown(value)))
    };
    let truth = || {
        value
            .to_lowercase()
            .parse()
            .map_err(|_| wrong("true or false"))
    };
    match name {
        "name" => settings.name = Some(value.to_owned()),
        "skip_unsupported" => settings.skip_unsupported = Some(truth()?),
        "public" => settings.public = Some(truth()?),
        "max_instances" => match value.parse() {
            Ok(most) if most > 0 => settings.max_instances = Some(most),
            _ => return Err(wrong("a whole number of 1 or more")),
        },
        "max_value" => {
            let most = Decimal::parse(value.trim());
            settings.max_value = Some(most.ok_or_else(|| wrong("a number"))?);
        }
        "columns" => settings.columns = Some(value.to_owned()),
        "base" => settings.base = Some(value.trim().to_owned()),
        "key" => settings.key = Some(value.to_owned()),
        "unknown_rows" => match value.to_lowercase().as_str() {
            "refuse" => settings.skip_unknown_rows = Some(false),
            "skip" => settings.skip_unknown_rows = Some(true),
            _ => return Err(wrong("refuse or skip")),
        },
        _ => settings
            .unavailable
            .get_or_insert_default()
            .extend(names_in(value)),
    }
    Ok(())
}

/// A JSON list of names, or else one name to a line. A name may hold a comma, so that separates nothing.
fn names_in(text: &str) -> Vec<String> {
    let text = text.trim_start_matches('\u{feff}');
    serde_json::from_str(text).unwrap_or_else(|_| {
        let lines = text.lines().filter(|line| !line.is_empty());
        lines.map(str::to_owned).collect()
    })
}

/// The boundary of a form that was sent under another content type.
fn boundary_in(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let (boundary, rest) = head.strip_prefix("--")?.split_once("\r\n")?;
    let has_header = rest.to_lowercase().starts_with("content-");
    has_header.then(|| boundary.to_owned())
}

fn has_boundary(bytes: &[u8], boundary: &str) -> bool {
    String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).contains(&format!("--{boundary}"))
}

fn bad_form(cause: impl std::fmt::Display) -> Error {
    Error::invalid_model(format!("the form cannot be read: {cause}"))
}

async fn read_form(bytes: Vec<u8>, boundary: String, query: Settings) -> Result<Upload> {
    let body = futures_util::stream::iter([Ok::<_, Infallible>(bytes)]);
    let mut parts = multer::Multipart::new(body, boundary);
    let mut form = FormUpload::default();
    let mut settings = Settings::default();
    while let Some(field) = parts.next_field().await.map_err(bad_form)? {
        let part = field.name().unwrap_or("").to_owned();
        let file = File {
            name: field.file_name().unwrap_or("").to_owned(),
            bytes: field.bytes().await.map_err(bad_form)?.into(),
        };
        // A browser sends a field that was left empty.
        if file.name.is_empty() && file.bytes.is_empty() && part != MODEL {
            continue;
        }
        if SETTINGS.contains(&part.as_str()) {
            set_setting(&mut settings, &part, &String::from_utf8_lossy(&file.bytes))?;
        } else {
            form.add(&part, file)?;
        }
    }
    settings.fill_from(query);
    if form.model.is_none() && settings.base.is_none() {
        return Err(bad_form("it has no \"model\" part, and no \"base\""));
    }
    Ok(Upload {
        model: form.model.unwrap_or_default(),
        attributes: form.attributes,
        imports: form.imports,
        tables: form.tables,
        settings,
    })
}

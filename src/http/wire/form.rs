//! An upload's body, which is a model file or a form of several files, and its settings.

use std::convert::Infallible;

use futures_util::FutureExt;
use serde_json::json;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::formats::{File, Settings, Upload};
use crate::model::{Error, Result, hint, shown};

/// Each may be a query parameter or a part of a form.
pub const SETTINGS: [&str; 3] = ["name", "skip_unsupported", "max_instances"];

const MODEL: &str = "model";
const ATTRIBUTES: &str = "attributes";
const IMPORT: &str = "import";

/// The files of a form.
#[derive(Default)]
pub struct FormUpload {
    model: Option<File>,
    attributes: Option<File>,
    imports: Vec<File>,
}

impl ToSchema for FormUpload {}

impl PartialSchema for FormUpload {
    fn schema() -> RefOr<Schema> {
        let schema = json!({
            "type": "object",
            "description": "A model file with the files that go with it.",
            "required": [MODEL],
            "properties": {
                MODEL: {"type": "string", "format": "binary"},
                ATTRIBUTES: {
                    "type": "string",
                    "format": "binary",
                    "description": "A table as CSV, or JSON in the form of the `attributes` field.",
                },
                IMPORT: {
                    "type": "array",
                    "items": {"type": "string", "format": "binary"},
                    "description": "UVL files that the model imports, each named by its path.",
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
            MODEL | ATTRIBUTES => return Err(bad_form(format!("it has two \"{part}\" parts"))),
            _ => {
                return Err(Error::invalid_model(format!(
                    "a form has the parts {MODEL}, {ATTRIBUTES} and {IMPORT}, not {}{}",
                    shown(part),
                    hint(part, [MODEL, ATTRIBUTES, IMPORT])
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
    match name {
        "name" => settings.name = Some(value.to_owned()),
        "skip_unsupported" => {
            let skips = value.to_lowercase().parse();
            settings.skip_unsupported = Some(skips.map_err(|_| wrong("true or false"))?);
        }
        _ => match value.parse() {
            Ok(most) if most > 0 => settings.max_instances = Some(most),
            _ => return Err(wrong("a whole number of 1 or more")),
        },
    }
    Ok(())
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

async fn read_form(bytes: Vec<u8>, boundary: String, mut settings: Settings) -> Result<Upload> {
    let body = futures_util::stream::iter([Ok::<_, Infallible>(bytes)]);
    let mut parts = multer::Multipart::new(body, boundary);
    let mut form = FormUpload::default();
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
    Ok(Upload {
        model: form
            .model
            .ok_or_else(|| bad_form("it has no \"model\" part"))?,
        attributes: form.attributes,
        imports: form.imports,
        tables: Vec::new(),
        settings,
    })
}

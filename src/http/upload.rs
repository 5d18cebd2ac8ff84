//! `POST /models`: a file, an envelope or a form becomes a stored model.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use uuid::Uuid;

use super::Shared;
use super::body::Kind;
use super::wire::{self, Parameters, Summary, json_response};
use crate::formats::{File, Settings, Upload};
use crate::model::{Code, Error, Result, hint, shown};
use crate::store::{Parts, Record, encode_derived, encode_model};

const SETTINGS: [&str; 3] = ["name", "skip_unsupported", "max_instances"];

/// Upload a model
///
/// The format is recognised from the content, whatever the `Content-Type` says: our JSON, a JSON envelope around another
/// file, UVL, FeatureIDE XML, SXFM, DIMACS or an MMKP instance. Any of them may be compressed with gzip.
#[utoipa::path(post, path = "/models", tag = "models", operation_id = "upload",
    params(
        ("name" = Option<String>, Query, max_length = 1000, description = "The model's name"),
        ("skip_unsupported" = Option<bool>, Query, description = "Drop constraints that cannot be expressed, each with a warning"),
        ("max_instances" = Option<u32>, Query, minimum = 1, description = "What `*` means in a feature's cardinality")),
    request_body(content((wire::JsonUpload = "application/json"), (String = "text/plain"), (wire::FormUpload = "multipart/form-data"))),
    responses((status = 201, description = "Stored and synced", body = Summary, headers(("Location" = String, description = "The model's path")))))]
pub async fn create(State(service): Shared, request: Request) -> Result<Response> {
    let (uri, caps) = (request.uri().clone(), service.caps);
    let boundary = request
        .headers()
        .get(header::CONTENT_TYPE)
        .and_then(|kind| multer::parse_boundary(kind.to_str().ok()?).ok());
    let mut received = service.bodies.receive(request, Kind::Upload).await?;
    let mut settings = Settings::default();
    Parameters::new(&uri, &SETTINGS)?
        .iter()
        .try_for_each(|(name, value)| set(&mut settings, name, value))?;

    let work = service.workers.compile(move |stop| {
        let bytes = received.take()?;
        let upload = match boundary
            .or_else(|| boundary_in(&bytes))
            .filter(|boundary| has_boundary(&bytes, boundary))
        {
            // The whole form is in memory, so the parser never has to wait.
            Some(boundary) => read_form(bytes, boundary, settings)
                .now_or_never()
                .unwrap_or_else(|| Err(bad_form("it is cut short")))?,
            None => Upload {
                model: File {
                    name: String::new(),
                    bytes,
                },
                settings,
                ..Upload::default()
            },
        };
        let (id, created_at) = (Uuid::now_v7(), format!("{:.3}", jiff::Timestamp::now()));
        let (prepared, format, warnings) = wire::prepare(upload, caps, &|_| None, stop)?;
        let summary = wire::to_json(&Summary::new(id, &created_at, format, &prepared, &warnings))?;
        let model = encode_model(&prepared.model, &prepared.flattening)?;
        let parts = Parts {
            derived: encode_derived(&model, &prepared.derived)?,
            model,
        };
        Ok((
            Record {
                id,
                name: prepared.model.name.clone(),
                summary,
                parts,
            },
            Arc::new(prepared),
            received,
        ))
    });
    // The body's memory stays claimed until the record is written, which bounds the records that wait for the database.
    let (record, prepared, _received) = work.await?;
    service.database.insert(&record).await?;
    service.cache.insert(record.id, prepared).await;
    Ok((
        StatusCode::CREATED,
        [(header::LOCATION, format!("/models/{}", record.id))],
        json_response(record.summary),
    )
        .into_response())
}

fn set(settings: &mut Settings, name: &str, value: &str) -> Result<()> {
    let wrong = |expected: &str| {
        Error::invalid_request(format!("{name} must be {expected}, not {}", shown(value)))
    };
    match name {
        "name" => settings.name = Some(value.to_owned()),
        "skip_unsupported" => {
            settings.skip_unsupported = Some(
                value
                    .to_lowercase()
                    .parse()
                    .map_err(|_| wrong("true or false"))?,
            )
        }
        _ => {
            settings.max_instances = Some(
                value
                    .parse()
                    .ok()
                    .filter(|&most| most > 0)
                    .ok_or_else(|| wrong("a whole number of 1 or more"))?,
            )
        }
    }
    Ok(())
}

/// A form that was sent under another content type.
fn boundary_in(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let (boundary, rest) = head.strip_prefix("--")?.split_once("\r\n")?;
    rest.to_lowercase()
        .starts_with("content-")
        .then(|| boundary.to_owned())
}

fn has_boundary(bytes: &[u8], boundary: &str) -> bool {
    String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).contains(&format!("--{boundary}"))
}

fn bad_form(cause: impl std::fmt::Display) -> Error {
    Error::invalid_model(format!("the form cannot be read: {cause}"))
}

async fn read_form(bytes: Vec<u8>, boundary: String, query: Settings) -> Result<Upload> {
    const PARTS: [&str; 3] = ["model", "attributes", "import"];
    let mut form = multer::Multipart::new(
        futures_util::stream::iter([Ok::<_, Infallible>(bytes)]),
        boundary,
    );
    let (mut upload, mut model) = (
        Upload {
            settings: query,
            ..Upload::default()
        },
        None,
    );
    while let Some(field) = form.next_field().await.map_err(bad_form)? {
        let (part, name) = (
            field.name().unwrap_or("").to_owned(),
            field.file_name().unwrap_or("").to_owned(),
        );
        let file = File {
            name,
            bytes: field.bytes().await.map_err(bad_form)?.into(),
        };
        match part.as_str() {
            // A browser sends a field that was left empty.
            _ if file.name.is_empty() && file.bytes.is_empty() && part != "model" => {}
            "model" if model.is_none() => model = Some(file),
            "attributes" if upload.attributes.is_none() => upload.attributes = Some(file),
            "import" => upload.imports.push(file),
            "model" | "attributes" => return Err(bad_form(format!("it has two \"{part}\" parts"))),
            _ if SETTINGS.contains(&part.as_str()) => set(
                &mut upload.settings,
                &part,
                &String::from_utf8_lossy(&file.bytes),
            )?,
            _ => {
                let detail = format!(
                    "a form has the parts model, attributes and import, not {}{}",
                    shown(&part),
                    hint(&part, PARTS)
                );
                return Err(Error::new(Code::InvalidModel, detail));
            }
        }
    }
    Ok(Upload {
        model: model.ok_or_else(|| bad_form("it has no \"model\" part"))?,
        ..upload
    })
}

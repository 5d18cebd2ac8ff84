//! `POST /models`: a file, an envelope or a form becomes a stored model.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use super::Shared;
use super::body::Kind;
use super::problem::Result;
use super::wire::{self, FormUpload, Parameters, SETTINGS, Summary, json_response};
use crate::api::{CompiledModel, Source};
use crate::formats::{JsonUpload, Settings};
use crate::model::Stop;
use crate::store::{Parts, Record, encode_derived, encode_model};

/// Upload a model
///
/// The format is recognised from the content, whatever the `Content-Type` says: our JSON, a JSON envelope around another
/// file, UVL, FeatureIDE XML, SXFM, DIMACS or an MMKP instance. Any of them may be compressed with gzip.
#[utoipa::path(post, path = "/models", tag = "models", operation_id = "upload",
    params(
        ("name" = Option<String>, Query, max_length = 1000, description = "The model's name"),
        ("skip_unsupported" = Option<bool>, Query, description = "Drop constraints that cannot be expressed, each with a warning"),
        ("max_instances" = Option<u32>, Query, minimum = 1, description = "What `*` means in a feature's cardinality")),
    request_body(content((JsonUpload = "application/json"), (String = "text/plain"), (FormUpload = "multipart/form-data"))),
    responses((status = 201, description = "Stored and synced", body = Summary, headers(("Location" = String, description = "The model's path")))))]
pub async fn create(State(service): Shared, request: Request) -> Result<Response> {
    let uri = request.uri().clone();
    let boundary = form_boundary(request.headers());
    let mut received = service.bodies.receive(request, Kind::Upload).await?;
    let settings = settings_in(&uri)?;
    let caps = service.caps;
    let work = service.workers.compile(move |stop| {
        let upload = wire::read_upload(received.take()?, boundary, settings)?;
        let (record, compiled) = prepare(Source::from_upload(upload).caps(caps), stop)?;
        Ok((record, compiled, received))
    });
    // The body's memory stays claimed until the record is written, which bounds the records that wait for the database.
    let (record, compiled, _received) = work.await?;
    service.database.insert(&record).await?;
    service.cache.insert(record.id, compiled.prepared).await;
    let location = [(header::LOCATION, format!("/models/{}", record.id))];
    Ok((StatusCode::CREATED, location, json_response(record.summary)).into_response())
}

fn form_boundary(headers: &HeaderMap) -> Option<String> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?;
    multer::parse_boundary(content_type).ok()
}

fn settings_in(uri: &Uri) -> Result<Settings> {
    let mut settings = Settings::default();
    for (name, value) in Parameters::new(uri, &SETTINGS)?.iter() {
        wire::set_setting(&mut settings, name, value)?;
    }
    Ok(settings)
}

/// Reads and compiles the model, and makes the record that stores it.
fn prepare(source: Source, stop: Stop) -> Result<(Record, CompiledModel)> {
    let id = Uuid::now_v7();
    let created_at = format!("{:.3}", jiff::Timestamp::now());
    let model = source.until(stop.clone()).read()?;
    let format = model.format();
    let compiled = model.compile_until(stop)?;
    let prepared = &compiled.prepared;
    let encoded = encode_model(&prepared.model, &prepared.flattening)?;
    let record = Record {
        id,
        name: prepared.model.name.clone(),
        summary: wire::to_json(&Summary::new(id, &created_at, format, &compiled))?,
        parts: Parts {
            derived: encode_derived(&encoded, &prepared.derived)?,
            model: encoded,
        },
    };
    Ok((record, compiled))
}

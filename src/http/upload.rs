//! `POST /models`: a file, an envelope, a form or new numbers for a base become a stored model.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use super::body::Kind;
use super::problem::{Failure, ProblemCode, Result};
use super::wire::{
    self, FileUpload, FormUpload, Parameters, SETTINGS, Summary, UNAVAILABLE, json_response,
};
use super::{Service, Shared};
use crate::api::{CompiledModel, Model};
use crate::formats::{BaseName, JsonUpload, Opened, Settings, UnknownRows, format_named};
use crate::model::{Stop, Warning, shown};
use crate::store::{Among, Parts, Record, encode_derived, encode_model};

/// Upload a model
///
/// The format is recognised from the content, whatever the `Content-Type` says: our JSON, a JSON envelope around another
/// file, UVL, FeatureIDE XML, SXFM, DIMACS, an MMKP instance, or a catalogue as CSV or `.xlsx`. Any of them may be
/// compressed with gzip.
///
/// With `base`, the new model has that model's rules, which are not compiled again. The body then holds only new numbers:
/// JSON, or a table of attributes.
#[utoipa::path(post, path = "/models", tag = "models", operation_id = "upload",
    params(
        ("name" = Option<String>, Query, max_length = 1000, description = "The model's name"),
        ("skip_unsupported" = Option<bool>, Query, description = "Drop constraints that cannot be expressed, each with a warning"),
        ("max_instances" = Option<u32>, Query, minimum = 1, description = "What `*` means in a feature's cardinality"),
        ("max_value" = Option<f64>, Query, description = "The upper end of a UVL number that no constraint bounds"),
        ("columns" = Option<String>, Query, description = "Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`"),
        ("base" = Option<String>, Query, format = "uuid", description = "The stored model whose rules are kept"),
        ("key" = Option<String>, Query, description = "Match the rows of new numbers by this attribute, such as `sku`, and not by name"),
        ("unknown_rows" = Option<UnknownRows>, Query, description = "What to do with a row that matches no feature: `refuse` (default), or `skip` with a warning"),
        ("public" = Option<bool>, Query, description = "Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited"),
        ("unavailable" = Option<Vec<String>>, Query, description = "The features that cannot be selected, in place of the base's list. An empty value clears that")),
    request_body(content((JsonUpload = "application/json"), (FileUpload = "application/octet-stream"), (FormUpload = "multipart/form-data"))),
    responses((status = 201, description = "Stored and synced", body = Summary, headers(("Location" = String, description = "The model's path")))))]
pub async fn create(State(service): Shared, request: Request) -> Result<Response> {
    store(&service, request).await.map_err(Failure::of_upload)
}

/// A model that is ready to be stored.
struct Made {
    compiled: CompiledModel,
    base: Option<Uuid>,
    is_public: bool,
    parts: Parts,
}

/// How far a worker gets without the database.
enum Progress {
    Made(Made),
    NeedsBase(Box<Opened>, BaseName),
}

async fn store(service: &Service, request: Request) -> Result<Response> {
    let uri = request.uri().clone();
    let boundary = form_boundary(request.headers());
    let mut received = service.bodies.receive(request, Kind::Upload).await?;
    let settings = settings_in(&uri)?;
    let caps = service.caps;
    let work = service.workers.compile(move |stop| {
        let upload = wire::read_upload(received.take()?, boundary, settings)?;
        let opened = Opened::new(upload, caps)?;
        let progress = match opened.base_name().cloned() {
            Some(name) => Progress::NeedsBase(opened.into(), name),
            None => Progress::Made(make(opened, None, stop)?),
        };
        Ok((progress, received))
    });
    // The body's memory stays claimed until the record is written, which bounds the records that wait for the database.
    let (progress, _received) = work.await?;
    let made = match progress {
        Progress::Made(made) => made,
        // Loading the base may need a worker, so none waits for it.
        Progress::NeedsBase(opened, name) => {
            let base = load_base(service, name).await?;
            let work = move |stop| make(*opened, Some(base), stop);
            service.workers.compile(work).await?
        }
    };
    let prepared = made.compiled.prepared.clone();
    let record = record_of(service, made).await?;
    service.database.insert(&record).await?;
    service.cache.insert(record.id, prepared).await;
    let location = [(header::LOCATION, format!("/models/{}", record.id))];
    Ok((StatusCode::CREATED, location, json_response(record.summary)).into_response())
}

fn form_boundary(headers: &HeaderMap) -> Option<String> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?;
    multer::parse_boundary(content_type).ok()
}

fn settings_in(uri: &Uri) -> Result<Settings> {
    let mut settings = Settings::default();
    for (name, value) in Parameters::with_lists(uri, &SETTINGS, &[UNAVAILABLE])?.iter() {
        wire::set_setting(&mut settings, name, value)?;
    }
    Ok(settings)
}

async fn load_base(service: &Service, name: BaseName) -> Result<(Uuid, CompiledModel)> {
    let unknown = || {
        let detail = format!(
            "there is no model with the id {} to be the base",
            shown(&name.id)
        );
        Failure::new(ProblemCode::NotFound, detail).at(name.place.clone())
    };
    let id = name.id.parse().map_err(|_| unknown())?;
    let listed = service.database.find(id).await?.ok_or_else(unknown)?;
    let mut base = service.model(id).await?;
    base.format = format_named(wire::format_in(&listed.summary).unwrap_or_default());
    Ok((id, base))
}

/// Reads, compiles and encodes the model.
fn make(opened: Opened, base: Option<(Uuid, CompiledModel)>, stop: Stop) -> Result<Made> {
    let (base_id, base) = base.unzip();
    let model = Model::read(opened, base, &|_| None, &stop)?;
    let is_public = model.loaded.is_public;
    let compiled = model.compile_until(stop)?;
    let prepared = &compiled.prepared;
    let encoded = encode_model(&prepared.model, &prepared.flattening)?;
    let parts = Parts {
        derived: encode_derived(&encoded, &prepared.derived)?,
        model: encoded,
    };
    Ok(Made {
        compiled,
        base: base_id,
        is_public,
        parts,
    })
}

async fn record_of(service: &Service, made: Made) -> Result<Record> {
    let id = Uuid::now_v7();
    let created_at = format!("{:.3}", jiff::Timestamp::now());
    let compiled = &made.compiled;
    let name = compiled.prepared.model.name.clone();
    let mut warnings = compiled.warnings().to_vec();
    if let Some(name) = name.as_deref().filter(|_| !made.is_public) {
        warnings.extend(public_namesake(service, name).await?);
    }
    let summary = Summary::new(
        id,
        &created_at,
        made.base,
        made.is_public,
        compiled,
        &warnings,
    );
    Ok(Record {
        id,
        name,
        summary: wire::to_json(&summary)?,
        is_public: made.is_public,
        parts: made.parts,
    })
}

/// A private model under a public one's name is likely to be new prices that a shop's page will never show.
async fn public_namesake(service: &Service, name: &str) -> Result<Option<Warning>> {
    let namesakes = service.database.list(Among::PublicNamed(name), i64::MAX, 1);
    if namesakes.await?.is_empty() {
        return Ok(None);
    }
    let message = format!(
        "this model is private, so only callers with a key find it under the name {}, and the others still find an \
         earlier, public one; upload it with public=true, or under a name of its own",
        shown(name)
    );
    Ok(Some(Warning::new("not_public", message)))
}

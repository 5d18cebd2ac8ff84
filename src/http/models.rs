//! The routes that list, read and delete stored models, and the loading of a model for use.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use super::wire::{self, ItemPage, ModelPage, Parameters, Summary, json_response};
use super::{Service, Shared};
use crate::formats::{to_json, to_uvl};
use crate::graph::Meter;
use crate::model::{Code, Error, Result, shown};
use crate::solve::Prepared;
use crate::store::{decode_derived, decode_model, encode_derived};

const PAGE: u64 = 100;
const LARGEST_PAGE: u64 = 1_000;

fn not_found(id: &str) -> Error {
    Error::new(
        Code::NotFound,
        format!("there is no model with the id {}", shown(id)),
    )
}

/// The `{id}` of `/models/{id}…`. Anything that is not a UUID is simply no model's id.
pub fn id_in(uri: &Uri) -> Result<Uuid> {
    let text = uri.path().split('/').nth(2).unwrap_or("");
    text.parse().map_err(|_| not_found(text))
}

impl Service {
    pub(super) async fn model(&self, id: Uuid) -> Result<Arc<Prepared>> {
        self.metrics.cache_lookups.inc();
        self.cache
            .get(id, async { Box::pin(self.load(id)).await })
            .await?
            .ok_or_else(|| not_found(&id.to_string()))
    }

    async fn load(&self, id: Uuid) -> Result<Arc<Prepared>> {
        self.metrics.cache_loads.inc();
        let (parts, caps) = (
            self.database
                .parts(id)
                .await?
                .ok_or_else(|| not_found(&id.to_string()))?,
            self.caps,
        );
        let decoded = self.workers.run(move |_| {
            // Not on the flattening pool, where an upload could keep it waiting.
            let (model, derived) = std::thread::scope(|scope| {
                let derived = scope.spawn(|| decode_derived(&parts));
                (
                    decode_model(&parts.model),
                    derived
                        .join()
                        .unwrap_or_else(|_| Err("cannot be decoded".to_owned())),
                )
            });
            let (model, flattening) = model?;
            Ok(match derived {
                Ok(derived) => Ok(Prepared::restore(model, flattening, derived, caps)),
                Err(fault) => Err((model, flattening, parts.model, fault)),
            })
        });
        let (model, flattening, encoded, fault) = match decoded.await? {
            Ok(prepared) => return Ok(prepared.into()),
            Err(sound_part) => sound_part,
        };
        tracing::warn!(%id, "the model's derived data {fault}, and is being made again");
        self.metrics.rebuilds.inc();
        let rebuilt = self.workers.compile(move |stop| {
            let prepared = Prepared::new(model, flattening, caps.for_stored(), &Meter::new(stop))?;
            Ok((encode_derived(&encoded, &prepared.derived)?, prepared))
        });
        let (derived, prepared) = rebuilt.await?;
        // If this fails the model still works, and the next load tries again.
        _ = self.database.replace_derived(id, &derived).await;
        Ok(prepared.into())
    }
}

/// List models, the newest first
#[utoipa::path(get, path = "/models", tag = "models", operation_id = "list",
    params(
        ("name" = Option<String>, Query, description = "Only models of exactly this name"),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The page's size: 100 by default, and at most 1,000 are given"),
        ("after" = Option<String>, Query, pattern = "^[0-9]{1,18}$", description = "The `next` of the page before")),
    responses((status = 200, description = "One page", body = ModelPage)))]
pub async fn list(State(service): Shared, uri: Uri) -> Result<Response> {
    let parameters = Parameters::new(&uri, &["name", "limit", "after"])?;
    let limit = parameters
        .whole("limit", 1)?
        .unwrap_or(PAGE)
        .min(LARGEST_PAGE) as usize;
    let before = parameters
        .whole("after", 0)?
        .and_then(|after| after.try_into().ok())
        .unwrap_or(i64::MAX);
    let name = parameters.get("name").filter(|name| !name.is_empty());
    let rows = service
        .database
        .list(name, before, limit as i64 + 1)
        .await?;
    Ok(json_response(wire::to_json(&ModelPage::new(
        &rows, limit,
    )?)?))
}

/// A model's summary
#[utoipa::path(get, path = "/models/{id}", tag = "models", operation_id = "read", responses((status = 200, description = "The summary", body = Summary)))]
pub async fn read(State(service): Shared, uri: Uri) -> Result<Response> {
    let id = id_in(&uri)?;
    service
        .database
        .summary(id)
        .await?
        .map(json_response)
        .ok_or_else(|| not_found(&id.to_string()))
}

/// Delete a model
///
/// Every replica sees it within a second.
#[utoipa::path(delete, path = "/models/{id}", tag = "models", operation_id = "delete", responses((status = 204, description = "Deleted")))]
pub async fn delete(State(service): Shared, uri: Uri) -> Result<StatusCode> {
    let id = id_in(&uri)?;
    let existed = service.database.delete(id).await?;
    service.cache.remove(id).await;
    existed
        .then_some(StatusCode::NO_CONTENT)
        .ok_or_else(|| not_found(&id.to_string()))
}

/// The model, in a form that uploads again to the same meaning
#[utoipa::path(get, path = "/models/{id}/export", tag = "models", operation_id = "export",
    params(("format" = Option<String>, Query, pattern = "^(json|uvl)$", description = "`json` (default) or `uvl`")),
    responses((status = 200, description = "The model", content((wire::JsonModel = "application/json"), (String = "text/plain")))))]
pub async fn export(State(service): Shared, uri: Uri) -> Result<Response> {
    let prepared = service.model(id_in(&uri)?).await?;
    match Parameters::new(&uri, &["format"])?
        .get("format")
        .unwrap_or("json")
    {
        "json" => service
            .workers
            .run(move |_| Ok(to_json(&prepared.model)))
            .await
            .map(json_response),
        "uvl" => {
            let text = service
                .workers
                .run(move |_| Ok(to_uvl(&prepared.model)))
                .await?;
            Ok(([(header::CONTENT_TYPE, "text/plain; charset=utf-8")], text).into_response())
        }
        other => Err(Error::invalid_request(format!(
            "format must be json or uvl, not {}",
            shown(other)
        ))),
    }
}

/// A cached MMKP, set by set
///
/// One item from each set makes a valid configuration, unless the model has arithmetic constraints, which a solve adds
/// as limits. Set 0 has one item: what every configuration selects.
#[utoipa::path(get, path = "/models/{id}/mmkp", tag = "models", operation_id = "mmkp",
    params(
        ("filter" = Option<String>, Query, pattern = "^(spread|ratio|value|random|even)$", description = "Which stored MMKP; by default the first"),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The page's size: 100 by default, and at most 1,000 are given; fewer if they are large"),
        ("after" = Option<String>, Query, pattern = "^[0-9]{1,18}$", description = "The `next` of the page before")),
    responses((status = 200, description = "One page", body = ItemPage)))]
pub async fn mmkp(State(service): Shared, uri: Uri) -> Result<Response> {
    let prepared = service.model(id_in(&uri)?).await?;
    let parameters = Parameters::new(&uri, &["filter", "limit", "after"])?;
    let limit = parameters
        .whole("limit", 1)?
        .unwrap_or(PAGE)
        .min(LARGEST_PAGE) as usize;
    let first = parameters
        .whole("after", 0)?
        .map_or(0, |after| after.try_into().unwrap_or(usize::MAX));
    let filter = parameters
        .get("filter")
        .map(wire::filter_named)
        .transpose()?;
    let page = service.workers.run(move |_| {
        wire::to_json(&ItemPage::new(
            &prepared,
            prepared.mmkp(filter)?,
            first,
            limit,
        ))
    });
    page.await.map(json_response)
}

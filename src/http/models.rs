//! The routes that list, read and delete stored models, and the loading of a model for use.

use std::sync::Arc;

use axum::Extension;
use axum::extract::State;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use super::access::Caller;
use super::problem::{Failure, ProblemCode, Result};
use super::wire::{self, ItemPage, ModelPage, Parameters, Summary, json_response};
use super::{Service, Shared};
use crate::api::{CompiledModel, filter_named};
use crate::formats::JsonModel;
use crate::graph::Meter;
use crate::mmkp::Flattening;
use crate::model::{Caps, Error, Model, shown};
use crate::solve::Prepared;
use crate::store::{Among, Defect, Parts, decode_derived, decode_model, encode_derived};

const PAGE: u64 = 100;
const LARGEST_PAGE: u64 = 1_000;
/// A page of models is written on no worker, so callers with no key get short ones.
const LARGEST_PUBLIC_PAGE: usize = 100;

fn not_found(id: &str) -> Failure {
    Failure::new(
        ProblemCode::NotFound,
        format!("there is no model with the id {}", shown(id)),
    )
}

/// The `{id}` of `/models/{id}…`. Anything that is not a UUID is simply no model's id.
pub fn id_in(uri: &Uri) -> Result<Uuid> {
    let text = uri.path().split('/').nth(2).unwrap_or("");
    text.parse().map_err(|_| not_found(text))
}

/// What the stored bytes of a model turn out to hold.
enum Decoded {
    Whole(Arc<Prepared>),
    WithoutDerived(Box<SoundPart>),
}

/// A stored model whose derived data must be made again.
struct SoundPart {
    model: Model,
    flattening: Flattening,
    /// The model as it is stored.
    bytes: Vec<u8>,
    defect: Defect,
}

fn decode(parts: Parts, caps: Caps) -> Result<Decoded> {
    // Not on the flattening pool, where an upload could keep it waiting.
    let (model, derived) = std::thread::scope(|scope| {
        let derived = scope.spawn(|| decode_derived(&parts));
        let model = decode_model(&parts.model);
        let panicked = |_| Err(Defect::Undecodable("the decoder panicked".to_owned()));
        (model, derived.join().unwrap_or_else(panicked))
    });
    let (model, flattening) = model?;
    Ok(match derived {
        Ok(derived) => Decoded::Whole(Prepared::restore(model, flattening, derived, caps).into()),
        Err(defect) => Decoded::WithoutDerived(Box::new(SoundPart {
            model,
            flattening,
            bytes: parts.model,
            defect,
        })),
    })
}

impl Service {
    /// From memory, or else from the database. Its format and its warnings are only in its stored summary.
    pub(super) async fn model(&self, id: Uuid) -> Result<CompiledModel> {
        self.metrics.cache_lookups.inc();
        let load = async { Box::pin(self.load(id)).await };
        match self.cache.get(id, load).await? {
            Some(prepared) => Ok(CompiledModel::new(prepared, "json", Vec::new())),
            None => Err(not_found(&id.to_string())),
        }
    }

    pub(super) async fn model_for(
        self: &Arc<Service>,
        caller: Caller,
        id: Uuid,
    ) -> Result<CompiledModel> {
        if caller == Caller::Trusted || self.cache.is_ready(id).await {
            return self.model(id).await;
        }
        let service = self.clone();
        let load = async move { service.model(id).await };
        self.public.loads.take(load).await
    }

    /// Runs a quick question to the database, for which callers with no key take turns.
    async fn look_up<T: Send + 'static>(
        &self,
        caller: Caller,
        lookup: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        match caller {
            Caller::Trusted => lookup.await,
            Caller::Keyless => self.public.lookups.take(lookup).await,
        }
    }

    async fn load(&self, id: Uuid) -> Result<Arc<Prepared>> {
        self.metrics.cache_loads.inc();
        let Some(parts) = self.database.parts(id).await? else {
            return Err(not_found(&id.to_string()));
        };
        let caps = self.caps;
        match self.workers.run(move |_| decode(parts, caps)).await? {
            Decoded::Whole(prepared) => Ok(prepared),
            Decoded::WithoutDerived(sound) => self.rebuild(id, sound).await,
        }
    }

    async fn rebuild(&self, id: Uuid, sound: Box<SoundPart>) -> Result<Arc<Prepared>> {
        tracing::warn!(%id, "the model's derived data {}, and is being made again", sound.defect);
        self.metrics.rebuilds.inc();
        let caps = self.caps.for_stored();
        let rebuilt = self.workers.compile(move |stop| {
            let prepared = Prepared::new(sound.model, sound.flattening, caps, &Meter::new(stop))?;
            Ok((encode_derived(&sound.bytes, &prepared.derived)?, prepared))
        });
        let (derived, prepared) = rebuilt.await?;
        // If this fails the model still works, and the next load tries again.
        _ = self.database.replace_derived(id, &derived).await;
        Ok(prepared.into())
    }
}

fn page_size(parameters: &Parameters) -> Result<usize> {
    let asked = parameters.whole("limit", 1)?.unwrap_or(PAGE);
    Ok(asked.min(LARGEST_PAGE) as usize)
}

/// List models, the newest first
///
/// Where keys are set, a caller with none must give `name`, and finds only public models, at most 100 to a page.
#[utoipa::path(get, path = "/models", tag = "models", operation_id = "list",
    params(
        ("name" = Option<String>, Query, description = "Only models of exactly this name"),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The page's size: 100 by default, and at most 1,000 are given"),
        ("after" = Option<String>, Query, pattern = "^[0-9]{1,18}$", description = "The `next` of the page before")),
    responses((status = 200, description = "One page", body = ModelPage)))]
pub async fn list(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Result<Response> {
    let parameters = Parameters::new(&uri, &["name", "limit", "after"])?;
    let limit = match caller {
        Caller::Trusted => page_size(&parameters)?,
        Caller::Keyless => page_size(&parameters)?.min(LARGEST_PUBLIC_PAGE),
    };
    let before = parameters
        .whole("after", 0)?
        .and_then(|after| after.try_into().ok())
        .unwrap_or(i64::MAX);
    let database = service.database.clone();
    let lookup = async move {
        let among = match (caller, parameters.get("name").unwrap_or_default()) {
            (Caller::Trusted, "") => Among::All,
            (Caller::Trusted, name) => Among::Named(name),
            (Caller::Keyless, name) => Among::PublicNamed(name),
        };
        Ok(database.list(among, before, limit as i64 + 1).await?)
    };
    let rows = service.look_up(caller, lookup).await?;
    let page = ModelPage::new(&rows, limit)?;
    Ok(json_response(wire::to_json(&page)?))
}

/// A model's summary
#[utoipa::path(get, path = "/models/{id}", tag = "models", operation_id = "read", responses((status = 200, description = "The summary", body = Summary)))]
pub async fn read(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Result<Response> {
    let id = id_in(&uri)?;
    let database = service.database.clone();
    let lookup = async move { Ok(database.find(id).await?) };
    let listed = service.look_up(caller, lookup).await?;
    let listed = listed.ok_or_else(|| not_found(&id.to_string()))?;
    Ok(json_response(wire::to_json(&wire::summary_of(&listed)?)?))
}

/// Delete a model
///
/// Every replica sees it within a second.
#[utoipa::path(delete, path = "/models/{id}", tag = "models", operation_id = "delete", responses((status = 204, description = "Deleted")))]
pub async fn delete(State(service): Shared, uri: Uri) -> Result<StatusCode> {
    let id = id_in(&uri)?;
    let existed = service.database.delete(id).await?;
    service.cache.remove(id).await;
    service.public.forget(id).await;
    if !existed {
        return Err(not_found(&id.to_string()));
    }
    Ok(StatusCode::NO_CONTENT)
}

#[derive(utoipa::ToSchema)]
#[schema(rename_all = "lowercase")]
pub enum ExportFormat {
    Json,
    Uvl,
}

impl ExportFormat {
    fn named(name: &str) -> Result<ExportFormat> {
        match name {
            "json" => Ok(ExportFormat::Json),
            "uvl" => Ok(ExportFormat::Uvl),
            other => {
                let detail = format!("format must be json or uvl, not {}", shown(other));
                Err(Error::invalid_request(detail).into())
            }
        }
    }
}

/// The model, in a form that uploads again to the same meaning
#[utoipa::path(get, path = "/models/{id}/export", tag = "models", operation_id = "export",
    params(("format" = Option<ExportFormat>, Query, description = "`json` (default) or `uvl`")),
    responses((status = 200, description = "The model", content((JsonModel = "application/json"), (String = "text/plain")))))]
pub async fn export(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Result<Response> {
    let model = service.model_for(caller, id_in(&uri)?).await?;
    let parameters = Parameters::new(&uri, &["format"])?;
    match ExportFormat::named(parameters.get("format").unwrap_or("json"))? {
        ExportFormat::Json => {
            let json = service
                .compute(caller, move |_| Ok(model.to_json()))
                .await?;
            Ok(json_response(json))
        }
        ExportFormat::Uvl => {
            let text = service.compute(caller, move |_| Ok(model.to_uvl())).await?;
            Ok(([(header::CONTENT_TYPE, "text/plain; charset=utf-8")], text).into_response())
        }
    }
}

/// A cached MMKP, set by set
///
/// One item from each set makes a valid configuration, unless the model has arithmetic constraints, which a solve adds
/// as limits. Set 0 has one item: what every configuration selects.
#[utoipa::path(get, path = "/models/{id}/mmkp", tag = "models", operation_id = "mmkp",
    params(
        ("filter" = Option<crate::api::Filter>, Query, description = "Which stored MMKP; by default the first"),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The page's size: 100 by default, and at most 1,000 are given; fewer if they are large"),
        ("after" = Option<String>, Query, pattern = "^[0-9]{1,18}$", description = "The `next` of the page before")),
    responses((status = 200, description = "One page", body = ItemPage)))]
pub async fn mmkp(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Result<Response> {
    let model = service.model_for(caller, id_in(&uri)?).await?;
    let parameters = Parameters::new(&uri, &["filter", "limit", "after"])?;
    let limit = page_size(&parameters)?;
    let first = parameters
        .whole("after", 0)?
        .map_or(0, |after| after.try_into().unwrap_or(usize::MAX));
    let filter = parameters.get("filter").map(filter_named).transpose()?;
    let page = service.compute(caller, move |_| {
        let page = ItemPage::new(&model, model.prepared.mmkp(filter)?, first, limit);
        Ok(wire::to_json(&page)?)
    });
    page.await.map(json_response)
}

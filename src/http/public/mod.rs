//! Serves callers with no key: only public models, and from resources of their own.

mod turns;
mod workers;

use std::sync::Arc;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use uuid::Uuid;

use self::turns::Turns;
use self::workers::CappedWorkers;
use super::access::{Caller, key_needed, pass_if};
use super::models::id_in;
use super::problem::{Failure, ProblemCode, Result};
use super::settings::Settings;
use super::{Service, Shared};

/// With [`LOADS`], fewer than the connections that either database has for reading.
const LOOKUPS: usize = 2;
const LOADS: usize = 1;
/// A few megabytes of ids.
const REMEMBERED_IDS: u64 = 10_000;
/// The memory for answers that their callers have not yet read.
const UNREAD_BYTES: usize = 256 << 20;

/// All that callers with no key can use up, apart from the memory for their bodies.
pub struct Public {
    pub workers: CappedWorkers,
    /// For the database's quick answers.
    pub lookups: Turns,
    /// For bringing a model into the cache.
    pub loads: Turns,
    /// A model stays public until it is deleted, which each route finds out for itself.
    ///
    /// Other ids are not remembered, nor sought in the cache, so a private one takes the same way as an unknown one.
    ids: moka::future::Cache<Uuid, ()>,
    /// A permit for each free byte.
    unread: Arc<Semaphore>,
}

/// An answer's bytes, which count against the memory until they are sent.
struct Unread {
    bytes: Bytes,
    _memory: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Unread {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

fn overloaded() -> Failure {
    let detail = "there is too much to do for callers with no key; try again shortly";
    Failure::new(ProblemCode::Overloaded, detail)
}

impl Public {
    pub fn new(settings: &Settings) -> Public {
        Public {
            workers: CappedWorkers::new(settings),
            lookups: Turns::new(LOOKUPS, settings.queue_wait()),
            loads: Turns::new(LOADS, settings.queue_wait()),
            ids: moka::future::Cache::new(REMEMBERED_IDS),
            unread: Arc::new(Semaphore::new(UNREAD_BYTES)),
        }
    }

    pub async fn forget(&self, id: Uuid) {
        self.ids.invalidate(&id).await;
    }

    /// A small request can have a large answer, and its caller need not read that.
    async fn account_for(&self, response: Response) -> Result<Response> {
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, usize::MAX).await;
        let bytes = bytes.map_err(|_| Failure::panicked())?;
        let size = bytes.len().min(UNREAD_BYTES) as u32;
        let memory = self.unread.clone().try_acquire_many_owned(size);
        let unread = Unread {
            bytes,
            _memory: memory.map_err(|_| overloaded())?,
        };
        let body = Body::from(Bytes::from_owner(unread));
        Ok(Response::from_parts(head, body))
    }
}

async fn check_public(service: &Service, uri: &Uri) -> Result<()> {
    let id = id_in(uri).map_err(|_| key_needed())?;
    let public = &service.public;
    if public.ids.get(&id).await.is_some() {
        return Ok(());
    }
    let database = service.database.clone();
    let lookup = async move { Ok(database.is_public(id).await?) };
    if !public.lookups.take(lookup).await? {
        return Err(key_needed());
    }
    public.ids.insert(id, ()).await;
    Ok(())
}

/// Refuses a caller with no key any model that is not public, before a route has looked at the request.
pub async fn gate(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    request: Request,
    next: Next,
) -> Response {
    if caller == Caller::Trusted {
        return next.run(request).await;
    }
    let uri = request.uri().clone();
    let verdict = match uri.path() {
        "/models" => Ok(()),
        _ => check_public(&service, &uri).await,
    };
    let response = pass_if(verdict, request, next).await;
    if response.status() == StatusCode::NOT_FOUND {
        if let Ok(deleted) = id_in(&uri) {
            service.public.forget(deleted).await;
        }
        return key_needed().into_response();
    }
    if !response.status().is_success() {
        return response;
    }
    service.public.account_for(response).await.into_response()
}

//! The routes that need no key: health, the spec, and the web page's files.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use uuid::Uuid;

use super::wire::json_response;
use super::{Service, Shared, openapi};
use crate::model::Result;

/// Nothing is loaded from another host, and no text can run as a script.
const POLICY: &str = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'";

pub fn routes() -> Router<Arc<Service>> {
    let routes = Router::new()
        .route("/healthz", get(health))
        .route("/readyz", get(readiness))
        .route("/openapi.yaml", get(spec))
        .route(
            "/openapi.json",
            get(|| async { json_response(openapi::JSON.as_str()) }),
        );
    crate::web::FILES
        .iter()
        .fold(routes, |routes, &(path, kind, text)| {
            let headers = [
                (header::CONTENT_TYPE, kind),
                (header::CONTENT_SECURITY_POLICY, POLICY),
                (header::CACHE_CONTROL, "no-cache"),
            ];
            routes.route(path, get(move || async move { (headers, text) }))
        })
}

/// Whether the process answers
#[utoipa::path(get, path = "/healthz", tag = "service", responses((status = 200, description = "It does", body = Object)))]
pub async fn health() -> Response {
    json_response(r#"{"status":"ok"}"#)
}

/// Whether the database answers and takes uploads
///
/// With `?for=reads`, a full or read-only database counts as ready.
#[utoipa::path(get, path = "/readyz", tag = "service", responses((status = 200, description = "It does", body = Object)))]
pub async fn readiness(State(service): Shared, uri: Uri) -> Result<Response> {
    service.database.exists(Uuid::nil()).await?;
    // Other parameters are let through, since probes add their own to get past caches.
    if !uri
        .query()
        .unwrap_or_default()
        .split('&')
        .any(|pair| pair == "for=reads")
    {
        service.database.check_writable().await?;
    }
    Ok(health().await)
}

/// This document
///
/// `/openapi.json` has the same as JSON, and `/docs` shows it.
#[utoipa::path(get, path = "/openapi.yaml", tag = "service", responses((status = 200, description = "The spec", content_type = "application/yaml")))]
pub async fn spec() -> impl IntoResponse {
    (
        [(header::CONTENT_TYPE, "application/yaml")],
        openapi::YAML.as_str(),
    )
}

//! The routes that say how the service is doing.

use axum::extract::State;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use crate::http::problem::Result;
use crate::http::service::Shared;
use crate::http::wire::json_response;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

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
    let mut parameters = uri.query().unwrap_or_default().split('&');
    if !parameters.any(|pair| pair == "for=reads") {
        service.database.check_writable().await?;
    }
    Ok(health().await)
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "service", operation_id = "metrics",
    responses((status = 200, description = "The metrics", content_type = "application/openmetrics-text", body = String)))]
pub async fn metrics(State(service): Shared) -> impl IntoResponse {
    let cache = service.cache.usage().await;
    let workers = service.workers.usage();
    let gauges = &service.metrics.gauges;
    gauges.workers.set(workers.count as i64);
    gauges.workers_busy.set(workers.busy as i64);
    gauges.queue_length.set(workers.waiting as i64);
    let public = service.public.workers.usage();
    gauges.public_workers_busy.set(public.busy as i64);
    gauges.public_queue_length.set(public.waiting as i64);
    gauges.cache_models.set(cache.models as i64);
    gauges.cache_bytes.set(cache.bytes as i64);
    gauges.body_bytes.set(service.bodies.held() as i64);
    (
        [(header::CONTENT_TYPE, OPEN_METRICS)],
        service.metrics.text(),
    )
}

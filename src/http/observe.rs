//! Gives each request an id, a log line and a place in the metrics.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use super::Shared;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub async fn observe(State(service): Shared, request: Request, next: Next) -> Response {
    let started = Instant::now();
    // The caller's id goes into logs and a header, so only a harmless one is kept.
    let is_harmless = |id: &&str| {
        (1..=128).contains(&id.len())
            && id
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
    };
    let given = request
        .headers()
        .get(REQUEST_ID)
        .and_then(|id| id.to_str().ok())
        .filter(is_harmless);
    let id = given.map_or_else(|| format!("{:032x}", fastrand::u128(..)), str::to_owned);
    let (method, uri, route) = (
        request.method().clone(),
        request.uri().clone(),
        request.extensions().get::<MatchedPath>().cloned(),
    );

    let span = tracing::warn_span!("request", request_id = %id);
    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, elapsed, route) = (
        response.status().as_u16(),
        started.elapsed(),
        route.as_ref().map_or("other", MatchedPath::as_str),
    );
    service
        .metrics
        .count_request(route, &method, status, elapsed);
    if status >= 400 || route.starts_with("/models") {
        let elapsed_ms = elapsed.as_micros() as f64 / 1000.0;
        span.in_scope(
            || tracing::info!(%method, path = uri.path(), status, elapsed_ms, "answered"),
        );
    }
    let headers = response.headers_mut();
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}

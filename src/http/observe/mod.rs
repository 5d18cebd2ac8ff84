//! Gives each request an id, a log line and a place in the metrics.

mod log;
mod metrics;

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

pub use log::Log;
pub use metrics::Metrics;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const LONGEST_ID: usize = 128;

pub async fn observe(
    State(metrics): State<Arc<Metrics>>,
    request: Request,
    next: Next,
) -> Response {
    let started = Instant::now();
    let id = request_id(request.headers());
    let method = request.method().clone();
    let uri = request.uri().clone();
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("other", MatchedPath::as_str);

    let span = tracing::warn_span!("request", request_id = %id);
    let mut response = next.run(request).instrument(span.clone()).await;

    let status = response.status().as_u16();
    let elapsed = started.elapsed();
    metrics.count_request(route, &method, status, elapsed);
    if status >= 400 || route.starts_with("/models") {
        let elapsed_ms = elapsed.as_micros() as f64 / 1000.0;
        let _entered = span.enter();
        tracing::info!(%method, path = uri.path(), status, elapsed_ms, "answered");
    }
    let headers = response.headers_mut();
    if let Ok(id) = HeaderValue::try_from(id) {
        headers.insert(REQUEST_ID, id);
    }
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}

/// The caller's id goes into logs and a header, so it is kept only if it is harmless.
fn request_id(headers: &HeaderMap) -> String {
    match headers.get(REQUEST_ID).map(HeaderValue::to_str) {
        Some(Ok(given)) if is_harmless(given) => given.to_owned(),
        _ => format!("{:032x}", fastrand::u128(..)),
    }
}

fn is_harmless(id: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte);
    (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(is_plain)
}

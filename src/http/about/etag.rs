//! Spares a browser the files that it has already.

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use crate::http::problem::{Failure, Result};

/// Tags a file by its content, so that all replicas of a release agree, and answers 304 to a caller that has it.
pub async fn revalidate(request: Request, next: Next) -> Result<Response> {
    let asked = request.headers().clone();
    let response = next.run(request).await;
    if response.status() != StatusCode::OK {
        return Ok(response);
    }
    let (mut head, body) = response.into_parts();
    let bytes = to_bytes(body, usize::MAX).await;
    let bytes = bytes.map_err(|_| Failure::panicked())?;
    let tag = format!("\"{:x}-{:08x}\"", bytes.len(), crc32fast::hash(&bytes));
    if let Ok(value) = HeaderValue::try_from(&tag) {
        head.headers.insert(header::ETAG, value);
    }
    if !is_held(&asked, &tag) {
        return Ok(Response::from_parts(head, Body::from(bytes)));
    }
    head.status = StatusCode::NOT_MODIFIED;
    head.headers.remove(header::CONTENT_LENGTH);
    Ok(Response::from_parts(head, Body::empty()))
}

/// A proxy that compresses a file marks its tag as weak.
fn is_held(asked: &HeaderMap, tag: &str) -> bool {
    let lists = asked.get_all(header::IF_NONE_MATCH).iter();
    lists
        .flat_map(|list| list.to_str().unwrap_or("").split(','))
        .map(|held| held.trim().trim_start_matches("W/"))
        .any(|held| held == tag || held == "*")
}

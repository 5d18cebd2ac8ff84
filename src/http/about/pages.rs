//! Serves the web page's files.

use axum::Router;
use axum::http::header;
use axum::routing::get;

use crate::web::FILES;

/// Nothing is loaded from another host, and no text can run as a script.
pub(super) const POLICY: &str = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'";

pub fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    let mut routes = Router::new();
    for file in FILES {
        let headers = [
            (header::CONTENT_TYPE, file.content_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        routes = routes.route(file.path, get(move || async move { (headers, file.text) }));
    }
    routes
}

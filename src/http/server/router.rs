//! Every route, and the layers that a request passes on its way to one.

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::about::{etag, openapi, pages, status, viewer};
use crate::http::access::{Access, guard, guard_preflight};
use crate::http::observe::observe;
use crate::http::problem::{Failure, ProblemCode};
use crate::http::service::Service;
use crate::http::{body, models, public, queries, upload};
use crate::model::shown;

/// A request meets the layers in the reverse of the order in which they are added.
pub fn router(service: Arc<Service>, access: Arc<Access>) -> Router {
    let mut router = routes()
        .layer(from_fn_with_state(service.clone(), public::gate))
        .layer(CatchPanicLayer::custom(|_| {
            Failure::panicked().into_response()
        }))
        .layer(from_fn_with_state(access.clone(), guard));
    if let Some(cors) = access.cors() {
        router = router
            .layer(cors)
            .layer(from_fn_with_state(access, guard_preflight));
    }
    router
        .layer(from_fn_with_state(service.metrics.clone(), observe))
        .with_state(service)
}

fn routes() -> Router<Arc<Service>> {
    Router::new()
        .route("/models", post(upload::create).get(models::list))
        .route("/models/{id}", get(models::read).delete(models::delete))
        .route("/models/{id}/export", get(models::export))
        .route("/models/{id}/mmkp", get(models::mmkp))
        .route("/models/{id}/solve", post(queries::solve))
        .route("/models/{id}/preview", post(queries::preview))
        .route("/models/{id}/propagate", post(queries::propagate))
        .route("/models/{id}/validate", post(queries::validate))
        .route("/models/{id}/tradeoff", post(queries::tradeoff))
        .route("/metrics", get(status::metrics))
        .route("/healthz", get(status::health))
        .route("/readyz", get(status::readiness))
        .route("/openapi.yaml", get(openapi::spec))
        .route("/openapi.json", get(openapi::spec_as_json))
        .merge(pages::routes().route_layer(from_fn(etag::revalidate)))
        .merge(viewer::routes().route_layer(from_fn(etag::revalidate)))
        .fallback(unknown_route)
        .method_not_allowed_fallback(wrong_method)
}

async fn unknown_route(request: Request) -> Failure {
    let path = shown(request.uri().path());
    let detail = format!("{path} is not a route for {}", request.method());
    body::discard(request);
    Failure::new(ProblemCode::NotFound, detail)
}

async fn wrong_method(request: Request) -> Failure {
    let path = shown(request.uri().path());
    let detail = format!("{path} does not take {}", request.method());
    body::discard(request);
    Failure::new(ProblemCode::MethodNotAllowed, detail)
}

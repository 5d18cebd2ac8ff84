//! The HTTP service: its routes and what they share.

mod access;
mod body;
mod log;
mod metrics;
mod models;
mod observe;
mod openapi;
mod pages;
mod problem;
mod queries;
mod server;
mod settings;
mod upload;
pub mod wire;
mod workers;

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use tower_http::catch_panic::CatchPanicLayer;

pub use log::Log;
pub use problem::Problem;
pub use server::serve;
pub use settings::{CapSettings, Settings};

use crate::model::{Caps, Code, Error, shown};
use crate::store::{Cache, Database};

struct Service {
    caps: Caps,
    database: Arc<Database>,
    cache: Cache,
    workers: workers::Workers,
    bodies: body::Bodies,
    access: access::Access,
    metrics: metrics::Metrics,
}

type Shared = axum::extract::State<Arc<Service>>;

impl Service {
    fn new(settings: &Settings, database: Database) -> Service {
        let database = Arc::new(database);
        Service {
            caps: settings.caps.caps(),
            cache: Cache::new(database.clone(), settings.cache_bytes),
            database,
            workers: workers::Workers::new(
                settings.workers(),
                settings.queue_length(),
                settings.queue_wait(),
            ),
            bodies: body::Bodies::new(settings),
            access: access::Access::new(settings),
            metrics: metrics::Metrics::new(),
        }
    }
}

fn router(service: Arc<Service>) -> Router {
    let keyed = Router::new()
        .route("/models", post(upload::create).get(models::list))
        .route("/models/{id}", get(models::read).delete(models::delete))
        .route("/models/{id}/export", get(models::export))
        .route("/models/{id}/mmkp", get(models::mmkp))
        .route("/models/{id}/solve", post(queries::solve))
        .route("/models/{id}/propagate", post(queries::propagate))
        .route("/models/{id}/validate", post(queries::validate))
        .route("/models/{id}/tradeoff", post(queries::tradeoff))
        .route("/metrics", get(metrics::scrape));
    let refusal = |code: Code, words: &'static str| {
        move |request: Request| async move {
            let detail = format!(
                "{} {words} {}",
                shown(request.uri().path()),
                request.method()
            );
            body::discard(request);
            Error::new(code, detail)
        }
    };
    let routes = keyed
        .merge(pages::routes())
        .fallback(refusal(Code::NotFound, "is not a route for"))
        .method_not_allowed_fallback(refusal(Code::MethodNotAllowed, "does not take"))
        .layer(CatchPanicLayer::custom(|_| {
            axum::response::IntoResponse::into_response(problem::panicked())
        }))
        .layer(from_fn_with_state(service.clone(), access::guard));
    let routes = match service.access.cors() {
        Some(cors) => routes
            .layer(cors)
            .layer(from_fn_with_state(service.clone(), access::guard_preflight)),
        None => routes,
    };
    routes
        .layer(from_fn_with_state(service.clone(), observe::observe))
        .with_state(service)
}

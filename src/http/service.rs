//! What all routes share.

use std::sync::Arc;

use axum::extract::State;

use super::body::Bodies;
use super::observe::Metrics;
use super::settings::Settings;
use super::workers::Workers;
use crate::model::Caps;
use crate::store::{Cache, Database};

pub struct Service {
    pub caps: Caps,
    pub database: Arc<Database>,
    pub cache: Cache,
    pub workers: Workers,
    pub bodies: Bodies,
    pub metrics: Arc<Metrics>,
}

/// How a handler asks for the service.
pub type Shared = State<Arc<Service>>;

impl Service {
    pub fn new(settings: &Settings, database: Database) -> Service {
        let database = Arc::new(database);
        Service {
            caps: settings.caps.caps(),
            cache: Cache::new(database.clone(), settings.cache_bytes),
            database,
            workers: Workers::new(
                settings.workers(),
                settings.queue_length(),
                settings.queue_wait(),
            ),
            bodies: Bodies::new(settings),
            metrics: Arc::new(Metrics::new()),
        }
    }
}

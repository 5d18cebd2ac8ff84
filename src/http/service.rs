//! What all routes share.

use std::sync::Arc;

use axum::extract::State;

use super::access::Caller;
use super::body::Bodies;
use super::observe::Metrics;
use super::problem::Result;
use super::public::Public;
use super::settings::Settings;
use super::workers::Workers;
use crate::model::{Caps, Stop};
use crate::store::{Cache, Database};

pub struct Service {
    pub caps: Caps,
    pub database: Arc<Database>,
    pub cache: Cache,
    pub workers: Workers,
    pub bodies: Bodies,
    pub public: Public,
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
            public: Public::new(settings),
            metrics: Arc::new(Metrics::new()),
        }
    }

    /// Runs the work on the workers for that kind of caller.
    pub async fn compute<T: Send + 'static>(
        &self,
        caller: Caller,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        match caller {
            Caller::Trusted => self.workers.run(work).await,
            Caller::Keyless => self.public.workers.run(work).await,
        }
    }
}

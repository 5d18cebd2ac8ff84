//! The models in memory, bounded in bytes. A stored model never changes, so only a delete can make one stale.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use moka::policy::EvictionPolicy;
use uuid::Uuid;

use super::database::Database;
use super::error::StoreError;
use crate::solve::Prepared;

/// A model is served for this long after the database last had it, which keeps a delete's delay under a second.
const TRUSTED_MS: u64 = 900;
/// From this age on it is looked up again in the background, so that busy models never wait for that.
const REFRESH_MS: u64 = 400;

/// A weight is a `u32`, which in single bytes would end at 4 GiB.
const WEIGHT_BYTES: u64 = 1024;

fn now_ms() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_millis() as u64
}

struct Entry {
    prepared: Arc<Prepared>,
    /// When the database was last known to have it.
    seen_ms: AtomicU64,
    is_refreshing: AtomicBool,
}

#[derive(Clone)]
pub struct Cache {
    entries: moka::future::Cache<Uuid, Arc<Entry>>,
    database: Arc<Database>,
}

pub struct Usage {
    pub models: u64,
    pub bytes: u64,
}

impl Entry {
    fn new(prepared: Arc<Prepared>, seen_ms: u64) -> Arc<Entry> {
        Arc::new(Entry {
            prepared,
            seen_ms: seen_ms.into(),
            is_refreshing: false.into(),
        })
    }

    fn age_ms(&self, now_ms: u64) -> u64 {
        now_ms.saturating_sub(self.seen_ms.load(Relaxed))
    }

    fn weight(&self) -> u32 {
        let weight = self.prepared.size() as u64 / WEIGHT_BYTES;
        weight.try_into().unwrap_or(u32::MAX)
    }
}

impl Cache {
    pub fn new(database: Arc<Database>, bytes: u64) -> Cache {
        // The default policy may turn a new entry away, and a model just uploaded is about to be used.
        let entries = moka::future::Cache::builder()
            .eviction_policy(EvictionPolicy::lru())
            .max_capacity(bytes / WEIGHT_BYTES)
            .weigher(|_, entry: &Arc<Entry>| entry.weight())
            .build();
        Cache { entries, database }
    }

    pub async fn insert(&self, id: Uuid, prepared: Arc<Prepared>) {
        self.entries
            .insert(id, Entry::new(prepared, now_ms()))
            .await;
        self.entries.run_pending_tasks().await;
    }

    pub async fn remove(&self, id: Uuid) {
        self.entries.invalidate(&id).await;
    }

    /// Whether [`Cache::get`] would now answer without waiting for the database.
    pub async fn is_ready(&self, id: Uuid) -> bool {
        let entry = self.entries.get(&id).await;
        entry.is_some_and(|entry| entry.age_ms(now_ms()) <= TRUSTED_MS)
    }

    /// `None` if the model has been deleted. Of many callers that miss at once, only one runs its `load`.
    pub async fn get<E: From<StoreError> + Clone + Send + Sync + 'static>(
        &self,
        id: Uuid,
        load: impl Future<Output = Result<Arc<Prepared>, E>>,
    ) -> Result<Option<Arc<Prepared>>, E> {
        let asked_ms = now_ms();
        let entry = match self.entries.get(&id).await {
            Some(entry) => entry,
            None => {
                let loading = self
                    .entries
                    .try_get_with(id, async { Ok::<_, E>(Entry::new(load.await?, asked_ms)) });
                let entry = Box::pin(loading).await.map_err(Arc::unwrap_or_clone)?;
                self.entries.run_pending_tasks().await;
                entry
            }
        };
        let age = entry.age_ms(asked_ms);
        if age > TRUSTED_MS {
            if !Box::pin(self.confirm(id, &entry)).await? {
                return Ok(None);
            }
        } else if age > REFRESH_MS && !entry.is_refreshing.swap(true, Relaxed) {
            tokio::spawn(self.clone().refresh(id, entry.clone()));
        }
        Ok(Some(entry.prepared.clone()))
    }

    async fn refresh(self, id: Uuid, entry: Arc<Entry>) {
        _ = self.confirm(id, &entry).await;
        entry.is_refreshing.store(false, Relaxed);
    }

    /// Asks whether the database still has the model, and drops it if not.
    async fn confirm(&self, id: Uuid, entry: &Entry) -> Result<bool, StoreError> {
        let asked_ms = now_ms();
        let exists = self.database.exists(id).await?;
        if exists {
            entry.seen_ms.fetch_max(asked_ms, Relaxed);
        } else {
            self.remove(id).await;
        }
        Ok(exists)
    }

    pub async fn usage(&self) -> Usage {
        self.entries.run_pending_tasks().await;
        Usage {
            models: self.entries.entry_count(),
            bytes: self.entries.weighted_size() * WEIGHT_BYTES,
        }
    }
}

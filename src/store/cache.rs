//! The models in memory, bounded in bytes. A stored model never changes, so only a delete can make one stale.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use moka::policy::EvictionPolicy;
use uuid::Uuid;

use super::database::Database;
use crate::model::{Error, Result};
use crate::solve::Prepared;

/// A model is served for this long after the database last had it, which keeps a delete's delay under a second.
const TRUSTED_MS: u64 = 900;
/// From this age on it is looked up again in the background, so that busy models never wait for that.
const REFRESH_MS: u64 = 400;

fn now_ms() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_millis() as u64
}

struct Entry {
    prepared: Arc<Prepared>,
    seen_ms: AtomicU64,
    is_refreshing: AtomicBool,
}

#[derive(Clone)]
pub struct Cache {
    entries: moka::future::Cache<Uuid, Arc<Entry>>,
    database: Arc<Database>,
}

impl Entry {
    fn new(prepared: Arc<Prepared>, seen_ms: u64) -> Arc<Entry> {
        Arc::new(Entry {
            prepared,
            seen_ms: seen_ms.into(),
            is_refreshing: false.into(),
        })
    }
}

impl Cache {
    pub fn new(database: Arc<Database>, bytes: u64) -> Cache {
        // The default policy may turn a new entry away, and a model just uploaded is about to be used.
        let builder = moka::future::Cache::builder()
            .eviction_policy(EvictionPolicy::lru())
            .max_capacity(bytes / 1024);
        let entries = builder
            .weigher(|_, entry: &Arc<Entry>| {
                (entry.prepared.size() / 1024)
                    .try_into()
                    .unwrap_or(u32::MAX)
            })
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

    /// `None` if the model has been deleted. Of many callers that miss at once, only one runs its `load`.
    pub async fn get(
        &self,
        id: Uuid,
        load: impl Future<Output = Result<Arc<Prepared>>>,
    ) -> Result<Option<Arc<Prepared>>> {
        let asked_ms = now_ms();
        let entry = match self.entries.get(&id).await {
            Some(entry) => entry,
            None => {
                let loading = self.entries.try_get_with(id, async {
                    Ok::<_, Error>(Entry::new(load.await?, asked_ms))
                });
                let entry = Box::pin(loading).await.map_err(Arc::unwrap_or_clone)?;
                self.entries.run_pending_tasks().await;
                entry
            }
        };
        let age = asked_ms.saturating_sub(entry.seen_ms.load(Relaxed));
        if age > TRUSTED_MS {
            return Ok(Box::pin(self.confirm(id, &entry))
                .await?
                .then(|| entry.prepared.clone()));
        } else if age > REFRESH_MS && !entry.is_refreshing.swap(true, Relaxed) {
            let (cache, entry) = (self.clone(), entry.clone());
            tokio::spawn(async move {
                _ = cache.confirm(id, &entry).await;
                entry.is_refreshing.store(false, Relaxed);
            });
        }
        Ok(Some(entry.prepared.clone()))
    }

    async fn confirm(&self, id: Uuid, entry: &Entry) -> Result<bool> {
        let (asked_ms, exists) = (now_ms(), self.database.exists(id).await?);
        if exists {
            entry.seen_ms.fetch_max(asked_ms, Relaxed);
        } else {
            self.remove(id).await;
        }
        Ok(exists)
    }

    /// The number of models held, and their bytes.
    pub async fn usage(&self) -> (u64, u64) {
        self.entries.run_pending_tasks().await;
        (
            self.entries.entry_count(),
            self.entries.weighted_size() * 1024,
        )
    }
}

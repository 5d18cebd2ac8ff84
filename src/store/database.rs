//! The few things asked of the database. The SQL is the same for SQLite and Postgres, and runs natively on each.

use std::time::Duration;

use futures_util::{FutureExt, TryStreamExt};
use sqlx::migrate::MigrateError;
use sqlx::{Row, query, query_as, query_scalar};
use uuid::Uuid;

use super::connect::{Pools, connect};
use super::encoding::Parts;
use crate::model::{Code, Error, Result};

/// The drivers copy a chunk several times. Small ones pass through the same memory, which saves its page faults.
const CHUNK_BYTES: usize = 256 << 10;
/// sqlx puts no time limit on a query, so a database that hangs would hold its callers for ever.
const QUICK: Duration = Duration::from_secs(5);
const BULK: Duration = Duration::from_secs(120);

pub struct Database(Pools);

pub struct Record {
    pub id: Uuid,
    pub name: Option<String>,
    /// As JSON.
    pub summary: String,
    pub parts: Parts,
}

/// Runs the block on whichever database is open, with a time limit.
macro_rules! on {
    ($database:expr, $role:ident, $limit:expr, $block:expr) => {
        match &$database.0 {
            Pools::Sqlite { $role, .. } => within($limit, async { $block }).await,
            Pools::Postgres { $role, .. } => within($limit, async { $block }).await,
        }
    };
}

macro_rules! write_chunks {
    ($transaction:expr, $id:expr, $part:expr, $bytes:expr) => {
        for (position, chunk) in (0i64..).zip($bytes.chunks(CHUNK_BYTES)) {
            let insert = query("INSERT INTO chunks (model_id, part, position, bytes) VALUES ($1, $2, $3, $4)");
            insert.bind($id).bind($part).bind(position).bind(chunk).execute(&mut *$transaction).await?;
        }
    };
}

async fn within<T>(limit: Duration, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    let outcome = tokio::time::timeout(limit, work).await.map_err(|_| "no answer in time".to_owned());
    outcome.and_then(|result| result.map_err(|error| error.to_string())).map_err(|cause| {
        tracing::warn!(?cause, "the database failed");
        Error::new(Code::StorageUnavailable, "the database is not available")
    })
}

impl Database {
    pub async fn open(url: &str) -> sqlx::Result<Database> {
        connect(url).await.map(Database).map_err(|error| match error {
            sqlx::Error::Migrate(cause) if matches!(*cause, MigrateError::VersionMissing(_)) => {
                sqlx::Error::Configuration("a newer release has migrated this database; run that release".into())
            }
            other => other,
        })
    }

    /// Every transaction here starts with a write, so SQLite never has to upgrade a lock, which can fail at once.
    pub async fn insert(&self, record: &Record) -> Result<()> {
        let id = &record.id.to_string();
        on!(self, writer, BULK, {
            let mut transaction = writer.begin().await?;
            let insert = query("INSERT INTO models (id, name, summary) VALUES ($1, $2, $3)");
            insert
                .bind(id)
                .bind(record.name.as_deref().map(str::as_bytes))
                .bind(&record.summary)
                .execute(&mut *transaction)
                .await?;
            write_chunks!(transaction, id, "model", record.parts.model);
            write_chunks!(transaction, id, "derived", record.parts.derived);
            transaction.commit().await
        })
    }

    pub async fn replace_derived(&self, id: Uuid, derived: &[u8]) -> Result<()> {
        let id = &id.to_string();
        on!(self, writer, BULK, {
            let mut transaction = writer.begin().await?;
            // Locks the row, so that replicas that rebuild at once take turns.
            if query("UPDATE models SET summary = summary WHERE id = $1")
                .bind(id)
                .execute(&mut *transaction)
                .await?
                .rows_affected()
                > 0
            {
                query("DELETE FROM chunks WHERE model_id = $1 AND part = 'derived'")
                    .bind(id)
                    .execute(&mut *transaction)
                    .await?;
                write_chunks!(transaction, id, "derived", derived);
            }
            transaction.commit().await
        })
    }

    /// One statement reads it all, so a delete or a rebuild is seen whole or not at all.
    pub async fn parts(&self, id: Uuid) -> Result<Option<Parts>> {
        const SELECT: &str =
            "SELECT part, bytes FROM models LEFT JOIN chunks ON model_id = id WHERE id = $1 ORDER BY part, position";
        on!(self, reader, BULK, {
            let (mut rows, mut parts) = (query(SELECT).bind(id.to_string()).fetch(reader), None::<Parts>);
            while let Some(row) = rows.try_next().await? {
                let (part, bytes): (Option<&str>, Option<&[u8]>) = (row.try_get(0)?, row.try_get(1)?);
                let parts = parts.get_or_insert_default();
                let whole = if part == Some("model") { &mut parts.model } else { &mut parts.derived };
                whole.extend_from_slice(bytes.unwrap_or_default());
            }
            Ok(parts)
        })
    }

    pub async fn summary(&self, id: Uuid) -> Result<Option<String>> {
        on!(
            self,
            reader,
            QUICK,
            query_scalar("SELECT summary FROM models WHERE id = $1").bind(id.to_string()).fetch_optional(reader).await
        )
    }

    pub async fn exists(&self, id: Uuid) -> Result<bool> {
        on!(
            self,
            reader,
            QUICK,
            Ok(query("SELECT 1 FROM models WHERE id = $1")
                .bind(id.to_string())
                .fetch_optional(reader)
                .await?
                .is_some())
        )
    }

    /// Summaries with their places in the order of upload, the newest first, from before the place `before`.
    pub async fn list(&self, name: Option<&str>, before: i64, most: i64) -> Result<Vec<(i64, String)>> {
        const ALL: &str = "SELECT seq, summary FROM models WHERE seq < $1 ORDER BY seq DESC LIMIT $2";
        const NAMED: &str = "SELECT seq, summary FROM models WHERE seq < $1 AND name = $3 ORDER BY seq DESC LIMIT $2";
        on!(
            self,
            reader,
            QUICK,
            match name {
                None => query_as(ALL).bind(before).bind(most).fetch_all(reader).await,
                Some(name) => query_as(NAMED).bind(before).bind(most).bind(name.as_bytes()).fetch_all(reader).await,
            }
        )
    }

    /// Whether there was such a model.
    pub async fn delete(&self, id: Uuid) -> Result<bool> {
        on!(
            self,
            writer,
            BULK,
            Ok(query("DELETE FROM models WHERE id = $1").bind(id.to_string()).execute(writer).await?.rows_affected()
                > 0)
        )
    }

    pub async fn close(&self) {
        // The writer goes last, since SQLite's last connection folds the log into the file.
        _ = on!(self, reader, QUICK, reader.close().map(Ok).await);
        _ = on!(self, writer, QUICK, writer.close().map(Ok).await);
    }
}

//! The few things asked of the database. The SQL is the same for SQLite and Postgres, and runs natively on each.

use std::borrow::Cow;

use futures_util::{FutureExt, TryStreamExt};
use sqlx::migrate::MigrateError;
use sqlx::{AssertSqlSafe, Connection, Row, SqlitePool, query, query_as};
use uuid::Uuid;

use super::encoding::Parts;
use super::error::Result;
use super::fault::{Fault, is_busy};
use super::postgres::{self, Postgres, is_postgres};
use super::sqlite::{Disk, Sqlite};
use super::timeouts::{BULK, QUICK, within};

/// The drivers copy a chunk several times. Small ones pass through the same memory, which saves its page faults.
const CHUNK_BYTES: usize = 256 << 10;

const DELETE: &str = "DELETE FROM models WHERE id = $1";

pub enum Database {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

pub struct Record {
    pub id: Uuid,
    pub name: Option<String>,
    /// As JSON.
    pub summary: String,
    pub is_public: bool,
    pub parts: Parts,
}

/// What is known of a model without loading it.
pub struct Listed {
    /// In the order of upload.
    pub place: i64,
    /// As JSON.
    pub summary: String,
    pub is_public: bool,
}

impl From<(i64, String, bool)> for Listed {
    fn from((place, summary, is_public): (i64, String, bool)) -> Listed {
        Listed {
            place,
            summary,
            is_public,
        }
    }
}

/// Which models are listed.
#[derive(Clone, Copy)]
pub enum Among<'a> {
    All,
    Named(&'a str),
    /// Their places count only each other, and so tell nothing of other uploads.
    PublicNamed(&'a str),
}

/// Runs the block on whichever database is open, with a time limit. `$role` is `reader` or `writer`, and names that pool.
macro_rules! on {
    ($database:expr, $role:ident, $limit:expr, $block:expr) => {
        match $database {
            Database::Sqlite(Sqlite { $role, .. }) => {
                within::<_, sqlx::Error>($limit, async { $block }).await
            }
            Database::Postgres(Postgres { $role, .. }) => {
                within::<_, sqlx::Error>($limit, async { $block }).await
            }
        }
    };
}

macro_rules! write_chunks {
    ($transaction:expr, $id:expr, $part:expr, $bytes:expr) => {
        for (position, chunk) in (0i64..).zip($bytes.chunks(CHUNK_BYTES)) {
            let insert = query(
                "INSERT INTO chunks (model_id, part, position, bytes) VALUES ($1, $2, $3, $4)",
            );
            insert
                .bind($id)
                .bind($part)
                .bind(position)
                .bind(chunk)
                .execute(&mut *$transaction)
                .await?;
        }
    };
}

macro_rules! write_record {
    ($connection:expr, $record:expr, $summary:expr) => {
        async {
            let id = &$record.id.to_string();
            let mut transaction = $connection.begin().await?;
            let insert =
                query("INSERT INTO models (id, name, summary, is_public) VALUES ($1, $2, $3, $4)");
            let name = $record.name.as_deref().map(str::as_bytes);
            insert
                .bind(id)
                .bind(name)
                .bind($summary)
                .bind($record.is_public)
                .execute(&mut *transaction)
                .await?;
            write_chunks!(transaction, id, "model", $record.parts.model);
            write_chunks!(transaction, id, "derived", $record.parts.derived);
            transaction.commit().await
        }
    };
}

/// The same JSON in ASCII, which a database of any encoding can hold.
fn in_ascii(json: &str) -> String {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escaped).collect()
}

impl Database {
    /// Opens the database that the URL names, and brings its schema up to date.
    pub async fn open(url: &str) -> sqlx::Result<Database> {
        let opened = if url.starts_with("sqlite:") {
            Sqlite::open(url).await.map(Database::Sqlite)
        } else if is_postgres(url) {
            Postgres::open(url).await.map(Database::Postgres)
        } else {
            let advice = "DATABASE_URL must start with sqlite:// or postgres://";
            Err(sqlx::Error::Configuration(advice.into()))
        };
        if let Err(sqlx::Error::Migrate(cause)) = &opened
            && let MigrateError::VersionMissing(_) = **cause
        {
            let advice = "a newer release has migrated this database; run that release";
            return Err(sqlx::Error::Configuration(advice.into()));
        }
        opened
    }

    /// SQLite's writer and disk, if this is SQLite in a file. Its writes must then mind the free space.
    fn on_disk(&self) -> Option<(&SqlitePool, &Disk)> {
        match self {
            Database::Sqlite(sqlite) => Some((&sqlite.writer, sqlite.disk.as_ref()?)),
            Database::Postgres(_) => None,
        }
    }

    /// Every transaction here starts with a write, so SQLite never has to upgrade a lock, which can fail at once.
    pub async fn insert(&self, record: &Record) -> Result<()> {
        if let Some((writer, disk)) = self.on_disk() {
            return within(BULK, insert_on_disk(writer, disk, record)).await;
        }
        let summary = match self {
            Database::Postgres(postgres) if !postgres.is_utf8 => {
                Cow::from(in_ascii(&record.summary))
            }
            _ => Cow::from(&record.summary),
        };
        on!(self, writer, BULK, {
            write_record!(writer, record, &*summary).await
        })
    }

    pub async fn replace_derived(&self, id: Uuid, derived: &[u8]) -> Result<()> {
        // Locks the row, so that replicas that rebuild at once take turns.
        const LOCK: &str = "UPDATE models SET summary = summary WHERE id = $1";
        const CLEAR: &str = "DELETE FROM chunks WHERE model_id = $1 AND part = 'derived'";
        let id = &id.to_string();
        on!(self, writer, BULK, {
            let mut transaction = writer.begin().await?;
            let locked = query(LOCK).bind(id).execute(&mut *transaction).await?;
            if locked.rows_affected() > 0 {
                query(CLEAR).bind(id).execute(&mut *transaction).await?;
                write_chunks!(transaction, id, "derived", derived);
            }
            transaction.commit().await
        })
    }

    /// One statement reads it all, so a delete or a rebuild is seen whole or not at all.
    pub async fn parts(&self, id: Uuid) -> Result<Option<Parts>> {
        const SELECT: &str = "SELECT part, bytes FROM models LEFT JOIN chunks ON model_id = id \
            WHERE id = $1 ORDER BY part, position";
        let begin = match self {
            Database::Sqlite(_) => "BEGIN".to_owned(),
            Database::Postgres(_) => postgres::begin_bulk_read(),
        };
        on!(self, reader, BULK, {
            let mut transaction = reader.begin_with(AssertSqlSafe(begin)).await?;
            let mut rows = query(SELECT).bind(id.to_string()).fetch(&mut *transaction);
            let mut parts = None::<Parts>;
            while let Some(row) = rows.try_next().await? {
                let part: Option<&str> = row.try_get(0)?;
                let bytes: Option<&[u8]> = row.try_get(1)?;
                let parts = parts.get_or_insert_default();
                let whole = match part {
                    Some("model") => &mut parts.model,
                    _ => &mut parts.derived,
                };
                whole.extend_from_slice(bytes.unwrap_or_default());
            }
            Ok(parts)
        })
    }

    pub async fn find(&self, id: Uuid) -> Result<Option<Listed>> {
        const SELECT: &str = "SELECT seq, summary, is_public FROM models WHERE id = $1";
        let id = &id.to_string();
        let row: Option<(i64, String, bool)> = on!(self, reader, QUICK, {
            query_as(SELECT).bind(id).fetch_optional(reader).await
        })?;
        Ok(row.map(Listed::from))
    }

    /// False for a private model and for none at all.
    pub async fn is_public(&self, id: Uuid) -> Result<bool> {
        const SELECT: &str = "SELECT 1 FROM models WHERE id = $1 AND is_public";
        let id = &id.to_string();
        on!(self, reader, QUICK, {
            let row = query(SELECT).bind(id).fetch_optional(reader).await?;
            Ok(row.is_some())
        })
    }

    pub async fn exists(&self, id: Uuid) -> Result<bool> {
        const SELECT: &str = "SELECT 1 FROM models WHERE id = $1";
        let id = &id.to_string();
        on!(self, reader, QUICK, {
            let row = query(SELECT).bind(id).fetch_optional(reader).await?;
            Ok(row.is_some())
        })
    }

    /// The newest first, from before the place `before`.
    pub async fn list(&self, among: Among<'_>, before: i64, most: i64) -> Result<Vec<Listed>> {
        const ALL: &str =
            "SELECT seq, summary, is_public FROM models WHERE seq < $1 ORDER BY seq DESC LIMIT $2";
        const NAMED: &str = "SELECT seq, summary, is_public FROM models WHERE seq < $1 AND name = $3 \
            ORDER BY seq DESC LIMIT $2";
        const PUBLIC_NAMED: &str = "WITH \
            named AS (SELECT seq, ROW_NUMBER() OVER (ORDER BY seq) AS place FROM models WHERE name = $3 AND is_public), \
            page AS (SELECT seq, place FROM named WHERE place < $1 ORDER BY place DESC LIMIT $2) \
            SELECT place, summary, is_public FROM page JOIN models USING (seq) ORDER BY place DESC";
        let (select, name) = match among {
            Among::All => (ALL, None),
            Among::Named(name) => (NAMED, Some(name)),
            Among::PublicNamed(name) => (PUBLIC_NAMED, Some(name)),
        };
        let rows: Vec<(i64, String, bool)> = on!(self, reader, QUICK, {
            let mut select = query_as(select).bind(before).bind(most);
            if let Some(name) = name {
                select = select.bind(name.as_bytes());
            }
            select.fetch_all(reader).await
        })?;
        Ok(rows.into_iter().map(Listed::from).collect())
    }

    /// Whether there was such a model.
    pub async fn delete(&self, id: Uuid) -> Result<bool> {
        let id = &id.to_string();
        if let Some((writer, disk)) = self.on_disk() {
            return within(BULK, delete_on_disk(writer, disk, id)).await;
        }
        on!(self, writer, BULK, {
            let done = query(DELETE).bind(id).execute(writer).await?;
            Ok(done.rows_affected() > 0)
        })
    }

    /// Whether an upload could be stored. The error says why not.
    pub async fn check_writable(&self) -> Result<()> {
        if let Some((writer, disk)) = self.on_disk() {
            return within(QUICK, disk.check_writable(writer)).await;
        }
        match self {
            Database::Sqlite(_) => Ok(()),
            Database::Postgres(postgres) => within(QUICK, postgres.check_writable()).await,
        }
    }

    pub async fn close(&self) {
        // The writer goes last, since SQLite's last connection folds the log into the file.
        _ = on!(self, reader, QUICK, reader.close().map(Ok).await);
        _ = on!(self, writer, QUICK, writer.close().map(Ok).await);
    }
}

async fn insert_on_disk(
    writer: &SqlitePool,
    disk: &Disk,
    record: &Record,
) -> std::result::Result<(), Fault> {
    let bytes = record.summary.len() + record.parts.model.len() + record.parts.derived.len();
    let mut writer = writer.acquire().await?;
    disk.admit(&mut writer, bytes as u64).await?;
    let outcome = write_record!(writer, record, &*record.summary).await;
    disk.note_write(outcome.is_err());
    outcome.map_err(Fault::from)
}

async fn delete_on_disk(writer: &SqlitePool, disk: &Disk, id: &str) -> sqlx::Result<bool> {
    let mut writer = writer.acquire().await?;
    let mut outcome = query(DELETE).bind(id).execute(&mut *writer).await;
    // A lack of space has several codes, so any failure but a held lock gets the reserve.
    if outcome.as_ref().is_err_and(|error| !is_busy(error)) {
        disk.release_reserve();
        outcome = query(DELETE).bind(id).execute(&mut *writer).await;
    }
    disk.note_write(outcome.is_err());
    if outcome.is_ok()
        && let Err(error) = disk.shrink(&mut writer).await
    {
        tracing::warn!(%error, "the database file could not be made smaller");
    }
    disk.take_reserve();
    outcome.map(|done| done.rows_affected() > 0)
}

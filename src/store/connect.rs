//! Opens the database that a URL names, and brings its schema up to date.

use std::str::FromStr;
use std::time::Duration;

use sqlx::sqlite::{
    SqliteAutoVacuum, SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous,
};
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, PgPool, SqlitePool};

use super::disk::Disk;
use super::postgres_url::is_postgres;

/// sqlx puts no time limit on a query, so a database that hangs would hold its callers for ever.
pub const QUICK: Duration = Duration::from_secs(5);
pub const BULK: Duration = Duration::from_secs(120);
/// How long a write waits for another process that holds SQLite's one lock, and the start for Postgres.
pub const BUSY_TIMEOUT: Duration = Duration::from_secs(20);

pub enum Pools {
    /// SQLite has one writer at a time. Writes that queue for one connection leave the others free for reads.
    Sqlite {
        reader: SqlitePool,
        writer: SqlitePool,
        disk: Option<Disk>,
    },
    /// The same split, so that large writes cannot take the connections that reads need.
    Postgres {
        reader: PgPool,
        writer: PgPool,
        is_utf8: bool,
    },
}

pub async fn connect(url: &str) -> Result<Pools, sqlx::Error> {
    if url.starts_with("sqlite:") {
        sqlite(url).await
    } else if is_postgres(url) {
        super::postgres::open(url).await
    } else {
        Err(sqlx::Error::Configuration(
            "DATABASE_URL must start with sqlite:// or postgres://".into(),
        ))
    }
}

async fn sqlite(url: &str) -> Result<Pools, sqlx::Error> {
    // In WAL mode only FULL syncs each commit.
    let options = SqliteConnectOptions::from_str(url)?
        .create_if_missing(true)
        .synchronous(SqliteSynchronous::Full)
        .pragma("fullfsync", "on")
        .pragma("journal_size_limit", "67108864")
        .busy_timeout(BUSY_TIMEOUT)
        .disable_statement_logging();
    // An in-memory database lives only while a connection is open, so none is ever retired.
    let pool = |size| {
        SqlitePoolOptions::new()
            .max_connections(size)
            .idle_timeout(None)
            .max_lifetime(None)
            .test_before_acquire(false)
    };
    // On a full disk, opening needs some of the reserve.
    Disk::of(options.get_filename()).inspect(|disk| disk.release_reserve());
    // A full auto-vacuum would make a delete need as much free space as it frees.
    let writing = options
        .clone()
        .auto_vacuum(SqliteAutoVacuum::Incremental)
        .journal_mode(SqliteJournalMode::Wal);
    let writer = pool(1)
        .acquire_timeout(BUSY_TIMEOUT)
        .connect_with(writing)
        .await?;
    sqlx::migrate!("migrations/sqlite").run(&writer).await?;
    let disk = Disk::of(options.get_filename());
    if let Some(disk) = &disk {
        writer
            .execute(AssertSqlSafe(format!(
                "PRAGMA wal_autocheckpoint = {}",
                disk.log_pages()
            )))
            .await?;
        disk.take_reserve();
    }
    // A model is read once and then held in memory, so SQLite need not keep its pages.
    let reading = options.pragma("cache_size", "-256").row_buffer_size(2);
    Ok(Pools::Sqlite {
        reader: pool(4)
            .acquire_timeout(BUSY_TIMEOUT)
            .connect_with(reading)
            .await?,
        writer,
        disk,
    })
}

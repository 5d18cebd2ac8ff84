//! Opens SQLite and brings its schema up to date.

mod disk;

use std::str::FromStr;

use sqlx::sqlite::{
    SqliteAutoVacuum, SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous,
};
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, SqlitePool};

pub use disk::Disk;

use super::timeouts::BUSY_TIMEOUT;

const READERS: u32 = 4;
/// What the log is cut back to after a large write.
const KEPT_LOG_BYTES: u64 = 64 << 20;

/// SQLite has one writer at a time. Writes that queue for one connection leave the others free for reads.
pub struct Sqlite {
    pub reader: SqlitePool,
    pub writer: SqlitePool,
    pub disk: Option<Disk>,
}

impl Sqlite {
    pub async fn open(url: &str) -> sqlx::Result<Sqlite> {
        // In WAL mode only FULL syncs each commit.
        let options = SqliteConnectOptions::from_str(url)?
            .create_if_missing(true)
            .synchronous(SqliteSynchronous::Full)
            .pragma("fullfsync", "on")
            .pragma("journal_size_limit", KEPT_LOG_BYTES.to_string())
            .busy_timeout(BUSY_TIMEOUT)
            .disable_statement_logging();
        // On a full disk, opening needs some of the reserve.
        if let Some(disk) = Disk::of(options.get_filename()) {
            disk.release_reserve();
        }
        // A full auto-vacuum would make a delete need as much free space as it frees.
        let writing = options
            .clone()
            .auto_vacuum(SqliteAutoVacuum::Incremental)
            .journal_mode(SqliteJournalMode::Wal);
        let writer = pool(1).connect_with(writing).await?;
        sqlx::migrate!("migrations/sqlite").run(&writer).await?;
        // A new database has a file only now.
        let disk = Disk::of(options.get_filename());
        if let Some(disk) = &disk {
            let checkpoints = format!("PRAGMA wal_autocheckpoint = {}", disk.log_pages());
            writer.execute(AssertSqlSafe(checkpoints)).await?;
            disk.take_reserve();
        }
        // A model is read once and then held in memory, so SQLite need not keep its pages.
        let reading = options.pragma("cache_size", "-256").row_buffer_size(2);
        let reader = pool(READERS).connect_with(reading).await?;
        Ok(Sqlite {
            reader,
            writer,
            disk,
        })
    }
}

/// An in-memory database lives only while a connection is open, so none is ever retired.
fn pool(size: u32) -> SqlitePoolOptions {
    SqlitePoolOptions::new()
        .max_connections(size)
        .idle_timeout(None)
        .max_lifetime(None)
        .test_before_acquire(false)
        .acquire_timeout(BUSY_TIMEOUT)
}

//! Opens the database that a URL names, and brings its schema up to date.

use std::str::FromStr;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteAutoVacuum, SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Executor, PgPool, SqlitePool};
use tokio::time::timeout;

/// While Postgres refuses connections, sqlx retries for this long before it reports the failure.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(2);
const POSTGRES_CONNECTIONS: u32 = 10;
/// How long a write waits for another process that holds SQLite's one lock, and the start for Postgres.
const BUSY_TIMEOUT: Duration = Duration::from_secs(20);

pub enum Pools {
    /// SQLite has one writer at a time. Writes that queue for one connection leave the others free for reads.
    Sqlite { reader: SqlitePool, writer: SqlitePool },
    /// The same split, so that large writes cannot take the connections that reads need.
    Postgres { reader: PgPool, writer: PgPool },
}

pub async fn connect(url: &str) -> Result<Pools, sqlx::Error> {
    if url.starts_with("sqlite:") {
        sqlite(url).await
    } else if url.starts_with("postgres://") || url.starts_with("postgresql://") {
        postgres(url).await
    } else {
        Err(sqlx::Error::Configuration("DATABASE_URL must start with sqlite:// or postgres://".into()))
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
        SqlitePoolOptions::new().max_connections(size).idle_timeout(None).max_lifetime(None).test_before_acquire(false)
    };
    let writing = options.clone().auto_vacuum(SqliteAutoVacuum::Full).journal_mode(SqliteJournalMode::Wal);
    let writer = pool(1).acquire_timeout(BUSY_TIMEOUT).connect_with(writing).await?;
    sqlx::migrate!("migrations/sqlite").run(&writer).await?;
    // A model is read once and then held in memory, so SQLite need not keep its pages.
    let reading = options.pragma("cache_size", "-256").row_buffer_size(2);
    Ok(Pools::Sqlite { reader: pool(4).acquire_timeout(BUSY_TIMEOUT).connect_with(reading).await?, writer })
}

async fn postgres(url: &str) -> Result<Pools, sqlx::Error> {
    let options = PgConnectOptions::from_str(url)?.application_name("featurefit").disable_statement_logging();
    // The migrator's advisory lock lasts as long as its session, so it gets a connection of its own.
    let mut connection = timeout(BUSY_TIMEOUT, options.connect()).await.map_err(std::io::Error::from)??;
    sqlx::migrate!("migrations/postgres").run(&mut connection).await?;
    connection.close().await?;
    let pool = || {
        // sqlx pings a returned connection with no time limit, so one to a server that has vanished would keep its place.
        PgPoolOptions::new().max_connections(POSTGRES_CONNECTIONS / 2).acquire_timeout(ACQUIRE_TIMEOUT).after_release(
            |connection, _| {
                Box::pin(async move {
                    timeout(ACQUIRE_TIMEOUT, connection.ping()).await.map_err(std::io::Error::from)?.map(|()| true)
                })
            },
        )
    };
    // A server may be set to acknowledge commits before they are on disk. Stricter settings are left alone.
    let durable =
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
    let writer = pool()
        .after_connect(move |connection, _| Box::pin(async move { connection.execute(durable).await.map(|_| ()) }));
    Ok(Pools::Postgres {
        reader: pool().connect_with(options.clone()).await?,
        writer: writer.connect_lazy_with(options),
    })
}

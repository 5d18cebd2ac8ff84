//! Opens Postgres, with sessions whose statements end on the server before the service gives up on them.

mod schema;
mod trust;
mod url;

use std::time::Duration;

use sqlx::postgres::PgPoolOptions;
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection, Executor, PgConnection, PgPool, query_as,
    query_scalar,
};
use tokio::time::timeout;

pub use self::url::{hide_system_roots, is_postgres};

use self::url::PostgresUrl;
use super::fault::Fault;
use super::timeouts::{BULK, BUSY_TIMEOUT};

/// While Postgres refuses connections, sqlx retries for this long before it reports the failure.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(2);
const CONNECTIONS: u32 = 10;
/// The server ends a quick statement, and any wait for a lock, after this long.
const SERVER_TIMEOUT: Duration = Duration::from_secs(4);
/// An abandoned connection keeps its place until the server has ended its statement, or a new one would add a backend.
/// It cannot keep it for ever, since the server may have vanished.
const RELEASE_TIMEOUT: Duration = Duration::from_secs(6);

const IS_WRITABLE: &str = "SELECT current_setting('transaction_read_only') = 'off'";

/// Readers and writers are apart, so that large writes cannot take the connections that reads need.
pub struct Postgres {
    pub reader: PgPool,
    pub writer: PgPool,
    pub is_utf8: bool,
}

impl Postgres {
    pub async fn open(url: &str) -> sqlx::Result<Postgres> {
        let url = PostgresUrl::read(url)?;
        let options = url
            .options()?
            .application_name("featurefit")
            .disable_statement_logging();
        // The migrator's advisory lock lasts as long as its session, so it gets a connection of its own.
        let connecting = timeout(BUSY_TIMEOUT, options.connect())
            .await
            .map_err(std::io::Error::from)?;
        let mut connection = connecting.map_err(|error| url.explain(error))?;
        let encoding: String = query_scalar("SHOW server_encoding")
            .fetch_one(&mut connection)
            .await?;
        schema::migrate(&mut connection).await?;
        connection.close().await?;

        let reader = pool(SERVER_TIMEOUT).after_release(|connection, _| {
            Box::pin(async move { settled(connection.ping()).await.map(|()| true) })
        });
        // After a failover the same name leads to the new primary, so a session that cannot write is not kept.
        let writer = pool(BULK).after_release(|connection, _| {
            Box::pin(async move { settled(query_scalar(IS_WRITABLE).fetch_one(connection)).await })
        });
        Ok(Postgres {
            reader: reader.connect_with(options.clone()).await?,
            writer: writer.connect_lazy_with(options),
            is_utf8: encoding == "UTF8",
        })
    }

    /// It asks a reader and takes no lock, so that it never waits behind uploads.
    pub async fn check_writable(&self) -> Result<(), Fault> {
        const STATE: &str = "SELECT current_setting('transaction_read_only') = 'on', \
            has_table_privilege('models', 'INSERT') AND has_table_privilege('chunks', 'INSERT')";
        let mut connection = self.reader.acquire().await?;
        let (is_read_only, may_insert): (bool, bool) =
            query_as(STATE).fetch_one(&mut *connection).await?;
        if is_read_only {
            // The next check may then find the new primary.
            connection.close_on_drop();
        }
        if is_read_only || !may_insert {
            Err(Fault::ReadOnly)
        } else {
            Ok(())
        }
    }
}

async fn settled<T>(check: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
    timeout(RELEASE_TIMEOUT, check)
        .await
        .map_err(std::io::Error::from)?
}

fn pool(statement_timeout: Duration) -> PgPoolOptions {
    let options = PgPoolOptions::new()
        .max_connections(CONNECTIONS / 2)
        .acquire_timeout(ACQUIRE_TIMEOUT);
    options
        .after_connect(move |connection, _| Box::pin(set_up_session(connection, statement_timeout)))
}

/// By statements, since poolers refuse such settings at connection. Stricter settings are left alone.
async fn set_up_session(
    connection: &mut PgConnection,
    statement_timeout: Duration,
) -> sqlx::Result<()> {
    // A server may be set to acknowledge commits before they are on disk.
    const DURABLE: &str = "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
    let statements = [
        DURABLE.to_owned(),
        tighten("statement_timeout", statement_timeout),
        tighten("lock_timeout", SERVER_TIMEOUT),
        tighten("idle_in_transaction_session_timeout", BULK),
    ];
    connection
        .execute(AssertSqlSafe(statements.join("; ")))
        .await?;
    // Ends a long statement whose connection has closed. Some platforms refuse the setting.
    let watch = tighten("client_connection_check_interval", Duration::from_secs(1));
    _ = connection.execute(AssertSqlSafe(watch)).await;
    Ok(())
}

/// The statement that sets a time limit, unless the session has a shorter one.
fn tighten(name: &str, limit: Duration) -> String {
    let limit = limit.as_millis();
    format!(
        "SELECT set_config(name, '{limit}', false) FROM pg_catalog.pg_settings \
         WHERE CASE WHEN name = '{name}' THEN setting::bigint NOT BETWEEN 1 AND {limit} END"
    )
}

/// Begins a transaction in which a reader may take as long as a large model needs.
pub fn begin_bulk_read() -> String {
    format!("BEGIN; SET LOCAL statement_timeout = {}", BULK.as_millis())
}

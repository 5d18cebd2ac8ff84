//! How long the database may take. sqlx puts no limit on a query, so a database that hangs would hold its callers for ever.

use std::time::Duration;

use super::error::Result;
use super::fault::Fault;

/// For a lookup.
pub const QUICK: Duration = Duration::from_secs(5);
/// For reading, writing or deleting a whole model.
pub const BULK: Duration = Duration::from_secs(120);
/// How long a write waits for another process that holds SQLite's one lock, and the start for Postgres.
pub const BUSY_TIMEOUT: Duration = Duration::from_secs(20);

pub async fn within<T, E: Into<Fault>>(
    limit: Duration,
    work: impl Future<Output = std::result::Result<T, E>>,
) -> Result<T> {
    match tokio::time::timeout(limit, work).await {
        Ok(outcome) => outcome.map_err(|error| error.into().report()),
        Err(_) => Err(Fault::TimedOut.report()),
    }
}

//! Why the database failed, as far as callers are told.

use sqlx::sqlite::SqliteError;

use super::error::StoreError;

pub const POSTGRES_READ_ONLY: &str = "25006";
const POSTGRES_DISK_FULL: &str = "53100";
const SQLITE_BUSY: i32 = 5;
const SQLITE_READONLY: i32 = 8;
const SQLITE_FULL: i32 = 13;

pub enum Fault {
    Full,
    ReadOnly,
    TimedOut,
    Other(sqlx::Error),
}

/// Without the upper bits, which only refine it.
fn sqlite_code(error: &sqlx::Error) -> Option<i32> {
    let cause = error
        .as_database_error()
        .filter(|cause| cause.try_downcast_ref::<SqliteError>().is_some())?;
    cause.code()?.parse::<i32>().ok().map(|code| code & 0xFF)
}

/// Whether another process holds SQLite's lock.
pub fn is_busy(error: &sqlx::Error) -> bool {
    sqlite_code(error) == Some(SQLITE_BUSY)
}

impl From<sqlx::Error> for Fault {
    fn from(error: sqlx::Error) -> Fault {
        let code = error
            .as_database_error()
            .and_then(|cause| cause.code())
            .unwrap_or_default();
        match (sqlite_code(&error), code.as_ref()) {
            (Some(SQLITE_FULL), _) | (_, POSTGRES_DISK_FULL) => Fault::Full,
            (Some(SQLITE_READONLY), _) | (_, POSTGRES_READ_ONLY) => Fault::ReadOnly,
            _ => Fault::Other(error),
        }
    }
}

impl Fault {
    /// Logs the cause. The database's own words stay out of the answer.
    pub fn report(self) -> StoreError {
        let (cause, error) = match self {
            Fault::Full => ("no room".to_owned(), StoreError::Full),
            Fault::ReadOnly => ("no right to write".to_owned(), StoreError::ReadOnly),
            Fault::TimedOut => ("no answer in time".to_owned(), StoreError::Unavailable),
            Fault::Other(cause) => (cause.to_string(), StoreError::Unavailable),
        };
        tracing::warn!(?cause, "the database failed");
        error
    }
}

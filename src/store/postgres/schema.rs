//! Brings Postgres's schema up to date.

use sqlx::PgConnection;
use sqlx::migrate::{Migrate, MigrateError, Migrator};

use crate::store::fault::POSTGRES_READ_ONLY;

const UNDEFINED_TABLE: &str = "42P01";
const INSUFFICIENT_PRIVILEGE: &str = "42501";

static MIGRATOR: Migrator = sqlx::migrate!("migrations/postgres");

/// The migrator asks to create its own table even when that exists, so it runs only if there is work for it.
pub async fn migrate(connection: &mut PgConnection) -> sqlx::Result<()> {
    if is_up_to_date(connection).await? {
        return Ok(());
    }
    MIGRATOR.run(connection).await.map_err(with_advice)
}

fn with_advice(error: MigrateError) -> sqlx::Error {
    match &error {
        MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _)
            if is_forbidden(cause) =>
        {
            let advice = "start once on the primary, as a role that may create tables";
            let message = format!("the schema is not up to date; {advice} ({cause})");
            sqlx::Error::Configuration(message.into())
        }
        _ => error.into(),
    }
}

fn has_code(error: &sqlx::Error, code: &str) -> bool {
    error
        .as_database_error()
        .and_then(|error| error.code())
        .is_some_and(|own| own == code)
}

fn is_forbidden(error: &sqlx::Error) -> bool {
    has_code(error, INSUFFICIENT_PRIVILEGE) || has_code(error, POSTGRES_READ_ONLY)
}

async fn is_up_to_date(connection: &mut PgConnection) -> sqlx::Result<bool> {
    // A migration and its row commit together in Postgres, so there is none half applied.
    let applied = match connection.list_applied_migrations("_sqlx_migrations").await {
        Err(MigrateError::Execute(error)) if has_code(&error, UNDEFINED_TABLE) => return Ok(false),
        applied => applied?,
    };
    if let Some(newer) = applied
        .iter()
        .find(|migration| !MIGRATOR.version_exists(migration.version))
    {
        return Err(MigrateError::VersionMissing(newer.version).into());
    }
    let known = MIGRATOR
        .iter()
        .map(|known| (known.version, &known.checksum));
    let applied = applied.iter().map(|done| (done.version, &done.checksum));
    Ok(known.eq(applied))
}

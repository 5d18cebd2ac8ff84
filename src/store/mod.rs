//! Keeps models in SQLite or Postgres, and the ones in use in memory.

mod cache;
mod database;
mod encoding;
mod error;
mod fault;
mod postgres;
mod sqlite;
mod timeouts;

pub use cache::Cache;
pub use database::{Among, Database, Listed, Record};
pub use encoding::{Parts, decode_derived, decode_model, encode_derived, encode_model};
pub use error::{Defect, StoreError};
pub use postgres::hide_system_roots;

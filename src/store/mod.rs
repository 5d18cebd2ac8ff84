//! Keeps models in SQLite or Postgres, and the ones in use in memory.

mod cache;
mod connect;
mod database;
mod disk;
mod encoding;
mod fault;
mod postgres;
mod postgres_url;

pub use cache::Cache;
pub use database::{Database, Record};
pub use encoding::{Parts, decode_derived, decode_model, encode_derived, encode_model};
pub use postgres_url::hide_system_roots;

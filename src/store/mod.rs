//! Keeps models in SQLite or Postgres, and the ones in use in memory.

mod cache;
mod connect;
mod database;
mod encoding;

pub use cache::Cache;
pub use database::{Database, Record};
pub use encoding::{Parts, decode_derived, decode_model, encode_derived, encode_model};

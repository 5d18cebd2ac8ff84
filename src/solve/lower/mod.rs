//! Lowering: puts a request in terms of marks, and then as numbers on a graph's choices.

mod amounts;
mod demands;
mod query;

pub use demands::lower;
pub use query::Query;

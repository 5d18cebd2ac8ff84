//! The library: names and exact decimals go in, and come out. The crate's root re-exports it.
//!
//! A [`Source`] is read into a [`Model`], which becomes a [`CompiledModel`]. Each of its methods resolves the names in
//! a `request`, calls `crate::solve`, and puts names back into the `answer`.

pub mod answer;
mod compiled;
mod model;
mod options;
pub mod request;
mod source;

pub use compiled::CompiledModel;
pub use model::Model;
pub use options::{Algorithm, Filter, filter_named};
pub use source::{Source, read_at_most};

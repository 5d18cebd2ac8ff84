//! The requests. Each is built in Rust or read from JSON, and is then resolved against a model.
//!
//! A request's fields are listed once, in its `…Fields` struct. That struct parses the JSON and gives the OpenAPI
//! document its schema. It is private because only our own deserializer reads numbers exactly and places errors.
//!
//! A new field goes in that struct, gets a builder method, and is given to the engine in `resolve`.

mod basket;
mod context;
mod demands;
mod names;
mod objective;
mod preferences;
mod preview;
mod propagate;
mod selection;
mod solve;
mod solve_fields;
mod sweep;
mod tradeoff;
mod validate;
mod values;
mod wish;

pub use basket::Basket;
pub use demands::Limit;
pub use objective::Objective;
pub use preview::PreviewRequest;
pub use propagate::{PropagateFields, PropagateRequest};
pub use selection::{InstanceFields, Selection};
pub use solve::SolveRequest;
pub use solve_fields::{PreviewFields, SolveFields, TradeoffFields};
pub use tradeoff::TradeoffRequest;
pub use validate::{ValidateFields, ValidateRequest};
pub use wish::Wish;

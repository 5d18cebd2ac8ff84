//! Lowering: puts a request in terms of marks, and then as numbers on a graph's choices.

mod amounts;
mod demands;
mod query;
mod values;

pub use demands::lower;
pub use query::Query;
pub use values::StepSpan;

//! Lowering: puts a request in terms of marks, and then as numbers on a graph's choices.

mod amounts;
mod demands;
mod floors;
mod goal;
mod measure;
mod nearness;
mod query;
mod tally;
mod values;

pub use demands::lower;
pub use goal::{Floor, Goal};
pub use measure::Measure;
pub use nearness::likeness;
pub use query::Query;
pub use values::StepSpan;

//! Tables as the compiler sees them: relations over columns of literals, and their propagation.
//!
//! Spelt as clauses, a table ties its columns together for good. Kept as a table, it is dropped as soon as its live rows
//! have every combination that is left, and that is what lets a catalogue fall apart into components.

mod entailment;
mod propagation;
mod relation;

pub use propagation::{LiveRows, TablePropagator};
pub use relation::{ColumnId, Relation, RelationId, Tables};

//! Compiles a model to an AND/OR graph whose paths are its valid configurations.
//!
//! The stages, each of which uses only those before it:
//!
//! | module | job |
//! |---|---|
//! | `slots`, `row` | what a configuration can select, and linear inequalities over that |
//! | `dag` | the graph, and the passes over it |
//! | `sat` | literals, unit propagation and a SAT solver |
//! | `encode` | the model's rules as clauses and rows |
//! | `compile` | clauses and untouched subtrees as parts of a graph |
//! | `partial` | the clauses that did not compile, and the graphs that can still be made of them |
//! | `compiled` | the whole way from a model to its graph |

mod compile;
mod compiled;
mod dag;
mod encode;
mod meter;
mod partial;
mod row;
mod sat;
mod slots;
#[cfg(test)]
mod testing;
mod tuning;

pub use compiled::{Compiled, Remainder, compile};
pub use dag::{Allowed, BestChoices, ChoiceId, Graph, NodeId, Path, Shape};
pub use encode::{Encoding, Focus, Rule};
pub use meter::Meter;
pub use partial::{Built, Held, PinnedClauses, Uncompiled};
pub use row::Row;
pub use sat::{Assignment, Lit, Sat, Var};
pub use slots::{Mark, Slot, Slots};

//! Compiles a model to an AND/OR graph whose paths are its valid configurations.
//!
//! The stages, each of which uses only those before it:
//!
//! | module | job |
//! |---|---|
//! | `mark`, `amounts`, `slots`, `row` | what a configuration can select, and linear inequalities over that |
//! | `dag` | the graph, and the passes over it |
//! | `sat` | literals, unit propagation, and ways to find and change solutions |
//! | `tables` | relations over columns of literals, and their propagation |
//! | `encode` | the model's rules as clauses, relations and rows |
//! | `compile` | clauses and untouched subtrees as parts of a graph |
//! | `simplify` | fewer variables and shorter clauses, for a second try |
//! | `partial` | the clauses that did not compile, and the graphs that can still be made of them |
//! | `attempts` | compiling each component under a budget, with a second try if some fail |
//! | `compiled` | the whole way from a model to its graph |
//! | `measured` | the smaller graph of only what has numbers |
//! | `exact` | a graph that holds the rows and the uncompiled clauses too, where it stays small |
//! | `reuse` | whether new numbers leave a graph as it is |

mod amounts;
mod attempts;
mod compile;
mod compiled;
mod dag;
mod encode;
mod exact;
mod mark;
mod measured;
mod meter;
mod partial;
mod reuse;
mod row;
mod sat;
mod simplify;
mod slots;
mod tables;
#[cfg(test)]
pub mod testing;
mod tuning;

pub use amounts::{Cube, Numeral};
pub use compiled::{Compiled, Remainder, compile};
pub use dag::{
    Allowed, BestChoices, BestPaths, Builder, Built, ChoiceId, Column, Graph, NodeId, Part, Path,
    Projection, Shape, Sorter, SumCase,
};
pub use encode::{Encoding, Focus, Rule};
pub use mark::{Mark, Slot};
pub use measured::Measured;
pub use meter::Meter;
pub use partial::{PinnedClauses, Uncompiled};
pub use reuse::has_same_graph;
pub use row::Row;
pub use sat::{Assignment, ClauseId, Clauses, Greedy, Lit, Repairer, Sat, Var};
pub use slots::Slots;

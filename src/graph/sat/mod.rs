//! Propositional logic: literals and clauses, unit propagation, and several ways to find solutions.

mod greedy;
mod literal;
mod propagator;
mod repair;
mod solver;
mod trail;
mod walk;

pub use greedy::Greedy;
pub use literal::{Assignment, ClauseId, Clauses, Lit, Var, occurrences};
pub use propagator::Propagator;
pub use repair::Repairer;
pub use solver::Sat;
pub use trail::Trail;
pub use walk::Walk;

//! Propositional logic: literals and clauses, unit propagation, and a SAT solver.

mod literal;
mod propagator;
mod solver;

pub use literal::{Assignment, ClauseId, Clauses, Lit, Var, occurrences};
pub use propagator::Propagator;
pub use solver::Sat;

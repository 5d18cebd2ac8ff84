//! The numbers that decide where the search spends its work, each with its reason.
//!
//! They change how fast an answer comes and how good it is, but never whether it is valid or its bound true.
//! Numbers that a proof rests on, such as rounding margins, stand beside that proof instead. So do the step counts that
//! each algorithm charges, which describe its cost. A step is a few nanoseconds of work.

mod heuristics;
mod partly_compiled;
mod questions;
mod search;

pub use heuristics::{beam, core, exchange, kernels, tabu};
pub use partly_compiled::{cuts, partial};
pub use questions::{checking, explaining, propagation, series, tallies, tradeoff, validation};
pub use search::{
    branching, collapsing, effort, exhaustive, fixing, projecting, relaxation, shares,
};

//! Searches a compiled model for a query's optimum, whether all of the model compiled or only a part.

mod dispatch;
mod partial;
mod probe;
mod progress;
mod projected;
mod whole;

pub use dispatch::{has_only_solutions, is_solution, optimise};
pub use probe::Probe;
pub use progress::{Feasibility, Progress, Solution, WarmStart};

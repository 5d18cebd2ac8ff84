//! What leaves the engine: a search's result, checked against the model and put in the caller's units.

mod check;
mod report;

pub use check::Found;
pub use report::{Answer, Status};

//! Answers requests on a prepared model.

mod answer;
mod cached;
mod conflict;
mod entangled;
mod lp;
mod optimise;
mod prepared;
mod propagate;
mod query;
mod request;
mod rules;
mod search;
mod tradeoff;
mod validate;

pub use answer::{Answer, Status, solve};
pub use conflict::Conflict;
pub use lp::to_lp;
pub use prepared::{Derived, Prepared};
pub use propagate::{State, propagate};
pub use request::{Algorithm, Count, Demands, Limit, Objective, Request};
pub use search::StoppedBy;
pub use tradeoff::{Sweep, tradeoff};
pub use validate::{Selection, validate};

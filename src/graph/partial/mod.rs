//! The components that did not compile within their budget, kept as clauses.
//!
//! Two kinds of graph can be made from them. The relaxation holds only the narrow ones, and bounds the model from above. A
//! restriction holds all of them with some variables fixed, so its paths are valid.

mod backbone;
mod relaxation;
mod restriction;
mod roles;
mod solutions;
mod uncompiled;

pub use backbone::PinnedClauses;
pub use uncompiled::{Attempt, Uncompiled};

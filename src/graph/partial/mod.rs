//! The components that did not compile within their budget, kept as clauses.
//!
//! Two kinds of graph can be made from them. A relaxation holds only some clauses, and bounds the model from above. A
//! restriction holds all of them with some variables fixed, so its paths are valid.

mod backbone;
mod relaxation;
mod restriction;
mod solutions;
mod uncompiled;

pub use backbone::PinnedClauses;
pub use relaxation::Held;
pub use uncompiled::{Attempt, Uncompiled};

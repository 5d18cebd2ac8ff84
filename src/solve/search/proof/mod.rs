//! Closes a problem that its bound leaves open: by searching all of it if it is small, or else by splitting it.

mod bound_vector;
mod branch;
mod exhaustive;
mod split;

pub use branch::{Branch, OpenBranches};
pub use exhaustive::{exhaust_if_small, exhaust_if_tiny, paths_to_list};
pub use split::Split;

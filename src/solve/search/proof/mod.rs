//! Closes a problem that its bound leaves open: by dropping choices, by searching all of it if it is small, by collapsing
//! it, or by splitting it.

mod bound_vector;
mod branch;
mod collapse;
mod collapsing;
mod exhaustive;
mod fixing;
mod front;
mod split;

pub use branch::{Branch, OpenBranches};
pub use collapsing::{Collapsed, Collapsing};
pub use exhaustive::{exhaust_if_small, exhaust_if_tiny, paths_to_list};
pub use fixing::fix_by_many_bounds;
pub use split::{Split, limit_weights};

//! Turns an encoding into parts of a graph: untouched subtrees directly, and clauses component by component.

mod components;
mod dnnf;
mod groups;
mod order;
mod splitter;
mod tree;
mod values;

pub use components::{Component, Division, divide};
pub use dnnf::{Compilation, compile_component};
pub use order::{Hub, hubs, tree_positions};
pub use tree::{Payloads, payloads};

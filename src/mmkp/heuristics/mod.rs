//! The two published heuristics that pick one item from each set.

mod c_heu;
mod hull;
mod knapsack;
mod local_search;
mod m_heu;
mod packing;
#[cfg(test)]
mod samples;

pub use c_heu::c_heu;
pub use knapsack::{Candidate, Knapsack, Picks};
pub use m_heu::m_heu;

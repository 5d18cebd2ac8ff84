//! The multidimensional multiple-choice knapsack problem (MMKP): flattening a graph into one, and the heuristics
//! that solve it. "The paper" is White, Dougherty and Schmidt's, on Filtered Cartesian Flattening.

mod flatten;
mod heuristics;
mod items;
mod settings;

pub use flatten::flatten;
pub use heuristics::{Candidate, Knapsack, Picks, c_heu, m_heu};
pub use items::{ItemId, Maximum, Mmkp, SetId};
pub use settings::{Filter, Flattening};

//! What a caller asks for, with its names resolved.

mod demands;
mod objective;

use std::time::Duration;

pub use demands::{Count, Demands, Limit, Side, ValueSpan};
pub use objective::Objective;

use crate::mmkp::Filter;

#[derive(Clone, Debug)]
pub struct Request {
    pub objective: Objective,
    pub demands: Demands,
    pub algorithm: Algorithm,
    /// Which stored MMKP to use. By default, the first.
    pub filter: Option<Filter>,
    /// The relative gap between value and bound at which the search may stop.
    pub gap: f64,
    pub time_limit: Option<Duration>,
}

impl Request {
    pub const DEFAULT_GAP: f64 = 0.001;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Auto,
    MHeu,
    CHeu,
    MmkpExact,
    Portfolio,
}

impl Algorithm {
    pub const ALL: [Algorithm; 5] = [
        Algorithm::Auto,
        Algorithm::MHeu,
        Algorithm::CHeu,
        Algorithm::MmkpExact,
        Algorithm::Portfolio,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::MHeu => "m-heu",
            Algorithm::CHeu => "c-heu",
            Algorithm::MmkpExact => "mmkp-exact",
            Algorithm::Portfolio => "portfolio",
        }
    }
}

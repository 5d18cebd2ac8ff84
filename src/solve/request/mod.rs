//! What a caller asks for, with its names resolved.

mod basket;
mod demands;
mod objective;

use std::sync::Arc;
use std::time::Duration;

pub use basket::{Basket, Changes};
pub use demands::{ChangeLimit, Count, Demands, Limit, Side, ValueSpan};
pub use objective::Objective;

use crate::mmkp::Filter;

#[derive(Clone, Debug)]
pub struct Request {
    pub objective: Objective,
    pub demands: Demands,
    pub preferences: Preferences,
    pub algorithm: Algorithm,
    /// Which stored MMKP to use. By default, the first.
    pub filter: Option<Filter>,
    /// The relative gap between value and bound at which the search may stop.
    pub gap: f64,
    pub time_limit: Option<Duration>,
}

impl Request {
    pub const DEFAULT_GAP: f64 = 0.001;

    /// The basket that an answer's changes are told from.
    pub fn basket(&self) -> Option<&Basket> {
        let limited = self.demands.changes.as_ref().map(|limit| &limit.basket);
        limited.or(self.preferences.near.as_ref()).map(Arc::as_ref)
    }
}

/// What ranks the configurations that meet the demands, beside the objective.
#[derive(Clone, Debug, Default)]
pub struct Preferences {
    /// Each is kept if it can be, beside those kept before it. They come first.
    pub wishes: Vec<Demands>,
    /// Next come the fewest changes to this basket, and the fewest steps. The objective follows.
    pub near: Option<Arc<Basket>>,
    /// These break the objective's ties.
    pub then: Vec<Objective>,
    pub alternatives: Option<Alternatives>,
}

/// The next best configurations, each of which differs from every earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Alternatives {
    pub count: usize,
    /// In at least this many features.
    pub differ: u32,
}

impl Preferences {
    pub fn is_empty(&self) -> bool {
        self.wishes.is_empty()
            && self.near.is_none()
            && self.then.is_empty()
            && self.alternatives.is_none()
    }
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

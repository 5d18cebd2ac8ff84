//! What an upload can say about how its model is flattened.

use serde::{Deserialize, Serialize};

use crate::model::AttributeId;

/// Which items of a set are kept when it has more than `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Filter {
    /// The best at each of many resource prices.
    Spread,
    /// The highest value for the length of the resource vector, as in the paper.
    Ratio,
    Value,
    Random,
    /// Evenly spaced in order of resource use.
    Even,
}

impl Filter {
    pub const ALL: [Filter; 5] = [
        Filter::Spread,
        Filter::Ratio,
        Filter::Value,
        Filter::Random,
        Filter::Even,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Filter::Spread => "spread",
            Filter::Ratio => "ratio",
            Filter::Value => "value",
            Filter::Random => "random",
            Filter::Even => "even",
        }
    }
}

/// How a model is flattened.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flattening {
    /// The most items that a set keeps.
    pub k: usize,
    /// Each gives an MMKP of its own.
    pub filters: Vec<Filter>,
    /// The attribute that the filter takes as the value. Without one, each takes a turn.
    pub value: Option<AttributeId>,
    /// By default, all attributes but the value.
    pub resources: Option<Vec<AttributeId>>,
    pub seed: u64,
}

impl Default for Flattening {
    fn default() -> Flattening {
        Flattening {
            k: 400,
            filters: vec![Filter::Spread],
            value: None,
            resources: None,
            seed: 0,
        }
    }
}

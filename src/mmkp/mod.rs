//! The multiple-choice knapsack problem (MMKP): flattening a graph into one, and the heuristics that solve it.

mod cheu;
mod flatten;
mod knapsack;
mod mheu;
mod product;
mod set;
mod spread;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use cheu::c_heu;
pub use flatten::flatten;
pub use knapsack::Knapsack;
pub use mheu::m_heu;

use crate::model::Lists;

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
    pub k: usize,
    pub filters: Vec<Filter>,
    /// The attribute that the filter takes as the value. Without one, each takes a turn.
    pub value: Option<usize>,
    /// By default, all attributes but the value.
    pub resources: Option<Vec<usize>>,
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

/// Sets of items. One item from each set makes a path of the graph.
#[derive(Debug, Serialize, Deserialize)]
pub struct Mmkp {
    pub filter: Filter,
    /// The first item of each set, then the number of items.
    first_items: Vec<u32>,
    pub marks: Lists<u32>,
    /// Every attribute's total, item by item.
    totals: Vec<i64>,
    /// For each attribute, the sum of the squares of the items' totals.
    squares: Vec<f64>,
    /// Nothing was filtered out, so every path is some choice of items.
    pub is_whole: bool,
}

impl Mmkp {
    /// Below this tightness the paper found its answers to fall off sharply.
    pub const DROP_OFF: f64 = 1.65;

    pub fn set_count(&self) -> usize {
        self.first_items.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.marks.len()
    }

    pub fn items(&self, set: usize) -> Range<usize> {
        self.first_items[set] as usize..self.first_items[set + 1] as usize
    }

    pub fn set_of(&self, item: usize) -> usize {
        self.first_items
            .partition_point(|&first| first as usize <= item)
            - 1
    }

    pub fn totals(&self, item: usize) -> &[i64] {
        &self.totals[item * self.squares.len()..][..self.squares.len()]
    }

    /// The paper's metric (section 6.1): the length of the limits over the root mean square length of the items.
    ///
    /// Each maximum is `(attribute, limit, the size of one unit of the attribute)`.
    pub fn tightness(&self, maxima: &[(usize, f64, f64)]) -> Option<f64> {
        let room: f64 = maxima.iter().map(|(_, limit, _)| limit * limit).sum();
        let used: f64 = maxima
            .iter()
            .map(|&(attribute, _, unit)| self.squares[attribute] * unit * unit)
            .sum();
        Some((room / (used / self.item_count() as f64)).sqrt())
            .filter(|tightness| tightness.is_finite())
    }
}

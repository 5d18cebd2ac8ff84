//! The largest things that a path can select, which the search branches on.
//!
//! A graph has a feature in many choices. Ruling out one of those only moves the relaxed optimum to the next, whereas
//! ruling out the feature moves the bound.

use super::{Mapping, Origin, PathProblem};
use crate::graph::{ChoiceId, NodeId};
use crate::model::IdVec;

/// A bit for each item.
pub type ItemSet = u128;
pub const MOST_ITEMS: usize = ItemSet::BITS as usize;

/// No path has an item twice.
#[derive(Default)]
pub struct Items {
    /// Of the original problem. It may be left empty if there is no item.
    pub of_choice: IdVec<ChoiceId, ItemSet>,
    /// For each item, what it uses of the limits, by their weights.
    pub sizes: Vec<f64>,
}

/// Picks the items, given a weight for each limit. It is asked only once the search must branch.
pub type ItemSource<'a> = &'a dyn Fn(&[f64]) -> Items;

impl PathProblem {
    /// The items of each choice. All problems of one search must be given the same `items`.
    pub fn items(&self, items: &Items) -> &IdVec<ChoiceId, ItemSet> {
        let ancestors = std::iter::successors(Some(self), |own| own.parent());
        let unknown: Vec<&PathProblem> = ancestors
            .take_while(|own| own.items.get().is_none())
            .collect();
        for problem in unknown.into_iter().rev() {
            problem.items.get_or_init(|| problem.inherited_items(items));
        }
        self.items.get_or_init(IdVec::new)
    }

    fn parent(&self) -> Option<&PathProblem> {
        self.origin.as_ref().map(|origin| &*origin.parent)
    }

    fn inherited_items(&self, items: &Items) -> IdVec<ChoiceId, ItemSet> {
        let Some(Origin { parent, mapping }) = &self.origin else {
            let mut own = items.of_choice.clone();
            own.resize(self.shape.choice_count(), 0);
            return own;
        };
        let old = parent.items(items);
        let with_merged = |choice: ChoiceId, merged: &IdVec<NodeId, ItemSet>| {
            let children = parent.shape.children(choice).iter();
            children.fold(old[choice], |set, &child| set | merged[child])
        };
        match mapping {
            Mapping::Collapsed { choices, traces } => {
                let of_trace = traces.unions(|choice| old[choice]);
                choices.iter().map(|&trace| of_trace[trace]).collect()
            }
            Mapping::Restricted { choices, forced } => {
                let mut merged = IdVec::with_capacity(forced.len());
                for only in forced {
                    merged.push(only.get().map_or(0, |own| with_merged(own, &merged)));
                }
                choices
                    .iter()
                    .map(|&own| with_merged(own, &merged))
                    .collect()
            }
        }
    }
}

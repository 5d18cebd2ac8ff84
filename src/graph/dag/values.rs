//! The least and greatest value of each range, over the allowed paths that select it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Graph;
use super::shape::{ChoiceId, NodeId};
use crate::graph::amounts::{CatalogueMarks, Numeral};
use crate::graph::meter::Meter;
use crate::model::{FeatureId, IdSlice, IdVec, Lists};

/// Selecting the feature outweighs any number of steps.
const SELECTED: i64 = 1 << 32;

/// What the best paths below a node score: one with the most steps, and one with the fewest.
#[derive(Clone, Copy, Default)]
struct Scores {
    most: i64,
    fewest: i64,
}

impl Graph {
    /// The numbers of steps, for each feature with a range that some allowed path selects.
    ///
    /// Each range takes a pass over only the nodes above its marks, so that many ranges do not take many whole passes.
    pub fn reachable_steps(
        &self,
        marks: &CatalogueMarks,
        allowed: &IdSlice<ChoiceId, bool>,
        meter: &Meter,
    ) -> BTreeMap<FeatureId, RangeInclusive<u32>> {
        let shape = &self.shape;
        let mut holders: BTreeMap<FeatureId, Vec<NodeId>> = BTreeMap::new();
        if marks.values.is_empty() {
            return BTreeMap::new();
        }
        let choices = shape
            .nodes()
            .flat_map(|node| shape.choices(node).map(move |choice| (node, choice)));
        let choices = choices.filter(|&(_, choice)| allowed[choice]);
        for (node, choice) in choices.clone() {
            for numeral in self
                .marks
                .get(choice)
                .iter()
                .filter_map(|&mark| marks.numeral_of(mark))
            {
                holders.entry(numeral.feature).or_default().push(node);
            }
        }
        let edges = choices.flat_map(|(node, choice)| {
            shape
                .children(choice)
                .iter()
                .map(move |&child| (child, node))
        });
        let parents: Lists<NodeId, NodeId> = Lists::grouped(shape.node_count(), edges);
        let mut scores = shape.for_each_node(Scores::default());
        let mut is_above = shape.for_each_node(false);
        let mut reached = BTreeMap::new();
        for (feature, holders) in holders
            .into_iter()
            .take_while(|_| !meter.stop.is_requested())
        {
            let above = ancestors(holders, &parents, &mut is_above);
            for &node in &above {
                scores[node] = self.best_below(node, &marks.values[&feature], allowed, &scores);
            }
            let Scores { most, fewest } = scores[shape.root()];
            if most >= SELECTED {
                reached.insert(
                    feature,
                    (SELECTED - fewest).max(0) as u32..=(most - SELECTED) as u32,
                );
            }
            for node in above {
                scores[node] = Scores::default();
                is_above[node] = false;
            }
        }
        reached
    }

    fn best_below(
        &self,
        node: NodeId,
        numeral: &Numeral,
        allowed: &IdSlice<ChoiceId, bool>,
        scores: &IdSlice<NodeId, Scores>,
    ) -> Scores {
        let mut best = Scores {
            most: i64::MIN,
            fewest: i64::MIN,
        };
        for choice in self.shape.choices(node).filter(|&choice| allowed[choice]) {
            let mut own = Scores::default();
            for &mark in self.marks.get(choice) {
                let base = if mark == numeral.base { SELECTED } else { 0 };
                own.most += base + i64::from(numeral.steps_of(mark));
                own.fewest += base - i64::from(numeral.steps_of(mark));
            }
            for &child in self.shape.children(choice) {
                own.most += scores[child].most;
                own.fewest += scores[child].fewest;
            }
            best = Scores {
                most: best.most.max(own.most),
                fewest: best.fewest.max(own.fewest),
            };
        }
        best
    }
}

/// The nodes and all above them, children first. They are noted in `is_above`.
fn ancestors(
    mut pending: Vec<NodeId>,
    parents: &Lists<NodeId, NodeId>,
    is_above: &mut IdVec<NodeId, bool>,
) -> Vec<NodeId> {
    let mut above = Vec::new();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_above[node], true) {
            above.push(node);
            pending.extend(parents.get(node));
        }
    }
    above.sort_unstable();
    above
}

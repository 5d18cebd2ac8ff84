//! A graph with only some of its marks, and without the choices that then make no difference.

use super::Graph;
use super::builder::{Builder, Part};
use super::shape::NodeId;
use crate::graph::mark::Mark;
use crate::model::IdVec;

impl Graph {
    /// Its paths select the same sets of kept marks as this graph's do, though not as often.
    pub fn projected(&self, keeps: impl Fn(Mark) -> bool) -> Graph {
        let mut builder = Builder::default();
        let mut stand_ins: IdVec<NodeId, Option<NodeId>> = IdVec::new();
        let mut parts = Vec::new();
        for node in self.shape.nodes() {
            let mut has_empty_choice = false;
            for choice in self.shape.choices(node) {
                let marks = self.marks.get(choice).iter().copied();
                let children = self.shape.children(choice).iter();
                let part = Part {
                    marks: marks.filter(|&mark| keeps(mark)).collect(),
                    nodes: children.filter_map(|&child| stand_ins[child]).collect(),
                };
                if part.size() > 0 || !std::mem::replace(&mut has_empty_choice, true) {
                    parts.push(part);
                }
            }
            let matters = parts.iter().any(|part| part.size() > 0);
            stand_ins.push(matters.then(|| builder.node(&parts)));
            parts.clear();
        }
        let root = stand_ins[self.shape.root()];
        builder.finish(&root.map_or_else(Part::default, Part::node))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::graph::testing::{random_graph, selections};
    use crate::model::Id;

    #[test]
    fn a_projection_selects_the_same_sets_of_the_marks_that_it_keeps() {
        for seed in 0..100 {
            let keeps = |mark: Mark| mark.index() % 3 == 1;
            let graph = &random_graph(8, &mut fastrand::Rng::with_seed(seed));
            let kept = |mut marks: Vec<Mark>| {
                marks.retain(|&mark| keeps(mark));
                marks
            };
            let expected: BTreeSet<Vec<Mark>> = selections(graph).into_iter().map(kept).collect();
            assert_eq!(
                BTreeSet::from_iter(selections(&graph.projected(keeps))),
                expected,
                "seed {seed}"
            );
        }
    }
}

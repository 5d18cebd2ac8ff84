//! A graph with only some of its marks, in which all that then makes no difference is merged.
//!
//! The compiler keeps apart what differs in any feature. Where few features have numbers, most of that is the same to
//! a search, which would otherwise visit each copy.

use rustc_hash::FxHashMap;

use super::Graph;
use super::builder::{Builder, Part};
use super::shape::{ChoiceId, NodeId, Score};
use crate::graph::mark::Mark;
use crate::graph::tuning::{LARGEST_HOISTED, LARGEST_INLINED};
use crate::model::{Id, IdVec, Lists, filled};

/// A projected graph, and the way back from it.
#[derive(Debug)]
pub struct Projection {
    pub graph: Graph,
    is_kept: IdVec<Mark, bool>,
}

impl Projection {
    pub fn new(whole: &Graph, keeps: impl Fn(Mark) -> bool) -> Projection {
        let last = whole.marks.items().iter().max();
        let marks = Mark::first(last.map_or(0, |last| last.index() + 1));
        let is_kept: IdVec<Mark, bool> = marks.map(keeps).collect();
        Projection {
            graph: whole.projected(|mark| is_kept[mark]),
            is_kept,
        }
    }

    /// A mark that is on no path counts as kept, since nothing about it is lost.
    pub fn keeps(&self, mark: Mark) -> bool {
        self.is_kept.get(mark).is_none_or(|&is_kept| is_kept)
    }

    /// The marks of the path of `whole` that has just these of the kept marks, and the fewest others.
    pub fn lift(&self, whole: &Graph, selected: &[Mark]) -> Vec<Mark> {
        let worth_of_selected = self.is_kept.len() as i64 + 1;
        let mut worths: IdVec<Mark, i64> = filled(-1, self.is_kept.len());
        for (worth, &is_kept) in worths.iter_mut().zip(&self.is_kept) {
            if is_kept {
                *worth = i64::IMPOSSIBLE;
            }
        }
        for &mark in selected {
            worths[mark] = worth_of_selected;
        }
        let score = |marks: &[Mark]| marks.iter().map(|&mark| worths[mark]).fold(0, i64::plus);
        let mut scores: IdVec<ChoiceId, i64> = whole.marks.iter().map(score).collect();
        let shape = &whole.shape;
        let best = shape.maximise(&mut scores);
        whole.marks_on(&shape.path(|node| shape.best_choice(node, &scores, &best)))
    }
}

impl Graph {
    /// Its paths select the same sets of kept marks as this graph's do, though not as often.
    pub fn projected(&self, keeps: impl Fn(Mark) -> bool) -> Graph {
        let mut merger = Merger::default();
        let mut stand_ins = StandIns::default();
        for node in self.shape.nodes() {
            for choice in self.shape.choices(node) {
                let mut part = merger.blank();
                let marks = self.marks.get(choice).iter().copied();
                part.marks.extend(marks.filter(|&mark| keeps(mark)));
                for &child in self.shape.children(choice) {
                    stand_ins.add_to(&mut part, child);
                }
                part.sort();
                merger.choices.push(part);
            }
            stand_ins.push(merger.merge());
        }
        let mut root = Part::default();
        stand_ins.add_to(&mut root, self.shape.root());
        merger.builder.finish(&root)
    }
}

/// For each old node, the part that takes its place.
#[derive(Default)]
struct StandIns {
    marks: Lists<NodeId, Mark>,
    nodes: Lists<NodeId, NodeId>,
}

impl StandIns {
    fn push(&mut self, part: &Part) {
        self.marks.push(part.marks.iter().copied());
        self.nodes.push(part.nodes.iter().copied());
    }

    fn add_to(&self, part: &mut Part, old: NodeId) {
        part.marks.extend(self.marks.get(old));
        part.nodes.extend(self.nodes.get(old));
    }
}

/// Turns each node's choices into the smallest part that it can.
#[derive(Default)]
struct Merger {
    builder: Builder,
    /// Equal choices make one node. Every node has a mark below it, so no path can meet such a node twice.
    known: FxHashMap<Vec<Part>, NodeId>,
    /// Of the node in hand. Each is sorted.
    choices: Vec<Part>,
    merged: Part,
    /// Kept only to use their memory again.
    spare: Vec<Part>,
}

impl Merger {
    fn blank(&mut self) -> Part {
        let mut part = self.spare.pop().unwrap_or_default();
        part.marks.clear();
        part.nodes.clear();
        part
    }

    /// A part that offers just the choices. It uses them up.
    fn merge(&mut self) -> &Part {
        self.hoist_what_all_share();
        self.inline_nested_choices();
        self.choices.sort_unstable();
        self.choices.dedup();
        if let [only] = &self.choices[..] {
            self.merged.add(only);
        } else {
            let node = self.node();
            self.merged.nodes.push(node);
        }
        self.spare.append(&mut self.choices);
        if self.merged.size() > LARGEST_HOISTED {
            self.merged.sort();
            self.choices.push(std::mem::take(&mut self.merged));
            self.merged = Part::node(self.node());
            self.spare.append(&mut self.choices);
        }
        &self.merged
    }

    /// "A and X, or B and X" is "X, and A or B".
    fn hoist_what_all_share(&mut self) {
        let shared = &mut self.merged;
        shared.marks.clear();
        shared.nodes.clear();
        self.choices.first().inspect(|first| shared.add(first));
        for choice in self.choices.iter().skip(1) {
            retain_by(&mut shared.marks, &choice.marks, true);
            retain_by(&mut shared.nodes, &choice.nodes, true);
        }
        for choice in &mut self.choices {
            retain_by(&mut choice.marks, &shared.marks, false);
            retain_by(&mut choice.nodes, &shared.nodes, false);
        }
    }

    /// "A, or one of B and C" is "one of A, B and C", where a repeat shows.
    fn inline_nested_choices(&mut self) {
        for place in (0..self.choices.len()).rev() {
            let Part { marks, nodes } = &self.choices[place];
            let ([], &[nested]) = (&marks[..], &nodes[..]) else {
                continue;
            };
            let inner = self.builder.shape().choices(nested);
            let size = |choice| {
                1 + self.builder.marks(choice).len() + self.builder.shape().children(choice).len()
            };
            let sizes = inner.clone().take(LARGEST_INLINED + 1).map(size);
            if sizes.sum::<usize>() > LARGEST_INLINED {
                continue;
            }
            self.spare.push(self.choices.swap_remove(place));
            for choice in inner {
                let mut part = self.blank();
                part.marks.extend(self.builder.marks(choice));
                part.nodes.extend(self.builder.shape().children(choice));
                self.choices.push(part);
            }
        }
    }

    fn node(&mut self) -> NodeId {
        if let Some(&node) = self.known.get(&self.choices) {
            return node;
        }
        let node = self.builder.node(&self.choices);
        self.known.insert(self.choices.clone(), node);
        node
    }
}

/// Keeps the items that are in the sorted `others`, or those that are not.
fn retain_by<T: Ord>(items: &mut Vec<T>, others: &[T], is_in: bool) {
    items.retain(|item| others.binary_search(item).is_ok() == is_in);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::graph::testing::{random_graph, selections};

    #[test]
    fn a_projection_selects_the_same_sets_and_lifts_each_to_its_smallest_selection() {
        for seed in 0..600 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let graph = &random_graph(10, random);
            let kept_marks = random.u32(..);
            let keeps = |mark: Mark| kept_marks >> mark.index() & 1 == 1;
            let kept = |marks: &Vec<Mark>| -> Vec<Mark> {
                marks.iter().copied().filter(|&mark| keeps(mark)).collect()
            };
            let all = selections(graph);
            let projection = Projection::new(graph, keeps);
            let projected = BTreeSet::from_iter(selections(&projection.graph));
            assert_eq!(projected, all.iter().map(kept).collect(), "seed {seed}");
            for marks in projected {
                let mut lifted = projection.lift(graph, &marks);
                lifted.sort_unstable();
                assert!(all.contains(&lifted), "seed {seed}");
                assert_eq!(kept(&lifted), marks, "seed {seed}");
                let sizes = all.iter().filter(|own| kept(own) == marks).map(Vec::len);
                assert_eq!(Some(lifted.len()), sizes.min(), "seed {seed}");
            }
        }
    }

    #[test]
    fn copies_that_differ_only_in_dropped_marks_become_one() {
        let mut builder = Builder::default();
        let mut copies = Vec::new();
        for dropped in 100..120 {
            let mut copy = Part::mark(dropped.into());
            (0..30).for_each(|kept| copy.add(&builder.optional(&Part::mark(kept.into()))));
            copies.push(copy);
        }
        let root = builder.one_of(copies);
        let projected = builder.finish(&root).projected(|mark| mark.index() < 100);
        assert_eq!(projected.shape.node_count(), 30 + 1);
    }
}

//! Graphs of only some of a graph's paths, where pins cannot say which.

use super::Graph;
use super::builder::{Builder, Part};
use super::shape::{ChoiceId, NodeId};
use crate::graph::mark::Mark;
use crate::model::{IdSlice, IdVec};

/// A product's paths: all of them, those with none of the wanted marks, and those with some.
struct Split {
    all: Part,
    none: Option<Part>,
    some: Option<Part>,
}

impl Split {
    /// The product of this and a child that can have a wanted mark.
    fn times(self, child: &Split, builder: &mut Builder) -> Split {
        let found_earlier = self.some.map(|some| some.with(&child.all));
        let found_here = self
            .none
            .as_ref()
            .zip(child.some.as_ref())
            .map(|(none, some)| none.with(some));
        let some = builder.one_of(found_earlier.into_iter().chain(found_here).collect());
        Split {
            all: builder.shared(self.all.with(&child.all)),
            none: self
                .none
                .zip(child.none.as_ref())
                .map(|(own, theirs)| builder.shared(own.with(theirs))),
            some: Some(builder.shared(some)),
        }
    }
}

/// A node of those parts that there are, if there is any.
fn union<'a>(parts: impl Iterator<Item = Option<&'a Part>>, builder: &mut Builder) -> Option<Part> {
    let mut parts = parts.flatten().peekable();
    parts.peek()?;
    Some(Part::node(builder.node(parts)))
}

impl Graph {
    /// The graph of the paths with at least one of the marks, which are in order. `None` if there is no such path.
    pub fn with_any_of(&self, wanted: &[Mark]) -> Option<Graph> {
        let mut builder = Builder::default();
        let mut nodes: IdVec<NodeId, Split> = IdVec::with_capacity(self.shape.node_count());
        for node in self.shape.nodes() {
            let split = |choice| self.split_choice(choice, wanted, &nodes, &mut builder);
            let choices: Vec<Split> = self.shape.choices(node).map(split).collect();
            let all = union(choices.iter().map(|split| Some(&split.all)), &mut builder)?;
            let some = union(
                choices.iter().map(|split| split.some.as_ref()),
                &mut builder,
            );
            let none = match some {
                Some(_) => union(
                    choices.iter().map(|split| split.none.as_ref()),
                    &mut builder,
                ),
                None => Some(all.clone()),
            };
            nodes.push(Split { all, none, some });
        }
        Some(builder.finish(&nodes.pop()?.some?))
    }

    fn split_choice(
        &self,
        choice: ChoiceId,
        wanted: &[Mark],
        nodes: &IdSlice<NodeId, Split>,
        builder: &mut Builder,
    ) -> Split {
        let children = self
            .shape
            .children(choice)
            .iter()
            .map(|&child| &nodes[child]);
        let (touched, plain): (Vec<&Split>, Vec<&Split>) =
            children.partition(|child| child.some.is_some());
        let mut own = Part {
            marks: self.marks.get(choice).to_vec(),
            nodes: Vec::new(),
        };
        let has_mark = own
            .marks
            .iter()
            .any(|mark| wanted.binary_search(mark).is_ok());
        plain.iter().for_each(|child| own.add(&child.all));
        let all = builder.shared(own);
        let own = Split {
            none: (!has_mark).then(|| all.clone()),
            some: has_mark.then(|| all.clone()),
            all,
        };
        touched
            .into_iter()
            .fold(own, |product, child| product.times(child, builder))
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::mark::Mark;
    use crate::graph::testing::{random_graph, selections};
    use crate::model::Id;

    #[test]
    fn keeps_each_path_with_a_wanted_mark_once() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let wanted: Vec<Mark> = Mark::first(8).filter(|_| random.u8(..3) == 0).collect();
            let mut expected = selections(&graph);
            expected.retain(|marks| marks.iter().any(|mark| wanted.contains(mark)));
            assert_eq!(
                graph
                    .with_any_of(&wanted)
                    .as_ref()
                    .map_or(Vec::new(), selections),
                expected,
                "seed {seed}"
            );
        }
    }
}

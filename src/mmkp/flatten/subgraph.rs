//! Cuts a graph into its independent parts (section 5.1 of the paper). Each becomes one set of items.

use crate::graph::{ChoiceId, Graph, Mark, NodeId, Path, Shape};
use crate::model::{Id, IdSlice, IdVec, Lists, filled, id_type};

id_type! {
    /// A child of the graph's root, with all below it.
    pub PartId
}

/// One part as a graph of its own, so that a pass over it touches nothing else.
#[derive(Default)]
pub struct Subgraph {
    pub shape: Shape,
    /// For each choice, the same choice in the whole graph.
    pub origins: IdVec<ChoiceId, ChoiceId>,
}

/// Which part each node of a graph belongs to.
pub struct Cut<'a> {
    shape: &'a Shape,
    nodes: Lists<PartId, NodeId>,
    /// For each node, the same node in its part's subgraph.
    renumbered: IdVec<NodeId, NodeId>,
}

/// The root's one choice, which every path takes.
pub fn root_choice(shape: &Shape) -> ChoiceId {
    shape.choices(shape.root()).start
}

/// The top node of each part.
pub fn tops(shape: &Shape) -> &IdSlice<PartId, NodeId> {
    IdSlice::from_ref(shape.children(root_choice(shape)))
}

impl Cut<'_> {
    pub fn new(shape: &Shape) -> Cut<'_> {
        let below_root = NodeId::first(shape.root().index());
        let mut owners: IdVec<NodeId, PartId> = filled(PartId::default(), below_root.len());
        for (part, &top) in tops(shape).iter_enumerated() {
            owners[top] = part;
        }
        for node in below_root.clone().rev() {
            for &child in shape
                .choices(node)
                .flat_map(|choice| shape.children(choice))
            {
                owners[child] = owners[node];
            }
        }
        let nodes = Lists::grouped(tops(shape).len(), owners.iter().copied().zip(below_root));
        let mut renumbered = shape.for_each_node(NodeId::default());
        for own_nodes in nodes.iter() {
            for (position, &node) in own_nodes.iter().enumerate() {
                renumbered[node] = NodeId::from(position);
            }
        }
        Cut {
            shape,
            nodes,
            renumbered,
        }
    }

    pub fn subgraph(&self, part: PartId) -> Subgraph {
        let mut subgraph = Subgraph::default();
        for &node in self.nodes.get(part) {
            for choice in self.shape.choices(node) {
                let children = self.shape.children(choice).iter();
                subgraph
                    .shape
                    .add_choice(children.map(|&child| self.renumbered[child]));
                subgraph.origins.push(choice);
            }
            subgraph.shape.close_node();
        }
        subgraph
    }
}

impl Subgraph {
    pub fn marks_on(&self, graph: &Graph, path: &[ChoiceId]) -> Vec<Mark> {
        path.iter()
            .flat_map(|&choice| graph.marks.get(self.origins[choice]))
            .copied()
            .collect()
    }

    /// The path that leaves the part out in one choice, as an optional subtree has.
    pub fn empty_path(&self, graph: &Graph) -> Option<Path> {
        let is_empty = |&choice: &ChoiceId| {
            self.shape.children(choice).is_empty()
                && graph.marks.get(self.origins[choice]).is_empty()
        };
        let choice = self.shape.choices(self.shape.root()).find(is_empty)?;
        Some(vec![choice])
    }

    /// Every path, if there are at most `most`.
    pub fn all_paths(&self, most: usize) -> Option<Vec<Path>> {
        let root = self.shape.root();
        let counts = self.shape.path_counts();
        if counts[root] > most as u64 {
            return None;
        }
        let mut ranks = self.shape.for_each_node(0);
        let mut paths = Vec::new();
        for rank in 0..counts[root] {
            ranks[root] = rank;
            paths.push(
                self.shape
                    .path(|node| self.unrank(node, &counts, &mut ranks)),
            );
        }
        Some(paths)
    }

    /// The choice on the node's path of the given rank. It sets the ranks of that choice's children.
    ///
    /// A node's paths are ranked by choice, and then in mixed radix by the path of each child.
    fn unrank(
        &self,
        node: NodeId,
        counts: &IdSlice<NodeId, u64>,
        ranks: &mut IdSlice<NodeId, u64>,
    ) -> ChoiceId {
        let paths_through = |choice: ChoiceId| -> u64 {
            let children = self.shape.children(choice).iter();
            children.map(|&child| counts[child]).product()
        };
        let mut rank = ranks[node];
        let mut choice = self.shape.choices(node).start;
        while rank >= paths_through(choice) {
            rank -= paths_through(choice);
            choice = choice.next();
        }
        for &child in self.shape.children(choice) {
            ranks[child] = rank % counts[child];
            rank /= counts[child];
        }
        choice
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::samples::{listed_paths, random_subgraph, sorted};

    #[test]
    fn unranking_gives_each_path_once() {
        for seed in 0..200 {
            let subgraph = random_subgraph(&mut Rng::with_seed(seed), 2);
            let listed = listed_paths(&subgraph.shape);
            let unranked = subgraph.all_paths(listed.len()).unwrap();
            assert_eq!(sorted(unranked), listed, "seed {seed}");
            assert_eq!(subgraph.all_paths(listed.len() - 1), None, "seed {seed}");
        }
    }
}

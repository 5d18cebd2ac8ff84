//! The graph of the paths that lie in one of some cubes: how a graph is cut to a span of values, or to what is in stock.

use super::Graph;
use super::builder::{Builder, Part};
use super::shape::{ChoiceId, NodeId};
use crate::graph::amounts::Cube;
use crate::graph::mark::Mark;
use crate::model::IdSlice;

impl Graph {
    /// The cubes must share no path. `None` if no path lies in one.
    ///
    /// Only the nodes above the cubes' marks are copied for each cube.
    pub fn within(&self, cubes: &[Cube]) -> Option<Graph> {
        let shape = &self.shape;
        let mut named: Vec<Mark> = cubes
            .iter()
            .flat_map(|cube| cube.included.iter().chain(&cube.excluded))
            .copied()
            .collect();
        named.sort_unstable();
        let mut builder = Builder::default();
        let mut is_touched = shape.for_each_node(false);
        let mut copies = shape.for_each_node(NodeId::default());
        for node in shape.nodes() {
            is_touched[node] = shape.choices(node).any(|choice| {
                self.marks
                    .get(choice)
                    .iter()
                    .any(|mark| named.binary_search(mark).is_ok())
                    || shape
                        .children(choice)
                        .iter()
                        .any(|&child| is_touched[child])
            });
            if !is_touched[node] && node != shape.root() {
                copies[node] = builder.node(&Vec::from_iter(
                    shape.choices(node).map(|choice| self.copy(choice, &copies)),
                ));
            }
        }

        let top = shape.choices(shape.root()).start;
        let touched: Vec<NodeId> = shape
            .nodes()
            .filter(|&node| is_touched[node] && node != shape.root())
            .collect();
        let mut parts = Vec::new();
        for allowed in cubes
            .iter()
            .filter_map(|cube| self.pinned(&cube.included, &cube.excluded))
        {
            for &node in &touched {
                let kept = shape.choices(node).filter(|&choice| allowed[choice]);
                let choices: Vec<Part> = kept.map(|choice| self.copy(choice, &copies)).collect();
                if !choices.is_empty() {
                    copies[node] = builder.node(&choices);
                }
            }
            let nodes = shape
                .children(top)
                .iter()
                .filter(|&&child| is_touched[child])
                .map(|&child| copies[child]);
            parts.push(Part {
                marks: Vec::new(),
                nodes: nodes.collect(),
            });
        }
        if parts.is_empty() {
            return None;
        }
        let mut root = builder.one_of(parts);
        root.marks.extend(self.marks.get(top));
        root.nodes.extend(
            shape
                .children(top)
                .iter()
                .filter(|&&child| !is_touched[child])
                .map(|&child| copies[child]),
        );
        Some(builder.finish(&root))
    }

    fn copy(&self, choice: ChoiceId, copies: &IdSlice<NodeId, NodeId>) -> Part {
        Part {
            marks: self.marks.get(choice).to_vec(),
            nodes: self
                .shape
                .children(choice)
                .iter()
                .map(|&child| copies[child])
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_graph, selections};

    #[test]
    fn keeps_each_path_in_a_cube_once() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let [split, needed, barred] = [(); 3].map(|()| Mark::from(random.usize(..7)));
            let cubes = [
                Cube {
                    included: vec![split, needed],
                    excluded: Vec::new(),
                },
                Cube {
                    included: Vec::new(),
                    excluded: vec![split, barred],
                },
            ];
            let mut expected = selections(&graph);
            expected.retain(|marks| {
                if marks.contains(&split) {
                    marks.contains(&needed)
                } else {
                    !marks.contains(&barred)
                }
            });
            assert_eq!(
                graph.within(&cubes).as_ref().map_or(Vec::new(), selections),
                expected,
                "seed {seed}"
            );
        }
    }
}

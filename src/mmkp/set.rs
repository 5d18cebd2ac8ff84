//! One independent part of the graph, as the filters see it.

use crate::graph::{Graph, Shape};
use crate::model::{Lists, NONE};

/// The part's own graph.
pub struct Set {
    pub shape: Shape,
    /// For each choice, its number in the whole graph.
    pub origins: Vec<u32>,
}

/// A value and the resources weighed against it, for each choice of the whole graph.
pub struct View {
    /// One more than the number of resources.
    pub width: usize,
    /// Choice by choice: the value, then the resources.
    pub amounts: Vec<f32>,
    /// For each column, its size over all choices.
    pub sizes: Vec<f32>,
}

impl View {
    pub fn of(&self, choice: u32) -> &[f32] {
        &self.amounts[choice as usize * self.width..][..self.width]
    }
}

/// Cuts the graph at each child of the root (section 5.1 of the paper).
pub fn cut(graph: &Graph) -> impl Fn(usize) -> Set + Sync {
    let shape = &graph.shape;
    let tops = shape.children(shape.choices(shape.root()).start);
    let mut owners = vec![NONE; shape.root()];
    (0..)
        .zip(tops)
        .for_each(|(set, &top)| owners[top as usize] = set);
    for node in (0..shape.root()).rev() {
        let owner = owners[node];
        shape
            .choices(node)
            .flat_map(|choice| shape.children(choice))
            .for_each(|&child| owners[child as usize] = owner);
    }
    let nodes = Lists::grouped(tops.len(), owners.iter().copied().zip(0u32..));
    let mut numbers = owners;
    nodes.iter().for_each(|own| {
        (0..)
            .zip(own)
            .for_each(|(number, &node)| numbers[node as usize] = number)
    });
    move |index| {
        let mut set = Set {
            shape: Shape::default(),
            origins: Vec::new(),
        };
        for &node in nodes.get(index) {
            for choice in shape.choices(node as usize) {
                set.shape.add_choice(
                    shape
                        .children(choice)
                        .iter()
                        .map(|&child| numbers[child as usize]),
                );
                set.origins.push(choice as u32);
            }
            set.shape.close_node();
        }
        set
    }
}

impl Set {
    /// Every path, if there are at most `most`.
    pub fn all_paths(&self, most: usize) -> Option<Vec<Vec<u32>>> {
        let (shape, counts) = (&self.shape, self.shape.path_counts());
        let total = Some(counts[shape.root()]).filter(|&total| total <= most as u64)?;
        let paths_of = |choice: usize| {
            shape
                .children(choice)
                .iter()
                .map(|&child| counts[child as usize])
                .product::<u64>()
        };
        // Paths are numbered in mixed radix: by choice, then by the path of each child.
        let mut numbers = vec![0; shape.node_count()];
        let mut pick = |node: usize, whole: u64| {
            let (mut number, mut choice) = (
                if node == shape.root() {
                    whole
                } else {
                    numbers[node]
                },
                shape.choices(node).start,
            );
            while number >= paths_of(choice) {
                number -= paths_of(choice);
                choice += 1;
            }
            for &child in shape.children(choice) {
                numbers[child as usize] = number % counts[child as usize];
                number /= counts[child as usize];
            }
            choice
        };
        Some(
            (0..total)
                .map(|number| shape.path(|node| pick(node, number)))
                .collect(),
        )
    }
}

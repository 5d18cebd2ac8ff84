//! Small random graphs for the tests, and the slow, obvious way to list their paths.

use fastrand::Rng;

use super::amounts::Amounts;
use super::subgraph::Subgraph;
use crate::graph::testing::read_model;
use crate::graph::{ChoiceId, Focus, Graph, Meter, NodeId, Path, Shape, Slots, compile};
use crate::model::{Caps, Model};

/// A random model of a dozen features with two attributes, compiled. With an even seed it has no constraint.
pub struct Sample {
    pub model: Model,
    pub slots: Slots,
    pub graph: Graph,
}

impl Sample {
    pub fn new(seed: u64) -> Sample {
        let mut random = Rng::with_seed(seed);
        let mut text = String::from("features\n\tRoot\n\t\toptional\n");
        for part in ["A", "B", "C"] {
            text += &format!("\t\t\t{part} {{gain {}, load 1}}\n", random.u8(..20));
            let kind = ["optional", "or", "alternative"][random.usize(..3)];
            text += &format!("\t\t\t\t{kind}\n");
            for member in 0..3 {
                let [gain, load] = [(); 2].map(|()| random.i8(-3..20));
                text += &format!("\t\t\t\t\t{part}{member} {{gain {gain}, load {load}}}\n");
            }
        }
        // This joins two parts into one, with shared nodes.
        if seed % 2 == 1 {
            text += "constraints\n\tA0 => B1\n";
        }
        let model = read_model(&text);
        let slots = Slots::new(&model);
        let compiled = compile(
            &model,
            &slots,
            &Caps::DEFAULT,
            &Focus::default(),
            &Meter::default(),
        );
        let graph = compiled.unwrap().unwrap().valid_graph().clone();
        Sample {
            model,
            slots,
            graph,
        }
    }
}

/// A part that is its own whole graph, with `depth` levels of nodes below its root.
pub fn random_subgraph(random: &mut Rng, depth: usize) -> Subgraph {
    let mut shape = Shape::default();
    add_random_node(&mut shape, random, depth);
    let origins = shape.all_choices().collect();
    Subgraph { shape, origins }
}

/// Its choices draw their children from the same few nodes, so that nodes are shared.
fn add_random_node(shape: &mut Shape, random: &mut Rng, depth: usize) -> NodeId {
    let below: Vec<NodeId> = match depth {
        0 => Vec::new(),
        _ => (0..2)
            .map(|_| add_random_node(shape, random, depth - 1))
            .collect(),
    };
    for _ in 0..random.usize(1..=3) {
        shape.add_choice(below.iter().copied().filter(|_| random.u8(..4) > 0));
    }
    shape.close_node()
}

/// Small whole numbers, whose sums are exact.
pub fn random_amounts(random: &mut Rng, subgraph: &Subgraph, resource_count: usize) -> Amounts {
    let width = 1 + resource_count;
    let count = subgraph.shape.choice_count() * width;
    Amounts {
        cells: (0..count).map(|_| f32::from(random.i8(-3..20))).collect(),
        sizes: vec![100.0; width],
    }
}

pub fn totals_on(amounts: &Amounts, path: &[ChoiceId]) -> Vec<f32> {
    let total = |column| path.iter().map(|&choice| amounts.of(choice)[column]).sum();
    (0..amounts.width()).map(total).collect()
}

/// Each way to take one list from each factor, with the lists joined.
pub fn product<T: Clone>(factors: impl Iterator<Item = Vec<Vec<T>>>) -> Vec<Vec<T>> {
    let mut joined = vec![Vec::new()];
    for factor in factors {
        joined = joined
            .iter()
            .flat_map(|start| {
                factor
                    .iter()
                    .map(move |end| [&start[..], &end[..]].concat())
            })
            .collect();
    }
    joined
}

/// Sorts each list and then the lists, so that order does not count in a comparison.
pub fn sorted<T: Ord>(mut lists: Vec<Vec<T>>) -> Vec<Vec<T>> {
    lists.iter_mut().for_each(|list| list.sort());
    lists.sort();
    lists
}

/// Every path, [`sorted`].
pub fn listed_paths(shape: &Shape) -> Vec<Path> {
    sorted(paths_from(shape, shape.root()))
}

fn paths_from(shape: &Shape, node: NodeId) -> Vec<Path> {
    let mut paths = Vec::new();
    for choice in shape.choices(node) {
        let below = shape
            .children(choice)
            .iter()
            .map(|&child| paths_from(shape, child));
        paths.extend(product(std::iter::once(vec![vec![choice]]).chain(below)));
    }
    paths
}

//! Assembles a graph from parts, then tidies it for the passes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Graph;
use super::shape::{ChoiceId, NodeId, Shape};
use crate::graph::mark::Mark;
use crate::graph::tuning::{BLOCK_HEIGHT, BLOCK_NODES, LARGEST_COPY};
use crate::model::{Id, IdVec, Lists};

/// A product: these marks, and any path of each of these nodes.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Part {
    pub marks: Vec<Mark>,
    pub nodes: Vec<NodeId>,
}

impl Part {
    pub fn mark(mark: Mark) -> Part {
        Part {
            marks: vec![mark],
            nodes: Vec::new(),
        }
    }

    pub fn node(node: NodeId) -> Part {
        Part {
            marks: Vec::new(),
            nodes: vec![node],
        }
    }

    pub fn size(&self) -> usize {
        self.marks.len() + self.nodes.len()
    }

    /// Parts that offer the same are then equal.
    pub(super) fn sort(&mut self) {
        self.marks.sort_unstable();
        self.nodes.sort_unstable();
    }

    pub fn add(&mut self, other: &Part) {
        self.marks.extend(&other.marks);
        self.nodes.extend(&other.nodes);
    }

    /// Copies the smaller into the larger, so that a deep chain costs no more than a flat one.
    pub fn absorb(&mut self, mut other: Part) {
        if other.size() > self.size() {
            std::mem::swap(self, &mut other);
        }
        self.add(&other);
    }

    pub fn with(&self, other: &Part) -> Part {
        let mut both = self.clone();
        both.add(other);
        both
    }
}

/// What came of making a graph under a budget.
pub enum Built {
    Graph(Graph),
    Empty,
    TooHard,
}

impl Built {
    /// Tries another way if this one was too hard.
    pub fn or_else(self, other: impl FnOnce() -> Built) -> Built {
        match self {
            Built::TooHard => other(),
            settled => settled,
        }
    }

    /// Goes on from the graph, if there is one.
    pub fn and_then(self, next: impl FnOnce(Graph) -> Built) -> Built {
        match self {
            Built::Graph(graph) => next(graph),
            failure => failure,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Builder {
    shape: Shape,
    marks: Lists<ChoiceId, Mark>,
}

impl From<&Graph> for Builder {
    fn from(graph: &Graph) -> Builder {
        Builder {
            shape: Shape::clone(&graph.shape),
            marks: graph.marks.clone(),
        }
    }
}

impl Builder {
    pub(super) fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(super) fn marks(&self, choice: ChoiceId) -> &[Mark] {
        self.marks.get(choice)
    }

    /// Adds a node with these choices.
    pub fn node<'a>(&mut self, choices: impl IntoIterator<Item = &'a Part>) -> NodeId {
        for choice in choices {
            self.shape.add_choice(choice.nodes.iter().copied());
            self.marks.push(choice.marks.iter().copied());
        }
        self.shape.close_node()
    }

    pub fn one_of(&mut self, mut choices: Vec<Part>) -> Part {
        if choices.len() == 1 {
            choices.swap_remove(0)
        } else {
            Part::node(self.node(&choices))
        }
    }

    pub fn optional(&mut self, part: &Part) -> Part {
        Part::node(self.node([&Part::default(), part]))
    }

    /// A node of the two parts, unless both are empty, so that the choice makes no difference.
    pub fn either(&mut self, sides: [&Part; 2]) -> Option<NodeId> {
        sides
            .iter()
            .any(|side| side.size() > 0)
            .then(|| self.node(sides))
    }

    /// The same part, in a form that is cheap to use many times.
    pub fn shared(&mut self, part: Part) -> Part {
        if part.size() > LARGEST_COPY {
            Part::node(self.node([&part]))
        } else {
            part
        }
    }

    pub fn node_count(&self) -> usize {
        self.shape.node_count()
    }

    /// For each node, whether some path below it has a mark that `matters`.
    pub fn nodes_above(&self, matters: impl Fn(Mark) -> bool) -> IdVec<NodeId, bool> {
        let count = |marks: &[Mark]| f64::from(marks.iter().any(|&mark| matters(mark)));
        let mut counts: IdVec<ChoiceId, f64> = self.marks.iter().map(count).collect();
        let most = self.shape.maximise(&mut counts);
        most.into_iter().map(|count| count > 0.0).collect()
    }

    pub fn mark_count(&self) -> usize {
        self.marks.items().len()
    }

    pub fn truncate(&mut self, nodes: usize) {
        self.shape.truncate(nodes);
        self.marks.truncate(self.shape.choice_count());
    }

    /// The graph below `root`, which gets a node of one choice. Nodes with one choice and one parent are merged into it.
    pub fn finish(&self, root: &Part) -> Graph {
        let mut tidying = Tidying::new(self, root);
        for node in tidying.order() {
            for choice in self.shape.choices(node) {
                tidying.add_choice(self.marks.get(choice), self.shape.children(choice));
            }
            tidying.new_ids[node] = tidying.tidy.shape.close_node();
        }
        tidying.add_choice(&root.marks, &root.nodes);
        let Builder { mut shape, marks } = tidying.tidy;
        shape.close_node();
        Graph {
            shape: Arc::new(shape),
            marks,
            attributes: Default::default(),
        }
    }
}

/// Copies the nodes below a root into a new builder.
struct Tidying<'a> {
    source: &'a Builder,
    /// How many choices below the root have each node as a child.
    parents: IdVec<NodeId, u32>,
    new_ids: IdVec<NodeId, NodeId>,
    tidy: Builder,
    part: Part,
    pending: Vec<NodeId>,
}

/// Nodes of like form stand together, which lets the processor predict the loops of a pass.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    block: u32,
    height: u32,
    choices: u32,
    children: u32,
    node: NodeId,
}

impl<'a> Tidying<'a> {
    fn new(source: &'a Builder, root: &Part) -> Tidying<'a> {
        let shape = &source.shape;
        let mut parents = shape.for_each_node(0);
        root.nodes.iter().for_each(|&node| parents[node] += 1);
        for node in shape.nodes().rev() {
            if parents[node] > 0 {
                shape
                    .choices(node)
                    .flat_map(|choice| shape.children(choice))
                    .for_each(|&child| parents[child] += 1);
            }
        }
        let new_ids = shape.for_each_node(NodeId::default());
        Tidying {
            source,
            parents,
            new_ids,
            tidy: Builder::default(),
            part: Part::default(),
            pending: Vec::new(),
        }
    }

    fn is_merged(&self, node: NodeId) -> bool {
        self.parents[node] == 1 && self.source.shape.choices(node).len() == 1
    }

    /// The nodes that stay, children first.
    fn order(&self) -> Vec<NodeId> {
        let shape = &self.source.shape;
        let mut heights = shape.for_each_node(0);
        let mut positions = Vec::new();
        for node in shape.nodes().filter(|&node| self.parents[node] > 0) {
            let children = shape
                .choices(node)
                .flat_map(|choice| shape.children(choice));
            heights[node] = children
                .clone()
                .map(|&child| heights[child])
                .max()
                .unwrap_or(0);
            if self.is_merged(node) {
                continue;
            }
            heights[node] += 1;
            let height = heights[node];
            positions.push(Position {
                block: if height <= BLOCK_HEIGHT {
                    (node.index() / BLOCK_NODES) as u32
                } else {
                    u32::MAX
                },
                height,
                choices: shape.choices(node).len() as u32,
                children: children.count() as u32,
                node,
            });
        }
        positions.sort_unstable();
        positions
            .into_iter()
            .map(|position| position.node)
            .collect()
    }

    fn add_choice(&mut self, marks: &[Mark], children: &[NodeId]) {
        let Builder {
            shape,
            marks: source_marks,
        } = self.source;
        self.part.marks.extend(marks);
        self.pending.extend(children);
        while let Some(child) = self.pending.pop() {
            if self.is_merged(child) {
                let only = shape.choices(child).start;
                self.part.marks.extend(source_marks.get(only));
                self.pending.extend(shape.children(only));
            } else {
                self.part.nodes.push(self.new_ids[child]);
            }
        }
        self.part.nodes.sort_unstable();
        self.tidy.shape.add_choice(self.part.nodes.drain(..));
        self.tidy.marks.push(self.part.marks.drain(..));
    }
}

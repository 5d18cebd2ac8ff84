//! Assembles a graph from parts, then tidies it for the passes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Graph, Shape};
use crate::model::{Lists, NONE};

/// A part that several choices use is copied up to this size, and becomes a shared node past it.
const LARGEST_COPY: usize = 3;
/// Nodes up to this height are ordered in blocks of this many, so that a pass finds their children in the processor's cache.
const BLOCK_HEIGHT: u32 = 8;
const BLOCK_NODES: usize = 1 << 14;

/// A product: these marks, and any path of each of these nodes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Part {
    pub marks: Vec<u32>,
    pub nodes: Vec<u32>,
}

impl Part {
    pub fn mark(mark: u32) -> Part {
        Part {
            marks: vec![mark],
            nodes: Vec::new(),
        }
    }

    pub fn node(node: u32) -> Part {
        Part {
            marks: Vec::new(),
            nodes: vec![node],
        }
    }

    pub fn size(&self) -> usize {
        self.marks.len() + self.nodes.len()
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Builder {
    shape: Shape,
    marks: Lists<u32>,
}

impl Builder {
    /// Adds a node with these choices.
    pub fn node<'a>(&mut self, choices: impl IntoIterator<Item = &'a Part>) -> u32 {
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

    pub fn truncate(&mut self, nodes: usize) {
        self.shape.truncate(nodes);
        self.marks.truncate(self.shape.choice_count());
    }

    /// The graph below `root`, which gets a node of one choice. Nodes with one choice and one parent are merged into it.
    pub fn finish(&self, root: &Part) -> Graph {
        let shape = &self.shape;
        let mut parents = vec![0u32; shape.node_count()];
        root.nodes
            .iter()
            .for_each(|&node| parents[node as usize] += 1);
        for node in (0..shape.node_count()).rev() {
            if parents[node] > 0 {
                shape
                    .choices(node)
                    .flat_map(|choice| shape.children(choice))
                    .for_each(|&child| parents[child as usize] += 1);
            }
        }
        let is_merged = |node: usize| parents[node] == 1 && shape.choices(node).len() == 1;

        // Nodes of like form stand together, which lets the processor predict the loops of a pass.
        let mut heights = vec![0u32; shape.node_count()];
        let mut order = Vec::new();
        for node in (0..shape.node_count()).filter(|&node| parents[node] > 0) {
            let children = shape
                .choices(node)
                .flat_map(|choice| shape.children(choice));
            let below = children
                .clone()
                .map(|&child| heights[child as usize])
                .max()
                .unwrap_or(0);
            heights[node] = below + u32::from(!is_merged(node));
            if !is_merged(node) {
                let block = if heights[node] <= BLOCK_HEIGHT {
                    (node / BLOCK_NODES) as u32
                } else {
                    u32::MAX
                };
                let form = (
                    heights[node],
                    shape.choices(node).len() as u32,
                    children.count() as u32,
                );
                order.push((block, form, node as u32));
            }
        }
        order.sort_unstable();

        let mut numbers = vec![NONE; shape.node_count()];
        let mut tidy = Builder::default();
        let (mut part, mut pending) = (Part::default(), Vec::<u32>::new());
        let mut add_choice =
            |tidy: &mut Builder, numbers: &[u32], marks: &[u32], children: &[u32]| {
                part.marks.extend(marks);
                pending.extend(children);
                while let Some(child) = pending.pop() {
                    if is_merged(child as usize) {
                        let only = shape.choices(child as usize).start;
                        part.marks.extend(self.marks.get(only));
                        pending.extend(shape.children(only));
                    } else {
                        part.nodes.push(numbers[child as usize]);
                    }
                }
                part.nodes.sort_unstable();
                tidy.shape.add_choice(part.nodes.drain(..));
                tidy.marks.push(part.marks.drain(..));
            };
        for (.., node) in order {
            for choice in shape.choices(node as usize) {
                add_choice(
                    &mut tidy,
                    &numbers,
                    self.marks.get(choice),
                    shape.children(choice),
                );
            }
            numbers[node as usize] = tidy.shape.close_node();
        }
        add_choice(&mut tidy, &numbers, &root.marks, &root.nodes);
        tidy.shape.close_node();
        Graph {
            shape: Arc::new(tidy.shape),
            marks: tidy.marks,
            attributes: Default::default(),
        }
    }
}

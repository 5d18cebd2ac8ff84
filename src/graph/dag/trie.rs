//! Makes a graph of a list of paths. Those that begin alike share their beginning, and those that end alike their end.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::builder::{Builder, Part};
use super::shape::NodeId;

/// A step of a path, and the node of all that can follow it.
type Edge<Step> = (Step, Option<NodeId>);

/// The incremental construction of a minimal automaton (Daciuk et al., 2000).
pub struct Trie<'a, Step, PartOf> {
    builder: &'a mut Builder,
    /// What a step selects.
    part_of: PartOf,
    last_path: Vec<Step>,
    /// For each depth along the last path, the edges that earlier paths took there.
    open: Vec<Vec<Edge<Step>>>,
    known: FxHashMap<Vec<Edge<Step>>, NodeId>,
}

impl<'a, Step: Copy + Eq + Hash, PartOf: Fn(Step) -> Part> Trie<'a, Step, PartOf> {
    pub fn new(builder: &'a mut Builder, part_of: PartOf) -> Self {
        Trie {
            builder,
            part_of,
            last_path: Vec::new(),
            open: vec![Vec::new()],
            known: FxHashMap::default(),
        }
    }

    /// Paths that begin alike must come one after another, and none may be the beginning of another.
    pub fn add(&mut self, path: &[Step]) {
        let pairs = path.iter().zip(&self.last_path);
        let shared = pairs.take_while(|(new, old)| new == old).count();
        self.retreat_to(shared);
        self.last_path.extend(&path[shared..]);
        if self.open.len() < path.len() {
            self.open.resize(path.len(), Vec::new());
        }
    }

    /// The node of all the paths, if there are any.
    pub fn finish(mut self) -> Option<NodeId> {
        self.retreat_to(0);
        (!self.open[0].is_empty()).then(|| self.close(0))
    }

    fn retreat_to(&mut self, shared: usize) {
        let mut below = None;
        for depth in (shared..self.last_path.len()).rev() {
            self.open[depth].push((self.last_path[depth], below));
            if depth > shared {
                below = Some(self.close(depth));
            }
        }
        self.last_path.truncate(shared);
    }

    fn close(&mut self, depth: usize) -> NodeId {
        let edges = &mut self.open[depth];
        if let Some(&node) = self.known.get(edges) {
            edges.clear();
            return node;
        }
        let choice = |&(step, below): &Edge<Step>| {
            let mut part = (self.part_of)(step);
            part.nodes.extend(below);
            part
        };
        let node = self.builder.node(&Vec::from_iter(edges.iter().map(choice)));
        self.known.insert(std::mem::take(edges), node);
        node
    }
}

//! Lists the paths that meet some rows, depth first, to learn whether they are few and to make a graph of them.

use serde::{Deserialize, Serialize};

use super::builder::{Builder, Built, Part};
use super::shape::{ChoiceId, NodeId};
use super::trie::Trie;
use super::{Column, Graph};
use crate::graph::meter::Meter;
use crate::graph::row::Row;
use crate::graph::tuning::{ENUMERATION_STEPS, MOST_ENUMERATION_COSTS};
use crate::model::Id;

const ROUNDS_A_POLL: usize = 4096;

/// Whether there are at most some number of paths.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Census {
    Few,
    Many,
    /// Counting gave up.
    Unknown,
}

/// How far a row is from being broken, on the cheapest completion of the choices taken so far.
struct Slack {
    room: i128,
    /// What each choice adds to the least sum below its node.
    costs: Column,
}

impl Slack {
    fn new(graph: &Graph, row: &Row) -> Slack {
        let shape = &graph.shape;
        let mut costs = graph.column(|mark| -row.factor(mark));
        let best = shape.maximise(&mut costs);
        for node in shape.nodes() {
            shape
                .choices(node)
                .for_each(|choice| costs[choice] = best[node] - costs[choice]);
        }
        Slack {
            room: i128::from(row.max) + i128::from(best[shape.root()]),
            costs,
        }
    }
}

struct Listing<'a> {
    graph: &'a Graph,
    slacks: Vec<Slack>,
    /// The nodes that the path has yet to decide.
    pending: Vec<NodeId>,
    taken: Vec<(NodeId, ChoiceId)>,
}

impl Listing<'_> {
    fn take(&mut self, node: NodeId, choice: ChoiceId) {
        self.slacks
            .iter_mut()
            .for_each(|slack| slack.room -= i128::from(slack.costs[choice]));
        self.pending.extend(self.graph.shape.children(choice));
        self.taken.push((node, choice));
    }

    /// Moves on to the next choice of the last node that has one. Returns `false` if none has.
    fn backtrack(&mut self) -> bool {
        let shape = &self.graph.shape;
        while let Some((node, choice)) = self.taken.pop() {
            self.slacks
                .iter_mut()
                .for_each(|slack| slack.room += i128::from(slack.costs[choice]));
            self.pending
                .truncate(self.pending.len() - shape.children(choice).len());
            if shape.choices(node).contains(choice.next()) {
                self.take(node, choice.next());
                return true;
            }
            self.pending.push(node);
        }
        false
    }
}

impl Graph {
    /// Whether there are at most `most` paths, whatever rows they meet.
    pub fn has_at_most(&self, most: u64) -> bool {
        self.shape.path_counts()[self.shape.root()] <= most
    }

    /// Whether at most `most` paths meet the rows.
    pub fn census(&self, most: u64, rows: &[Row], meter: &Meter) -> Census {
        if self.has_at_most(most) {
            Census::Few
        } else if rows.is_empty() {
            Census::Many
        } else {
            self.list(most, rows, meter, |_| {})
        }
    }

    /// The graph of the paths that meet the rows and are valid. It is too hard if more than `most` meet the rows.
    pub fn listed(
        &self,
        most: u64,
        rows: &[Row],
        is_valid: impl Fn(&[ChoiceId]) -> bool,
        meter: &Meter,
    ) -> Built {
        let mut builder = Builder::default();
        let mut trie = Trie::new(&mut builder, |choice| Part {
            marks: self.marks.get(choice).to_vec(),
            nodes: Vec::new(),
        });
        let mut path = Vec::new();
        let census = self.list(most, rows, meter, |taken| {
            path.clear();
            path.extend(taken.iter().map(|&(_, choice)| choice));
            if is_valid(&path) {
                trie.add(&path);
            }
        });
        match (census, trie.finish()) {
            (Census::Few, Some(root)) => Built::Graph(builder.finish(&Part::node(root))),
            (Census::Few, None) => Built::Empty,
            _ => Built::TooHard,
        }
    }

    /// Shows `see` the paths that meet the rows, until there are more than `most`.
    fn list(
        &self,
        most: u64,
        rows: &[Row],
        meter: &Meter,
        mut see: impl FnMut(&[(NodeId, ChoiceId)]),
    ) -> Census {
        let shape = &self.shape;
        if rows.len() * shape.choice_count() > MOST_ENUMERATION_COSTS {
            return Census::Unknown;
        }
        let slacks = rows.iter().map(|row| Slack::new(self, row)).collect();
        let mut listing = Listing {
            graph: self,
            slacks,
            pending: vec![shape.root()],
            taken: Vec::new(),
        };
        let mut count = 0;
        for round in 0..ENUMERATION_STEPS / (rows.len() + 4) {
            if round % ROUNDS_A_POLL == 0 && meter.stop.is_requested() {
                break;
            }
            if listing.slacks.iter().all(|slack| slack.room >= 0) {
                if let Some(node) = listing.pending.pop() {
                    listing.take(node, shape.choices(node).start);
                    continue;
                }
                count += 1;
                if count > most {
                    return Census::Many;
                }
                see(&listing.taken);
            }
            if !listing.backtrack() {
                return Census::Few;
            }
        }
        Census::Unknown
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_graph, random_row, selections};

    #[test]
    fn counts_and_keeps_just_the_paths_that_meet_the_rows() {
        let meter = Meter::default();
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let rows = [random_row(7, &mut random), random_row(7, &mut random)];
            let mut expected = selections(&graph);
            expected.retain(|marks| rows.iter().all(|row| row.is_met_by(marks)));
            let count = expected.len() as u64;
            assert_eq!(graph.census(count, &rows, &meter), Census::Few);
            match graph.listed(count, &rows, |_| true, &meter) {
                Built::Graph(listed) => assert_eq!(selections(&listed), expected, "seed {seed}"),
                Built::Empty => assert_eq!(count, 0, "seed {seed}"),
                Built::TooHard => panic!("seed {seed}"),
            }
            if count > 0 {
                assert_eq!(graph.census(count - 1, &rows, &meter), Census::Many);
            }
        }
    }
}

//! Lists the paths that meet some rows, depth first, to learn whether they are few.

use super::shape::{ChoiceId, NodeId};
use super::{Column, Graph};
use crate::graph::meter::Meter;
use crate::graph::row::Row;
use crate::graph::tuning::{ENUMERATION_STEPS, MOST_ENUMERATION_COSTS};
use crate::model::Id;

const ROUNDS_A_POLL: usize = 4096;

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
    /// Whether at most `most` paths are proven to meet the rows.
    pub fn has_at_most(&self, most: u64, rows: &[Row], meter: &Meter) -> bool {
        let shape = &self.shape;
        if shape.path_counts()[shape.root()] <= most {
            return true;
        }
        if rows.is_empty() || rows.len() * shape.choice_count() > MOST_ENUMERATION_COSTS {
            return false;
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
            }
            if count > most || !listing.backtrack() {
                return count <= most;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_graph, random_row, selections};

    #[test]
    fn finds_the_exact_threshold() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let rows = [random_row(7, &mut random), random_row(7, &mut random)];
            let fits = |marks: &&Vec<_>| rows.iter().all(|row| row.is_met_by(marks));
            let count = selections(&graph).iter().filter(fits).count() as u64;
            assert!(
                graph.has_at_most(count, &rows, &Meter::default()),
                "seed {seed}"
            );
            assert!(
                count == 0 || !graph.has_at_most(count - 1, &rows, &Meter::default()),
                "seed {seed}"
            );
        }
    }
}

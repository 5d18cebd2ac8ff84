//! An inequality as a reduced decision diagram, built with intervals as in Abío et al. (2012).
//!
//! A comparison of values, read from the highest digit down, has only a few states at each digit. As gates it is part
//! of the graph, which then holds it exactly.

use super::cnf::Cnf;
use crate::graph::sat::Lit;

/// Bounds the recursion.
const MOST_TERMS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Constant(bool),
    Node(usize),
}

/// Tests the literal of its level. What holds with the literal also holds without it.
struct Node {
    level: usize,
    with: Edge,
    without: Edge,
}

/// The rooms, from `least` to `most`, for which the terms from some level on are the same function.
#[derive(Clone, Copy)]
struct Interval {
    least: i128,
    most: i128,
    edge: Edge,
}

pub struct Diagram {
    /// The heaviest first.
    weights: Vec<i64>,
    /// Children first.
    nodes: Vec<Node>,
    /// For each level.
    intervals: Vec<Vec<Interval>>,
    most_nodes: usize,
    root: Edge,
}

impl Diagram {
    /// That the `weights` of the true literals, which are positive and fall, add up to at most `room`. `None` if that
    /// takes more than `most_nodes`.
    pub fn new(weights: Vec<i64>, room: i64, most_nodes: usize) -> Option<Diagram> {
        if weights.len() > MOST_TERMS {
            return None;
        }
        let intervals = vec![Vec::new(); weights.len()];
        let mut diagram = Diagram {
            weights,
            nodes: Vec::new(),
            intervals,
            most_nodes,
            root: Edge::Constant(true),
        };
        diagram.root = diagram.build(0, room.into())?.edge;
        Some(diagram)
    }

    fn build(&mut self, level: usize, room: i128) -> Option<Interval> {
        const FAR: i128 = 1 << 100;
        let rest: i128 = self.weights[level..]
            .iter()
            .map(|&weight| i128::from(weight))
            .sum();
        if room < 0 {
            return Some(Interval {
                least: -FAR,
                most: -1,
                edge: Edge::Constant(false),
            });
        }
        if room >= rest {
            return Some(Interval {
                least: rest,
                most: FAR,
                edge: Edge::Constant(true),
            });
        }
        if let Some(&known) = self.intervals[level]
            .iter()
            .find(|known| (known.least..=known.most).contains(&room))
        {
            return Some(known);
        }
        let weight = i128::from(self.weights[level]);
        let with = self.build(level + 1, room - weight)?;
        let without = self.build(level + 1, room)?;
        let mut edge = with.edge;
        if with.edge != without.edge {
            edge = Edge::Node(self.nodes.len());
            self.nodes.push(Node {
                level,
                with: with.edge,
                without: without.edge,
            });
        }
        let interval = Interval {
            least: without.least.max(with.least + weight),
            most: without.most.min(with.most + weight),
            edge,
        };
        self.intervals[level].push(interval);
        (self.nodes.len().max(self.intervals[level].len()) <= self.most_nodes).then_some(interval)
    }

    /// A literal that is true exactly when the inequality holds. `lits` go with the weights.
    ///
    /// A node's gate says that the heavier literals lead to it. So deciding those leaves nothing of them behind but one
    /// node, and the compiler meets the same residual however it got there.
    pub fn gate(&self, cnf: &mut Cnf, lits: &[Lit]) -> Lit {
        let root = match self.root {
            Edge::Constant(value) => return Lit::TRUE.signed(value),
            Edge::Node(root) => root,
        };
        let mut ways_in = vec![Vec::new(); self.nodes.len()];
        ways_in[root].push(Lit::TRUE);
        let mut downwards: Vec<(usize, &Node)> = self.nodes.iter().enumerate().collect();
        downwards.sort_by_key(|(_, node)| node.level);
        let mut holds = Lit::FALSE;
        for (index, node) in downwards {
            let is_reached = cnf.any(std::mem::take(&mut ways_in[index]));
            let lit = lits[node.level];
            for (edge, lit) in [(node.with, lit), (node.without, !lit)] {
                match edge {
                    Edge::Constant(false) => {}
                    Edge::Constant(true) => {
                        let is_taken = cnf.all([is_reached, lit]);
                        holds = cnf.any([holds, is_taken]);
                    }
                    Edge::Node(child) => ways_in[child].push(cnf.all([is_reached, lit])),
                }
            }
        }
        holds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::sat::Propagator;

    #[test]
    fn the_gate_follows_the_sum() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut weights: Vec<i64> = (0..7).map(|_| random.i64(1..20)).collect();
            weights.sort_unstable_by(|a, b| b.cmp(a));
            let room = random.i64(-1..70);
            let mut cnf = Cnf::new();
            let lits: Vec<Lit> = weights.iter().map(|_| cnf.fresh()).collect();
            let gate = Diagram::new(weights.clone(), room, 1_000)
                .unwrap()
                .gate(&mut cnf, &lits);
            for subset in 0..1 << 7 {
                let mut propagator = Propagator::new(cnf.variables, &cnf.clauses).unwrap();
                assert!((0..7).all(|at| propagator.assume(lits[at].signed(subset >> at & 1 == 1))));
                let sum: i64 = (0..7)
                    .filter(|at| subset >> at & 1 == 1)
                    .map(|at| weights[at])
                    .sum();
                assert!(propagator.is_true(gate.signed(sum <= room)), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_threshold_on_a_million_values_takes_a_node_a_digit() {
        let digits: Vec<i64> = (0..20).rev().map(|position| 1 << position).collect();
        assert!(Diagram::new(digits.clone(), 714_284, 20).is_some());
        assert!(Diagram::new(digits, 714_284, 5).is_none());
    }
}

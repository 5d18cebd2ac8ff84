//! A path, and what each swap of one of its choices for another would do to its totals.

use std::rc::Rc;

use crate::graph::{ChoiceId, NodeId, Path};
use crate::model::{IdVec, Lists};
use crate::solve::search::algebra::{Matrix, add_scaled};
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::PathProblem;

/// A choice for every node, on the path or not. So a swap that leads to new nodes says how they are decided.
pub type Picks = IdVec<NodeId, ChoiceId>;

pub struct Neighbourhood<'a> {
    pub problem: &'a Rc<PathProblem>,
    picks: Picks,
    /// For each choice, its totals with those of the picks below it.
    totals: Matrix<ChoiceId>,
    /// For each node, the choices that lead to it, each with its own node.
    parents: Lists<NodeId, (NodeId, ChoiceId)>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(problem: &'a Rc<PathProblem>, picks: Picks) -> Neighbourhood<'a> {
        let shape = &problem.shape;
        let mut totals = problem.amounts.clone();
        let mut edges = Vec::new();
        for node in shape.nodes() {
            for choice in shape.choices(node) {
                for &child in shape.children(choice) {
                    totals.add_earlier_row(choice, picks[child]);
                    edges.push((child, (node, choice)));
                }
            }
        }
        Neighbourhood {
            problem,
            picks,
            totals,
            parents: Lists::grouped(shape.node_count(), edges.iter().copied()),
        }
    }

    pub fn pick(&self, node: NodeId) -> ChoiceId {
        self.picks[node]
    }

    pub fn path(&self) -> Path {
        self.problem.shape.path(|node| self.picks[node])
    }

    /// The nodes that the path meets.
    pub fn nodes(&self) -> Vec<NodeId> {
        let shape = &self.problem.shape;
        let mut nodes = vec![shape.root()];
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            nodes.extend(shape.children(self.picks[node]));
            next += 1;
        }
        nodes
    }

    /// The node's choices other than its pick.
    pub fn alternatives(&self, node: NodeId) -> impl Iterator<Item = ChoiceId> {
        let choices = self.problem.shape.choices(node);
        choices.filter(move |&choice| choice != self.picks[node])
    }

    /// The path's totals.
    pub fn totals(&self) -> &[f64] {
        self.totals_from(self.picks[self.problem.shape.root()])
    }

    /// The totals of the choice and of the picks below it.
    pub fn totals_from(&self, choice: ChoiceId) -> &[f64] {
        &self.totals[choice]
    }

    /// What swapping the node's pick for this choice adds to the totals.
    pub fn change(&self, node: NodeId, choice: ChoiceId) -> impl Iterator<Item = f64> {
        let old = self.totals_from(self.picks[node]);
        let new = self.totals_from(choice);
        new.iter().zip(old).map(|(new, old)| new - old)
    }

    /// Makes the choice its node's pick. Returns how many choices' totals that changed.
    pub fn swap(&mut self, node: NodeId, choice: ChoiceId) -> usize {
        let change: Vec<f64> = self.change(node, choice).collect();
        self.picks[node] = choice;
        let mut count = 0;
        // No path meets a node twice, so this reaches no choice twice.
        let mut changed = vec![node];
        while let Some(child) = changed.pop() {
            for &(parent, leading) in self.parents.get(child) {
                add_scaled(&mut self.totals[leading], 1.0, &change);
                count += 1;
                if self.picks[parent] == leading {
                    changed.push(parent);
                }
            }
        }
        count
    }

    /// Returns the same as [`Incumbent::offer`]. Swaps can pile up rounding, so the totals are added up afresh.
    pub fn offer(&self, incumbent: &mut Incumbent) -> bool {
        let path = self.path();
        incumbent.offer(self.problem, &path, &self.problem.totals(&path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn each_swap_changes_the_totals_as_it_said() {
        for case in cases(300).filter(|case| case.problem.columns.is_exact) {
            let mut random = fastrand::Rng::with_seed(case.seed);
            let mut around = Neighbourhood::new(&case.problem, case.random_picks());
            for _ in 0..20 {
                let node = random.choice(around.nodes()).unwrap();
                let choice = random.choice(case.problem.shape.choices(node)).unwrap();
                let mut expected: Vec<f64> = around.change(node, choice).collect();
                add_scaled(&mut expected, 1.0, around.totals());
                around.swap(node, choice);
                assert_eq!(around.totals(), expected, "{case}");
                assert_eq!(case.problem.totals(&around.path()), expected, "{case}");
            }
        }
    }
}

//! Dynamic programming with dominance: puts each node's Pareto front in the place of all that is below it, if that is short.
//!
//! Where few features have numbers, very many paths have the same totals, and branching would visit each. Fronts hold
//! those totals once. If the root's front is short too, that solves the problem.

use std::rc::Rc;

use super::bound_vector::{BoundVector, Reach};
use super::front::{Front, Limits};
use crate::graph::{ChoiceId, Meter, NodeId, Shape};
use crate::model::IdVec;
use crate::solve::search::algebra::Matrix;
use crate::solve::search::problem::{PathProblem, Traces};
use crate::solve::search::relaxation::PathDistribution;
use crate::solve::tuning::collapsing::BOUNDS;
use crate::solve::tuning::exhaustive::TEMPERATURE_SHARE;

/// No front is longer than `most_entries`, and none is begun after `steps`.
pub struct Allowance {
    pub most_entries: usize,
    pub steps: u64,
}

/// A problem with a path at least as good as each that is within the limits and reaches `target`. `None` if there is none.
///
/// Sums must be exact. `slack` is how far the multipliers' bound is above the target.
pub fn collapse(
    problem: &Rc<PathProblem>,
    multipliers: &[f64],
    target: f64,
    slack: f64,
    Allowance {
        most_entries,
        steps,
    }: Allowance,
    meter: &Meter,
) -> Option<Rc<PathProblem>> {
    let distribution = PathDistribution::new(problem, multipliers, TEMPERATURE_SHARE * slack);
    let bounds = BoundVector::<BOUNDS>::around(problem, &distribution, multipliers, slack, target);
    meter.spend((20 + BOUNDS as u64) * problem.pass_steps());
    let mut collapse = Collapse {
        problem,
        reach: bounds.reach(&problem.shape),
        limits: Limits {
            outside: [0.0; BOUNDS],
            headroom: bounds.headroom,
            most_entries,
            steps: 0,
        },
        bounds,
        fronts: IdVec::new(),
        traces: Traces::default(),
        last_step: meter.steps().saturating_add(steps),
        meter,
    };
    let mut buffers = [(); 2].map(|_| Front::empty(problem.width()));
    for node in problem.shape.nodes() {
        let front = collapse.front_of(node, &mut buffers);
        collapse.fronts.push(front);
    }
    collapse.finish()
}

struct Collapse<'a> {
    problem: &'a Rc<PathProblem>,
    bounds: BoundVector<BOUNDS>,
    reach: Reach<BOUNDS>,
    limits: Limits,
    /// `None` where a front would be too long.
    fronts: IdVec<NodeId, Option<Front>>,
    traces: Traces,
    last_step: u64,
    meter: &'a Meter,
}

impl Collapse<'_> {
    /// Whether the choice may be on a path that reaches the target.
    fn is_live(&self, choice: ChoiceId) -> bool {
        let has_path = |&child: &NodeId| {
            self.fronts[child]
                .as_ref()
                .is_none_or(|front| front.len() > 0)
        };
        self.reach.is_live[choice] && self.problem.shape.children(choice).iter().all(has_path)
    }

    fn front_of(&mut self, node: NodeId, [union, product]: &mut [Front; 2]) -> Option<Front> {
        let shape = &self.problem.shape;
        self.limits.outside = self.reach.outside[node];
        union.clear();
        for choice in shape.choices(node) {
            if !self.is_live(choice) {
                continue;
            }
            let children = shape.children(choice).iter();
            let mut factors: Vec<&Front> = children
                .map(|&child| self.fronts[child].as_ref())
                .collect::<Option<_>>()?;
            factors.sort_by_key(|front| front.len());
            product.clear();
            product.push(
                &self.problem.amounts[choice],
                self.bounds.costs[choice],
                self.traces.of(choice),
            );
            for factor in factors {
                self.meter.spend(std::mem::take(&mut self.limits.steps));
                let is_late = self.meter.steps() > self.last_step || self.meter.is_interrupted();
                if is_late || !product.multiply(factor, &mut self.limits, &mut self.traces) {
                    return None;
                }
            }
            union.append(product);
            self.limits.steps += 15;
        }
        union.pruned(&mut self.limits)
    }

    /// For each node, whether its front is no larger than what it would replace.
    fn flat_nodes(&self) -> IdVec<NodeId, bool> {
        let shape = &self.problem.shape;
        let mut sizes: IdVec<NodeId, usize> = IdVec::new();
        let mut is_flat = IdVec::new();
        for node in shape.nodes() {
            let below = |choice| {
                shape
                    .children(choice)
                    .iter()
                    .map(|&child| sizes[child])
                    .fold(1, usize::saturating_add)
            };
            let live = shape.choices(node).filter(|&choice| self.is_live(choice));
            let size = live.map(below).fold(1, usize::saturating_add);
            let flat_size = self.fronts[node].as_ref().map(Front::len);
            let flat_size = flat_size.filter(|&own| own <= size || node == shape.root());
            is_flat.push(flat_size.is_some());
            sizes.push(flat_size.unwrap_or(size));
        }
        is_flat
    }

    fn finish(mut self) -> Option<Rc<PathProblem>> {
        let old = &self.problem.shape;
        let is_flat = self.flat_nodes();
        let mut is_needed = old.for_each_node(false);
        is_needed[old.root()] = true;
        for node in old.nodes().rev() {
            if is_needed[node] && !is_flat[node] {
                let live = old.choices(node).filter(|&choice| self.is_live(choice));
                live.flat_map(|choice| old.children(choice))
                    .for_each(|&child| is_needed[child] = true);
            }
        }
        let mut shape = Shape::default();
        let mut amounts = Matrix::zeros(0, self.problem.width());
        let mut origins = IdVec::new();
        let mut new_nodes = old.for_each_node(NodeId::default());
        for node in old.nodes().filter(|&node| is_needed[node]) {
            if let Some(front) = self.fronts[node].as_ref().filter(|_| is_flat[node]) {
                (0..front.len()).for_each(|_| _ = shape.add_choice([]));
                amounts.push(front.totals.entries());
                origins.extend(front.traces.iter().copied());
            } else {
                for choice in old.choices(node) {
                    if self.is_live(choice) {
                        shape
                            .add_choice(old.children(choice).iter().map(|&child| new_nodes[child]));
                        amounts.push(&self.problem.amounts[choice]);
                        origins.push(self.traces.of(choice));
                    }
                }
            }
            new_nodes[node] = shape.close_node();
        }
        // That merges the nodes with one choice, and drops those with none.
        self.problem
            .collapsed(shape, amounts, origins, self.traces)
            .restrict(|_| true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::problem::VALUE;
    use crate::solve::search::testing::{all_paths, cases, hard_cases};

    #[test]
    fn the_optimum_survives_fronts_of_any_length_and_each_path_lifts_to_its_totals_and_items() {
        let mut shrunk = 0;
        for case in cases(400)
            .chain(hard_cases(2))
            .filter(|case| case.problem.columns.is_exact)
        {
            let Some(optimum) = case.optimum else {
                continue;
            };
            let items = case.items();
            for (most_entries, below) in [(1, 0), (3, 2), (8, 0), (8, 500), (1_000, 0), (1_000, 3)]
            {
                let allowance = Allowance {
                    most_entries,
                    steps: u64::MAX,
                };
                let target = (optimum - below) as f64;
                let multipliers = case.random_multipliers();
                let collapsed = collapse(
                    &case.problem,
                    &multipliers,
                    target,
                    10.0,
                    allowance,
                    &Meter::default(),
                );
                let collapsed = collapsed.unwrap_or_else(|| panic!("{case}"));
                let mut best = None;
                let paths = all_paths(&collapsed.shape);
                shrunk += usize::from(paths.len() < case.paths.len());
                for path in paths {
                    let totals = collapsed.totals(&path);
                    let own_items = path
                        .iter()
                        .fold(0, |set, &own| set | collapsed.items(&items)[own]);
                    let lifted = collapsed.lift(path);
                    assert_eq!(totals, case.problem.totals(&lifted), "{case}");
                    assert_eq!(
                        own_items,
                        lifted
                            .iter()
                            .fold(0, |set, &own| set | items.of_choice[own]),
                        "{case}"
                    );
                    best = best.max(
                        collapsed
                            .columns
                            .may_fit(&totals)
                            .then_some(totals[VALUE] as i128),
                    );
                }
                assert_eq!(best, Some(optimum), "{case}");
            }
        }
        assert!(shrunk > 300, "{shrunk}");
    }
}

//! The order in which the beam and the exhaustive search decide nodes.

use super::distribution::PathDistribution;
use crate::graph::{NodeId, Shape};
use crate::model::IdVec;
use crate::solve::search::algebra::weighted_distance;
use crate::solve::search::problem::{LIMITS, PathProblem};
use crate::solve::tuning::beam::{BAND_WEIGHT, LEAST_BAND_SHARE};

/// Keeps choices that are all but impossible from weighing nothing at all.
const LEAST_PROBABILITY: f64 = 1e-200;

pub struct DecisionOrder {
    /// Parents first. It may leave out the nodes that are on no path, or that are certain and have one choice.
    pub nodes: Vec<NodeId>,
    /// For each node, whether every path meets it with no decision in `nodes` leading there.
    pub is_certain: IdVec<NodeId, bool>,
}

impl DecisionOrder {
    /// Every node, from the root down.
    pub fn top_down(shape: &Shape) -> DecisionOrder {
        DecisionOrder {
            nodes: shape.nodes().rev().collect(),
            is_certain: shape.nodes().map(|node| node == shape.root()).collect(),
        }
    }

    /// The cheap and small decisions last, where they can make up for the others.
    pub fn by_impact(
        problem: &PathProblem,
        distribution: &PathDistribution,
        multipliers: &[f64],
    ) -> DecisionOrder {
        let shape = &problem.shape;
        let weights = move_weights(problem, multipliers, distribution.temperature);
        let mut impacts = impacts(shape, distribution, &weights);
        let mut is_certain = shape.for_each_node(false);
        is_certain[shape.root()] = true;
        let mut is_reached = is_certain.clone();
        let mut nodes = Vec::new();
        for node in shape.nodes().rev() {
            let is_forced = is_certain[node] && shape.choices(node).len() == 1;
            if is_reached[node] && !is_forced {
                nodes.push(node);
            }
            for choice in shape.choices(node) {
                for &child in shape.children(choice) {
                    is_reached[child] |= is_reached[node];
                    is_certain[child] |= is_forced;
                    // No node counts for more than its parents, which keeps them before it.
                    impacts[child] = impacts[child].min(impacts[node]);
                }
            }
        }
        nodes.sort_by(|&a, &b| impacts[b].total_cmp(&impacts[a]));
        DecisionOrder { nodes, is_certain }
    }
}

/// What moving each limit's total counts for. A move against a band counts even where its multipliers are 0.
fn move_weights(problem: &PathProblem, multipliers: &[f64], temperature: f64) -> Vec<f64> {
    let mut weights = multipliers.to_vec();
    for band in &problem.columns.bands {
        let [first, second] = band.rows;
        let least_width = 1.0 + LEAST_BAND_SHARE * problem.columns.limit_size(first);
        let by_width = BAND_WEIGHT * temperature / (band.width + least_width);
        weights[first] = (weights[first] - weights[second]).abs().max(by_width);
        weights[second] = 0.0;
    }
    weights
}

/// What leaving each node's best choice does, to the score and to the totals. A node that leads to a large move counts
/// as that large too: a beam takes what is undecided as smooth, and a late lump would wreck all its states.
fn impacts(shape: &Shape, distribution: &PathDistribution, weights: &[f64]) -> IdVec<NodeId, f64> {
    let mut impacts = IdVec::with_capacity(shape.node_count());
    let mut largest_moves: IdVec<NodeId, f64> = IdVec::with_capacity(shape.node_count());
    for node in shape.nodes() {
        let children = shape.choices(node).flat_map(|own| shape.children(own));
        let below = children.fold(0.0, |most, &child| largest_moves[child].max(most));
        let departure = Departure::at(shape, node, distribution, weights);
        impacts.push(below.max(departure.least_cost + departure.likely_move));
        largest_moves.push(below.max(departure.likely_move));
    }
    impacts
}

/// Leaving a node's best choice for another.
struct Departure {
    /// Infinite if there is no other.
    least_cost: f64,
    /// The root mean square of how far that moves the weighted totals.
    likely_move: f64,
}

impl Departure {
    fn at(
        shape: &Shape,
        node: NodeId,
        distribution: &PathDistribution,
        weights: &[f64],
    ) -> Departure {
        let shifts = &distribution.shifts;
        let best = distribution.best_choice(shape, node);
        let mut least_cost = f64::INFINITY;
        let mut whole = 0.0;
        let mut squares = 0.0;
        for choice in shape.choices(node).filter(|&choice| choice != best) {
            let moved = weighted_distance(&shifts[choice][LIMITS], &shifts[best][LIMITS], weights);
            let probability = distribution.probabilities[choice].max(LEAST_PROBABILITY);
            least_cost = least_cost.min(distribution.local_costs[choice]);
            whole += probability;
            squares += probability * moved * moved;
        }
        Departure {
            least_cost,
            likely_move: (squares / whole.max(LEAST_PROBABILITY)).sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn every_decision_of_every_path_comes_after_the_one_that_leads_to_it() {
        for case in cases(200) {
            let shape = &case.problem.shape;
            let multipliers = case.random_multipliers();
            let distribution = PathDistribution::new(&case.problem, &multipliers, 1.0);
            let order = DecisionOrder::by_impact(&case.problem, &distribution, &multipliers);
            let position = |node: NodeId| order.nodes.iter().position(|&own| own == node);
            let certain: Vec<_> = shape.nodes().filter(|&at| order.is_certain[at]).collect();
            for path in &case.paths {
                let met: Vec<NodeId> = path.iter().map(|&choice| shape.node_of(choice)).collect();
                assert!(certain.iter().all(|node| met.contains(node)), "{case}");
                for (&choice, node) in path.iter().zip(met) {
                    let is_forced = order.is_certain[node] && shape.choices(node).len() == 1;
                    assert_eq!(position(node).is_none(), is_forced, "{case}");
                    for &child in shape.children(choice) {
                        assert_eq!(order.is_certain[child], is_forced, "{case}");
                        assert!(is_forced || position(node) < position(child), "{case}");
                    }
                }
            }
        }
    }
}

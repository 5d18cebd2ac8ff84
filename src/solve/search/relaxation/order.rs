//! The order in which the beam and the exhaustive search decide nodes.

use super::distribution::PathDistribution;
use crate::graph::{ChoiceId, NodeId, Shape};
use crate::model::IdVec;
use crate::solve::search::algebra::weighted_distance;
use crate::solve::search::problem::LIMITS;
use crate::solve::tuning::beam::USE_WEIGHT;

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
        shape: &Shape,
        distribution: &PathDistribution,
        multipliers: &[f64],
    ) -> DecisionOrder {
        let mut is_certain = shape.for_each_node(false);
        is_certain[shape.root()] = true;
        let mut is_reached = is_certain.clone();
        // No node counts for more than its parents, which keeps them before it.
        let mut impacts = shape.for_each_node(f64::INFINITY);
        let mut nodes = Vec::new();
        for node in shape.nodes().rev() {
            let own = least_impact(shape, node, distribution, multipliers);
            impacts[node] = impacts[node].min(own);
            let is_forced = is_certain[node] && shape.choices(node).len() == 1;
            if is_reached[node] && !is_forced {
                nodes.push(node);
            }
            for choice in shape.choices(node) {
                for &child in shape.children(choice) {
                    is_reached[child] |= is_reached[node];
                    is_certain[child] |= is_forced;
                    impacts[child] = impacts[child].min(impacts[node]);
                }
            }
        }
        nodes.sort_by(|&a, &b| impacts[b].total_cmp(&impacts[a]));
        DecisionOrder { nodes, is_certain }
    }
}

/// The least that leaving the node's best choice does, to the score and to the priced totals.
fn least_impact(
    shape: &Shape,
    node: NodeId,
    distribution: &PathDistribution,
    multipliers: &[f64],
) -> f64 {
    let costs = &distribution.local_costs;
    let shifts = &distribution.shifts;
    let best = shape
        .choices(node)
        .find(|&choice| costs[choice] == 0.0)
        .unwrap_or(shape.choices(node).start);
    let impact = |choice: ChoiceId| {
        let moved = weighted_distance(&shifts[choice][LIMITS], &shifts[best][LIMITS], multipliers);
        costs[choice] + USE_WEIGHT * moved
    };
    let others = shape.choices(node).filter(|&choice| choice != best);
    others.map(impact).fold(f64::INFINITY, f64::min)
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
            let order = DecisionOrder::by_impact(shape, &distribution, &multipliers);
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

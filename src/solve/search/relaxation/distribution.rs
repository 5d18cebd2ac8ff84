//! A random path that is the likelier the higher it scores (a Gibbs distribution), and the statistics of its totals.
//!
//! A good answer is a path of nearly the best score that fits the limits, so these say what good answers are like.
//! They steer the searches, and no proof rests on them.

use crate::graph::{ChoiceId, NodeId, Shape};
use crate::model::IdVec;
use crate::solve::search::algebra::{Matrix, add_scaled};
use crate::solve::search::problem::PathProblem;

pub struct PathDistribution {
    /// For each choice, how much less it scores than its node's best. They add up to a path's reduced cost.
    pub local_costs: IdVec<ChoiceId, f64>,
    /// For each choice, minus the logarithm of its probability once the path is at its node.
    pub surprisals: IdVec<ChoiceId, f64>,
    /// For each choice, the probability that the path takes it.
    pub probabilities: IdVec<ChoiceId, f64>,
    /// For each choice, how taking it at its node changes the expected totals.
    pub shifts: Matrix<ChoiceId>,
    /// The expected totals.
    pub mean: Vec<f64>,
    /// The fall in score that makes a path `e` times less likely.
    pub temperature: f64,
}

impl PathDistribution {
    pub fn new(problem: &PathProblem, multipliers: &[f64], temperature: f64) -> PathDistribution {
        let shape = &problem.shape;
        let scores = problem.scores(1.0, multipliers);
        let local_costs = local_costs(shape, scores.clone());
        let mut odds = LocalOdds::new(shape, scores, temperature);
        let mut shifts = problem.amounts.clone();
        let mean = centre(shape, &odds.probabilities, &mut shifts);
        weigh_by_reach(shape, &mut odds.probabilities);
        PathDistribution {
            local_costs,
            surprisals: odds.surprisals,
            probabilities: odds.probabilities,
            shifts,
            mean,
            temperature,
        }
    }

    /// The node's first choice that scores most.
    pub fn best_choice(&self, shape: &Shape, node: NodeId) -> ChoiceId {
        let mut choices = shape.choices(node);
        let best = choices.find(|&choice| self.local_costs[choice] == 0.0);
        best.unwrap_or(shape.choices(node).start)
    }
}

fn local_costs(shape: &Shape, mut scores: IdVec<ChoiceId, f64>) -> IdVec<ChoiceId, f64> {
    let best = shape.maximise(&mut scores);
    for node in shape.nodes() {
        for choice in shape.choices(node) {
            scores[choice] = best[node] - scores[choice];
        }
    }
    scores
}

/// How likely each choice is, once the path is at its node.
struct LocalOdds {
    probabilities: IdVec<ChoiceId, f64>,
    surprisals: IdVec<ChoiceId, f64>,
}

impl LocalOdds {
    /// A path weighs `exp(score / temperature)`. The pass adds up weights as logarithms, since they would overflow.
    fn new(shape: &Shape, scores: IdVec<ChoiceId, f64>, temperature: f64) -> LocalOdds {
        let mut probabilities = shape.for_each_choice(0.0);
        // Each entry is a score, then the logarithm of the weight of all paths from the choice, and last a surprisal.
        let mut logarithms = scores;
        let mut node_logarithms: IdVec<NodeId, f64> = IdVec::with_capacity(shape.node_count());
        for node in shape.nodes() {
            let mut top = f64::NEG_INFINITY;
            for choice in shape.choices(node) {
                let own = logarithms[choice] / temperature;
                let children = shape.children(choice).iter();
                logarithms[choice] = children.fold(own, |sum, &child| sum + node_logarithms[child]);
                top = top.max(logarithms[choice]);
            }
            let mut whole = 0.0;
            for choice in shape.choices(node) {
                probabilities[choice] = libm::exp(logarithms[choice] - top);
                whole += probabilities[choice];
            }
            node_logarithms.push(top + libm::log(whole));
            for choice in shape.choices(node) {
                probabilities[choice] /= whole;
                logarithms[choice] = node_logarithms[node] - logarithms[choice];
            }
        }
        LocalOdds {
            probabilities,
            surprisals: logarithms,
        }
    }
}

/// Turns each choice's amounts into its expected totals, less those of its node. Returns the root's expected totals.
fn centre(
    shape: &Shape,
    local_probabilities: &IdVec<ChoiceId, f64>,
    amounts: &mut Matrix<ChoiceId>,
) -> Vec<f64> {
    let mut means: Matrix<NodeId> = Matrix::zeros(shape.node_count(), amounts.width());
    for node in shape.nodes() {
        for choice in shape.choices(node) {
            let expected = &mut amounts[choice];
            for &child in shape.children(choice) {
                add_scaled(expected, 1.0, &means[child]);
            }
            add_scaled(&mut means[node], local_probabilities[choice], expected);
        }
        for choice in shape.choices(node) {
            add_scaled(&mut amounts[choice], -1.0, &means[node]);
        }
    }
    means[shape.root()].to_vec()
}

/// Multiplies each choice's probability at its node by the probability that the path gets there.
fn weigh_by_reach(shape: &Shape, probabilities: &mut IdVec<ChoiceId, f64>) {
    let mut reach = shape.for_each_node(0.0);
    reach[shape.root()] = 1.0;
    for node in shape.nodes().rev() {
        for choice in shape.choices(node) {
            probabilities[choice] *= reach[node];
            for &child in shape.children(choice) {
                reach[child] += probabilities[choice];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    fn sum_over(path: &[ChoiceId], numbers: &IdVec<ChoiceId, f64>) -> f64 {
        path.iter().map(|&choice| numbers[choice]).sum()
    }

    #[test]
    fn the_statistics_are_those_of_the_listed_paths() {
        for case in cases(200) {
            let problem = &case.problem;
            let multipliers = case.random_multipliers();
            let size = problem.columns.sizes.iter().copied().fold(1.0, f64::max);
            let temperature = 0.1 * size;
            let distribution = PathDistribution::new(problem, &multipliers, temperature);
            let assert_close = |found: f64, expected: f64, unit: f64| {
                assert!((found - expected).abs() < 1e-9 * unit, "{case}");
            };

            let scores = case.paths.iter().map(|path| case.score(path, &multipliers));
            let top = scores.clone().fold(f64::NEG_INFINITY, f64::max);
            let weight = |score: f64| ((score - top) / temperature).exp();
            let whole: f64 = scores.clone().map(weight).sum();
            let mut probabilities = problem.shape.for_each_choice(0.0);
            let mut mean = vec![0.0; problem.width()];
            for (path, score) in case.paths.iter().zip(scores) {
                let probability = weight(score) / whole;
                let surprisal = sum_over(path, &distribution.surprisals);
                assert_close(surprisal, -probability.ln(), 1.0);
                assert_close(sum_over(path, &distribution.local_costs), top - score, size);

                let totals = problem.totals(path);
                add_scaled(&mut mean, probability, &totals);
                let mut shifted = distribution.mean.clone();
                for &choice in path {
                    probabilities[choice] += probability;
                    add_scaled(&mut shifted, 1.0, &distribution.shifts[choice]);
                }
                for (found, expected) in shifted.into_iter().zip(totals) {
                    assert_close(found, expected, size);
                }
            }
            for (&found, expected) in distribution.probabilities.iter().zip(probabilities) {
                assert_close(found, expected, 1.0);
            }
            for (&found, expected) in distribution.mean.iter().zip(mean) {
                assert_close(found, expected, size);
            }
        }
    }
}

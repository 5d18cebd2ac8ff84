//! How much is at stake in each column and variable, which sets how far the primal-dual method moves them.

use crate::graph::{ChoiceId, Var};
use crate::model::{IdVec, Lists, filled};
use crate::solve::search::problem::{PathProblem, VALUE};
use crate::solve::tuning::cuts::LEAST_SCALE;

/// For each column, what a unit of it is taken to be worth before any price is known.
pub fn nominal_prices(problem: &PathProblem) -> Vec<f64> {
    let sizes = &problem.columns.sizes;
    let share = sizes[VALUE].max(1.0) / sizes.len() as f64;
    sizes.iter().map(|size| share / size.max(1.0)).collect()
}

/// A node's even share of the objective.
pub fn mean_stake(problem: &PathProblem) -> f64 {
    problem.columns.sizes[VALUE].max(1.0) / problem.shape.node_count() as f64
}

pub fn absolute_dot(amounts: &[f64], weights: &[f64]) -> f64 {
    let terms = amounts.iter().zip(weights);
    terms.map(|(amount, weight)| amount.abs() * weight).sum()
}

/// For each variable, the most that is at stake at the node that makes it true, or at the least of several such nodes.
pub fn scales(
    problem: &PathProblem,
    variables: &Lists<ChoiceId, Var>,
    count: usize,
) -> IdVec<Var, f64> {
    let shape = &problem.shape;
    let prices = nominal_prices(problem);
    let stakes = problem.amounts.rows().map(|own| absolute_dot(own, &prices));
    let most = shape.maximise(&mut stakes.collect::<IdVec<ChoiceId, f64>>());
    let floor = LEAST_SCALE * mean_stake(problem);
    let mut scales: IdVec<Var, f64> = filled(problem.columns.sizes[VALUE].max(1.0), count);
    for node in shape.nodes() {
        for &variable in shape.choices(node).flat_map(|choice| variables.get(choice)) {
            scales[variable] = scales[variable].min(most[node] + floor);
        }
    }
    scales
}

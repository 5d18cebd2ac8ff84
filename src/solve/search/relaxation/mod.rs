//! The Lagrangian relaxation: the multipliers with the lowest bound, and what they say about each choice.
//!
//! The multipliers are found by column generation. Each round prices the graph, which is to find the best path at the
//! trial multipliers. That gives a bound, and a new column for the master problem, whose duals lead to the next trial.

mod box_step;
mod distribution;
mod master;
mod order;
mod reduced_costs;

use std::rc::Rc;

use box_step::BoxStep;
pub use distribution::PathDistribution;
pub use order::DecisionOrder;
pub use reduced_costs::ReducedCosts;

use super::incumbent::Incumbent;
use super::problem::PathProblem;
use crate::graph::{BestChoices, Meter, Path};
use crate::solve::tuning::relaxation::{
    BASE_ROUNDS, MOST_COUNTED_LIMITS, PRECISION, ROUNDS_PER_LIMIT, WIDEST_GAP,
};

pub struct Relaxation {
    /// One for each limit. None is negative.
    pub multipliers: Vec<f64>,
    /// No path within the limits is worth more. It includes the margin for rounding.
    pub bound: f64,
    /// Paths whose weighted mean is the relaxed optimum.
    pub mix: Vec<WeightedPath>,
}

pub struct WeightedPath {
    pub weight: f64,
    pub path: Path,
}

/// Starts from `start`, the multipliers of a like problem, if there are any. Every path met is offered as an answer.
pub fn relax(
    problem: &Rc<PathProblem>,
    start: Option<&[f64]>,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> Relaxation {
    let shape = &problem.shape;
    let columns = &problem.columns;
    let mut lowest = Relaxation {
        multipliers: vec![0.0; problem.rows()],
        bound: f64::INFINITY,
        mix: Vec::new(),
    };
    let mut trials = BoxStep::new(columns, start);
    let mut best = BestChoices::default();
    let mut paths = Vec::new();
    for _ in 0..BASE_ROUNDS + ROUNDS_PER_LIMIT * problem.rows().min(MOST_COUNTED_LIMITS) {
        let multipliers = trials.multipliers();
        problem.find_best_choices(&multipliers, &mut best);
        let path = shape.path(|node| best.choices[node]);
        let totals = problem.totals(&path);
        meter.spend(problem.pass_steps() + 4 * path.len() as u64 + 100);
        incumbent.offer(problem, &path, &totals);
        paths.push(path);

        let float_bound = best.scores[shape.root()] + columns.priced_maxima(&multipliers);
        trials.learn(&totals, float_bound);
        let bound = float_bound + columns.margin(1.0, &multipliers);
        if bound < lowest.bound {
            lowest.bound = bound;
            lowest.multipliers = multipliers;
        }
        if lowest.bound < incumbent.target() || meter.is_interrupted() {
            break;
        }
        let gap = incumbent.allowed_gap().min(WIDEST_GAP) * lowest.bound.abs();
        // A bound far above the target will not close the branch, however precise it is.
        let slack = incumbent
            .value()
            .filter(|_| start.is_some())
            .map_or(0.0, |_| lowest.bound - incumbent.target());
        if !trials.advance(PRECISION * gap.max(slack).max(1.0), meter) {
            break;
        }
    }
    for (round, weight) in trials.mix() {
        let path = std::mem::take(&mut paths[round]);
        lowest.mix.push(WeightedPath { weight, path });
    }
    lowest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::algebra::add_scaled;
    use crate::solve::search::problem::VALUE;
    use crate::solve::search::testing::{Case, Scale, cases};

    fn relaxed(case: &Case, start: Option<&[f64]>) -> Relaxation {
        let judge = case.judge();
        let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
        relax(&case.problem, start, &mut incumbent, &Meter::default())
    }

    #[test]
    fn no_path_within_the_limits_beats_the_bound() {
        for case in cases(500) {
            for start in [None, Some(case.random_multipliers())] {
                let relaxation = relaxed(&case, start.as_deref());
                assert!(relaxation.multipliers.iter().all(|&own| own >= 0.0));
                let bound = relaxation.bound.floor() as i128;
                assert!(Some(bound) >= case.optimum, "{case}");
            }
        }
    }

    /// A mix within the limits that is worth the bound shows that no multipliers give a lower one.
    #[test]
    fn an_open_bound_is_the_value_of_a_mix_within_the_limits() {
        let mut open_cases = 0;
        for case in cases(500).filter(|case| case.scale == Scale::Ordinary) {
            let relaxation = relaxed(&case, None);
            let is_open = |optimum| relaxation.bound >= optimum as f64 + 1.0;
            if !case.optimum.is_some_and(is_open) {
                continue;
            }
            open_cases += 1;
            let mut mean = vec![0.0; case.problem.width()];
            for part in &relaxation.mix {
                add_scaled(&mut mean, part.weight, &case.problem.totals(&part.path));
            }
            let weight: f64 = relaxation.mix.iter().map(|part| part.weight).sum();
            assert!((weight - 1.0).abs() < 1e-9, "{case}");
            let mut excesses = case.problem.columns.excesses(&mean);
            assert!(excesses.all(|excess| excess < 1e-6), "{case}");
            let gap = relaxation.bound - mean[VALUE];
            assert!((-1e-6..2.0 * PRECISION).contains(&gap), "{case}: {gap}");
        }
        assert!(open_cases >= 20, "only {open_cases} cases were open");
    }
}

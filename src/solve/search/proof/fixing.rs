//! Reduced-cost fixing by many bounds at once.
//!
//! The best multipliers say little about a choice that is cheap at them but far too large for one limit. Multipliers
//! off to the side rule it out.

use std::rc::Rc;

use super::bound_vector::BoundVector;
use crate::graph::Meter;
use crate::solve::search::problem::PathProblem;
use crate::solve::tuning::fixing::BOUNDS;

/// Drops each choice that is on no path within the limits that reaches `target`. `None` if no path is left.
pub fn fix_by_many_bounds(
    problem: &Rc<PathProblem>,
    multipliers: &[f64],
    target: f64,
    meter: &Meter,
) -> Option<Rc<PathProblem>> {
    meter.spend(8 * problem.pass_steps());
    let bounds = BoundVector::<BOUNDS>::scaled(problem, multipliers, target);
    let is_live = bounds.reach(&problem.shape).is_live;
    if is_live.iter().all(|&own| own) {
        return Some(problem.clone());
    }
    meter.spend(3 * problem.pass_steps());
    problem.restrict(|choice| is_live[choice])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::{cases, lifted_paths};

    #[test]
    fn it_keeps_the_optimum_and_drops_most_other_paths() {
        let mut before = 0;
        let mut after = 0;
        for case in cases(500) {
            let Some(optimum) = case.optimum else {
                continue;
            };
            let target = (optimum as f64).next_down();
            let multipliers = case.random_multipliers();
            let fixed = fix_by_many_bounds(&case.problem, &multipliers, target, &Meter::default());
            let left = lifted_paths(fixed.as_deref());
            assert_eq!(case.best_of(&left), Some(optimum), "{case}");
            before += case.paths.len();
            after += left.len();
        }
        assert!(2 * after < before, "{after} of {before}");
    }
}

//! How much the Lagrangian bound falls if a choice must be taken.

use crate::graph::{ChoiceId, NodeId};
use crate::model::IdVec;
use crate::solve::search::problem::PathProblem;

pub struct ReducedCosts {
    /// How much less the best path through each choice scores than the best of all. Infinite if it is on no path.
    pub of_choice: IdVec<ChoiceId, f64>,
    /// For each node, the choice that scores most.
    pub best_choices: IdVec<NodeId, ChoiceId>,
}

impl ReducedCosts {
    pub fn new(problem: &PathProblem, multipliers: &[f64]) -> ReducedCosts {
        let shape = &problem.shape;
        let mut scores = problem.scores(1.0, multipliers);
        let best = shape.maximise(&mut scores);
        let best_choices = shape
            .nodes()
            .map(|node| shape.best_choice(node, &scores, &best))
            .collect();
        shape.complete(&mut scores, &best);
        let top = best[shape.root()];
        for score in &mut scores {
            *score = top - *score;
        }
        ReducedCosts {
            of_choice: scores,
            best_choices,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn each_is_what_the_best_path_through_the_choice_lacks() {
        for case in cases(300) {
            let shape = &case.problem.shape;
            let multipliers = case.random_multipliers();
            let mut through = shape.for_each_choice(f64::NEG_INFINITY);
            for path in &case.paths {
                let score = case.score(path, &multipliers);
                for &choice in path {
                    through[choice] = through[choice].max(score);
                }
            }
            let top = through.iter().copied().fold(f64::NEG_INFINITY, f64::max);

            let costs = ReducedCosts::new(&case.problem, &multipliers);
            let margin = case.problem.columns.margin(1.0, &multipliers);
            for (choice, &cost) in costs.of_choice.iter_enumerated() {
                let expected = top - through[choice];
                let is_close = cost == expected || (cost - expected).abs() <= margin;
                assert!(is_close, "{case}: {cost} for {expected}");
            }
            let best_path = shape.path(|node| costs.best_choices[node]);
            let lacking = top - case.score(&best_path, &multipliers);
            assert!(lacking <= margin, "{case}");
        }
    }
}

//! How much each choice loses against the best path at given prices.

use super::problem::Problem;

pub struct Losses {
    /// How much less the best path through each choice scores than the best of all.
    pub of_choice: Vec<f64>,
    /// For each node, its best choice.
    pub picks: Vec<u32>,
}

impl Losses {
    pub fn new(problem: &Problem, prices: &[f64]) -> Losses {
        let (shape, mut scores) = (&problem.shape, Vec::new());
        problem.score(1.0, prices, &mut scores);
        let best = shape.maximise(&mut scores);
        let picks = (0..shape.node_count())
            .map(|node| shape.best_choice(node, &scores, &best) as u32)
            .collect();
        shape.complete(&mut scores, &best);
        scores
            .iter_mut()
            .for_each(|score| *score = best[shape.root()] - *score);
        Losses {
            of_choice: scores,
            picks,
        }
    }
}

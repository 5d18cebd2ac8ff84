//! Finds the prices that give the lowest bound (Lagrangian relaxation).

use std::rc::Rc;

use super::Search;
use super::descent::Descent;
use super::problem::Problem;
use crate::graph::Winners;

/// Pricing ends once the bound can fall by only this share of the gap allowed.
const PRECISION: f64 = 0.03;

pub struct Priced {
    pub prices: Vec<f64>,
    /// No path within the limits is worth more. It covers rounding.
    pub bound: f64,
    /// Paths whose weighted mean is the relaxed optimum.
    pub mix: Vec<(f64, Vec<u32>)>,
}

impl Search<'_> {
    /// Starts from `start`, the prices of a like problem, if there are any. Every path met is offered as an answer.
    pub(super) fn price(&mut self, problem: &Rc<Problem>, start: Option<&[f64]>) -> Priced {
        let (shape, frame, rows) = (&problem.shape, &problem.frame, problem.rows());
        let mut best = Priced {
            prices: vec![0.0; rows],
            bound: f64::INFINITY,
            mix: Vec::new(),
        };
        let (mut descent, mut winners, mut paths) =
            (Descent::new(frame, start), Winners::default(), Vec::new());
        for _ in 0..60 + 30 * rows.min(40) {
            let prices = descent.prices();
            problem.elect(&prices, &mut winners);
            let path = shape.path(|node| winners.choices[node] as usize);
            let totals = problem.totals(&path);
            self.meter
                .spend(problem.pass_steps() + 4 * path.len() as u64 + 100);
            self.offer(problem, &path, &totals);
            let bound = winners.scores[shape.root()] + frame.budget(&prices);
            descent.learn(frame, &totals, bound);
            paths.push(path);
            let safe = bound + frame.margin(1.0, &prices);
            if safe < best.bound {
                (best.bound, best.prices) = (safe, prices);
            }
            if best.bound < self.target() || self.meter.is_interrupted() {
                break;
            }
            let has_moved = descent.advance(PRECISION * self.tolerance(best.bound).max(1.0));
            self.meter.spend(descent.take_steps());
            if !has_moved {
                break;
            }
        }
        best.mix = descent
            .mix()
            .map(|(path, weight)| (weight, std::mem::take(&mut paths[path])))
            .collect();
        best
    }
}

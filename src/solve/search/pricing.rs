//! Finds the prices that give the lowest bound (Lagrangian relaxation), by column generation within a moving box.

use std::rc::Rc;

use super::Search;
use super::master::Master;
use super::problem::{Problem, dot};

/// The first box around the prices, relative to their mean: after a like problem, and with nothing to go by.
const WARM_RADIUS: f64 = 0.2;
const COLD_RADIUS: f64 = 0.5;
/// Pricing ends once the bound can fall by only this share of the gap allowed.
const PRECISION: f64 = 0.03;

pub struct Priced {
    pub prices: Vec<f64>,
    /// No path within the limits is worth more. It covers rounding.
    pub bound: f64,
    /// Paths whose weighted mean is the relaxed optimum.
    pub mix: Vec<(f64, Vec<u32>)>,
}

/// Each choice's standing at given prices.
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
        let picks = (0..shape.node_count()).map(|node| shape.best_choice(node, &scores, &best) as u32).collect();
        shape.complete(&mut scores, &best);
        scores.iter_mut().for_each(|score| *score = best[shape.root()] - *score);
        Losses { of_choice: scores, picks }
    }
}

impl Search<'_> {
    /// Starts from `start`, the prices of a like problem, if there are any. Every path met is offered as an answer.
    pub(super) fn price(&mut self, problem: &Rc<Problem>, start: Option<&[f64]>) -> Priced {
        let (shape, frame, rows) = (&problem.shape, &problem.frame, problem.rows());
        // The master works in units in which every column has size 1.
        let units: Vec<f64> = frame.sizes.iter().map(|size| size.max(1.0)).collect();
        let scaled = |prices: &[f64]| -> Vec<f64> {
            prices.iter().zip(&units[1..]).map(|(price, unit)| price * unit / units[0]).collect()
        };
        let mut trial = start.map_or_else(|| vec![1.0 / rows as f64; rows], scaled);
        let mean = trial.iter().sum::<f64>() / rows as f64;
        let mut radii = vec![if start.is_some() { WARM_RADIUS } else { COLD_RADIUS } * mean.max(0.01); rows];
        let mut best = Priced { prices: vec![0.0; rows], bound: f64::INFINITY, mix: Vec::new() };
        let (mut centre, mut lowest) = (trial.clone(), f64::INFINITY);
        let (mut master, mut paths, mut scores) = (None::<Master>, Vec::new(), Vec::new());
        let mut duals: Vec<f64> = Vec::new();
        for _ in 0..60 + 30 * rows.min(40) {
            let prices: Vec<f64> = trial.iter().zip(&units[1..]).map(|(price, unit)| price * units[0] / unit).collect();
            problem.score(1.0, &prices, &mut scores);
            let top = shape.maximise(&mut scores);
            let path = shape.path(|node| shape.best_choice(node, &scores, &top));
            let totals = problem.totals(&path);
            self.meter.spend(problem.pass_steps() + 4 * path.len() as u64 + 100);
            self.offer(problem, &path, &totals);
            let bound = top[shape.root()] + frame.budget(&prices);
            let safe = bound + frame.margin(1.0, &prices);
            if safe < best.bound {
                (best.bound, best.prices) = (safe, prices);
                (lowest, centre) = (bound / units[0], trial.clone());
                master.iter().flat_map(Master::pressed).for_each(|row| radii[row] *= 2.0);
            }
            let excesses = totals[1..].iter().zip(&frame.maxima).map(|(total, max)| total - max);
            let column: Vec<f64> =
                std::iter::once(totals[0]).chain(excesses).zip(&units).map(|(amount, unit)| amount / unit).collect();
            paths.push(path);
            if let Some(master) = &mut master {
                master.add(&column);
            }
            let master = master.get_or_insert_with(|| Master::new(&column));
            if best.bound < self.target() || self.meter.is_interrupted() {
                break;
            }
            let has_cut = duals.is_empty() || column[0] - dot(&duals[1..], &column[1..]) > duals[0] + 1e-12;
            let tolerance =
                (PRECISION * self.tolerance(best.bound).max(1.0) / units[0]).max(1e-13 * (1.0 + lowest.abs()));
            let mut is_settled;
            loop {
                master.boxes = centre
                    .iter()
                    .zip(&radii)
                    .map(|(price, radius)| ((price - radius).max(0.0), price + radius))
                    .collect();
                duals = master.solve();
                is_settled = lowest - duals[0] <= tolerance;
                let growing: Vec<usize> = master.pressed().filter(|&row| is_settled && radii[row] < 1e15).collect();
                growing.iter().for_each(|&row| radii[row] *= 8.0);
                if growing.is_empty() {
                    break;
                }
            }
            self.meter.spend(std::mem::take(&mut master.steps));
            if is_settled || !duals.iter().all(|dual| dual.is_finite()) {
                break;
            }
            // Stopping short of the master's prices damps their swings (Wentges, 1997).
            let pull = if has_cut { 0.5 } else { 0.0 };
            trial = centre
                .iter()
                .zip(&duals[1..])
                .map(|(centre, dual)| pull * centre + (1.0 - pull) * dual.max(0.0))
                .collect();
        }
        best.mix = master
            .iter()
            .flat_map(Master::mix)
            .map(|(path, weight)| (weight, std::mem::take(&mut paths[path])))
            .collect();
        best
    }
}

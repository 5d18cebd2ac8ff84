//! A random path of the core, each choice the likelier the less it loses, and the statistics of its totals.
//!
//! The beam search steers by these: what the undecided nodes will add is close to normally distributed.

use super::problem::{Problem, add};

/// In ordering the decisions, how much moving priced use counts against losing score.
const BULK_WEIGHT: f64 = 0.25;

pub struct Ensemble {
    width: usize,
    /// For each choice, minus the logarithm of its chance at its node.
    pub surprises: Vec<f64>,
    /// For each choice, how much less it scores than its node's best.
    pub losses: Vec<f64>,
    /// Choice by choice, how taking it changes the expected totals.
    shifts: Vec<f64>,
    /// For each choice, the chance that the path takes it.
    pub chances: Vec<f64>,
    /// The expected totals.
    pub mean: Vec<f64>,
    /// The nodes in the order to decide them: parents first, and the cheap and small decisions last.
    pub order: Vec<u32>,
    /// For each node, whether every path meets it.
    pub is_certain: Vec<bool>,
}

impl Ensemble {
    /// `temperature` is the loss that makes a choice `e` times less likely.
    pub fn new(problem: &Problem, prices: &[f64], temperature: f64) -> Ensemble {
        let (shape, width) = (&problem.shape, problem.width());
        let (mut surprises, mut shifts) = (Vec::new(), problem.all_amounts().to_vec());
        problem.score(1.0, prices, &mut surprises);
        let mut losses = surprises.clone();
        let best = shape.maximise(&mut losses);
        let (mut worths, mut means) = (Vec::<f64>::new(), vec![0.0; shape.node_count() * width]);
        let mut chances = vec![0.0; shape.choice_count()];
        for node in 0..shape.node_count() {
            let choices = shape.choices(node);
            for choice in choices.clone() {
                losses[choice] = best[node] - losses[choice];
                surprises[choice] /= temperature;
                for &child in shape.children(choice) {
                    surprises[choice] += worths[child as usize];
                    add(
                        &mut shifts[choice * width..][..width],
                        1.0,
                        &means[child as usize * width..][..width],
                    );
                }
            }
            let top = surprises[choices.clone()]
                .iter()
                .copied()
                .fold(f64::NEG_INFINITY, f64::max);
            choices
                .clone()
                .for_each(|choice| chances[choice] = libm::exp(surprises[choice] - top));
            let whole: f64 = chances[choices.clone()].iter().sum();
            worths.push(top + libm::log(whole));
            let mean = &mut means[node * width..][..width];
            for choice in choices.clone() {
                (surprises[choice], chances[choice]) =
                    (worths[node] - surprises[choice], chances[choice] / whole);
                add(mean, chances[choice], &shifts[choice * width..][..width]);
            }
            choices.for_each(|choice| add(&mut shifts[choice * width..][..width], -1.0, mean));
        }

        let mut reach = vec![0.0; shape.node_count()];
        let (mut is_certain, mut ranks) = (
            vec![false; shape.node_count()],
            vec![f64::INFINITY; shape.node_count()],
        );
        (reach[shape.root()], is_certain[shape.root()]) = (1.0, true);
        let mut is_reached = is_certain.clone();
        for node in (0..shape.node_count()).rev() {
            let choices = shape.choices(node);
            let usual = choices
                .clone()
                .find(|&choice| losses[choice] == 0.0)
                .unwrap_or(choices.start);
            let rank = |choice: usize| {
                let changes = shifts[choice * width..][1..width]
                    .iter()
                    .zip(&shifts[usual * width..][1..])
                    .zip(prices);
                losses[choice]
                    + BULK_WEIGHT
                        * changes
                            .map(|((own, usual), price)| (own - usual).abs() * price)
                            .sum::<f64>()
            };
            ranks[node] = choices
                .clone()
                .filter(|&choice| choice != usual)
                .map(rank)
                .fold(ranks[node], f64::min);
            for choice in choices.clone() {
                chances[choice] *= reach[node];
                for child in shape.children(choice).iter().map(|&child| child as usize) {
                    reach[child] += chances[choice];
                    is_reached[child] |= is_reached[node];
                    ranks[child] = ranks[child].min(ranks[node]);
                    is_certain[child] |= is_certain[node] && choices.len() == 1;
                }
            }
        }
        let is_decision = |&node: &u32| {
            is_reached[node as usize]
                && (!is_certain[node as usize] || shape.choices(node as usize).len() > 1)
        };
        let mut order: Vec<u32> = (0..shape.node_count() as u32)
            .rev()
            .filter(is_decision)
            .collect();
        order.sort_by(|&a, &b| ranks[b as usize].total_cmp(&ranks[a as usize]));
        Ensemble {
            width,
            surprises,
            losses,
            shifts,
            chances,
            mean: means.split_off(shape.root() * width),
            order,
            is_certain,
        }
    }

    pub fn shift(&self, choice: usize) -> &[f64] {
        &self.shifts[choice * self.width..][..self.width]
    }
}

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor, with the diagonal inverted.
pub fn factorise(matrix: &mut [f64], size: usize) {
    for row in 0..size {
        let floor = 1e-9 * matrix[row * size + row];
        for column in 0..=row {
            let known: f64 = (0..column)
                .map(|at| matrix[row * size + at] * matrix[column * size + at])
                .sum();
            let rest = matrix[row * size + column] - known;
            matrix[row * size + column] = if row == column {
                rest.max(floor).sqrt().recip()
            } else {
                rest * matrix[column * size + column]
            };
        }
    }
}

/// Solves `factor × x = vector` in place, which makes the components independent and of variance 1.
pub fn whiten(factor: &[f64], vector: &mut [f64]) {
    let size = vector.len();
    for row in 0..size {
        let known: f64 = (0..row)
            .map(|at| factor[row * size + at] * vector[at])
            .sum();
        vector[row] = (vector[row] - known) * factor[row * size + row];
    }
}

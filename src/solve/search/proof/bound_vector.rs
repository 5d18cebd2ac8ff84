//! Many Lagrangian bounds at once, one in each lane of a vector.
//!
//! Any multipliers that are not negative give a true bound, so the choice of them below only affects how much is cut.

use fastrand::Rng;

use crate::graph::{ChoiceId, NodeId, Shape};
use crate::model::IdVec;
use crate::solve::search::algebra::{Cholesky, Matrix, add_scaled, dot};
use crate::solve::search::problem::{LIMITS, PathProblem, VALUE};
use crate::solve::search::relaxation::PathDistribution;
use crate::solve::tuning::exhaustive::{
    GUESSED_SHARE, LEAST_VARIANCE, MOST_WATCHED_LIMITS, RADIUS, VARIANCE_FACTOR,
};
use crate::solve::tuning::fixing::{FACTORS_OF_ALL, FACTORS_OF_ONE};

/// Keeps every score and margin finite.
const LARGEST_MULTIPLIER: f64 = 1e60;
/// Keeps a lane's scale finite when its bound is exactly the target.
const LEAST_HEADROOM: f64 = 1e-100;
/// Keeps a random direction of no length from being scaled to infinity.
const LEAST_LENGTH: f64 = 1e-9;
/// The share of a rise in the target that counts, so that rounding to single precision cannot overstate it.
const COUNTED_RISE: f64 = 1.0 - 1e-6;

/// What one lane's bound weighs.
struct Weights {
    /// 1, or 0 for a lane that only tells whether a limit can still be met.
    value: f64,
    multipliers: Vec<f64>,
}

impl Weights {
    fn with_value(multipliers: Vec<f64>) -> Weights {
        Weights {
            value: 1.0,
            multipliers,
        }
    }

    fn limit_alone(row: usize, rows: usize) -> Weights {
        Weights {
            value: 0.0,
            multipliers: (0..rows).map(|other| f64::from(other == row)).collect(),
        }
    }

    /// The value, against limits that are each worth `share(row)` of its size.
    fn guessed(problem: &PathProblem, share: impl Fn(usize) -> f64) -> Weights {
        let columns = &problem.columns;
        let multiplier = |row| share(row) * columns.sizes[VALUE] / columns.limit_size(row).max(1.0);
        Weights::with_value((0..problem.rows()).map(multiplier).collect())
    }
}

/// A path can reach the target within the limits only if, in every lane, its choices' costs fit in the headroom.
///
/// Each lane is scaled so that its headroom is near 1, and so no size of number overflows single precision.
pub struct BoundVector<const N: usize> {
    /// How far each bound is above the target.
    pub headroom: [f32; N],
    /// How much each choice lowers each bound, against its node's best choice.
    pub costs: IdVec<ChoiceId, [f32; N]>,
    target: f64,
    /// What a unit of value is in each lane.
    rates: [f64; N],
}

pub struct Reach<const N: usize> {
    /// For each node and in each lane, the least cost of the live choices above it.
    pub outside: IdVec<NodeId, [f32; N]>,
    /// For each choice, whether it fits in every lane's headroom, and so may be on a path that reaches the target.
    pub is_live: IdVec<ChoiceId, bool>,
}

impl<const N: usize> BoundVector<N> {
    /// With no multipliers known: a guess at them, the value alone, each limit alone, and the value against each limit.
    pub fn guessed(problem: &PathProblem, target: f64) -> BoundVector<N> {
        let rows = problem.rows();
        let mut lanes = vec![
            Weights::guessed(problem, |_| GUESSED_SHARE / rows as f64),
            Weights::guessed(problem, |_| 0.0),
        ];
        lanes.extend((0..rows).map(|row| Weights::limit_alone(row, rows)));
        for row in 0..rows {
            let share = |other| GUESSED_SHARE * f64::from(other == row);
            lanes.push(Weights::guessed(problem, share));
        }
        BoundVector::new(problem, &lanes, target)
    }

    /// Each limit alone, the dearest first, and then these multipliers with all or one of them scaled.
    pub fn scaled(problem: &PathProblem, multipliers: &[f64], target: f64) -> BoundVector<N> {
        let worth = |row: usize| multipliers[row] * problem.columns.limit_size(row);
        let mut rows: Vec<usize> = (0..problem.rows()).collect();
        rows.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        rows.truncate(N);
        let alone = |&row: &usize| Weights::limit_alone(row, problem.rows());
        let mut lanes: Vec<Weights> = rows.iter().map(alone).collect();
        for factor in FACTORS_OF_ALL {
            lanes.push(Weights::with_value(
                multipliers.iter().map(|own| factor * own).collect(),
            ));
        }
        rows.retain(|&row| multipliers[row] > 0.0);
        for factor in FACTORS_OF_ONE {
            for &row in &rows {
                let mut moved = multipliers.to_vec();
                moved[row] *= factor;
                lanes.push(Weights::with_value(moved));
            }
        }
        BoundVector::new(problem, &lanes, target)
    }

    /// The best multipliers, each limit alone, and multipliers around the best: furthest out in the directions in which
    /// the totals vary least. `slack` is how far their bound is above the target.
    pub fn around(
        problem: &PathProblem,
        distribution: &PathDistribution,
        multipliers: &[f64],
        slack: f64,
        target: f64,
    ) -> BoundVector<N> {
        let watched = fullest_limits(problem, distribution);
        let mut lanes = vec![Weights::with_value(multipliers.to_vec())];
        for &row in &watched {
            lanes.push(Weights::limit_alone(row, problem.rows()));
        }
        let factor = factorised_covariance(distribution, &watched);
        let mut random = Rng::with_seed(1);
        while lanes.len() < N {
            let mut direction: Vec<f64> = watched.iter().map(|_| random.f64() - 0.5).collect();
            let length = dot(&direction, &direction).sqrt().max(LEAST_LENGTH);
            let radius = slack * RADIUS * (0.5 + random.f64()) / length;
            factor.solve_transposed(&mut direction);
            for distance in [radius, -radius] {
                let mut moved = multipliers.to_vec();
                for (&row, part) in watched.iter().zip(&direction) {
                    // `max` also turns what is not a number into 0.
                    moved[row] =
                        f64::max(moved[row] + distance * part, 0.0).min(LARGEST_MULTIPLIER);
                }
                lanes.push(Weights::with_value(moved));
            }
        }
        BoundVector::new(problem, &lanes, target)
    }

    /// Lanes that are left over stay at 0, which cuts nothing.
    fn new(problem: &PathProblem, lanes: &[Weights], target: f64) -> BoundVector<N> {
        let shape = &problem.shape;
        let columns = &problem.columns;
        let lanes = &lanes[..lanes.len().min(N)];
        let (scores, best) = maximise::<N>(problem, lanes);
        let mut headrooms = [0.0; N];
        let mut rates = [0.0; N];
        let mut scales = [0.0; N];
        // Each subtraction on a path that is not cut is off by less than one part in 2^23 of the lane's headroom.
        let inflation = 1.0 + (shape.node_count() + 4) as f64 * 2.0 * f64::from(f32::EPSILON);
        for (lane, weights) in lanes.iter().enumerate() {
            let bound = best[shape.root()][lane]
                + columns.priced_maxima(&weights.multipliers)
                + columns.margin(weights.value, &weights.multipliers);
            let headroom = bound - weights.value * target;
            scales[lane] = headroom.abs().max(LEAST_HEADROOM).recip();
            headrooms[lane] = (headroom * scales[lane] * inflation) as f32;
            rates[lane] = weights.value * scales[lane];
        }
        let mut costs = IdVec::with_capacity(scores.len());
        for (node, top) in best.iter_enumerated() {
            costs.extend(shape.choices(node).map(|choice| {
                let own = &scores[choice];
                std::array::from_fn(|lane| ((top[lane] - own[lane]) * scales[lane]) as f32)
            }));
        }
        BoundVector {
            headroom: headrooms,
            costs,
            target,
            rates,
        }
    }

    /// The downward pass in all lanes at once.
    pub fn reach(&self, shape: &Shape) -> Reach<N> {
        let mut outside = shape.for_each_node([f32::INFINITY; N]);
        let mut is_live = shape.for_each_choice(false);
        outside[shape.root()] = [0.0; N];
        for node in shape.nodes().rev() {
            for choice in shape.choices(node) {
                let costs = plus(&outside[node], &self.costs[choice]);
                if is_any_below(&self.headroom, &costs) {
                    continue;
                }
                is_live[choice] = true;
                for &child in shape.children(choice) {
                    for (least, cost) in outside[child].iter_mut().zip(costs) {
                        *least = if cost < *least { cost } else { *least };
                    }
                }
            }
        }
        Reach { outside, is_live }
    }

    /// The headroom that a path must keep in each lane, to reach a target that has risen since.
    pub fn needed_for(&self, target: f64) -> [f32; N] {
        let rise = (target - self.target).max(0.0) * COUNTED_RISE;
        self.rates.map(|rate| (rise * rate) as f32)
    }
}

/// The upward pass in all lanes at once: the best score from each choice down, and from each node.
fn maximise<const N: usize>(
    problem: &PathProblem,
    lanes: &[Weights],
) -> (IdVec<ChoiceId, [f64; N]>, IdVec<NodeId, [f64; N]>) {
    let shape = &problem.shape;
    let mut of_column = vec![[0.0; N]; problem.width()];
    for (lane, weights) in lanes.iter().enumerate() {
        of_column[VALUE][lane] = weights.value;
        for (column, multiplier) in LIMITS.zip(&weights.multipliers) {
            of_column[column][lane] = -multiplier;
        }
    }
    let mut scores = IdVec::with_capacity(shape.choice_count());
    let mut best: IdVec<NodeId, [f64; N]> = IdVec::with_capacity(shape.node_count());
    for node in shape.nodes() {
        let mut top = [f64::NEG_INFINITY; N];
        for choice in shape.choices(node) {
            let mut score = [0.0; N];
            for (&amount, weights) in problem.amounts[choice].iter().zip(&of_column) {
                add_scaled(&mut score, amount, weights);
            }
            for &child in shape.children(choice) {
                add_scaled(&mut score, 1.0, &best[child]);
            }
            for (top, own) in top.iter_mut().zip(score) {
                *top = if own > *top { own } else { *top };
            }
            scores.push(score);
        }
        best.push(top);
    }
    (scores, best)
}

#[inline]
pub fn plus<const N: usize>(one: &[f32; N], other: &[f32; N]) -> [f32; N] {
    std::array::from_fn(|lane| one[lane] + other[lane])
}

/// It has no early exit, so that it compiles to vector instructions.
#[inline]
pub fn is_any_below<const N: usize>(headroom: &[f32; N], needed: &[f32; N]) -> bool {
    let lanes = headroom.iter().zip(needed);
    lanes.fold(false, |is_below, (own, needed)| is_below | (own < needed))
}

/// The limits that a likely path comes closest to breaking, the closest first.
fn fullest_limits(problem: &PathProblem, distribution: &PathDistribution) -> Vec<usize> {
    let columns = &problem.columns;
    let excesses: Vec<f64> = columns.excesses(&distribution.mean).collect();
    let fullness = |row: usize| excesses[row] / columns.limit_size(row).max(1.0);
    let mut rows: Vec<usize> = (0..problem.rows()).collect();
    rows.sort_by(|&a, &b| fullness(b).total_cmp(&fullness(a)));
    rows.truncate(MOST_WATCHED_LIMITS);
    rows
}

/// Of the totals of these limits.
fn factorised_covariance(distribution: &PathDistribution, rows: &[usize]) -> Cholesky {
    let mut covariance = Matrix::zeros(rows.len(), rows.len());
    let mut shifts = Vec::new();
    for (choice, probability) in distribution.probabilities.iter_enumerated() {
        let all_shifts = &distribution.shifts[choice][LIMITS];
        shifts.clear();
        shifts.extend(rows.iter().map(|&row| all_shifts[row]));
        for (entries, shift) in covariance.rows_mut().zip(&shifts) {
            add_scaled(entries, probability * shift, &shifts);
        }
    }
    let mut factor = Cholesky::default();
    factor.factorise(&covariance, |_, variance| {
        variance * VARIANCE_FACTOR + LEAST_VARIANCE
    });
    factor
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::{Case, cases};

    fn is_cut<const N: usize>(bounds: &BoundVector<N>, path: &[ChoiceId], target: f64) -> bool {
        let needed = bounds.needed_for(target);
        (0..N).any(|lane| {
            let costs = path.iter().map(|&choice| bounds.costs[choice][lane]);
            costs.fold(bounds.headroom[lane], |left, cost| left - cost) < needed[lane]
        })
    }

    /// The highest target that a path of this value reaches.
    fn target_at(value: i128) -> f64 {
        let nearest = value as f64;
        if nearest as i128 > value {
            nearest.next_down()
        } else {
            nearest
        }
    }

    fn around(case: &Case, target: f64) -> BoundVector<32> {
        let multipliers = case.random_multipliers();
        let slack = 0.1 * case.problem.columns.sizes[VALUE].max(1.0);
        let distribution = PathDistribution::new(&case.problem, &multipliers, slack);
        BoundVector::around(&case.problem, &distribution, &multipliers, slack, target)
    }

    #[test]
    fn no_lane_cuts_a_path_that_reaches_the_target_within_the_limits() {
        for case in cases(400) {
            let values = case.paths.iter().filter_map(|path| case.value_of(path));
            for first in [values.clone().min(), values.max()].into_iter().flatten() {
                let guessed = BoundVector::<8>::guessed(&case.problem, target_at(first));
                let around = around(&case, target_at(first));
                for path in &case.paths {
                    if let Some(value) = case.value_of(path).filter(|&value| value >= first) {
                        assert!(!is_cut(&guessed, path, target_at(value)), "{case}");
                        assert!(!is_cut(&around, path, target_at(value)), "{case}");
                    }
                }
            }
        }
    }

    #[test]
    fn with_small_numbers_the_guessed_lanes_cut_every_other_path() {
        let is_small = |case: &Case| case.problem.columns.sizes[VALUE] < 1e3;
        for case in cases(400).filter(is_small) {
            let target = case.optimum.unwrap_or(0);
            let bounds = BoundVector::<8>::guessed(&case.problem, target as f64);
            for path in &case.paths {
                let is_wanted = case.value_of(path) == Some(target);
                assert_eq!(is_cut(&bounds, path, target as f64), !is_wanted, "{case}");
            }
        }
    }
}

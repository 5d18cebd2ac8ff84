//! Several bounds at once. Each lane holds the bound at one price vector, and any prices that are not negative give a true one.

use super::ensemble::{Ensemble, factorise};
use super::problem::{Problem, add};

/// At most this many lanes watch one limit each, regardless of value.
const LIMIT_LANES: usize = 12;
/// How far the lanes stand from the best prices, in slacks for each standard deviation of use.
const RADIUS: f64 = 2.0;

/// Lanes are scaled to start near 1, so that no size of number overflows them.
pub struct Lanes<const N: usize> {
    /// What each choice takes from each lane.
    pub losses: Vec<[f32; N]>,
    /// How far each lane starts above the target.
    pub start: [f32; N],
    /// What a unit of value is in each lane.
    pub rates: [f64; N],
}

/// The weight of the value, 1 or 0, and the prices.
type Lane = (f64, Vec<f64>);

fn limit_lane(row: usize, rows: usize) -> Lane {
    (
        0.0,
        (0..rows).map(|other| f64::from(other == row)).collect(),
    )
}

impl<const N: usize> Lanes<N> {
    /// With no prices known: a rough guess at them, the value alone, each limit alone, and each limit priced alone.
    pub fn guessed(problem: &Problem, target: f64) -> Lanes<N> {
        let (rows, sizes) = (problem.rows(), &problem.frame.sizes);
        let priced = |share: &dyn Fn(usize) -> f64| {
            (
                1.0,
                (0..rows)
                    .map(|row| share(row) * sizes[0] / sizes[row + 1].max(1.0))
                    .collect(),
            )
        };
        let mut lanes = vec![priced(&|_| 0.25 / rows as f64), priced(&|_| 0.0)];
        lanes.extend((0..rows).map(|row| limit_lane(row, rows)));
        lanes.extend((0..rows).map(|row| priced(&|other| 0.25 * f64::from(other == row))));
        Lanes::new(problem, &lanes, target)
    }

    /// The best prices, each limit alone, and prices around the best, furthest out where they flip the fewest choices.
    pub fn around(
        problem: &Problem,
        ensemble: &Ensemble,
        prices: &[f64],
        slack: f64,
        target: f64,
    ) -> Lanes<N> {
        let rows = problem.rows();
        let mut watched: Vec<usize> = (0..rows).collect();
        let fullness = |row: usize| {
            (ensemble.mean[row + 1] - problem.frame.maxima[row])
                / problem.frame.sizes[row + 1].max(1.0)
        };
        watched.sort_by(|&a, &b| fullness(b).total_cmp(&fullness(a)));
        watched.truncate(LIMIT_LANES);
        let mut lanes = vec![(1.0, prices.to_vec())];
        lanes.extend(watched.iter().map(|&row| limit_lane(row, rows)));

        let (size, mut shift) = (watched.len(), Vec::new());
        let mut factor = vec![0.0; size * size];
        for (choice, chance) in ensemble.chances.iter().enumerate() {
            shift.clear();
            shift.extend(watched.iter().map(|&row| ensemble.shift(choice)[row + 1]));
            factor
                .chunks_mut(size.max(1))
                .zip(&shift)
                .for_each(|(row, own)| add(row, chance * own, &shift));
        }
        (0..size).for_each(|at| factor[at * size + at] = factor[at * size + at] * 1.01 + 0.1);
        factorise(&mut factor, size);
        let mut random = fastrand::Rng::with_seed(1);
        while lanes.len() < N {
            let mut step: Vec<f64> = (0..size).map(|_| random.f64() - 0.5).collect();
            let length = step
                .iter()
                .map(|part| part * part)
                .sum::<f64>()
                .sqrt()
                .max(1e-9);
            let radius = slack * RADIUS * (0.5 + random.f64()) / length;
            for at in (0..size).rev() {
                let known: f64 = (at + 1..size)
                    .map(|later| factor[later * size + at] * step[later])
                    .sum();
                step[at] = (step[at] - known) * factor[at * size + at];
            }
            for sign in [radius, -radius] {
                let mut moved = prices.to_vec();
                // `max` also turns a price that is not a number into 0.
                watched.iter().zip(&step).for_each(|(&row, step)| {
                    moved[row] = f64::max(moved[row] + sign * step, 0.0).min(1e60)
                });
                lanes.push((1.0, moved));
            }
        }
        Lanes::new(problem, &lanes, target)
    }

    /// Lanes that are left over stay at 0, which cuts nothing.
    fn new(problem: &Problem, lanes: &[Lane], target: f64) -> Lanes<N> {
        let (shape, frame, mut scores) = (&problem.shape, &problem.frame, Vec::new());
        let mut made = Lanes {
            losses: vec![[0.0; N]; shape.choice_count()],
            start: [0.0; N],
            rates: [0.0; N],
        };
        // Each subtraction on a living path is off by less than one part in 2^23 of the lane's start.
        let inflation = 1.0 + (shape.node_count() + 4) as f64 * 2.0 * f64::from(f32::EPSILON);
        for (lane, (weight, prices)) in lanes.iter().enumerate().take(N) {
            problem.score(*weight, prices, &mut scores);
            let best = shape.maximise(&mut scores);
            let headroom =
                best[shape.root()] + frame.budget(prices) + frame.margin(*weight, prices)
                    - weight * target;
            let scale = headroom.abs().max(1e-100).recip();
            for (node, top) in best.iter().enumerate() {
                shape.choices(node).for_each(|choice| {
                    made.losses[choice][lane] = ((top - scores[choice]) * scale) as f32
                });
            }
            (made.start[lane], made.rates[lane]) =
                ((headroom * scale * inflation) as f32, weight * scale);
        }
        made
    }
}

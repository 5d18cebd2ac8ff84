//! The master problem of column generation: the best mix of the known paths, by a small dense revised simplex.
//!
//! Its duals are the next multipliers to try. They only guide the search, so its rounding cannot make an answer wrong.

use crate::graph::Meter;
use crate::solve::search::algebra::{Matrix, add_scaled, dot};
use crate::solve::search::problem::{LIMITS, VALUE};
use crate::solve::tuning::relaxation::{BASE_PIVOTS, PIVOTS_PER_ROW};

/// A variable enters the basis only if it gains this much, relative to the value.
const LEAST_GAIN: f64 = 1e-11;
/// A pivot this much smaller than the largest entry of its column would magnify rounding.
const LEAST_PIVOT: f64 = 1e-9;
/// Added to each level in the ratio test, so that the largest pivot wins among levels of 0.
const TIE_BREAK: f64 = 1e-14;
/// A lower level is rounding.
const LEAST_LEVEL: f64 = 1e-13;

/// The first equation makes the weights of the paths add up to 1. Each later one is a limit.
const CONVEXITY: usize = 0;

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    /// What is left of this limit. It earns the lowest multiplier allowed.
    Unused(usize),
    /// How far this limit is exceeded. It costs the highest multiplier allowed.
    Exceeded(usize),
    /// The weight of this path.
    Path(usize),
}

/// The range that one multiplier is held in.
#[derive(Clone, Copy, Default)]
pub struct Interval {
    pub lowest: f64,
    pub highest: f64,
}

pub struct Duals {
    /// The dual of the first equation, which is also the value of the best mix.
    pub value: f64,
    pub multipliers: Vec<f64>,
}

impl Duals {
    pub fn are_finite(&self) -> bool {
        self.value.is_finite() && self.multipliers.iter().all(|own| own.is_finite())
    }
}

pub struct Master {
    /// For each path, its value and then its excess over each limit.
    paths: Matrix,
    basis: Vec<Variable>,
    /// The inverse of the basis. Its first column is the solution, since the right-hand side is `(1, 0, 0, …)`.
    inverse: Matrix,
    /// For each limit.
    intervals: Vec<Interval>,
}

impl Master {
    /// Starts from all the weight on one path, given as for [`Master::add_path`].
    pub fn new(path: &[f64]) -> Master {
        let size = path.len();
        let mut basis = vec![Variable::Path(0)];
        let mut inverse = Matrix::zeros(size, size);
        inverse[CONVEXITY][CONVEXITY] = 1.0;
        for (row, &excess) in path[LIMITS].iter().enumerate() {
            let (variable, sign) = if excess > 0.0 {
                (Variable::Exceeded(row), -1.0)
            } else {
                (Variable::Unused(row), 1.0)
            };
            basis.push(variable);
            let equation = &mut inverse[row + 1];
            equation[CONVEXITY] = excess.abs();
            equation[LIMITS][row] = sign;
        }
        Master {
            paths: Matrix::new(size, path.to_vec()),
            basis,
            inverse,
            intervals: vec![Interval::default(); size - 1],
        }
    }

    /// Takes the path's value, and then its excess over each limit.
    pub fn add_path(&mut self, path: &[f64]) {
        self.paths.push(path);
    }

    /// Finds the best mix, starting from the last, with each limit's multiplier held in its interval.
    pub fn solve(&mut self, intervals: impl Iterator<Item = Interval>, meter: &Meter) -> Duals {
        self.intervals.clear();
        self.intervals.extend(intervals);
        let size = self.basis.len();
        let pivot_steps = (size * (3 * size + self.paths.rows().len()) + 40) as u64 / 2;
        let mut duals = Duals {
            value: 0.0,
            multipliers: vec![0.0; size - 1],
        };
        let mut direction = vec![0.0; size];
        for _ in 0..BASE_PIVOTS + PIVOTS_PER_ROW * size {
            meter.spend(pivot_steps);
            self.find_duals(&mut duals);
            let Some(entering) = self.entering(&duals) else {
                break;
            };
            self.find_direction(entering, &mut direction);
            let Some(leaving) = self.leaving(&direction) else {
                break;
            };
            self.pivot(leaving, &direction);
            self.basis[leaving] = entering;
        }
        duals
    }

    fn value_of(&self, variable: Variable) -> f64 {
        match variable {
            Variable::Unused(row) => self.intervals[row].lowest,
            Variable::Exceeded(row) => -self.intervals[row].highest,
            Variable::Path(path) => self.paths[path][VALUE],
        }
    }

    fn find_duals(&self, duals: &mut Duals) {
        duals.value = 0.0;
        duals.multipliers.fill(0.0);
        for (&variable, equation) in self.basis.iter().zip(self.inverse.rows()) {
            let value = self.value_of(variable);
            duals.value += value * equation[CONVEXITY];
            add_scaled(&mut duals.multipliers, value, &equation[LIMITS]);
        }
    }

    /// The variable that gains most at these duals, if any does.
    fn entering(&self, duals: &Duals) -> Option<Variable> {
        let mut best = None;
        let mut best_gain = LEAST_GAIN * (1.0 + duals.value.abs());
        let mut consider = |variable: Variable, gain: f64| {
            if gain > best_gain && !self.basis.contains(&variable) {
                best = Some(variable);
                best_gain = gain;
            }
        };
        for (row, interval) in self.intervals.iter().enumerate() {
            let multiplier = duals.multipliers[row];
            consider(Variable::Unused(row), interval.lowest - multiplier);
            consider(Variable::Exceeded(row), multiplier - interval.highest);
        }
        for (index, path) in self.paths.rows().enumerate() {
            let gain = path[VALUE] - duals.value - dot(&duals.multipliers, &path[LIMITS]);
            consider(Variable::Path(index), gain);
        }
        best
    }

    /// How fast each basic variable falls as the entering one rises.
    fn find_direction(&self, entering: Variable, direction: &mut [f64]) {
        for (fall, equation) in direction.iter_mut().zip(self.inverse.rows()) {
            let limits = &equation[LIMITS];
            *fall = match entering {
                Variable::Unused(row) => limits[row],
                Variable::Exceeded(row) => -limits[row],
                Variable::Path(path) => {
                    equation[CONVEXITY] + dot(limits, &self.paths[path][LIMITS])
                }
            };
        }
    }

    /// The ratio test: the place in the basis of the variable that reaches 0 first.
    fn leaving(&self, direction: &[f64]) -> Option<usize> {
        let largest = direction.iter().map(|fall| fall.abs()).fold(0.0, f64::max);
        let ratio = |at: usize| (self.inverse[at][CONVEXITY].max(0.0) + TIE_BREAK) / direction[at];
        (0..direction.len())
            .filter(|&at| direction[at] > LEAST_PIVOT * largest)
            .min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
    }

    fn pivot(&mut self, leaving: usize, direction: &[f64]) {
        let entries = self.inverse[leaving].iter();
        let pivot_row: Vec<f64> = entries.map(|entry| entry / direction[leaving]).collect();
        for (equation, fall) in self.inverse.rows_mut().zip(direction) {
            add_scaled(equation, -fall, &pivot_row);
        }
        self.inverse[leaving].copy_from_slice(&pivot_row);
    }

    /// The limits whose multiplier is held by its interval, not by the paths.
    pub fn rows_held_by_box(&self) -> impl Iterator<Item = usize> {
        self.solution().filter_map(|(variable, _)| match variable {
            Variable::Unused(row) if self.intervals[row].lowest > 0.0 => Some(row),
            Variable::Exceeded(row) => Some(row),
            _ => None,
        })
    }

    /// The paths in the mix, with their weights.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.solution()
            .filter_map(|(variable, weight)| match variable {
                Variable::Path(path) => Some((path, weight)),
                _ => None,
            })
    }

    /// The variables that are above 0, with their levels.
    fn solution(&self) -> impl Iterator<Item = (Variable, f64)> {
        let levels = self.inverse.rows().map(|equation| equation[CONVEXITY]);
        let variables = self.basis.iter().copied().zip(levels);
        variables.filter(|&(_, level)| level > LEAST_LEVEL)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Quarters, so that there are ties and degenerate pivots.
    fn random_path(random: &mut Rng, rows: usize) -> Vec<f64> {
        let quarter = |_| f64::from(random.i8(-4..=4)) / 4.0;
        (0..=rows).map(quarter).collect()
    }

    fn random_interval(random: &mut Rng) -> Interval {
        let lowest = (random.f64() - 0.5).max(0.0);
        Interval {
            lowest,
            highest: lowest + 2.0 * random.f64(),
        }
    }

    /// The mix's value, with what is unused sold at the lowest multiplier and what is lacking bought at the highest.
    fn value_of_mix(master: &Master, paths: &[Vec<f64>], intervals: &[Interval]) -> f64 {
        let mut mean = vec![0.0; 1 + intervals.len()];
        let mut whole = 0.0;
        for (path, weight) in master.mix() {
            add_scaled(&mut mean, weight, &paths[path]);
            whole += weight;
        }
        assert!((whole - 1.0).abs() < 1e-9);
        let cost = |(excess, range): (&f64, &Interval)| {
            (excess * range.lowest).max(excess * range.highest)
        };
        mean[VALUE] - mean[LIMITS].iter().zip(intervals).map(cost).sum::<f64>()
    }

    /// No mix is worth more than the best score at allowed multipliers, so if the two meet then both are optimal.
    #[test]
    fn the_mix_and_the_duals_prove_each_other_optimal() {
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let rows = random.usize(0..6);
            let mut paths = vec![random_path(&mut random, rows)];
            let mut master = Master::new(&paths[0]);
            for _ in 0..12 {
                let intervals: Vec<_> = (0..rows).map(|_| random_interval(&mut random)).collect();
                let duals = master.solve(intervals.iter().copied(), &Meter::default());
                for (multiplier, interval) in duals.multipliers.iter().zip(&intervals) {
                    let allowed = interval.lowest - 1e-9..interval.highest + 1e-9;
                    assert!(allowed.contains(multiplier), "seed {seed}");
                }
                let score = |path: &Vec<f64>| path[VALUE] - dot(&duals.multipliers, &path[LIMITS]);
                let best_score = paths.iter().map(score).fold(f64::MIN, f64::max);
                assert!((duals.value - best_score).abs() < 1e-9, "seed {seed}");
                let mix_value = value_of_mix(&master, &paths, &intervals);
                assert!((duals.value - mix_value).abs() < 1e-9, "seed {seed}");

                let path = random_path(&mut random, rows);
                master.add_path(&path);
                paths.push(path);
            }
        }
    }

    #[test]
    fn it_tells_when_the_box_holds_a_multiplier() {
        // The two paths score the same at a multiplier of 1.
        let mut master = Master::new(&[2.0, 1.0]);
        master.add_path(&[0.0, -1.0]);
        for (lowest, highest, multiplier) in [(0.0, 0.5, 0.5), (0.5, 2.0, 1.0), (3.0, 4.0, 3.0)] {
            let intervals = [Interval { lowest, highest }];
            let duals = master.solve(intervals.into_iter(), &Meter::default());
            assert_eq!(duals.multipliers, [multiplier]);
            let is_held = master.rows_held_by_box().next() == Some(0);
            assert_eq!(is_held, multiplier != 1.0);
        }
    }
}

//! The master problem of column generation: the best mix of known paths, by a small dense simplex.
//!
//! Its duals are the next prices to try. They only guide the search, so its rounding can never make an answer wrong.

use super::problem::{add, dot};

const TOLERANCE: f64 = 1e-11;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    /// Leaves some of a limit unused, and earns the lowest price allowed for it.
    Unused(usize),
    /// Exceeds a limit, at the highest price allowed.
    Exceeded(usize),
    Path(usize),
}

/// Row 0 makes the weights of the paths add up to 1. Each later row is a limit, with its maximum moved to the left.
pub struct Master {
    size: usize,
    /// Path by path: the value, then the excess over each limit.
    paths: Vec<f64>,
    basis: Vec<Column>,
    /// Row by row. Its first column is the solution, since the right-hand side is `(1, 0, 0, …)`.
    inverse: Vec<f64>,
    /// The range that each price is held in.
    pub boxes: Vec<(f64, f64)>,
    pub steps: u64,
}

impl Master {
    pub fn new(first: &[f64]) -> Master {
        let size = first.len();
        let (mut basis, mut inverse) = (vec![Column::Path(0)], vec![0.0; size * size]);
        inverse[0] = 1.0;
        for row in 1..size {
            let sign = if first[row] > 0.0 { -1.0 } else { 1.0 };
            basis.push(if first[row] > 0.0 {
                Column::Exceeded(row)
            } else {
                Column::Unused(row)
            });
            (inverse[row * size], inverse[row * size + row]) = (first[row].abs(), sign);
        }
        Master {
            size,
            paths: first.to_vec(),
            basis,
            inverse,
            boxes: vec![(0.0, 0.0); size - 1],
            steps: 0,
        }
    }

    pub fn add(&mut self, path: &[f64]) {
        self.paths.extend_from_slice(path);
    }

    fn value_of(&self, column: Column) -> f64 {
        match column {
            Column::Unused(row) => self.boxes[row - 1].0,
            Column::Exceeded(row) => -self.boxes[row - 1].1,
            Column::Path(path) => self.paths[path * self.size],
        }
    }

    /// Returns the duals: the best value, then the prices.
    pub fn solve(&mut self) -> Vec<f64> {
        let size = self.size;
        let (mut duals, mut direction) = (vec![0.0; size], vec![0.0; size]);
        for _ in 0..10 + 4 * size {
            self.steps += (size * (3 * size + self.paths.len() / size) + 40) as u64 / 2;
            duals.fill(0.0);
            self.basis
                .iter()
                .zip(self.inverse.chunks(size))
                .for_each(|(&column, row)| add(&mut duals, self.value_of(column), row));
            let Some(entering) = self.entering(&duals) else {
                break;
            };
            for (change, row) in direction.iter_mut().zip(self.inverse.chunks(size)) {
                *change = match entering {
                    Column::Unused(limit) => row[limit],
                    Column::Exceeded(limit) => -row[limit],
                    Column::Path(path) => {
                        row[0] + dot(&row[1..], &self.paths[path * size + 1..][..size - 1])
                    }
                };
            }
            let smallest = 1e-9
                * direction
                    .iter()
                    .fold(0.0, |largest: f64, change| largest.max(change.abs()));
            let ratio = |row: usize| (self.inverse[row * size].max(0.0) + 1e-14) / direction[row];
            let rows = (0..size).filter(|&row| direction[row] > smallest);
            let Some(leaving) = rows.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else {
                break;
            };
            let pivot: Vec<f64> = self.inverse[leaving * size..][..size]
                .iter()
                .map(|entry| entry / direction[leaving])
                .collect();
            self.inverse
                .chunks_mut(size)
                .zip(&direction)
                .for_each(|(row, change)| add(row, -change, &pivot));
            self.inverse[leaving * size..][..size].copy_from_slice(&pivot);
            self.basis[leaving] = entering;
        }
        duals
    }

    /// The column that gains most at these duals, if any does.
    fn entering(&self, duals: &[f64]) -> Option<Column> {
        let mut best = (TOLERANCE * (1.0 + duals[0].abs()), None);
        let mut offer = |gain: f64, column| {
            if gain > best.0 && !self.basis.contains(&column) {
                best = (gain, Some(column));
            }
        };
        for (row, (lowest, highest)) in (1..).zip(&self.boxes) {
            offer(lowest - duals[row], Column::Unused(row));
            offer(duals[row] - highest, Column::Exceeded(row));
        }
        for (index, path) in self.paths.chunks(self.size).enumerate() {
            offer(
                path[0] - duals[0] - dot(&duals[1..], &path[1..]),
                Column::Path(index),
            );
        }
        best.1
    }

    /// The limits whose price is held by its box, not by the paths.
    pub fn pressed(&self) -> impl Iterator<Item = usize> {
        self.solution().filter_map(|(column, _)| match column {
            Column::Unused(row) if self.boxes[row - 1].0 > 0.0 => Some(row - 1),
            Column::Exceeded(row) => Some(row - 1),
            _ => None,
        })
    }

    /// The paths in the mix, with their weights.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.solution().filter_map(|(column, weight)| {
            if let Column::Path(path) = column {
                Some((path, weight))
            } else {
                None
            }
        })
    }

    fn solution(&self) -> impl Iterator<Item = (Column, f64)> {
        self.basis
            .iter()
            .copied()
            .zip(self.inverse.iter().copied().step_by(self.size))
            .filter(|(_, weight)| *weight > 1e-13)
    }
}

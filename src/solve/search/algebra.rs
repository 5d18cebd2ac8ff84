//! The little linear algebra that the search needs, in a fixed order of operations so that every machine agrees.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::model::Id;

/// A pivot is kept above this share of its diagonal entry, so that a singular matrix has a factor too.
const LEAST_PIVOT: f64 = 1e-9;

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, amounts: &[f64]) {
    for (sum, amount) in sum.iter_mut().zip(amounts) {
        *sum += factor * amount;
    }
}

/// The sum of the absolute differences, each times its weight.
#[inline]
pub fn weighted_distance(left: &[f64], right: &[f64], weights: &[f64]) -> f64 {
    let differences = left.iter().zip(right).map(|(a, b)| (a - b).abs());
    differences
        .zip(weights)
        .map(|(difference, weight)| difference * weight)
        .sum()
}

/// A dense matrix with one row for each `I`.
#[derive(Clone, Default)]
pub struct Matrix<I = usize> {
    width: usize,
    entries: Vec<f64>,
    key: PhantomData<fn(I)>,
}

impl<I: Id> Matrix<I> {
    /// `entries` go row by row.
    pub fn new(width: usize, entries: Vec<f64>) -> Matrix<I> {
        Matrix {
            width,
            entries,
            key: PhantomData,
        }
    }

    pub fn zeros(height: usize, width: usize) -> Matrix<I> {
        Matrix::new(width, vec![0.0; height * width])
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Row by row.
    #[inline]
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    #[inline]
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.entries.chunks_exact(self.width.max(1))
    }

    #[inline]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.entries.chunks_exact_mut(self.width.max(1))
    }

    #[inline]
    pub fn push(&mut self, row: &[f64]) {
        self.entries.extend_from_slice(row);
    }

    /// Adds rows, entry by entry.
    #[inline]
    pub fn extend(&mut self, entries: impl Iterator<Item = f64>) {
        self.entries.extend(entries);
    }

    /// Adds to a row one that comes before it.
    #[inline]
    pub fn add_earlier_row(&mut self, row: I, earlier: I) {
        let (before, rest) = self.entries.split_at_mut(Id::index(row) * self.width);
        let added = &before[Id::index(earlier) * self.width..][..self.width];
        add_scaled(rest, 1.0, added);
    }

    #[inline]
    pub fn push_zeros(&mut self) {
        self.entries.resize(self.entries.len() + self.width, 0.0);
    }

    #[inline]
    pub fn truncate(&mut self, height: usize) {
        self.entries.truncate(height * self.width);
    }
}

impl<I: Id> Index<I> for Matrix<I> {
    type Output = [f64];

    #[inline]
    fn index(&self, row: I) -> &[f64] {
        &self.entries[Id::index(row) * self.width..][..self.width]
    }
}

impl<I: Id> IndexMut<I> for Matrix<I> {
    #[inline]
    fn index_mut(&mut self, row: I) -> &mut [f64] {
        &mut self.entries[Id::index(row) * self.width..][..self.width]
    }
}

/// The lower triangular `L` for which `L × Lᵀ` is a given symmetric matrix.
#[derive(Default)]
pub struct Cholesky {
    /// Its diagonal is stored inverted, which turns each division into a multiplication.
    lower: Matrix,
}

impl Cholesky {
    /// Becomes the factor of `matrix`, with `diagonal(row, entry)` in place of each diagonal entry.
    ///
    /// Only the lower triangle is read.
    pub fn factorise(&mut self, matrix: &Matrix, diagonal: impl Fn(usize, f64) -> f64) {
        let lower = &mut self.lower;
        lower.width = matrix.width;
        lower.entries.clone_from(&matrix.entries);
        for row in 0..matrix.width {
            for column in 0..row {
                let known = dot(&lower[row][..column], &lower[column]);
                lower[row][column] = (lower[row][column] - known) * lower[column][column];
            }
            let entry = diagonal(row, lower[row][row]);
            let pivot = entry - dot(&lower[row][..row], &lower[row]);
            lower[row][row] = pivot.max(LEAST_PIVOT * entry).sqrt().recip();
        }
    }

    /// Solves `L × x = vector` in place. If the matrix is the vector's covariance, the parts of `x` are uncorrelated
    /// and of variance 1.
    #[inline]
    pub fn solve(&self, vector: &mut [f64]) {
        for row in 0..vector.len() {
            let factors = &self.lower[row];
            let known = dot(&factors[..row], vector);
            vector[row] = (vector[row] - known) * factors[row];
        }
    }

    /// Solves `Lᵀ × x = vector` in place.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for row in (0..vector.len()).rev() {
            let known: f64 = (row + 1..vector.len())
                .map(|later| self.lower[later][row] * vector[later])
                .sum();
            vector[row] = (vector[row] - known) * self.lower[row][row];
        }
    }

    /// [`Cholesky::solve`] for `count` vectors at once, in single precision. They are stored part by part.
    pub fn solve_many(&self, vectors: &mut [f32], count: usize) {
        for (row, factors) in self.lower.rows().enumerate() {
            let (solved, rest) = vectors.split_at_mut(row * count);
            let parts = &mut rest[..count];
            for (earlier, &factor) in solved.chunks_exact(count).zip(factors) {
                for (part, known) in parts.iter_mut().zip(earlier) {
                    *part -= factor as f32 * known;
                }
            }
            let scale = factors[row] as f32;
            for part in parts {
                *part *= scale;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_vector(random: &mut Rng, size: usize) -> Vec<f64> {
        (0..size).map(|_| random.f64() - 0.5).collect()
    }

    /// The sum of the outer products of `rank` random vectors.
    fn random_covariance(random: &mut Rng, size: usize, rank: usize) -> Matrix {
        let mut matrix = Matrix::zeros(size, size);
        for _ in 0..rank {
            let vector = random_vector(random, size);
            for (row, &part) in matrix.rows_mut().zip(&vector) {
                add_scaled(row, part, &vector);
            }
        }
        matrix
    }

    #[test]
    fn the_two_triangular_solves_invert_the_matrix() {
        let mut random = Rng::with_seed(1);
        let mut factor = Cholesky::default();
        for size in (0..13).rev() {
            let matrix = random_covariance(&mut random, size, size);
            factor.factorise(&matrix, |_, entry| entry + 0.5);
            let wanted = random_vector(&mut random, size);
            let mut solution = wanted.clone();
            factor.solve(&mut solution);
            factor.solve_transposed(&mut solution);
            for row in 0..size {
                let product = dot(&matrix[row], &solution) + 0.5 * solution[row];
                assert!((product - wanted[row]).abs() < 1e-12, "size {size}");
            }
        }
    }

    #[test]
    fn solving_many_vectors_agrees_with_solving_each() {
        const SIZE: usize = 5;
        const COUNT: usize = 7;
        let mut random = Rng::with_seed(2);
        let mut factor = Cholesky::default();
        let matrix = random_covariance(&mut random, SIZE, 20);
        factor.factorise(&matrix, |_, entry| entry);
        let parts = random_vector(&mut random, SIZE * COUNT);
        let mut together: Vec<f32> = parts.iter().map(|&part| part as f32).collect();
        factor.solve_many(&mut together, COUNT);
        for vector in 0..COUNT {
            let mut alone: Vec<f64> = parts[vector..].iter().step_by(COUNT).copied().collect();
            factor.solve(&mut alone);
            for (row, part) in alone.into_iter().enumerate() {
                assert!((f64::from(together[row * COUNT + vector]) - part).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn a_singular_matrix_has_a_finite_factor() {
        let mut random = Rng::with_seed(3);
        let mut factor = Cholesky::default();
        factor.factorise(&random_covariance(&mut random, 6, 2), |_, entry| entry);
        let mut solution = random_vector(&mut random, 6);
        factor.solve(&mut solution);
        assert!(solution.iter().all(|part| part.is_finite()));
    }
}

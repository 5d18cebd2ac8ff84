//! The columns of a problem: their maxima, their sizes, and how far rounding can move a sum of them.

use super::Band;
use crate::solve::search::algebra::dot;

/// The column of the value. Limit `r` has column `r + 1`. To the search, ceilings and rows are both limits.
pub const VALUE: usize = 0;
/// The columns of the limits.
pub const LIMITS: std::ops::RangeFrom<usize> = 1..;

/// Whole numbers up to this size are added exactly in an `f64`.
pub const LARGEST_EXACT: f64 = (1u64 << 52) as f64;
/// Covers the operations that made the amounts, and those that follow a pass.
const SPARE_TERMS: usize = 300;

/// What a problem and all its subproblems have in common.
#[derive(Clone)]
pub struct Columns {
    /// For each limit, the most that its total may be.
    pub maxima: Vec<f64>,
    /// For each column, at least the sum of the absolute amounts on any path.
    pub sizes: Vec<f64>,
    pub bands: Vec<Band>,
    /// No path within the limits is worth less.
    pub lowest_value: f64,
    /// Every sum of amounts is free of rounding.
    pub is_exact: bool,
    /// At least the error of a pass and a few operations after it, relative to the sizes.
    relative_error: f64,
}

impl Columns {
    /// A pass over the graph adds up at most `graph_size` numbers.
    pub fn new(maxima: Vec<f64>, sizes: Vec<f64>, bands: Vec<Band>, graph_size: u64) -> Columns {
        // A sum of n terms is off by at most n half-ulps of the sum of their sizes. Some comparisons chain three such
        // sums, and this allows for four.
        let terms = graph_size as usize + 2 * sizes.len() + SPARE_TERMS;
        let mut columns = Columns {
            bands,
            lowest_value: f64::NEG_INFINITY,
            is_exact: sizes.iter().all(|&size| size <= LARGEST_EXACT),
            maxima,
            sizes,
            relative_error: 2.0 * terms as f64 * f64::EPSILON,
        };
        columns.lowest_value = -columns.largest_value();
        columns
    }

    pub fn limit_size(&self, row: usize) -> f64 {
        self.sizes[LIMITS][row]
    }

    /// No path's value is further from 0.
    pub fn largest_value(&self) -> f64 {
        self.sizes[VALUE] + self.total_error(VALUE)
    }

    /// At least the rounding error of a bound that weighs the value by `value_weight` and the limits by `multipliers`.
    pub fn margin(&self, value_weight: f64, multipliers: &[f64]) -> f64 {
        let limits = self.sizes[LIMITS].iter().zip(&self.maxima);
        let priced: f64 = limits
            .zip(multipliers)
            .map(|((size, max), multiplier)| multiplier * (size + max.abs()))
            .sum();
        self.relative_error * (value_weight * self.sizes[VALUE] + priced)
    }

    /// The same for a bound with further terms, whose sizes add up to `size`, and which take `sums` more additions.
    pub fn wider_margin(
        &self,
        value_weight: f64,
        multipliers: &[f64],
        size: f64,
        sums: usize,
    ) -> f64 {
        let size = size + self.margin(value_weight, multipliers) / self.relative_error;
        (self.relative_error + 2.0 * sums as f64 * f64::EPSILON) * size
    }

    /// What the limits are worth at these multipliers. With the best score of a path, it makes the Lagrangian bound.
    pub fn priced_maxima(&self, multipliers: &[f64]) -> f64 {
        dot(multipliers, &self.maxima)
    }

    /// For each limit, how far the totals are above its maximum.
    pub fn excesses(&self, totals: &[f64]) -> impl Iterator<Item = f64> {
        let limits = totals[LIMITS].iter().zip(&self.maxima);
        limits.map(|(total, max)| total - max)
    }

    /// Whether the totals may be within the limits. Unless sums are exact, only an exact check can tell for sure.
    pub fn may_fit(&self, totals: &[f64]) -> bool {
        let mut limits = LIMITS.zip(&self.maxima);
        limits.all(|(column, max)| totals[column] <= max + self.total_error(column))
    }

    /// How far a path's total of this column may be off.
    pub fn total_error(&self, column: usize) -> f64 {
        if self.is_exact {
            0.0
        } else {
            self.relative_error * self.sizes[column]
        }
    }
}

//! How widely the nodes that the beam has yet to decide can still move the totals of the limits.

use crate::graph::ChoiceId;
use crate::model::IdRange;
use crate::solve::search::algebra::{Cholesky, Matrix};
use crate::solve::search::problem::{LIMITS, PathProblem};
use crate::solve::search::relaxation::PathDistribution;
use crate::solve::tuning::beam::MOST_COUPLED_LIMITS;

/// A limit that is dear enough for a good answer to fill it. The others are only kept from being broken.
pub struct CoupledLimit {
    pub row: usize,
    /// What a good answer is expected to leave unused: as much as is worth the temperature, or half its band.
    pub room: f64,
}

pub struct UndecidedTotals {
    /// The dearest first.
    pub coupled: Vec<CoupledLimit>,
    /// For each limit.
    pub variances: Vec<f64>,
    /// Of the coupled limits. Only the lower triangle is kept.
    covariance: Matrix,
}

impl UndecidedTotals {
    /// With every node undecided.
    pub fn new(
        core: &PathProblem,
        distribution: &PathDistribution,
        multipliers: &[f64],
        temperature: f64,
    ) -> UndecidedTotals {
        let worth = |row: usize| multipliers[row] * core.columns.limit_size(row);
        let mut rows: Vec<usize> = (0..core.rows()).collect();
        rows.retain(|&row| worth(row) > temperature);
        rows.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        rows.truncate(MOST_COUPLED_LIMITS);
        let coupled = rows.iter().map(|&row| {
            let band = core
                .columns
                .bands
                .iter()
                .find(|own| own.rows.contains(&row));
            let to_middle = band.map_or(f64::INFINITY, |band| band.width / 2.0 + 0.5);
            CoupledLimit {
                row,
                room: to_middle.min(temperature / multipliers[row]),
            }
        });
        let mut undecided = UndecidedTotals {
            coupled: coupled.collect(),
            variances: vec![0.0; core.rows()],
            covariance: Matrix::zeros(rows.len(), rows.len()),
        };
        undecided.count(distribution, core.shape.all_choices(), 1.0);
        undecided
    }

    /// Takes out the choices of a node that is decided.
    pub fn remove(&mut self, distribution: &PathDistribution, choices: IdRange<ChoiceId>) {
        self.count(distribution, choices, -1.0);
    }

    /// The shifts at different nodes are uncorrelated, so their variances add up.
    fn count(&mut self, distribution: &PathDistribution, choices: IdRange<ChoiceId>, sign: f64) {
        for choice in choices {
            let weight = sign * distribution.probabilities[choice];
            let shifts = &distribution.shifts[choice][LIMITS];
            for (variance, shift) in self.variances.iter_mut().zip(shifts) {
                *variance += weight * shift * shift;
            }
            for (at, limit) in self.coupled.iter().enumerate() {
                for (entry, other) in self.covariance[at][..=at].iter_mut().zip(&self.coupled) {
                    *entry += weight * shifts[limit.row] * shifts[other.row];
                }
            }
        }
    }

    /// Factorises the covariance of the coupled limits, with each one's unused room as independent noise.
    pub fn factorise(&self, factor: &mut Cholesky) {
        factor.factorise(&self.covariance, |at, variance| {
            let room = self.coupled[at].room;
            variance.max(0.0) + room * room
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn it_starts_at_the_covariance_of_the_listed_paths_and_ends_at_nothing() {
        for case in cases(200) {
            let problem = &case.problem;
            let multipliers = case.random_multipliers();
            let size = problem.columns.sizes.iter().copied().fold(1.0, f64::max);
            let temperature = 0.1 * size;
            let distribution = PathDistribution::new(problem, &multipliers, temperature);
            let covariance = |one: usize, other: usize| {
                let mean = &distribution.mean[LIMITS];
                let mut sum = 0.0;
                for path in &case.paths {
                    let surprisal: f64 = path.iter().map(|&at| distribution.surprisals[at]).sum();
                    let totals = &problem.totals(path)[LIMITS];
                    let product = (totals[one] - mean[one]) * (totals[other] - mean[other]);
                    sum += (-surprisal).exp() * product;
                }
                sum
            };
            let assert_close = |found: f64, expected: f64| {
                assert!((found - expected).abs() < 1e-9 * size * size, "{case}");
            };

            let mut undecided =
                UndecidedTotals::new(problem, &distribution, &multipliers, temperature);
            for (row, &variance) in undecided.variances.iter().enumerate() {
                assert_close(variance, covariance(row, row));
            }
            for (at, limit) in undecided.coupled.iter().enumerate() {
                for (&entry, other) in undecided.covariance[at][..=at]
                    .iter()
                    .zip(&undecided.coupled)
                {
                    assert_close(entry, covariance(limit.row, other.row));
                }
            }
            for node in problem.shape.nodes() {
                undecided.remove(&distribution, problem.shape.choices(node));
            }
            for &entry in undecided
                .variances
                .iter()
                .chain(undecided.covariance.entries())
            {
                assert_close(entry, 0.0);
            }
        }
    }
}

//! How widely the totals of the nodes that the beam has yet to decide are spread.

use super::ensemble::{Ensemble, factorise};
use super::problem::Problem;

/// The limits whose joint distribution is modelled. The others are only kept from being broken.
pub const MOST_COUPLED: usize = 12;

pub struct Outlook {
    /// The coupled limits, each with the room that it is expected to leave unused.
    pub coupled: Vec<(usize, f64)>,
    covariance: Vec<f64>,
    pub variances: Vec<f64>,
}

impl Outlook {
    pub fn new(core: &Problem, ensemble: &Ensemble, prices: &[f64], temperature: f64) -> Outlook {
        let (shape, frame) = (&core.shape, &core.frame);
        let mut priced: Vec<usize> = (0..core.rows())
            .filter(|&row| prices[row] * frame.sizes[row + 1] > temperature)
            .collect();
        priced.sort_by(|&a, &b| {
            (prices[b] * frame.sizes[b + 1]).total_cmp(&(prices[a] * frame.sizes[a + 1]))
        });
        let coupled: Vec<_> = priced
            .into_iter()
            .take(MOST_COUPLED)
            .map(|row| (row, temperature / prices[row]))
            .collect();
        let mut outlook = Outlook {
            covariance: vec![0.0; coupled.len().pow(2)],
            coupled,
            variances: vec![0.0; core.rows()],
        };
        outlook.include(ensemble, 0..shape.choice_count(), 1.0);
        outlook
    }

    /// Counts the node's choices in, or with a `sign` of -1 out.
    pub fn include(&mut self, ensemble: &Ensemble, choices: std::ops::Range<usize>, sign: f64) {
        let size = self.coupled.len();
        for choice in choices {
            let (chance, shift) = (
                sign * ensemble.chances[choice],
                &ensemble.shift(choice)[1..],
            );
            self.variances
                .iter_mut()
                .zip(shift)
                .for_each(|(variance, change)| *variance += chance * change * change);
            for (at, &(row, _)) in self.coupled.iter().enumerate() {
                let entries = self.covariance[at * size..][..=at]
                    .iter_mut()
                    .zip(&self.coupled);
                entries
                    .for_each(|(entry, &(other, _))| *entry += chance * shift[row] * shift[other]);
            }
        }
    }

    /// The Cholesky factor of the covariance, with the unused room as independent noise.
    pub fn factor(&self, factor: &mut Vec<f64>) {
        let size = self.coupled.len();
        factor.clone_from(&self.covariance);
        (0..size).for_each(|at| {
            factor[at * size + at] =
                factor[at * size + at].max(0.0) + self.coupled[at].1 * self.coupled[at].1
        });
        factorise(factor, size);
    }
}

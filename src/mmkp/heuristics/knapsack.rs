//! An MMKP under one request, as the heuristics see it.

use crate::mmkp::items::SetId;
use crate::model::{Id, IdRange, IdVec, id_type};

/// A smaller capacity is scaled as this one, half a unit, so that a capacity of 0 has a finite scale.
const LEAST_SCALED_CAPACITY: f64 = 0.5;

id_type! {
    /// An item that one request admits, numbered among those, set by set.
    pub Candidate
}

/// The candidate taken from each set.
pub type Picks = IdVec<SetId, Candidate>;

/// Choose one candidate from each set, for the highest value within the capacities.
pub struct Knapsack {
    /// None is empty.
    pub(super) sets: IdVec<SetId, IdRange<Candidate>>,
    pub(super) values: IdVec<Candidate, f64>,
    /// Candidate by candidate, the use of each resource. The least in each set is 0.
    uses: Vec<f64>,
    pub(super) capacities: Vec<f64>,
    /// For each resource, what makes its capacity 1, so that no unit of measure outweighs another.
    pub(super) scales: Vec<f64>,
}

impl Knapsack {
    /// `amounts` has, for each candidate, its value and then what it adds to each limited total.
    ///
    /// Amounts may be negative, as those of a minimum limit are. Moving each set's least into the capacity hides that.
    pub fn new(
        sets: IdVec<SetId, IdRange<Candidate>>,
        amounts: &[f64],
        maxima: &[f64],
    ) -> Knapsack {
        let resource_count = maxima.len();
        let rows = amounts.chunks(1 + resource_count);
        let values = rows.clone().map(|row| row[0]).collect();
        let mut uses: Vec<f64> = rows.flat_map(|row| &row[1..]).copied().collect();
        let mut capacities = maxima.to_vec();
        for set in &sets {
            for (resource, capacity) in capacities.iter_mut().enumerate() {
                let cells = set.indices().map(|row| row * resource_count + resource);
                let least = cells
                    .clone()
                    .map(|cell| uses[cell])
                    .fold(f64::INFINITY, f64::min);
                cells.for_each(|cell| uses[cell] -= least);
                *capacity -= least;
            }
        }
        let scales = capacities
            .iter()
            .map(|capacity| 1.0 / capacity.max(LEAST_SCALED_CAPACITY))
            .collect();
        Knapsack {
            sets,
            values,
            uses,
            capacities,
            scales,
        }
    }

    #[inline]
    pub(super) fn uses(&self, candidate: Candidate) -> &[f64] {
        let resource_count = self.capacities.len();
        &self.uses[candidate.index() * resource_count..][..resource_count]
    }

    /// The candidate's use at these prices.
    #[inline]
    pub(super) fn cost(&self, candidate: Candidate, prices: &[f64]) -> f64 {
        self.uses(candidate)
            .iter()
            .zip(prices)
            .map(|(used, price)| used * price)
            .sum()
    }
}

//! An MMKP under one request, as the heuristics see it.

use std::ops::Range;

/// Choose one item from each set, for the highest value within the capacities.
pub struct Knapsack {
    /// None is empty.
    pub sets: Vec<Range<usize>>,
    pub values: Vec<f64>,
    /// Item by item, the use of each resource. The least in each set is 0.
    uses: Vec<f64>,
    pub capacities: Vec<f64>,
}

impl Knapsack {
    /// `amounts` has, for each item, its value and then what it adds to each limited total.
    ///
    /// Amounts may be negative, as those of a minimum limit are. Moving each set's least into the capacity hides that.
    pub fn new(sets: Vec<Range<usize>>, amounts: &[f64], maxima: &[f64]) -> Knapsack {
        let (items, rows) = (amounts.chunks(maxima.len() + 1), maxima.len());
        let values = items.clone().map(|item| item[0]).collect();
        let mut uses: Vec<f64> = items.flat_map(|item| &item[1..]).copied().collect();
        let mut capacities = maxima.to_vec();
        for set in &sets {
            for (row, capacity) in capacities.iter_mut().enumerate() {
                let least = set
                    .clone()
                    .map(|item| uses[item * rows + row])
                    .fold(f64::INFINITY, f64::min);
                set.clone()
                    .for_each(|item| uses[item * rows + row] -= least);
                *capacity -= least;
            }
        }
        Knapsack {
            sets,
            values,
            uses,
            capacities,
        }
    }

    pub fn uses(&self, item: usize) -> &[f64] {
        &self.uses[item * self.capacities.len()..][..self.capacities.len()]
    }

    /// The item's use at these prices.
    pub fn cost(&self, item: usize, prices: &[f64]) -> f64 {
        self.uses(item)
            .iter()
            .zip(prices)
            .map(|(used, price)| used * price)
            .sum()
    }

    /// For each resource, what makes its capacity 1, so that no unit of measure outweighs another.
    pub fn scales(&self) -> impl Iterator<Item = f64> {
        self.capacities
            .iter()
            .map(|capacity| 1.0 / capacity.max(0.5))
    }

    /// Takes from each set the item for which `key` is least.
    pub fn pack_least(&self, key: impl Fn(usize) -> f64) -> Packing<'_> {
        let least = |set: &Range<usize>| {
            set.clone()
                .min_by(|&a, &b| key(a).total_cmp(&key(b)))
                .unwrap_or(set.start)
        };
        let picks: Vec<usize> = self.sets.iter().map(least).collect();
        let used = (0..self.capacities.len())
            .map(|row| picks.iter().map(|&item| self.uses(item)[row]).sum())
            .collect();
        Packing {
            knapsack: self,
            value: picks.iter().map(|&item| self.values[item]).sum(),
            picks,
            used,
        }
    }
}

/// One item from each set. It need not fit.
#[derive(Clone)]
pub struct Packing<'a> {
    pub knapsack: &'a Knapsack,
    pub picks: Vec<usize>,
    pub used: Vec<f64>,
    pub value: f64,
}

impl Packing<'_> {
    pub fn swap(&mut self, set: usize, item: usize) {
        let (knapsack, old) = (self.knapsack, std::mem::replace(&mut self.picks[set], item));
        self.value += knapsack.values[item] - knapsack.values[old];
        self.used
            .iter_mut()
            .zip(knapsack.uses(item))
            .zip(knapsack.uses(old))
            .for_each(|((used, new), old)| *used += new - old);
    }

    /// What each resource would exceed its capacity by, after a swap.
    pub fn excess_after(&self, set: usize, item: usize) -> impl Iterator<Item = f64> {
        let changes = self
            .knapsack
            .uses(item)
            .iter()
            .zip(self.knapsack.uses(self.picks[set]));
        self.used
            .iter()
            .zip(&self.knapsack.capacities)
            .zip(changes)
            .map(|((used, capacity), (new, old))| used + new - old - capacity)
    }

    pub fn fits_after(&self, set: usize, item: usize) -> bool {
        self.excess_after(set, item).all(|excess| excess <= 0.0)
    }

    pub fn fits(&self) -> bool {
        self.used
            .iter()
            .zip(&self.knapsack.capacities)
            .all(|(used, capacity)| used <= capacity)
    }

    pub fn gain(&self, set: usize, item: usize) -> f64 {
        self.knapsack.values[item] - self.knapsack.values[self.picks[set]]
    }

    /// For each set, the swap with the highest `merit`, if any has one. The best come first.
    pub fn best_swaps(&self, merit: impl Fn(usize, usize) -> Option<f64>) -> Vec<(usize, usize)> {
        let best = |(set, items): (usize, &Range<usize>)| {
            let rated = items
                .clone()
                .filter_map(|item| Some((merit(set, item)?, set, item)));
            rated.max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut swaps: Vec<_> = self
            .knapsack
            .sets
            .iter()
            .enumerate()
            .filter_map(best)
            .collect();
        swaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        swaps
            .into_iter()
            .map(|(_, set, item)| (set, item))
            .collect()
    }
}

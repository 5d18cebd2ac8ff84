//! One candidate from each set, and what a swap would do to it.

use super::knapsack::{Candidate, Knapsack, Picks};
use crate::mmkp::items::SetId;
use crate::model::IdRange;

/// One candidate from each set. It need not fit.
#[derive(Clone)]
pub struct Packing<'a> {
    knapsack: &'a Knapsack,
    pub picks: Picks,
    /// For each resource.
    pub used: Vec<f64>,
    pub value: f64,
}

/// Taking `candidate` in place of its set's pick.
#[derive(Clone, Copy)]
pub struct Swap {
    pub set: SetId,
    pub candidate: Candidate,
}

impl<'a> Packing<'a> {
    /// Takes from each set the first candidate for which `key` is least.
    pub fn of_least(knapsack: &'a Knapsack, key: impl Fn(Candidate) -> f64) -> Packing<'a> {
        let least = |set: &IdRange<Candidate>| {
            set.clone()
                .min_by(|&a, &b| key(a).total_cmp(&key(b)))
                .unwrap_or(set.start)
        };
        let picks: Picks = knapsack.sets.iter().map(least).collect();
        let used = (0..knapsack.capacities.len())
            .map(|resource| {
                picks
                    .iter()
                    .map(|&pick| knapsack.uses(pick)[resource])
                    .sum()
            })
            .collect();
        let value = picks.iter().map(|&pick| knapsack.values[pick]).sum();
        Packing {
            knapsack,
            picks,
            used,
            value,
        }
    }

    pub fn apply(&mut self, swap: Swap) {
        self.value += self.gain(swap);
        let dropped = std::mem::replace(&mut self.picks[swap.set], swap.candidate);
        let changes = self
            .knapsack
            .uses(swap.candidate)
            .iter()
            .zip(self.knapsack.uses(dropped));
        for (used, (new, old)) in self.used.iter_mut().zip(changes) {
            *used += new - old;
        }
    }

    #[inline]
    pub fn gain(&self, swap: Swap) -> f64 {
        self.knapsack.values[swap.candidate] - self.knapsack.values[self.picks[swap.set]]
    }

    pub fn fits(&self) -> bool {
        self.used
            .iter()
            .zip(&self.knapsack.capacities)
            .all(|(used, capacity)| used <= capacity)
    }

    /// What each resource would exceed its capacity by.
    #[inline]
    pub fn excesses_after(&self, swap: Swap) -> impl Iterator<Item = f64> {
        let new_uses = self.knapsack.uses(swap.candidate);
        let old_uses = self.knapsack.uses(self.picks[swap.set]);
        self.used
            .iter()
            .zip(&self.knapsack.capacities)
            .zip(new_uses.iter().zip(old_uses))
            .map(|((used, capacity), (new, old))| used + new - old - capacity)
    }

    #[inline]
    pub fn fits_after(&self, swap: Swap) -> bool {
        self.excesses_after(swap).all(|excess| excess <= 0.0)
    }

    /// Whether the swap gains value, and fits.
    #[inline]
    pub fn is_upgrade(&self, swap: Swap) -> bool {
        self.gain(swap) > 0.0 && self.fits_after(swap)
    }

    /// The sum of the excesses, each as a share of its capacity.
    #[inline]
    pub fn overuse_after(&self, swap: Swap) -> f64 {
        self.excesses_after(swap)
            .zip(&self.knapsack.scales)
            .map(|(excess, scale)| excess.max(0.0) * scale)
            .sum()
    }

    /// The overuse now, which is that after a swap that changes nothing.
    pub fn overuse(&self) -> f64 {
        let set = SetId::default();
        self.overuse_after(Swap {
            set,
            candidate: self.picks[set],
        })
    }

    /// For each set, the swap with the highest `merit`, if any has one. The best come first.
    pub fn best_swaps(&self, merit: impl Fn(Swap) -> Option<f64>) -> Vec<Swap> {
        let mut best: Vec<(f64, Swap)> = Vec::new();
        for (set, candidates) in self.knapsack.sets.iter_enumerated() {
            let swaps = candidates.clone().map(|candidate| Swap { set, candidate });
            let rated = swaps.filter_map(|swap| Some((merit(swap)?, swap)));
            best.extend(rated.max_by(|(a, _), (b, _)| a.total_cmp(b)));
        }
        best.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        best.into_iter().map(|(_, swap)| swap).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::Sample;
    use super::*;

    #[test]
    fn swaps_keep_the_value_and_the_fit_that_adding_up_gives() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let sample = Sample::new(seed, 3);
            let knapsack = sample.knapsack();
            let mut packing = Packing::of_least(&knapsack, |_| 0.0);
            for _ in 0..30 {
                let set = SetId::from(random.usize(..knapsack.sets.len()));
                let candidate = random.usize(knapsack.sets[set].indices()).into();
                let swap = Swap { set, candidate };
                let was_to_fit = packing.fits_after(swap);
                packing.apply(swap);
                let fits = sample.fits(&packing.picks);
                assert_eq!(packing.value, sample.value(&packing.picks), "seed {seed}");
                assert_eq!(
                    [was_to_fit, packing.fits(), packing.overuse() == 0.0],
                    [fits; 3],
                    "seed {seed}"
                );
            }
        }
    }
}

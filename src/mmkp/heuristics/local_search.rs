//! What both heuristics do: find a packing that fits, within a budget of scans over all candidates.

use super::knapsack::Knapsack;
use super::packing::{Packing, Swap};

/// The paper caps the moves, which the published heuristics do not. This cap is on scans, in all phases together.
const MOST_SCANS: usize = 2_000;
/// A scan spends a step on each use of a candidate, and these on its gain and its rank.
const STEPS_BESIDE_USES: usize = 2;
/// One scan yields a swap for each set. One in this many is made before the next, so that many sets stay cheap.
const SETS_PER_SWAP: usize = 32;

/// Is told the steps of each scan, and ends the search by returning false.
pub type GoOn<'a> = &'a mut dyn FnMut(u64) -> bool;

/// A search that moves by swapping one set's pick.
pub struct LocalSearch<'a> {
    pub knapsack: &'a Knapsack,
    scans: usize,
    go_on: GoOn<'a>,
}

/// Those of one scan's swaps, the best first, that are made before the next scan.
pub fn batch(swaps: &[Swap]) -> &[Swap] {
    &swaps[..swaps.len().div_ceil(SETS_PER_SWAP)]
}

impl<'a> LocalSearch<'a> {
    pub fn new(knapsack: &'a Knapsack, go_on: GoOn<'a>) -> LocalSearch<'a> {
        LocalSearch {
            knapsack,
            scans: 0,
            go_on,
        }
    }

    /// Counts one scan, and says whether the budget has room for it.
    pub fn may_scan(&mut self) -> bool {
        self.scans += 1;
        let steps =
            self.knapsack.values.len() * (STEPS_BESIDE_USES + self.knapsack.capacities.len());
        self.scans <= MOST_SCANS && (self.go_on)(steps as u64)
    }

    /// A packing that fits, from each set's lowest value or, failing that, from its least use.
    pub fn start(&mut self) -> Option<Packing<'a>> {
        let knapsack = self.knapsack;
        let lowest_values = Packing::of_least(knapsack, |candidate| knapsack.values[candidate]);
        self.repair(lowest_values)
            .or_else(|| self.cheapest(&knapsack.scales))
    }

    /// A packing that fits, from each set's lowest cost at these prices.
    pub fn cheapest(&mut self, prices: &[f64]) -> Option<Packing<'a>> {
        let knapsack = self.knapsack;
        self.repair(Packing::of_least(knapsack, |candidate| {
            knapsack.cost(candidate, prices)
        }))
    }

    /// Swaps until the packing fits. A swap may overuse another resource if the overuse falls in all.
    fn repair(&mut self, mut packing: Packing<'a>) -> Option<Packing<'a>> {
        while !packing.fits() {
            if !self.may_scan() {
                return None;
            }
            let overuse = packing.overuse();
            let swaps = packing.best_swaps(|swap| {
                let relief = overuse - packing.overuse_after(swap);
                (relief > 0.0).then_some(relief)
            });
            if swaps.is_empty() {
                return None;
            }
            for &swap in batch(&swaps) {
                if packing.overuse_after(swap) < packing.overuse() {
                    packing.apply(swap);
                }
            }
        }
        Some(packing)
    }
}

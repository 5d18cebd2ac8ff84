//! M-HEU (Akbar, Manning, Shoja and Khan, 2001), with the cap on moves that the paper adds.

use super::knapsack::{Knapsack, Packing};

/// Rounds of one upgrade past the limits followed by downgrades: this many over the number of items, within a range.
const EXCHANGE_EFFORT: usize = 40_000;
const EXCHANGES: (usize, usize) = (24, 200);
const MOST_DOWNGRADES: usize = 8;
/// Scans of all items, in all phases together.
const MOST_SCANS: usize = 2_000;
/// One scan yields a move for each set. This share of them is made before the next, so that many sets stay cheap.
const BATCH_DIVISOR: usize = 32;

/// The chosen item of each set. `go_on` is told the steps of each scan, and ends the search by returning false.
pub fn m_heu(knapsack: &Knapsack, go_on: &mut dyn FnMut(u64) -> bool) -> Option<Vec<usize>> {
    let mut search = Search::new(knapsack, go_on);
    let mut packing = search.start()?;
    search.upgrade(&mut packing);
    let mut tried = Vec::new();
    for _ in 0..(EXCHANGE_EFFORT / knapsack.values.len()).clamp(EXCHANGES.0, EXCHANGES.1) {
        let Some(mut better) = search.exchange(&packing, &mut tried) else {
            continue;
        };
        search.upgrade(&mut better);
        packing = better;
        tried.clear();
    }
    Some(packing.picks)
}

pub struct Search<'a> {
    knapsack: &'a Knapsack,
    scales: Vec<f64>,
    scans: usize,
    go_on: &'a mut dyn FnMut(u64) -> bool,
}

impl<'a> Search<'a> {
    pub fn new(knapsack: &'a Knapsack, go_on: &'a mut dyn FnMut(u64) -> bool) -> Search<'a> {
        Search {
            knapsack,
            scales: knapsack.scales().collect(),
            scans: 0,
            go_on,
        }
    }

    pub fn may_scan(&mut self) -> bool {
        self.scans += 1;
        self.scans <= MOST_SCANS
            && (self.go_on)((self.knapsack.values.len() * (2 + self.scales.len())) as u64)
    }

    /// Prices under which an item's cost is its aggregate resource: its use, projected on the current use.
    fn prices(&self, packing: &Packing) -> Vec<f64> {
        // The small constant stands in for the direction while nothing is used.
        packing
            .used
            .iter()
            .zip(&self.scales)
            .map(|(used, scale)| (used * scale + 0.01) * scale)
            .collect()
    }

    /// Step 1: a packing that fits, from each set's lowest value or, failing that, from its least use.
    pub fn start(&mut self) -> Option<Packing<'a>> {
        let knapsack = self.knapsack;
        let starts = [
            knapsack.pack_least(|item| knapsack.values[item]),
            knapsack.pack_least(|item| knapsack.cost(item, &self.scales)),
        ];
        starts.into_iter().find_map(|packing| self.relieve(packing))
    }

    /// Swaps until the packing fits. A swap may overuse another resource if the overuse falls in all.
    pub fn relieve(&mut self, mut packing: Packing<'a>) -> Option<Packing<'a>> {
        while !packing.fits() {
            self.may_scan().then_some(())?;
            let overuse = |packing: &Packing, set: usize, item: usize| -> f64 {
                packing
                    .excess_after(set, item)
                    .zip(&self.scales)
                    .map(|(excess, scale)| excess.max(0.0) * scale)
                    .sum()
            };
            let current = |packing: &Packing| overuse(packing, 0, packing.picks[0]);
            let before = current(&packing);
            let swaps = packing.best_swaps(|set, item| {
                Some(before - overuse(&packing, set, item)).filter(|&relief| relief > 0.0)
            });
            swaps.first()?;
            for &(set, item) in &swaps[..swaps.len().div_ceil(BATCH_DIVISOR)] {
                if overuse(&packing, set, item) < current(&packing) {
                    packing.swap(set, item);
                }
            }
        }
        Some(packing)
    }

    /// Step 2: upgrades that fit. One that saves aggregate resource goes first, else the best value for it.
    pub fn upgrade(&mut self, packing: &mut Packing) {
        while self.may_scan() {
            let prices = self.prices(packing);
            let held: Vec<f64> = packing
                .picks
                .iter()
                .map(|&item| self.knapsack.cost(item, &prices))
                .collect();
            let swaps = packing.best_swaps(|set, item| {
                let gain = Some(packing.gain(set, item))
                    .filter(|&gain| gain > 0.0 && packing.fits_after(set, item))?;
                let extra = self.knapsack.cost(item, &prices) - held[set];
                // Savings rank above 0 and ratios below it.
                Some(if extra < 0.0 {
                    -extra
                } else {
                    -(extra + f64::EPSILON) / gain
                })
            });
            if swaps.is_empty() {
                return;
            }
            for &(set, item) in &swaps[..swaps.len().div_ceil(BATCH_DIVISOR)] {
                if packing.fits_after(set, item) {
                    packing.swap(set, item);
                }
            }
        }
    }

    /// Step 3: the best upgrade not yet `tried`, though it does not fit, then downgrades while the value stays ahead.
    fn exchange(&mut self, packing: &Packing<'a>, tried: &mut Vec<usize>) -> Option<Packing<'a>> {
        self.may_scan().then_some(())?;
        let (knapsack, prices) = (self.knapsack, self.prices(packing));
        let extra = |packing: &Packing, set: usize, item: usize| {
            knapsack.cost(item, &prices) - knapsack.cost(packing.picks[set], &prices)
        };
        let upgrades = packing.best_swaps(|set, item| {
            let gain = packing.gain(set, item);
            (gain > 0.0 && !tried.contains(&item)).then(|| -extra(packing, set, item) / gain)
        });
        let &(upgraded, item) = upgrades.first()?;
        tried.push(item);
        let mut trial = packing.clone();
        trial.swap(upgraded, item);
        for _ in 0..MOST_DOWNGRADES {
            if trial.fits() {
                break;
            }
            self.may_scan().then_some(())?;
            let overuse = |set: usize, item: usize| -> f64 {
                trial
                    .excess_after(set, item)
                    .zip(&self.scales)
                    .map(|(excess, scale)| excess.max(0.0) * scale)
                    .sum()
            };
            let before = overuse(0, trial.picks[0]);
            let downgrades = trial.best_swaps(|set, item| {
                let gain = Some(trial.gain(set, item))
                    .filter(|gain| set != upgraded && trial.value + gain > packing.value)?;
                let relief = before - overuse(set, item);
                (relief > 0.0).then(|| gain / relief)
            });
            let &(set, item) = downgrades.first()?;
            trial.swap(set, item);
        }
        trial.fits().then_some(trial)
    }
}

//! M-HEU (Akbar, Manning, Shoja and Khan, 2001): find a packing that fits, upgrade it, then try exchanges.

use super::knapsack::{Candidate, Knapsack, Picks};
use super::local_search::{GoOn, LocalSearch, batch};
use super::packing::{Packing, Swap};
use crate::mmkp::items::SetId;
use crate::model::IdVec;

/// The exchanges tried are this many over the number of candidates, since each one scans them all.
const EXCHANGE_EFFORT: usize = 40_000;
/// Most exchanges fail, so even a large knapsack needs several tries.
const FEWEST_EXCHANGES: usize = 24;
/// A small knapsack runs out of upgrades to try.
const MOST_EXCHANGES: usize = 200;
/// Each downgrade costs a scan, and one upgrade seldom pays for many.
const MOST_DOWNGRADES: usize = 8;
/// Added to the share used of each resource, so that resources have a price while nothing is used.
const BASE_SHARE: f64 = 0.01;

/// Picks that fit, if any are found. `go_on` is told the steps of each scan, and ends the search by returning false.
pub fn m_heu(knapsack: &Knapsack, go_on: GoOn) -> Option<Picks> {
    let mut search = LocalSearch::new(knapsack, go_on);
    let mut packing = search.start()?;
    upgrade(&mut search, &mut packing);
    let exchanges =
        (EXCHANGE_EFFORT / knapsack.values.len()).clamp(FEWEST_EXCHANGES, MOST_EXCHANGES);
    let mut tried = Vec::new();
    for _ in 0..exchanges {
        if let Some(better) = exchange(&mut search, &packing, &mut tried) {
            packing = better;
            upgrade(&mut search, &mut packing);
            tried.clear();
        }
    }
    Some(packing.picks)
}

/// Prices under which a candidate's cost is its aggregate resource: its use, projected on the current use.
fn prices(knapsack: &Knapsack, packing: &Packing) -> Vec<f64> {
    let resources = packing.used.iter().zip(&knapsack.scales);
    resources
        .map(|(used, scale)| (used * scale + BASE_SHARE) * scale)
        .collect()
}

/// The aggregate resource that swaps add to one packing.
struct ExtraCost<'a> {
    knapsack: &'a Knapsack,
    prices: Vec<f64>,
    of_picks: IdVec<SetId, f64>,
}

impl<'a> ExtraCost<'a> {
    fn new(knapsack: &'a Knapsack, packing: &Packing) -> ExtraCost<'a> {
        let prices = prices(knapsack, packing);
        let of_picks = packing
            .picks
            .iter()
            .map(|&pick| knapsack.cost(pick, &prices))
            .collect();
        ExtraCost {
            knapsack,
            prices,
            of_picks,
        }
    }

    #[inline]
    fn of(&self, swap: Swap) -> f64 {
        self.knapsack.cost(swap.candidate, &self.prices) - self.of_picks[swap.set]
    }
}

/// Makes upgrades while any fits. One that saves aggregate resource goes first, and else the best value for it.
fn upgrade(search: &mut LocalSearch, packing: &mut Packing) {
    while search.may_scan() {
        let extra_cost = ExtraCost::new(search.knapsack, packing);
        let swaps = packing.best_swaps(|swap| {
            packing
                .is_upgrade(swap)
                .then(|| upgrade_merit(packing.gain(swap), extra_cost.of(swap)))
        });
        if swaps.is_empty() {
            return;
        }
        for &swap in batch(&swaps) {
            if packing.fits_after(swap) {
                packing.apply(swap);
            }
        }
    }
}

/// Savings rank above 0, and costs for a unit of gain below it.
#[inline]
fn upgrade_merit(gain: f64, extra_cost: f64) -> f64 {
    if extra_cost < 0.0 {
        -extra_cost
    } else {
        -(extra_cost + f64::EPSILON) / gain
    }
}

/// A better packing: the best gain not yet `tried`, though it does not fit, then downgrades while the value stays ahead.
fn exchange<'a>(
    search: &mut LocalSearch,
    packing: &Packing<'a>,
    tried: &mut Vec<Candidate>,
) -> Option<Packing<'a>> {
    if !search.may_scan() {
        return None;
    }
    let extra_cost = ExtraCost::new(search.knapsack, packing);
    let gains = packing.best_swaps(|swap| {
        let gain = packing.gain(swap);
        (gain > 0.0 && !tried.contains(&swap.candidate)).then(|| -extra_cost.of(swap) / gain)
    });
    let &upgrade = gains.first()?;
    tried.push(upgrade.candidate);
    let mut trial = packing.clone();
    trial.apply(upgrade);
    for _ in 0..MOST_DOWNGRADES {
        if trial.fits() || !search.may_scan() {
            break;
        }
        trial.apply(best_downgrade(&trial, upgrade.set, packing.value)?);
    }
    trial.fits().then_some(trial)
}

/// The swap outside the `upgraded` set that loses least for the overuse it ends, and leaves more than `value_to_beat`.
fn best_downgrade(trial: &Packing, upgraded: SetId, value_to_beat: f64) -> Option<Swap> {
    let overuse = trial.overuse();
    let downgrades = trial.best_swaps(|swap| {
        let gain = trial.gain(swap);
        if swap.set == upgraded || trial.value + gain <= value_to_beat {
            return None;
        }
        let relief = overuse - trial.overuse_after(swap);
        (relief > 0.0).then(|| gain / relief)
    });
    downgrades.first().copied()
}

#[cfg(test)]
mod tests {
    use super::super::samples::{Sample, check_limitless, check_stopping, share_of_optimum};
    use super::*;
    use crate::model::IdRange;

    #[test]
    fn it_fits_and_comes_close_to_brute_force() {
        for resource_count in 1..=3 {
            let share = share_of_optimum(m_heu, resource_count);
            assert!(share > 0.97, "{share} with {resource_count} resources");
        }
    }

    #[test]
    fn with_no_limits_it_is_optimal() {
        check_limitless(m_heu);
    }

    #[test]
    fn stopping_it_leaves_picks_that_fit() {
        check_stopping(m_heu);
    }

    #[test]
    fn no_single_swap_improves_its_picks() {
        for seed in 0..100 {
            let sample = Sample::new(seed, 2);
            let Some(picks) = m_heu(&sample.knapsack(), &mut |_| true) else {
                continue;
            };
            for other in sample.all_picks().iter().filter(|other| sample.fits(other)) {
                let swaps = other.iter().zip(&picks).filter(|(a, b)| a != b).count();
                assert!(
                    swaps > 1 || sample.value(other) <= sample.value(&picks),
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn an_exchange_escapes_where_upgrades_are_stuck() {
        // The first set's upgrade has the better ratio, and then leaves no room for the second's.
        let sets = [0, 2].map(|start: usize| IdRange {
            start: start.into(),
            end: (start + 2).into(),
        });
        let amounts = [[0.0, 0.0], [3.0, 2.0], [0.0, 0.0], [10.0, 10.0]].concat();
        let knapsack = Knapsack::new(sets.into_iter().collect(), &amounts, &[10.0]);
        let picks = m_heu(&knapsack, &mut |_| true).unwrap();
        assert_eq!(picks.raw, [0.into(), 3.into()]);
    }
}

//! C-HEU (Akbar, Rahman, Kaykobad, Manning and Shoja, 2006): convex hulls over one combined resource.

use super::hull::{Point, upper_hull};
use super::knapsack::{Knapsack, Picks};
use super::local_search::{GoOn, LocalSearch};
use super::packing::{Packing, Swap};

/// How often the penalties are adjusted and the hulls built again. Each round sorts all candidates.
const ROUNDS: usize = 8;
/// A resource's penalty changes by this many times the share of its capacity that was lacking, or was left.
const PENALTY_RATE: f64 = 2.0;
/// The least that a round multiplies a penalty by, so that no resource becomes free.
const LEAST_PENALTY_FACTOR: f64 = 0.3;
/// The most, so that one large candidate does not make the other resources count for nothing.
const MOST_PENALTY_FACTOR: f64 = 2.0;

/// Picks that fit, if any are found. `go_on` is told the steps of each scan, and ends the search by returning false.
pub fn c_heu(knapsack: &Knapsack, go_on: GoOn) -> Option<Picks> {
    let mut search = LocalSearch::new(knapsack, go_on);
    let mut best = search.start()?;
    let mut penalties = knapsack.scales.clone();
    for _ in 0..ROUNDS {
        if !search.may_scan() {
            break;
        }
        let Some(mut packing) = search.cheapest(&penalties) else {
            break;
        };
        let first_excesses = climb(&mut packing, &hull_swaps(knapsack, &penalties));
        fill(&mut packing);
        if packing.value > best.value {
            best = packing;
        }
        let Some(excesses) = first_excesses else {
            break;
        };
        // The resources that ran out first cost more in the next round.
        for ((penalty, excess), scale) in penalties.iter_mut().zip(excesses).zip(&knapsack.scales) {
            let factor = 1.0 + PENALTY_RATE * excess * scale;
            *penalty *= factor.clamp(LEAST_PENALTY_FACTOR, MOST_PENALTY_FACTOR);
        }
    }
    Some(best.picks)
}

/// The swaps to the corners of all sets' hulls of value over combined resource, the steepest first.
fn hull_swaps(knapsack: &Knapsack, penalties: &[f64]) -> Vec<Swap> {
    let point = |candidate| Point {
        cost: knapsack.cost(candidate, penalties),
        value: knapsack.values[candidate],
        candidate,
    };
    let mut by_slope: Vec<(f64, Swap)> = Vec::new();
    for (set, candidates) in knapsack.sets.iter_enumerated() {
        for corner in upper_hull(candidates.clone().map(point).collect()) {
            let candidate = corner.point.candidate;
            by_slope.push((corner.slope, Swap { set, candidate }));
        }
    }
    by_slope.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    by_slope.into_iter().map(|(_, swap)| swap).collect()
}

/// Makes each swap that gains and fits. Returns the excesses of the first that gains and does not fit.
fn climb(packing: &mut Packing, swaps: &[Swap]) -> Option<Vec<f64>> {
    let mut first_excesses = None;
    for &swap in swaps {
        if packing.is_upgrade(swap) {
            packing.apply(swap);
        } else if first_excesses.is_none() && packing.gain(swap) > 0.0 {
            first_excesses = Some(packing.excesses_after(swap).collect());
        }
    }
    first_excesses
}

/// Spends what room is left on candidates below the hulls.
fn fill(packing: &mut Packing) {
    for swap in packing.best_swaps(|swap| packing.is_upgrade(swap).then(|| packing.gain(swap))) {
        if packing.is_upgrade(swap) {
            packing.apply(swap);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{Sample, check_limitless, check_stopping, share_of_optimum};
    use super::*;

    #[test]
    fn it_fits_and_comes_close_to_brute_force() {
        for resource_count in 1..=3 {
            let share = share_of_optimum(c_heu, resource_count);
            assert!(share > 0.95, "{share} with {resource_count} resources");
        }
    }

    #[test]
    fn with_no_limits_it_is_optimal() {
        check_limitless(c_heu);
    }

    #[test]
    fn stopping_it_leaves_picks_that_fit() {
        check_stopping(c_heu);
    }

    /// With one resource, the hulls solve the linear relaxation.
    #[test]
    fn each_packing_along_the_hulls_is_the_best_for_its_use() {
        for seed in 0..50 {
            let mut sample = Sample::new(seed, 1);
            let knapsack = sample.knapsack();
            let mut packing = Packing::of_least(&knapsack, |candidate| knapsack.uses(candidate)[0]);
            for (made, swap) in (1..).zip(hull_swaps(&knapsack, &[1.0])) {
                packing.apply(swap);
                // The first swaps only take each set to its first corner.
                if made >= knapsack.sets.len() {
                    sample.maxima = vec![sample.total(&packing.picks, 1)];
                    assert_eq!(Some(packing.value), sample.optimum(), "seed {seed}");
                }
            }
        }
    }
}

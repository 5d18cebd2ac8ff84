//! Makes many swaps at once, by meeting in the middle, where totals must fall in narrow bands.
//!
//! No single swap lands within a cent of a total. So sets of swaps are listed for two halves of the path's nodes, and
//! each set of one half looks up those of the other that complete it. Lists of a thousand cover a million paths.

use super::neighbourhood::Neighbourhood;
use super::swap_sets::{SetId, SwapSets};
use crate::graph::Meter;
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::{Band, LIMITS, VALUE};
use crate::solve::tuning::exchange::{MOST_MATCHES, SAMPLED_SETS};

/// Lists `count` sets for each half, and offers the best path that a pair makes. Returns whether it found one.
pub fn exchange(
    mut around: Neighbourhood,
    multipliers: &[f64],
    temperature: f64,
    count: usize,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> bool {
    let problem = around.problem;
    let [left, right] = SwapSets::halves(&around, multipliers, temperature, count);
    meter.spend(6 * problem.pass_steps() + 35 * (left.len() + right.len()) as u64);
    let Some(band) = hardest_to_hit(&problem.columns.bands, &right) else {
        return false;
    };
    let least_gain = incumbent.least_improvement() - around.totals()[VALUE];
    let excesses: Vec<f64> = problem.columns.excesses(around.totals()).collect();
    let Some([one, other]) = best_pair([&left, &right], band, &excesses, least_gain, meter) else {
        return false;
    };
    left.apply(one, &mut around);
    right.apply(other, &mut around);
    around.offer(incumbent)
}

/// The band that is narrowest against what the sets add to its total.
fn hardest_to_hit(bands: &[Band], sets: &SwapSets) -> Option<Band> {
    let spread = |band: &Band| {
        let sample = sets.changes.rows().take(SAMPLED_SETS);
        let distances = sample.map(|change| change[LIMITS][band.rows[0]].abs());
        distances.sum::<f64>() / (band.width + 1.0)
    };
    let hardest = bands.iter().max_by(|a, b| spread(a).total_cmp(&spread(b)));
    hardest.copied()
}

/// The pair that gains most, and at least `least_gain`, of those that leave no excess over a limit.
fn best_pair(
    [left, right]: [&SwapSets; 2],
    band: Band,
    excesses: &[f64],
    mut least_gain: f64,
    meter: &Meter,
) -> Option<[SetId; 2]> {
    let row = band.rows[0];
    let keys = right.changes.rows().map(|change| change[LIMITS][row]);
    let mut sorted: Vec<(f64, SetId)> = keys.zip(right.footprints.keys()).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = None;
    for (one, footprint) in left.footprints.iter_enumerated() {
        let own = &left.changes[one];
        let highest = -excesses[row] - own[LIMITS][row];
        let lower = &sorted[..sorted.partition_point(|&(key, _)| key <= highest)];
        let nearest = lower.iter().rev().take(MOST_MATCHES);
        for &(_, other) in nearest.take_while(|&&(key, _)| key >= highest - band.width) {
            meter.spend(2);
            let added = &right.changes[other];
            let gain = own[VALUE] + added[VALUE];
            let mut limits = excesses.iter().zip(&own[LIMITS]).zip(&added[LIMITS]);
            if gain >= least_gain
                && limits.all(|((excess, own), added)| excess + own + added <= 0.0)
                && !footprint.clashes_with(right.footprints[other])
            {
                least_gain = gain + 1.0;
                best = Some([one, other]);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::graph::Shape;
    use crate::solve::search::problem::PathProblem;
    use crate::solve::search::testing::all_paths;

    #[test]
    fn lists_of_every_set_give_the_best_path_with_just_the_total_that_is_asked() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let mut shape = Shape::default();
            let mut amounts = Vec::new();
            let mut total = 0.0;
            for _ in 0..6 {
                let prices = [0, 1, 2].map(|place| f64::from(1_000 * place + random.u32(..3)));
                total += prices[random.usize(..3)];
                for price in prices {
                    shape.add_choice([]);
                    amounts.extend([f64::from(random.u8(..)), price, -price]);
                }
                shape.close_node();
            }
            shape.add_choice(shape.nodes());
            shape.close_node();
            amounts.extend([0.0; 3]);
            let maxima = vec![total, -total];
            let problem = Rc::new(PathProblem::new(
                Arc::new(shape),
                amounts,
                maxima,
                vec![2e4; 3],
            ));
            let shape = &problem.shape;

            let mut incumbent = Incumbent::new(&problem, &|_| None, 0.0, None);
            let picks = shape.nodes().map(|node| shape.choices(node).start);
            let around = Neighbourhood::new(&problem, picks.collect());
            assert!(exchange(
                around,
                &[0.0; 2],
                1.0,
                27,
                &mut incumbent,
                &Meter::default()
            ));
            let all = all_paths(shape)
                .into_iter()
                .map(|path| problem.totals(&path));
            let exact = all.filter(|totals| totals[1] == total);
            let best = exact.map(|totals| totals[VALUE] as i128).max();
            assert_eq!(incumbent.value(), best, "seed {seed}");
        }
    }
}

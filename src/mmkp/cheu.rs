//! C-HEU (Akbar, Rahman, Kaykobad, Manning and Shoja, 2006): convex hulls over one combined resource.

use super::knapsack::{Knapsack, Packing};
use super::mheu::Search;

/// How often the penalties are adjusted and the hulls built again.
const ROUNDS: usize = 8;

/// A step along a set's upper hull.
struct Segment {
    slope: f64,
    set: usize,
    item: usize,
}

/// The chosen item of each set. `go_on` is as for M-HEU.
pub fn c_heu(knapsack: &Knapsack, go_on: &mut dyn FnMut(u64) -> bool) -> Option<Vec<usize>> {
    let mut search = Search::new(knapsack, go_on);
    let mut best = search.start()?;
    let mut penalties: Vec<f64> = knapsack.scales().collect();
    for _ in 0..ROUNDS {
        if !search.may_scan() {
            break;
        }
        let Some(mut packing) =
            search.relieve(knapsack.pack_least(|item| knapsack.cost(item, &penalties)))
        else {
            break;
        };
        // The resources that run out first cost more in the next round.
        let mut blocked: Option<Vec<f64>> = None;
        for Segment { set, item, .. } in segments(knapsack, &penalties) {
            if packing.gain(set, item) > 0.0 && packing.fits_after(set, item) {
                packing.swap(set, item);
            } else if packing.gain(set, item) > 0.0 {
                blocked.get_or_insert_with(|| packing.excess_after(set, item).collect());
            }
        }
        fill(&mut packing);
        if packing.value > best.value {
            best = packing;
        }
        let Some(excesses) = blocked else { break };
        for ((penalty, excess), scale) in penalties.iter_mut().zip(excesses).zip(knapsack.scales())
        {
            *penalty *= (1.0 + 2.0 * excess * scale).clamp(0.3, 2.0);
        }
    }
    Some(best.picks)
}

/// Spends what room is left on items below the hulls.
fn fill(packing: &mut Packing) {
    let gain = |packing: &Packing, set, item| {
        Some(packing.gain(set, item)).filter(|&gain| gain > 0.0 && packing.fits_after(set, item))
    };
    for (set, item) in packing.best_swaps(|set, item| gain(packing, set, item)) {
        if gain(packing, set, item).is_some() {
            packing.swap(set, item);
        }
    }
}

/// The segments of all sets' upper hulls of value over combined resource, the steepest first.
fn segments(knapsack: &Knapsack, penalties: &[f64]) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (set, items) in knapsack.sets.iter().enumerate() {
        let mut points: Vec<(f64, f64, usize)> = items
            .clone()
            .map(|item| (knapsack.cost(item, penalties), knapsack.values[item], item))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let mut hull: Vec<((f64, f64), Segment)> = Vec::new();
        for (cost, value, item) in points {
            let slope_from =
                |(from_cost, from_value): (f64, f64)| (value - from_value) / (cost - from_cost);
            if hull
                .last()
                .is_some_and(|((_, highest), _)| value <= *highest)
            {
                continue;
            }
            while hull.len() > 1
                && hull
                    .pop_if(|(point, last)| slope_from(*point) >= last.slope)
                    .is_some()
            {}
            let slope = hull
                .last()
                .map_or(f64::INFINITY, |(point, _)| slope_from(*point));
            hull.push(((cost, value), Segment { slope, set, item }));
        }
        segments.extend(hull.into_iter().map(|(_, segment)| segment));
    }
    segments.sort_by(|a, b| b.slope.total_cmp(&a.slope));
    segments
}

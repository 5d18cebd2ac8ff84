//! The `spread` filter: the best item at each of many resource prices, from free to prohibitive.
//!
//! At given prices the best of a Cartesian product is the product of the bests, so no product is enumerated.

use fastrand::Rng;
use rayon::prelude::*;

use super::set::{Set, View};
use crate::model::Stop;

/// Price vectors evaluated in one sweep.
const LANES: usize = 16;
/// The price levels of the survey, relative to the ratio of all value to all resources.
const LEVELS: [f32; LANES] = [
    0.0, 0.01, 0.06, 0.2, 0.4, 0.6, 0.75, 0.9, 1.05, 1.2, 1.5, 2.0, 3.5, 10.0, 100.0, 1e5,
];

/// For each sweep in turn. The first has the extreme prices, whose items must be exact.
const JITTERS: [f32; 4] = [0.0, 0.05, 0.15, 0.1];

/// Its multiples fill the unit interval evenly, so every sweep gets all levels.
const GOLDEN: f32 = 0.618_034;

type Lanes = [f32; LANES];

/// At most `k` paths, with repeats.
pub fn keep(set: &Set, view: &View, k: usize, random: &mut Rng, stop: &Stop) -> Vec<Vec<u32>> {
    let resources = view.width - 1;
    let weights = |level: f32, shares: &[f32]| -> Vec<f32> {
        let whole: f32 = shares.iter().sum();
        let prices = shares
            .iter()
            .zip(&view.sizes[1..])
            .map(|(share, size)| -level * share / whole / size);
        std::iter::once(1.0 / view.sizes[0]).chain(prices).collect()
    };
    if resources == 0 {
        return best_paths(set, view, &[vec![1.0], vec![-1.0]][..k.min(2)], 0.0, 0);
    }
    let (even, prohibitive) = (vec![1.0; resources], LEVELS[LANES - 1]);
    let survey = best_paths(
        set,
        view,
        &LEVELS.map(|level| weights(level, &even)),
        0.0,
        0,
    );
    let bulk = weights(1.0, &even);
    let use_of = |path: &Vec<u32>| -> f32 {
        let amounts = path.iter().flat_map(|&choice| {
            view.of(set.origins[choice as usize])[1..]
                .iter()
                .zip(&bulk[1..])
        });
        amounts.map(|(amount, weight)| -amount * weight).sum()
    };
    let uses: Vec<f32> = survey.iter().map(use_of).collect();

    let mut prices = vec![weights(prohibitive, &even), weights(0.0, &even)];
    let alone = |resource: usize| {
        (0..resources)
            .map(|other| if other == resource { 1.0 } else { 1e-3 })
            .collect::<Vec<f32>>()
    };
    prices.extend((0..resources.min(k / 4)).map(|resource| weights(prohibitive, &alone(resource))));
    let drawn = k.saturating_sub(prices.len());
    for index in 0..drawn {
        // Half the draws weigh the resources about evenly, and half favour a few.
        let mut share = || {
            if index % 2 == 0 {
                0.3 + random.f32()
            } else {
                1e-3 + random.f32() * random.f32()
            }
        };
        let shares: Vec<f32> = (0..resources).map(|_| share()).collect();
        prices.push(weights(
            level_at(&uses, ((index as f32 + 0.5) * GOLDEN).fract()),
            &shares,
        ));
    }
    prices.truncate(k);
    let seed = random.u64(..);
    let batches = prices
        .par_chunks(LANES)
        .enumerate()
        .filter(|_| !stop.is_requested());
    batches
        .flat_map_iter(|(index, batch)| {
            best_paths(
                set,
                view,
                batch,
                JITTERS[index % JITTERS.len()],
                seed ^ index as u64,
            )
        })
        .collect()
}

/// The price level at which resource use has come this `fraction` of the way up from its least.
fn level_at(uses: &[f32], fraction: f32) -> f32 {
    // Small items get more than their share, since a step between them is a larger part of a tight budget.
    let wanted = uses[LANES - 1] + (uses[0] - uses[LANES - 1]) * fraction * (0.3 + 0.7 * fraction);
    let upper = (1..LANES - 1)
        .find(|&at| uses[at] <= wanted)
        .unwrap_or(LANES - 2);
    let part = (uses[upper - 1] - wanted) / (uses[upper - 1] - uses[upper]).max(f32::MIN_POSITIVE);
    LEVELS[upper - 1] + (LEVELS[upper] - LEVELS[upper - 1]) * part.clamp(0.0, 1.0)
}

/// The best path for each of at most `LANES` weightings of the view's columns.
///
/// With `jitter`, each choice's priced use is misjudged by up to that share. Prices alone only ever reach the convex hull,
/// which has wide holes where large parts all become worthwhile at about one price.
fn best_paths(
    set: &Set,
    view: &View,
    weightings: &[Vec<f32>],
    jitter: f32,
    seed: u64,
) -> Vec<Vec<u32>> {
    const NOISE: usize = 1024;
    let (shape, mut random) = (&set.shape, Rng::with_seed(seed));
    let by_column = |column: usize| {
        std::array::from_fn(|lane| weightings.get(lane).map_or(0.0, |weights| weights[column]))
    };
    let weights: Vec<Lanes> = (0..view.width).map(by_column).collect();
    let noise: Vec<f32> = (0..NOISE.min(shape.choice_count()) + LANES)
        .map(|_| 1.0 + jitter * (2.0 * random.f32() - 1.0))
        .collect();
    // For each node, the weighted value and use of its pick.
    let mut best: Vec<[Lanes; 2]> = Vec::with_capacity(shape.node_count());
    let mut picks: Vec<[u32; LANES]> = Vec::with_capacity(shape.node_count());
    for node in 0..shape.node_count() {
        let (mut top, mut kept, mut pick) = (
            [f32::NEG_INFINITY; LANES],
            [[0.0; LANES]; 2],
            [shape.choices(node).start as u32; LANES],
        );
        for choice in shape.choices(node) {
            let amounts = view.of(set.origins[choice]);
            let (mut value, mut used) =
                (weights[0].map(|weight| weight * amounts[0]), [0.0; LANES]);
            for (amount, weight) in amounts[1..].iter().zip(&weights[1..]) {
                (0..LANES).for_each(|lane| used[lane] += amount * weight[lane]);
            }
            for [more_value, more_used] in shape
                .children(choice)
                .iter()
                .map(|&child| &best[child as usize])
            {
                (0..LANES).for_each(|lane| {
                    (value[lane], used[lane]) =
                        (value[lane] + more_value[lane], used[lane] + more_used[lane])
                });
            }
            let factors = &noise[choice * 7919 % (noise.len() - LANES)..][..LANES];
            for lane in 0..LANES {
                let score = value[lane] + used[lane] * factors[lane];
                let is_better = score > top[lane];
                pick[lane] = if is_better { choice as u32 } else { pick[lane] };
                top[lane] = if is_better { score } else { top[lane] };
                kept[0][lane] = if is_better {
                    value[lane]
                } else {
                    kept[0][lane]
                };
                kept[1][lane] = if is_better { used[lane] } else { kept[1][lane] };
            }
        }
        best.push(kept);
        picks.push(pick);
    }
    (0..weightings.len())
        .map(|lane| shape.path(|node| picks[node][lane] as usize))
        .collect()
}

//! The `spread` filter: the best item at each of many resource prices, from free to prohibitive.
//!
//! At given prices the best of a Cartesian product is the product of the bests, so no product is enumerated.

use fastrand::Rng;
use rayon::prelude::*;

use super::amounts::Amounts;
use super::subgraph::Subgraph;
use super::sweep::{LANES, Noise, Weighting, best_paths};
use crate::graph::Path;
use crate::model::Stop;

/// At this price level the best item is the one with the most value.
const FREE: f32 = 0.0;
/// At this price level the best item is the one that uses least.
const PROHIBITIVE: f32 = 1e5;
/// The price levels of the survey. At 1 all resources together cost what all value is worth, and most choices tip near there.
const LEVELS: [f32; LANES] = [
    FREE,
    0.01,
    0.06,
    0.2,
    0.4,
    0.6,
    0.75,
    0.9,
    1.05,
    1.2,
    1.5,
    2.0,
    3.5,
    10.0,
    100.0,
    PROHIBITIVE,
];
/// The noise of each sweep in turn. The first has the extreme prices, whose items must be exact.
const JITTERS: [f32; 4] = [0.0, 0.05, 0.15, 0.1];
/// Its multiples fill the unit interval evenly, so every sweep gets all levels.
const GOLDEN_RATIO: f32 = 0.618_034;
/// The share of the price for a resource that hardly counts. It is not 0, so that ties go to the thriftier item.
const SLIGHT_SHARE: f32 = 1e-3;
/// Added to a random number below 1, it keeps the resources' shares within a factor of about four of each other.
const FAIR_SHARE: f32 = 0.3;
/// At most one item in this many goes to sparing a single resource, so that many resources leave room for the rest.
const ITEMS_PER_SPARED_RESOURCE: usize = 4;
/// How far the wanted uses lean from evenly spaced (0) to quadratic (1). Small items get more than their share, since a
/// step between them is a larger part of a tight budget.
const LEAN_TO_SMALL: f32 = 0.7;

/// At most `k` paths, with repeats.
pub fn keep(
    subgraph: &Subgraph,
    amounts: &Amounts,
    k: usize,
    random: &mut Rng,
    stop: &Stop,
) -> Vec<Path> {
    if amounts.width() == 1 {
        let most_and_least = [vec![1.0], vec![-1.0]];
        return best_paths(
            subgraph,
            amounts,
            &most_and_least[..k.min(2)],
            &Noise::none(subgraph),
        );
    }
    let weightings = weightings(subgraph, amounts, k, random);
    let seed = random.u64(..);
    weightings
        .par_chunks(LANES)
        .enumerate()
        .filter(|_| !stop.is_requested())
        .flat_map_iter(|(sweep, batch)| {
            let noise = Noise::new(
                subgraph,
                JITTERS[sweep % JITTERS.len()],
                seed ^ sweep as u64,
            );
            best_paths(subgraph, amounts, batch, &noise)
        })
        .collect()
}

/// `k` of them: the extremes, and then random prices whose levels spread the items over the range of use.
fn weightings(
    subgraph: &Subgraph,
    amounts: &Amounts,
    k: usize,
    random: &mut Rng,
) -> Vec<Weighting> {
    let resource_count = amounts.width() - 1;
    let equal = vec![1.0; resource_count];
    let mut weightings = vec![
        priced(amounts, PROHIBITIVE, &equal),
        priced(amounts, FREE, &equal),
    ];
    for spared in 0..resource_count.min(k / ITEMS_PER_SPARED_RESOURCE) {
        let mut shares = vec![SLIGHT_SHARE; resource_count];
        shares[spared] = 1.0;
        weightings.push(priced(amounts, PROHIBITIVE, &shares));
    }
    let survey = Survey::new(subgraph, amounts);
    for draw in 0..k.saturating_sub(weightings.len()) {
        let shares: Vec<f32> = (0..resource_count)
            .map(|_| random_share(draw, random))
            .collect();
        let fraction = ((draw as f32 + 0.5) * GOLDEN_RATIO).fract();
        weightings.push(priced(amounts, survey.level_at(fraction), &shares));
    }
    weightings.truncate(k);
    weightings
}

/// Half the draws weigh the resources about evenly, and half favour a few.
fn random_share(draw: usize, random: &mut Rng) -> f32 {
    if draw.is_multiple_of(2) {
        FAIR_SHARE + random.f32()
    } else {
        SLIGHT_SHARE + random.f32() * random.f32()
    }
}

/// Splits the price `level` among the resources by their `shares`. Dividing by the sizes takes out the units of measure.
fn priced(amounts: &Amounts, level: f32, shares: &[f32]) -> Weighting {
    let whole: f32 = shares.iter().sum();
    let resources = shares
        .iter()
        .zip(&amounts.sizes[1..])
        .map(|(share, size)| -level * share / whole / size);
    std::iter::once(1.0 / amounts.sizes[0])
        .chain(resources)
        .collect()
}

/// How a part's use of resources falls as their price rises.
struct Survey {
    /// For each of [`LEVELS`], what the best path uses of all resources together.
    uses: Vec<f32>,
}

impl Survey {
    fn new(subgraph: &Subgraph, amounts: &Amounts) -> Survey {
        let equal = vec![1.0; amounts.width() - 1];
        let weightings = LEVELS.map(|level| priced(amounts, level, &equal));
        let paths = best_paths(subgraph, amounts, &weightings, &Noise::none(subgraph));
        let weights = &priced(amounts, 1.0, &equal)[1..];
        let use_of = |path: &Path| -> f32 {
            path.iter()
                .flat_map(|&choice| {
                    amounts.of(subgraph.origins[choice])[1..]
                        .iter()
                        .zip(weights)
                })
                .map(|(amount, weight)| -amount * weight)
                .sum()
        };
        Survey {
            uses: paths.iter().map(use_of).collect(),
        }
    }

    /// The price level at which use has come about this `fraction` of the way up from its least.
    fn level_at(&self, fraction: f32) -> f32 {
        let uses = &self.uses;
        let most = uses[0];
        let least = uses[LANES - 1];
        let lean = (1.0 - LEAN_TO_SMALL) + LEAN_TO_SMALL * fraction;
        let wanted = least + (most - least) * fraction * lean;
        // The prohibitive level is too far off to interpolate towards.
        let highest = LANES - 2;
        let upper = (1..=highest)
            .find(|&at| uses[at] <= wanted)
            .unwrap_or(highest);
        let lower = upper - 1;
        let between = (uses[lower] - wanted) / (uses[lower] - uses[upper]).max(f32::MIN_POSITIVE);
        LEVELS[lower] + (LEVELS[upper] - LEVELS[lower]) * between.clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{listed_paths, random_amounts, random_subgraph, sorted, totals_on};
    use super::*;

    #[test]
    fn it_keeps_k_paths_with_the_most_value_and_the_least_use_among_them() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let subgraph = random_subgraph(&mut random, 2);
            let amounts = random_amounts(&mut random, &subgraph, 1);
            let k = random.usize(2..40);
            let listed = listed_paths(&subgraph.shape);
            let kept = sorted(keep(&subgraph, &amounts, k, &mut random, &Stop::default()));
            assert_eq!(kept.len(), k);
            assert!(kept.iter().all(|path| listed.contains(path)), "seed {seed}");
            let extremes = |paths: &[Path]| {
                let totals = || paths.iter().map(|path| totals_on(&amounts, path));
                let most_value = totals().map(|totals| totals[0]).reduce(f32::max);
                let least_use = totals().map(|totals| totals[1]).reduce(f32::min);
                [most_value, least_use]
            };
            assert_eq!(extremes(&kept), extremes(&listed), "seed {seed}");
        }
    }

    #[test]
    fn with_no_resources_it_keeps_the_most_and_the_least_value() {
        for seed in 0..50 {
            let mut random = Rng::with_seed(seed);
            let subgraph = random_subgraph(&mut random, 2);
            let amounts = random_amounts(&mut random, &subgraph, 0);
            let value = |path: &Path| totals_on(&amounts, path)[0];
            let mut values: Vec<f32> = listed_paths(&subgraph.shape).iter().map(value).collect();
            values.sort_by(f32::total_cmp);
            let kept = keep(&subgraph, &amounts, 9, &mut random, &Stop::default());
            let kept: Vec<f32> = kept.iter().map(value).collect();
            assert_eq!(kept, [values[values.len() - 1], values[0]], "seed {seed}");
        }
    }

    #[test]
    fn a_level_is_interpolated_between_those_surveyed() {
        let uses = (0..LANES).map(|at| (LANES - 1 - at) as f32).collect();
        let survey = Survey { uses };
        assert_eq!(survey.level_at(1.0), FREE);
        assert_eq!(survey.level_at(0.0), 100.0);
        // Half way leans to 0.325 of 15, which is an eighth of the way from the use at 1.5 to that at 2.
        assert!((survey.level_at(0.5) - 1.5625).abs() < 1e-4);
    }
}

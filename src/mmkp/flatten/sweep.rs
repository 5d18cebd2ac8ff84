//! One pass over a part that finds its best path under each of several weightings of value and resources.

use fastrand::Rng;
use wide::{f32x16, u32x16};

use super::amounts::Amounts;
use super::subgraph::Subgraph;
use crate::graph::{ChoiceId, NodeId, Path};
use crate::model::{Id, IdVec};

/// The weightings of one sweep. They are computed side by side, in the processor's vector registers.
pub const LANES: usize = 16;
/// Choices share this many random factors, since drawing their own would cost more than the sweep.
const NOISE_FACTORS: usize = 1024;
/// A prime, so that neighbouring choices read factors that lie far apart.
const NOISE_STRIDE: usize = 7919;

/// What the value and then each resource is multiplied by. A resource's weight is the negative of its price.
pub type Weighting = Vec<f32>;

/// With plain arrays, whether the sweep gets vector instructions changes from one compiler to the next.
type Lanes = f32x16;

/// The weighted value and the weighted use of resources, in each lane.
#[derive(Default)]
struct Weighed {
    value: Lanes,
    used: Lanes,
}

/// Random factors around 1, by which a sweep misjudges the use of each choice.
///
/// Prices alone only ever reach the convex hull, which has wide holes where large parts all become worthwhile at about
/// one price.
pub struct Noise(Vec<f32>);

impl Noise {
    /// The factors are at most `jitter` away from 1.
    pub fn new(subgraph: &Subgraph, jitter: f32, seed: u64) -> Noise {
        let mut random = Rng::with_seed(seed);
        let count = NOISE_FACTORS.min(subgraph.shape.choice_count()) + LANES;
        Noise(
            (0..count)
                .map(|_| 1.0 + jitter * (2.0 * random.f32() - 1.0))
                .collect(),
        )
    }

    pub fn none(subgraph: &Subgraph) -> Noise {
        Noise::new(subgraph, 0.0, 0)
    }

    #[inline]
    fn factors(&self, choice: ChoiceId) -> Lanes {
        let first = choice.index() * NOISE_STRIDE % (self.0.len() - LANES);
        let mut factors = [0.0; LANES];
        factors.copy_from_slice(&self.0[first..][..LANES]);
        Lanes::from_array(factors)
    }
}

impl Weighed {
    /// `amounts` and `weights` both have the value and then each resource.
    #[inline]
    fn new(amounts: &[f32], weights: &[Lanes]) -> Weighed {
        let value = weights[0] * Lanes::splat(amounts[0]);
        let mut used = Lanes::ZERO;
        for (&amount, &weight) in amounts[1..].iter().zip(&weights[1..]) {
            used += weight * Lanes::splat(amount);
        }
        Weighed { value, used }
    }

    #[inline]
    fn add(&mut self, other: &Weighed) {
        self.value += other.value;
        self.used += other.used;
    }
}

/// The best path for each of at most [`LANES`] weightings.
pub fn best_paths(
    subgraph: &Subgraph,
    amounts: &Amounts,
    weightings: &[Weighting],
    noise: &Noise,
) -> Vec<Path> {
    let shape = &subgraph.shape;
    let mut weights = vec![[0.0; LANES]; amounts.width()];
    for (lane, weighting) in weightings.iter().enumerate() {
        for (lanes, &weight) in weights.iter_mut().zip(weighting) {
            lanes[lane] = weight;
        }
    }
    let weights: Vec<Lanes> = weights.into_iter().map(Lanes::from_array).collect();
    let in_each_lane = |choice: ChoiceId| u32x16::splat(choice.index() as u32);
    let mut best: IdVec<NodeId, Weighed> = IdVec::with_capacity(shape.node_count());
    let mut picks: IdVec<NodeId, [u32; LANES]> = IdVec::with_capacity(shape.node_count());
    for node in shape.nodes() {
        let mut top = Lanes::splat(f32::NEG_INFINITY);
        let mut kept = Weighed::default();
        let mut pick = in_each_lane(shape.choices(node).start);
        for choice in shape.choices(node) {
            let mut own = Weighed::new(amounts.of(subgraph.origins[choice]), &weights);
            for &child in shape.children(choice) {
                own.add(&best[child]);
            }
            let score = own.value + own.used * noise.factors(choice);
            let is_better = score.simd_gt(top);
            pick = is_better.select(in_each_lane(choice), pick);
            top = is_better.select(score, top);
            kept.value = is_better.select(own.value, kept.value);
            kept.used = is_better.select(own.used, kept.used);
        }
        best.push(kept);
        picks.push(pick.to_array());
    }
    (0..weightings.len())
        .map(|lane| shape.path(|node| ChoiceId::from(picks[node][lane] as usize)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::super::samples::{listed_paths, random_amounts, random_subgraph, totals_on};
    use super::*;

    #[test]
    fn each_lane_finds_the_best_of_all_paths() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let subgraph = random_subgraph(&mut random, 2);
            let amounts = random_amounts(&mut random, &subgraph, 2);
            // Small whole numbers keep every sum exact.
            let weightings: Vec<Weighting> = (0..random.usize(1..=LANES))
                .map(|_| (0..3).map(|_| f32::from(random.i8(-4..=4))).collect())
                .collect();
            let listed = listed_paths(&subgraph.shape);
            let found = best_paths(&subgraph, &amounts, &weightings, &Noise::none(&subgraph));
            assert_eq!(found.len(), weightings.len());
            for (path, weighting) in found.iter().zip(&weightings) {
                let score = |path: &Path| -> f32 {
                    let totals = totals_on(&amounts, path);
                    totals
                        .iter()
                        .zip(weighting)
                        .map(|(total, weight)| total * weight)
                        .sum()
                };
                assert_eq!(
                    Some(score(path)),
                    listed.iter().map(score).reduce(f32::max),
                    "seed {seed}"
                );
            }
        }
    }
}

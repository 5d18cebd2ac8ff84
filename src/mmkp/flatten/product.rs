//! The paper's filtered Cartesian products (section 5.3), for the filters that judge an item by itself.

use fastrand::Rng;

use super::amounts::Amounts;
use super::shared_paths::{PathId, SharedPaths};
use super::subgraph::Subgraph;
use crate::graph::{NodeId, Path, Shape};
use crate::mmkp::settings::Filter;
use crate::model::{IdVec, Stop};

/// A product of up to this many times `k` pairs is weighed whole. All `k²` would take too long for the paper's `k`.
const PAIRS_PER_ITEM: usize = 4;

/// Ways to configure what is below a node. `ratio` and `value` keep them best first.
#[derive(Default)]
struct Items {
    /// Item by item: the value, then the resources.
    amounts: Vec<f32>,
    paths: Vec<PathId>,
}

/// The positions of an item in each of two lists.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    left: usize,
    right: usize,
}

/// Multiplies lists of items, and cuts each result down to `k`.
struct FilteredProduct<'a> {
    filter: Filter,
    k: usize,
    /// The amounts of one item.
    width: usize,
    random: &'a mut Rng,
    paths: SharedPaths,
}

/// At most `k` paths, and none if the work is stopped.
pub fn keep(
    subgraph: &Subgraph,
    amounts: &Amounts,
    k: usize,
    filter: Filter,
    random: &mut Rng,
    stop: &Stop,
) -> Vec<Path> {
    let product = FilteredProduct {
        filter,
        k,
        width: amounts.width(),
        random,
        paths: SharedPaths::default(),
    };
    product.run(subgraph, amounts, stop)
}

/// For each node, how many choices have it as a child.
fn parent_counts(shape: &Shape) -> IdVec<NodeId, u32> {
    let mut counts = shape.for_each_node(0);
    for &child in shape
        .all_choices()
        .flat_map(|choice| shape.children(choice))
    {
        counts[child] += 1;
    }
    counts
}

fn length(resources: &[f32]) -> f32 {
    resources
        .iter()
        .map(|amount| amount * amount)
        .sum::<f32>()
        .sqrt()
}

impl FilteredProduct<'_> {
    /// A choice's items are the product of its children's, and a node's are the union of its choices'.
    fn run(mut self, subgraph: &Subgraph, amounts: &Amounts, stop: &Stop) -> Vec<Path> {
        let shape = &subgraph.shape;
        let mut uses_left = parent_counts(shape);
        let mut lists: IdVec<NodeId, Items> = IdVec::with_capacity(shape.node_count());
        for node in shape.nodes() {
            let mut union = Items::default();
            for choice in shape.choices(node) {
                let mut items = Items {
                    amounts: amounts.of(subgraph.origins[choice]).to_vec(),
                    paths: vec![self.paths.single(choice)],
                };
                for &child in shape.children(choice) {
                    if stop.is_requested() {
                        return Vec::new();
                    }
                    items = self.multiply(&items, &lists[child]);
                    uses_left[child] -= 1;
                    if uses_left[child] == 0 {
                        lists[child] = Items::default();
                    }
                    if self.paths.is_crowded() {
                        let live = lists.iter_mut().chain([&mut items, &mut union]);
                        self.paths
                            .keep_only(live.flat_map(|items| &mut items.paths).collect());
                    }
                }
                union.amounts.append(&mut items.amounts);
                union.paths.append(&mut items.paths);
            }
            let kept = self.select(&union.amounts);
            lists.push(Items {
                amounts: self.amounts_at(&kept, &union.amounts),
                paths: kept.iter().map(|&item| union.paths[item]).collect(),
            });
        }
        let kept = lists[shape.root()].paths.iter();
        kept.map(|&path| self.paths.choices(path)).collect()
    }

    fn multiply(&mut self, left: &Items, right: &Items) -> Items {
        let width = self.width;
        let pairs = self.pairs(left.paths.len(), right.paths.len());
        let mut sums = Vec::with_capacity(pairs.len() * width);
        for pair in &pairs {
            let first = &left.amounts[pair.left * width..][..width];
            let second = &right.amounts[pair.right * width..][..width];
            sums.extend(first.iter().zip(second).map(|(a, b)| a + b));
        }
        let kept = self.select(&sums);
        let paths = kept
            .iter()
            .map(|&position| pairs[position])
            .map(|pair| {
                self.paths
                    .join(left.paths[pair.left], right.paths[pair.right])
            })
            .collect();
        Items {
            amounts: self.amounts_at(&kept, &sums),
            paths,
        }
    }

    fn amounts_at(&self, positions: &[usize], amounts: &[f32]) -> Vec<f32> {
        positions
            .iter()
            .flat_map(|&position| &amounts[position * self.width..][..self.width])
            .copied()
            .collect()
    }

    /// The pairs worth weighing, of lists with these lengths.
    fn pairs(&mut self, lefts: usize, rights: usize) -> Vec<Pair> {
        let most = PAIRS_PER_ITEM * self.k;
        let row = |left, count| (0..count).map(move |right| Pair { left, right });
        if lefts * rights <= most {
            return (0..lefts).flat_map(|left| row(left, rights)).collect();
        }
        if matches!(self.filter, Filter::Ratio | Filter::Value) {
            // A pair that `k` others beat on both sides is left out. For `value` this loses nothing.
            return (0..lefts)
                .flat_map(|left| row(left, rights.min(self.k / (left + 1))))
                .collect();
        }
        let mut draw = |count: usize| self.random.u32(..count as u32) as usize;
        let mut pairs: Vec<Pair> = (0..most)
            .map(|_| Pair {
                left: draw(lefts),
                right: draw(rights),
            })
            .collect();
        // `even` spans from the least use to the most, so it needs both ends.
        pairs.push(Pair { left: 0, right: 0 });
        pairs.push(Pair {
            left: lefts - 1,
            right: rights - 1,
        });
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// What the filter sorts an item by, the lowest first.
    #[inline]
    fn sort_key(&mut self, item: &[f32]) -> f32 {
        let value = item[0];
        let resources = &item[1..];
        match self.filter {
            Filter::Random => self.random.f32(),
            _ if resources.is_empty() => -value,
            // An item that uses nothing is the paper's empty item, which every optional set keeps.
            Filter::Ratio if length(resources) == 0.0 => f32::NEG_INFINITY,
            Filter::Ratio => -value / length(resources),
            Filter::Even => length(resources),
            Filter::Value | Filter::Spread => -value,
        }
    }

    /// The positions of the items to keep, among those with these amounts.
    fn select(&mut self, amounts: &[f32]) -> Vec<usize> {
        let keys = amounts.chunks(self.width).map(|item| self.sort_key(item));
        let mut ranked: Vec<Ranked> = keys
            .zip(0..)
            .map(|(key, position)| Ranked { key, position })
            .collect();
        if ranked.len() > self.k && self.filter != Filter::Even {
            ranked.select_nth_unstable_by(self.k, Ranked::order);
            ranked.truncate(self.k);
        }
        ranked.sort_unstable_by(Ranked::order);
        // Evenly spaced from the first to the last. Only `even` has any left to skip.
        let last = ranked.len() - 1;
        let count = ranked.len().min(self.k);
        let gaps = (count - 1).max(1);
        (0..count)
            .map(|nth| ranked[nth * last / gaps].position as usize)
            .collect()
    }
}

struct Ranked {
    key: f32,
    position: u32,
}

impl Ranked {
    /// No two are equal, so an unstable sort has one possible result.
    #[inline]
    fn order(&self, other: &Ranked) -> std::cmp::Ordering {
        self.key
            .total_cmp(&other.key)
            .then(self.position.cmp(&other.position))
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{listed_paths, random_amounts, random_subgraph, sorted, totals_on};
    use super::*;
    use crate::model::Id;

    fn kept(
        subgraph: &Subgraph,
        amounts: &Amounts,
        k: usize,
        filter: Filter,
        seed: u64,
    ) -> Vec<Path> {
        keep(
            subgraph,
            amounts,
            k,
            filter,
            &mut Rng::with_seed(seed),
            &Stop::default(),
        )
    }

    /// The positions that the filter keeps of one node's choices, each with a value and two resources.
    fn kept_of_alternatives(items: &[[f32; 3]], k: usize, filter: Filter, seed: u64) -> Vec<usize> {
        let mut subgraph = Subgraph::default();
        for _ in items {
            let choice = subgraph.shape.add_choice([]);
            subgraph.origins.push(choice);
        }
        subgraph.shape.close_node();
        let amounts = Amounts {
            cells: items.concat(),
            sizes: vec![1.0; 3],
        };
        let paths = kept(&subgraph, &amounts, k, filter, seed);
        paths.iter().map(|path| path[0].index()).collect()
    }

    #[test]
    fn value_keeps_the_k_best_of_all_paths() {
        for seed in 0..150 {
            let mut random = Rng::with_seed(seed);
            let subgraph = random_subgraph(&mut random, 2);
            let amounts = random_amounts(&mut random, &subgraph, 2);
            let k = random.usize(1..12);
            let values = |paths: Vec<Path>| -> Vec<f32> {
                paths
                    .iter()
                    .map(|path| totals_on(&amounts, path)[0])
                    .collect()
            };
            let mut best = values(listed_paths(&subgraph.shape));
            best.sort_by(|a, b| b.total_cmp(a));
            best.truncate(k);
            assert_eq!(
                values(kept(&subgraph, &amounts, k, Filter::Value, 0)),
                best,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn each_filter_keeps_k_different_paths() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let subgraph = random_subgraph(&mut random, 2);
            let amounts = random_amounts(&mut random, &subgraph, 2);
            let listed = listed_paths(&subgraph.shape);
            for filter in [Filter::Ratio, Filter::Value, Filter::Random, Filter::Even] {
                let mut paths = sorted(kept(&subgraph, &amounts, 6, filter, seed));
                paths.dedup();
                assert_eq!(paths.len(), listed.len().min(6), "seed {seed}, {filter:?}");
                assert!(
                    paths.iter().all(|path| listed.contains(path)),
                    "seed {seed}, {filter:?}"
                );
            }
        }
    }

    #[test]
    fn ratio_keeps_what_uses_nothing_and_then_the_most_value_for_the_length() {
        let items = [
            [10.0, 3.0, 4.0],
            [9.0, 0.0, 3.0],
            [0.0, 0.0, 0.0],
            [19.0, 6.0, 8.0],
        ];
        assert_eq!(kept_of_alternatives(&items, 3, Filter::Ratio, 0), [2, 1, 0]);
    }

    #[test]
    fn even_spans_from_the_least_use_to_the_most() {
        let items = [4.0, 0.0, 6.0, 2.0, 5.0, 1.0, 3.0].map(|used| [1.0, used, 0.0]);
        assert_eq!(
            kept_of_alternatives(&items, 4, Filter::Even, 0),
            [1, 3, 0, 2]
        );
    }

    #[test]
    fn random_keeps_each_item_about_as_often() {
        let items = [1.0, 2.0, 3.0, 4.0].map(|value| [value, 1.0, 1.0]);
        let mut counts = [0; 4];
        for seed in 0..400 {
            for position in kept_of_alternatives(&items, 2, Filter::Random, seed) {
                counts[position] += 1;
            }
        }
        assert!(
            counts.iter().all(|count| (160..240).contains(count)),
            "{counts:?}"
        );
    }
}

//! Flattens each independent part of a graph into a set of items, in parallel.

mod amounts;
mod product;
#[cfg(test)]
mod samples;
mod shared_paths;
mod spread;
mod subgraph;
mod sweep;

use fastrand::Rng;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::items::Mmkp;
use super::settings::{Filter, Flattening};
use crate::graph::{Graph, Mark, Path, Slots};
use crate::model::{Error, Id, IdSlice, IdVec, Model, Result, Stop};
use amounts::{Amounts, Roles};
use subgraph::{Cut, PartId, Subgraph, root_choice, tops};

/// Bounds the marks of all items, and so the memory: a set of large items keeps fewer than `k`.
const MOST_MARKS: u64 = 1 << 26;
/// Bounds the totals of all items, and the amounts that a filter weighs.
const MOST_NUMBERS: u64 = 1 << 27;
/// A part that needs no filter takes little longer than a poll, so only one in this many polls.
const SMALL_PARTS_PER_POLL: usize = 64;
/// 2^64 over the golden ratio. Its multiples differ in most bits, so neighbouring parts get unrelated seeds.
const SEED_STRIDE: u64 = 0x9E37_79B9_7F4A_7C15;

/// The items of one set, each as its marks, in the order in which they were found.
type ItemSet = IndexSet<Vec<Mark>, FxBuildHasher>;

/// An MMKP with at most `k` items in a set, whose every choice of items is a path of the graph.
pub fn flatten(
    model: &Model,
    slots: &Slots,
    graph: &Graph,
    flattening: &Flattening,
    filter: Filter,
    stop: &Stop,
) -> Result<Mmkp> {
    let shape = &graph.shape;
    let attribute_count = model.attributes.len();
    check_size(shape.choice_count() as u64, attribute_count)?;
    let path_counts = paths_of_parts(graph);
    let k = affordable_k(graph, &path_counts, flattening.k);
    let item_count = path_counts.iter().map(|&paths| paths.min(k as u64)).sum();
    check_size(item_count, attribute_count)?;

    let is_whole = path_counts.iter().all(|&paths| paths <= k as u64);
    let turns = if is_whole {
        vec![Roles::default()]
    } else {
        Roles::turns(flattening, attribute_count, k)
    };
    let flattener = Flattener {
        graph,
        cut: Cut::new(shape),
        path_counts,
        filter,
        k,
        turn_count: turns.len(),
        seed: flattening.seed,
        stop,
    };
    let mut sets = vec![ItemSet::default(); tops(shape).len()];
    for (turn, roles) in turns.iter().enumerate() {
        let amounts = Amounts::new(model, slots, graph, roles);
        sets.par_iter_mut()
            .enumerate()
            .try_for_each(|(part, items)| {
                flattener.add_items(part.into(), turn, &amounts, items)
            })?;
        stop.check()?;
    }

    // What every configuration has is a set of one item.
    let common = vec![graph.marks.get(root_choice(shape)).to_vec()];
    let sets = std::iter::once(common).chain(sets.into_iter().map(Vec::from_iter));
    Ok(Mmkp::new(model, slots, sets, filter, is_whole))
}

/// What the parts of one graph share while they are flattened.
struct Flattener<'a> {
    graph: &'a Graph,
    cut: Cut<'a>,
    path_counts: IdVec<PartId, u64>,
    filter: Filter,
    k: usize,
    turn_count: usize,
    seed: u64,
    stop: &'a Stop,
}

impl Flattener<'_> {
    /// Adds what one turn keeps of the part. A part with at most `k` paths gets them all in the first turn.
    fn add_items(
        &self,
        part: PartId,
        turn: usize,
        amounts: &Amounts,
        items: &mut ItemSet,
    ) -> Result<()> {
        let needs_filter = self.path_counts[part] > self.k as u64;
        if turn > 0 && !needs_filter {
            return Ok(());
        }
        if needs_filter || part.index().is_multiple_of(SMALL_PARTS_PER_POLL) {
            self.stop.check()?;
        }
        let subgraph = self.cut.subgraph(part);
        let paths = subgraph
            .all_paths(self.k)
            .unwrap_or_else(|| self.filtered_paths(&subgraph, part, turn, amounts));
        items.extend(paths.iter().map(|path| subgraph.marks_on(self.graph, path)));
        Ok(())
    }

    fn filtered_paths(
        &self,
        subgraph: &Subgraph,
        part: PartId,
        turn: usize,
        amounts: &Amounts,
    ) -> Vec<Path> {
        // The turns' shares add up to `k`.
        let share = (self.k - turn).div_ceil(self.turn_count);
        // A generator for each part and turn makes the result independent of the threads' order.
        let stream = (part.index() * self.turn_count + turn) as u64;
        let mut random = Rng::with_seed(self.seed ^ stream.wrapping_mul(SEED_STRIDE));
        let mut paths = match self.filter {
            Filter::Spread => spread::keep(subgraph, amounts, share, &mut random, self.stop),
            filter => product::keep(subgraph, amounts, share, filter, &mut random, self.stop),
        };
        // As in the paper, an optional subtree can always be left out, whatever the filter thinks of that.
        if turn == 0
            && self.k > 1
            && let Some(empty) = subgraph.empty_path(self.graph)
            && !paths.contains(&empty)
        {
            paths.truncate(share - 1);
            paths.push(empty);
        }
        paths
    }
}

/// Refuses a table of this many rows, with a number for each attribute, if it would take too much memory.
fn check_size(rows: u64, attribute_count: usize) -> Result<()> {
    if rows * attribute_count as u64 > MOST_NUMBERS {
        return Err(Error::limit_exceeded(
            "the flattened model would be too large; use fewer attributes or a lower k",
        ));
    }
    Ok(())
}

fn paths_of_parts(graph: &Graph) -> IdVec<PartId, u64> {
    let counts = graph.shape.path_counts();
    tops(&graph.shape).iter().map(|&top| counts[top]).collect()
}

/// Lowers `k` by quarters until the items' marks are sure to fit, but leaves a set two items to choose from.
fn affordable_k(graph: &Graph, path_counts: &IdSlice<PartId, u64>, mut k: usize) -> usize {
    let longest = graph.shape.maximise(&mut graph.column(|_| 1));
    let most_marks = |k: usize| -> u64 {
        let parts = tops(&graph.shape).iter().zip(path_counts);
        parts
            .map(|(&top, &paths)| paths.min(k as u64) * longest[top] as u64)
            .sum()
    };
    while k > 2 && most_marks(k) > MOST_MARKS {
        k = k * 3 / 4;
    }
    k
}

#[cfg(test)]
mod tests {
    use super::samples::{Sample, listed_paths, product, sorted};
    use super::*;
    use crate::mmkp::Maximum;
    use crate::model::{AttributeId, Code};

    fn flattened(sample: &Sample, k: usize, filter: Filter, stop: &Stop) -> Result<Mmkp> {
        let flattening = Flattening {
            k,
            ..Flattening::default()
        };
        flatten(
            &sample.model,
            &sample.slots,
            &sample.graph,
            &flattening,
            filter,
            stop,
        )
    }

    fn marks_of_paths(graph: &Graph) -> Vec<Vec<Mark>> {
        let paths = listed_paths(&graph.shape);
        sorted(paths.iter().map(|path| graph.marks_on(path)).collect())
    }

    /// The marks of each way to take one item from each set.
    fn marks_of_packings(mmkp: &Mmkp) -> Vec<Vec<Mark>> {
        let marks_in = |set| {
            mmkp.items(set)
                .map(|item| mmkp.marks.get(item).to_vec())
                .collect()
        };
        sorted(product(mmkp.sets().map(marks_in)))
    }

    #[test]
    fn with_room_for_all_items_the_packings_are_the_paths() {
        for seed in 0..60 {
            let sample = Sample::new(seed);
            let mmkp = flattened(&sample, 10_000, Filter::Spread, &Stop::default()).unwrap();
            assert!(mmkp.is_whole);
            assert_eq!(
                marks_of_packings(&mmkp),
                marks_of_paths(&sample.graph),
                "seed {seed}"
            );
        }
    }

    #[test]
    fn every_filter_keeps_at_most_k_items_and_only_paths() {
        let mut filtered = 0;
        for seed in 0..40 {
            let sample = Sample::new(seed);
            let paths = marks_of_paths(&sample.graph);
            for (filter, k) in Filter::ALL
                .into_iter()
                .flat_map(|filter| [1, 2, 5].map(|k| (filter, k)))
            {
                let context = format!("seed {seed}, {filter:?}, k {k}");
                let mmkp = flattened(&sample, k, filter, &Stop::default()).unwrap();
                assert!(
                    mmkp.sets()
                        .all(|set| (1..=k).contains(&mmkp.items(set).len())),
                    "{context}"
                );
                let packings = marks_of_packings(&mmkp);
                assert!(
                    packings
                        .iter()
                        .all(|marks| paths.binary_search(marks).is_ok()),
                    "{context}"
                );
                assert_eq!(mmkp.is_whole, packings == paths, "{context}");
                filtered += usize::from(!mmkp.is_whole);
            }
        }
        assert!(filtered > 300, "only {filtered} were filtered");
    }

    #[test]
    fn an_optional_subtree_keeps_its_empty_item() {
        let has_empty_item = |mmkp: &Mmkp| -> Vec<bool> {
            let is_empty = |item| mmkp.marks.get(item).is_empty();
            mmkp.sets()
                .map(|set| mmkp.items(set).any(is_empty))
                .collect()
        };
        for seed in (0..80).step_by(2) {
            let sample = Sample::new(seed);
            let whole = flattened(&sample, 10_000, Filter::Value, &Stop::default()).unwrap();
            let filtered = flattened(&sample, 2, Filter::Value, &Stop::default()).unwrap();
            assert_eq!(
                has_empty_item(&filtered),
                has_empty_item(&whole),
                "seed {seed}"
            );
        }
    }

    #[test]
    fn totals_and_tightness_follow_from_the_marks() {
        let sample = Sample::new(1);
        let mmkp = flattened(&sample, 5, Filter::Spread, &Stop::default()).unwrap();
        let attribute = AttributeId::from(1);
        let mut squares = 0;
        for set in mmkp.sets() {
            for item in mmkp.items(set) {
                let totals = sample.slots.totals(&sample.model, mmkp.marks.get(item));
                assert_eq!(mmkp.totals(item), totals.as_slice());
                assert_eq!(mmkp.set_of(item), set);
                squares += totals[attribute].pow(2);
            }
        }
        let root_mean_square = 0.5 * (squares as f64 / mmkp.item_count() as f64).sqrt();
        let maximum = Maximum {
            attribute,
            limit: 30.0,
            unit: 0.5,
        };
        let tightness = mmkp.tightness(&[maximum]).unwrap();
        assert!((tightness - 30.0 / root_mean_square).abs() < 1e-9);
        assert_eq!(mmkp.tightness(&[]), None);
    }

    #[test]
    fn stopped_work_gives_no_mmkp() {
        let outcome = flattened(&Sample::new(1), 2, Filter::Ratio, &Stop::when(|| true));
        assert_eq!(outcome.unwrap_err().code, Code::Stopped);
    }
}

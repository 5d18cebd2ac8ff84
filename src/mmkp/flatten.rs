//! Flattens each independent part of a graph into a set of items, in parallel.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::set::{Set, View, cut};
use super::{Filter, Flattening, Mmkp, product, spread};
use crate::graph::{Graph, Slots};
use crate::model::{Error, Lists, Model, Result, Stop};

/// Bounds the marks of all items, and so the memory: a set of large items keeps fewer than `k`.
const MOST_MARKS: u64 = 1 << 26;
/// Bounds the totals of all items, and the amounts that a filter weighs.
const MOST_NUMBERS: usize = 1 << 27;

pub fn flatten(
    model: &Model,
    slots: &Slots,
    graph: &Graph,
    flattening: &Flattening,
    filter: Filter,
    stop: &Stop,
) -> Result<Mmkp> {
    let (shape, attributes) = (&graph.shape, model.attributes.len());
    let too_large = || {
        Error::limit_exceeded(
            "the flattened model would be too large; use fewer attributes or a lower k",
        )
    };
    if shape.choice_count() * attributes > MOST_NUMBERS {
        return Err(too_large());
    }
    let fixed = shape.choices(shape.root()).start;
    let (k, path_counts) = (affordable_k(graph, flattening.k), shape.path_counts());
    let (tops, set_of) = (shape.children(fixed), cut(graph));
    let paths_of = |top: &u32| path_counts[*top as usize];
    if tops
        .iter()
        .map(|top| paths_of(top).min(k as u64))
        .sum::<u64>()
        * attributes as u64
        > MOST_NUMBERS as u64
    {
        return Err(too_large());
    }
    let is_whole = tops.iter().all(|top| paths_of(top) <= k as u64);

    let marks_of = |set: &Set, path: &[u32]| -> Vec<u32> {
        path.iter()
            .flat_map(|&choice| graph.marks.get(set.origins[choice as usize] as usize))
            .copied()
            .collect()
    };
    let mut sets: Vec<IndexSet<Vec<u32>, FxBuildHasher>> = vec![IndexSet::default(); tops.len()];
    let turns = if is_whole {
        vec![(None, Vec::new())]
    } else {
        turns(flattening, attributes, k)
    };
    for (turn, (value, resources)) in turns.iter().enumerate() {
        let view = view(model, slots, graph, *value, resources);
        let share = (k + turns.len() - 1 - turn) / turns.len();
        sets.par_iter_mut()
            .enumerate()
            .filter(|(index, _)| turn == 0 || paths_of(&tops[*index]) > k as u64)
            .try_for_each(|(index, items)| {
                if index.is_multiple_of(64) || paths_of(&tops[index]) > k as u64 {
                    stop.check()?;
                }
                let set = set_of(index);
                let mut random = fastrand::Rng::with_seed(
                    flattening.seed
                        ^ ((index * turns.len() + turn) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15),
                );
                let mut paths = set.all_paths(k).unwrap_or_else(|| match filter {
                    Filter::Spread => spread::keep(&set, &view, share, &mut random, stop),
                    _ => product::keep(&set, &view, share, filter, &mut random, stop),
                });
                // As in the paper, an optional set can always be left out, whatever the filter thinks of that.
                let mut singles = set
                    .shape
                    .choices(set.shape.root())
                    .filter(|&choice| set.shape.children(choice).is_empty())
                    .map(|choice| vec![choice as u32]);
                let empty = singles.find(|path| marks_of(&set, path).is_empty());
                if let Some(empty) =
                    empty.filter(|empty| turn == 0 && k > 1 && !paths.contains(empty))
                {
                    paths.truncate(share - 1);
                    paths.push(empty);
                }
                items.extend(paths.iter().map(|path| marks_of(&set, path)));
                Ok(())
            })?;
        stop.check()?;
    }

    let mut mmkp = Mmkp {
        filter,
        first_items: vec![0],
        marks: Lists::default(),
        totals: Vec::new(),
        squares: Vec::new(),
        is_whole,
    };
    // What every configuration has is a set of one item.
    for items in std::iter::once(vec![graph.marks.get(fixed).to_vec()])
        .chain(sets.into_iter().map(Vec::from_iter))
    {
        items.into_iter().for_each(|marks| mmkp.marks.push(marks));
        mmkp.first_items.push(mmkp.marks.len() as u32);
    }
    let totals = |item| {
        model.attributes.totals(
            mmkp.marks
                .get(item)
                .iter()
                .filter_map(|&mark| slots.feature_of_mark(mark)),
        )
    };
    mmkp.totals = (0..mmkp.item_count())
        .into_par_iter()
        .flat_map_iter(totals)
        .collect();
    let square = |attribute| {
        mmkp.totals
            .iter()
            .skip(attribute)
            .step_by(attributes)
            .map(|&total| total as f64 * total as f64)
            .sum()
    };
    mmkp.squares = (0..attributes).map(square).collect();
    Ok(mmkp)
}

fn affordable_k(graph: &Graph, k: usize) -> usize {
    let (shape, counts) = (&graph.shape, graph.shape.path_counts());
    let largest = shape.maximise(&mut graph.column(|_| 1));
    let tops = shape.children(shape.choices(shape.root()).start);
    let marks = |k: usize| {
        tops.iter()
            .map(|&top| counts[top as usize].min(k as u64) * largest[top as usize] as u64)
            .sum::<u64>()
    };
    std::iter::successors(Some(k), |&k| (k > 2).then_some(k * 3 / 4))
        .find(|&k| marks(k) <= MOST_MARKS)
        .unwrap_or(k.min(2))
}

/// Each attribute that plays the value, with the resources weighed against it.
fn turns(flattening: &Flattening, attributes: usize, k: usize) -> Vec<(Option<usize>, Vec<usize>)> {
    let values = flattening
        .value
        .map_or(0..attributes.min(k), |value| value..value + 1);
    let all = flattening
        .resources
        .clone()
        .unwrap_or_else(|| (0..attributes).collect());
    let turns: Vec<_> = values
        .map(|value| {
            (
                Some(value),
                all.iter()
                    .copied()
                    .filter(|&other| other != value)
                    .collect(),
            )
        })
        .collect();
    if turns.is_empty() {
        vec![(None, Vec::new())]
    } else {
        turns
    }
}

fn view(
    model: &Model,
    slots: &Slots,
    graph: &Graph,
    value: Option<usize>,
    resources: &[usize],
) -> View {
    let width = 1 + resources.len();
    let mut view = View {
        width,
        amounts: vec![0.0; graph.marks.len() * width],
        sizes: vec![1.0; width],
    };
    for (at, &attribute) in value.iter().chain(resources).enumerate() {
        let unit = model.attributes.decimal(attribute, 1).to_f64();
        let amounts = graph
            .attribute(model, slots, attribute)
            .iter()
            .map(|&units| units as f64 * unit);
        view.amounts
            .iter_mut()
            .skip(at)
            .step_by(width)
            .zip(amounts.clone())
            .for_each(|(cell, amount)| *cell = amount as f32);
        view.sizes[at] = amounts.map(f64::abs).sum::<f64>().max(unit) as f32;
    }
    view
}

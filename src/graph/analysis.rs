//! What all paths of a graph have in common, and the graph of the paths that select a repeated feature.

use std::ops::Range;

use super::{Graph, Score, Shape};

/// Columns whose ranges are found in one sweep, which shares the cost of walking the graph.
const COLUMNS_A_SWEEP: usize = 8;
use super::builder::{Builder, Part};

impl Shape {
    /// Each column's least and greatest total over the paths of allowed choices, each of which must lie on such a path.
    pub fn ranges(&self, columns: &[&[i64]], allowed: &[bool]) -> Vec<(i64, i64)> {
        let sweep = |columns: &[&[i64]]| {
            let (width, mut ends) = (
                columns.len(),
                Vec::with_capacity(self.node_count() * columns.len()),
            );
            for node in 0..self.node_count() {
                let mut range = [(i64::MAX, i64::MIN); COLUMNS_A_SWEEP];
                for choice in self.choices(node).filter(|&choice| allowed[choice]) {
                    let mut sums = [(0, 0); COLUMNS_A_SWEEP];
                    sums.iter_mut()
                        .zip(columns)
                        .for_each(|(sum, column)| *sum = (column[choice], column[choice]));
                    for &child in self.children(choice) {
                        let below: &[(i64, i64)] = &ends[child as usize * width..][..width];
                        sums.iter_mut()
                            .zip(below)
                            .for_each(|(sum, (least, most))| *sum = (sum.0 + least, sum.1 + most));
                    }
                    range
                        .iter_mut()
                        .zip(&sums[..width])
                        .for_each(|(range, sum)| *range = (range.0.min(sum.0), range.1.max(sum.1)));
                }
                ends.extend_from_slice(&range[..width]);
            }
            ends.split_off(self.root() * width)
        };
        columns.chunks(COLUMNS_A_SWEEP).flat_map(sweep).collect()
    }

    /// For each choice, the greatest total of `sign` times the column over the allowed paths through it.
    pub fn best_through(&self, column: &[i64], sign: i64, allowed: &[bool]) -> Vec<i64> {
        let score = |(amount, &is_allowed): (&i64, &bool)| {
            if is_allowed {
                sign * amount
            } else {
                i64::IMPOSSIBLE
            }
        };
        let mut scores: Vec<i64> = column.iter().zip(allowed).map(score).collect();
        let best = self.maximise(&mut scores);
        self.complete(&mut scores, &best);
        scores
    }
}

impl Graph {
    /// Which of `count` things some chosen choice selects. `thing_of` maps marks to features or variables.
    pub fn reachable(
        &self,
        is_chosen: impl Fn(usize) -> bool,
        thing_of: impl Fn(u32) -> Option<u32>,
        count: usize,
    ) -> Vec<bool> {
        let mut is_seen = vec![false; count];
        let marks = (0..self.marks.len())
            .filter(|&choice| is_chosen(choice))
            .flat_map(|choice| self.marks.get(choice));
        marks
            .filter_map(|&mark| thing_of(mark))
            .for_each(|thing| is_seen[thing as usize] = true);
        is_seen
    }

    /// Which things are on every path that uses only allowed choices, each of which must lie on such a path.
    pub fn unavoidable(
        &self,
        allowed: &[bool],
        thing_of: impl Fn(u32) -> Option<u32>,
        count: usize,
    ) -> Vec<bool> {
        let shape = &self.shape;
        // A node with one allowed choice stands for that choice. Any other has a list of what all its choices share.
        let mut only: Vec<Option<u32>> = Vec::with_capacity(shape.node_count());
        let (mut shared, mut ranges) = (
            Vec::<u32>::new(),
            Vec::<Range<usize>>::with_capacity(shape.node_count()),
        );
        let (mut seen_at, mut pending, mut candidates) =
            (vec![usize::MAX; count], Vec::new(), Vec::new());
        let mut visit = |first: usize,
                         only: &[Option<u32>],
                         ranges: &[Range<usize>],
                         shared: &[u32],
                         see: &mut dyn FnMut(u32)| {
            pending.push(first);
            while let Some(choice) = pending.pop() {
                self.marks
                    .get(choice)
                    .iter()
                    .filter_map(|&mark| thing_of(mark))
                    .for_each(&mut *see);
                for &child in shape.children(choice) {
                    pending.extend(only[child as usize].map(|choice| choice as usize));
                    shared[ranges[child as usize].clone()]
                        .iter()
                        .copied()
                        .for_each(&mut *see);
                }
            }
        };
        for node in 0..shape.node_count() {
            let choices = shape.choices(node).filter(|&choice| allowed[choice]);
            let smallest = choices
                .clone()
                .min_by_key(|&choice| self.marks.get(choice).len() + shape.children(choice).len());
            let is_open = choices.clone().nth(1).is_some();
            if let Some(smallest) = smallest.filter(|_| is_open) {
                visit(smallest, &only, &ranges, &shared, &mut |thing| {
                    candidates.extend(
                        (std::mem::replace(&mut seen_at[thing as usize], smallest) != smallest)
                            .then_some(thing),
                    );
                });
                for choice in choices.filter(|&choice| choice != smallest) {
                    if !candidates.is_empty() {
                        visit(choice, &only, &ranges, &shared, &mut |thing| {
                            seen_at[thing as usize] = choice
                        });
                        candidates.retain(|&thing| seen_at[thing as usize] == choice);
                    }
                }
            }
            ranges.push(shared.len()..shared.len() + candidates.len());
            shared.append(&mut candidates);
            only.push(smallest.filter(|_| !is_open).map(|choice| choice as u32));
        }
        let mut is_unavoidable = vec![false; count];
        visit(
            shape.choices(shape.root()).start,
            &only,
            &ranges,
            &shared,
            &mut |thing| is_unavoidable[thing as usize] = true,
        );
        is_unavoidable
    }

    /// The graph of the paths with at least one of the marks, which are in order. `None` if there is no such path.
    pub fn with_any_of(&self, wanted: &[u32]) -> Option<Graph> {
        /// A product's paths: all of them, those with none of the marks, and those with some.
        struct Split {
            all: Part,
            none: Option<Part>,
            some: Option<Part>,
        }
        let mut builder = Builder::default();
        let mut nodes: Vec<Split> = Vec::with_capacity(self.shape.node_count());
        for node in 0..self.shape.node_count() {
            let mut choices = Vec::new();
            for choice in self.shape.choices(node) {
                let (touched, plain): (Vec<&Split>, Vec<&Split>) = self
                    .shape
                    .children(choice)
                    .iter()
                    .map(|&child| &nodes[child as usize])
                    .partition(|child| child.some.is_some());
                let mut own = Part {
                    marks: self.marks.get(choice).to_vec(),
                    nodes: Vec::new(),
                };
                let has_mark = own
                    .marks
                    .iter()
                    .any(|mark| wanted.binary_search(mark).is_ok());
                plain.iter().for_each(|child| own.add(&child.all));
                let all = builder.shared(own);
                let mut split = Split {
                    none: (!has_mark).then(|| all.clone()),
                    some: has_mark.then(|| all.clone()),
                    all,
                };
                for child in touched {
                    let earlier = split.some.map(|some| some.with(&child.all));
                    let here = split
                        .none
                        .as_ref()
                        .zip(child.some.as_ref())
                        .map(|(none, some)| none.with(some));
                    let some = builder.one_of(earlier.into_iter().chain(here).collect());
                    split = Split {
                        all: builder.shared(split.all.with(&child.all)),
                        none: split
                            .none
                            .zip(child.none.as_ref())
                            .map(|(own, theirs)| builder.shared(own.with(theirs))),
                        some: Some(builder.shared(some)),
                    };
                }
                choices.push(split);
            }
            let mut union = |part: fn(&Split) -> Option<&Part>| {
                choices
                    .iter()
                    .find_map(part)
                    .map(|_| Part::node(builder.node(choices.iter().filter_map(part))))
            };
            let (all, some) = (
                union(|split| Some(&split.all))?,
                union(|split| split.some.as_ref()),
            );
            let none = if some.is_some() {
                union(|split| split.none.as_ref())
            } else {
                Some(all.clone())
            };
            nodes.push(Split { all, none, some });
        }
        Some(builder.finish(&nodes.pop()?.some?))
    }
}

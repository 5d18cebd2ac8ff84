//! What the allowed paths of a graph have in common. Each allowed choice must lie on such a path.

use std::ops::Range;

use super::Graph;
use super::shape::{ChoiceId, NodeId, Path, Score, Shape};
use crate::graph::mark::Mark;
use crate::model::{Id, IdSlice, IdVec, Packed, filled};

/// Columns whose ranges are found in one sweep, which shares the cost of walking the graph.
const COLUMNS_A_SWEEP: usize = 8;

impl Shape {
    /// Each column's least and greatest total.
    pub fn ranges(
        &self,
        columns: &[&IdSlice<ChoiceId, i64>],
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> Vec<(i64, i64)> {
        columns
            .chunks(COLUMNS_A_SWEEP)
            .flat_map(|columns| self.sweep(columns, allowed))
            .collect()
    }

    fn sweep(
        &self,
        columns: &[&IdSlice<ChoiceId, i64>],
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> Vec<(i64, i64)> {
        let width = columns.len();
        let mut ends: Vec<(i64, i64)> = Vec::with_capacity(self.node_count() * width);
        for node in self.nodes() {
            let mut ranges = [(i64::MAX, i64::MIN); COLUMNS_A_SWEEP];
            for choice in self.choices(node).filter(|&choice| allowed[choice]) {
                let mut sums = [(0, 0); COLUMNS_A_SWEEP];
                for (sum, column) in sums.iter_mut().zip(columns) {
                    *sum = (column[choice], column[choice]);
                }
                for &child in self.children(choice) {
                    for (sum, (least, most)) in
                        sums.iter_mut().zip(&ends[child.index() * width..][..width])
                    {
                        *sum = (sum.0 + least, sum.1 + most);
                    }
                }
                for (range, &(least, most)) in ranges.iter_mut().zip(&sums[..width]) {
                    *range = (range.0.min(least), range.1.max(most));
                }
            }
            ends.extend_from_slice(&ranges[..width]);
        }
        ends.split_off(self.root().index() * width)
    }

    /// For each choice, the greatest total of `sign` times the column over the paths through it.
    pub fn best_through(
        &self,
        column: &IdSlice<ChoiceId, i64>,
        sign: i64,
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> IdVec<ChoiceId, i64> {
        let scores = column.iter().map(|amount| sign * amount);
        self.best_scores_through(scores.collect(), allowed)
    }

    /// For each choice, the best score of the allowed paths through it. The last is the root's, and so the best of all.
    pub fn best_scores_through<T: Score>(
        &self,
        mut scores: IdVec<ChoiceId, T>,
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> IdVec<ChoiceId, T> {
        let best = self.maximise_allowed(&mut scores, allowed);
        self.complete(&mut scores, &best);
        scores
    }

    /// The allowed path with the best score. There must be one.
    pub fn best_path<T: Score>(
        &self,
        mut scores: IdVec<ChoiceId, T>,
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> Path {
        let best = self.maximise_allowed(&mut scores, allowed);
        self.path(|node| self.best_choice(node, &scores, &best))
    }

    /// [`Shape::maximise`] over the allowed choices.
    pub fn maximise_allowed<T: Score>(
        &self,
        scores: &mut IdSlice<ChoiceId, T>,
        allowed: &IdSlice<ChoiceId, bool>,
    ) -> IdVec<NodeId, T> {
        for (score, &is_allowed) in scores.iter_mut().zip(allowed) {
            if !is_allowed {
                *score = T::IMPOSSIBLE;
            }
        }
        self.maximise(scores)
    }
}

impl Graph {
    /// Which of `count` things some chosen choice selects. `thing_of` maps marks to features or variables.
    pub fn reachable<Thing: Id>(
        &self,
        is_chosen: impl Fn(ChoiceId) -> bool,
        thing_of: impl Fn(Mark) -> Option<Thing>,
        count: usize,
    ) -> IdVec<Thing, bool> {
        let mut is_seen = filled(false, count);
        for choice in self.marks.keys().filter(|&choice| is_chosen(choice)) {
            self.marks
                .get(choice)
                .iter()
                .filter_map(|&mark| thing_of(mark))
                .for_each(|thing| is_seen[thing] = true);
        }
        is_seen
    }

    /// Which of `count` things are on every path.
    pub fn unavoidable<Thing: Id>(
        &self,
        allowed: &IdSlice<ChoiceId, bool>,
        thing_of: impl Fn(Mark) -> Option<Thing>,
        count: usize,
    ) -> IdVec<Thing, bool> {
        let shape = &self.shape;
        let mut known = Unavoidable {
            graph: self,
            thing_of,
            nodes: IdVec::new(),
            shared: Vec::new(),
        };
        let mut pending = Vec::new();
        let mut seen_at: IdVec<Thing, Packed<ChoiceId>> = filled(Packed::none(), count);
        let mut candidates = Vec::new();
        for node in shape.nodes() {
            let choices = shape.choices(node).filter(|&choice| allowed[choice]);
            let size =
                |&choice: &ChoiceId| self.marks.get(choice).len() + shape.children(choice).len();
            let smallest = choices.clone().min_by_key(size);
            let Some(smallest) = smallest.filter(|_| choices.clone().nth(1).is_some()) else {
                known
                    .nodes
                    .push(smallest.map_or(Below::Shared(0..0), Below::OnlyChoice));
                continue;
            };
            known.visit(smallest, &mut pending, |thing| {
                if std::mem::replace(&mut seen_at[thing], Packed::some(smallest))
                    != Packed::some(smallest)
                {
                    candidates.push(thing);
                }
            });
            for choice in choices.filter(|&choice| choice != smallest) {
                if !candidates.is_empty() {
                    known.visit(choice, &mut pending, |thing| {
                        seen_at[thing] = Packed::some(choice)
                    });
                    candidates.retain(|&thing| seen_at[thing] == Packed::some(choice));
                }
            }
            known.nodes.push(Below::Shared(
                known.shared.len()..known.shared.len() + candidates.len(),
            ));
            known.shared.append(&mut candidates);
        }
        let mut is_unavoidable = filled(false, count);
        known.visit(shape.choices(shape.root()).start, &mut pending, |thing| {
            is_unavoidable[thing] = true
        });
        is_unavoidable
    }
}

/// What every path below a node has.
enum Below {
    /// All that is unavoidable for its one allowed choice, which is not copied.
    OnlyChoice(ChoiceId),
    /// What its choices have in common, as a stretch of [`Unavoidable::shared`].
    Shared(Range<usize>),
}

struct Unavoidable<'a, Thing, ThingOf> {
    graph: &'a Graph,
    thing_of: ThingOf,
    nodes: IdVec<NodeId, Below>,
    shared: Vec<Thing>,
}

impl<Thing: Id, ThingOf: Fn(Mark) -> Option<Thing>> Unavoidable<'_, Thing, ThingOf> {
    /// Shows `see` all that every path from the choice down has. `pending` is an empty stack to work on.
    fn visit(&self, first: ChoiceId, pending: &mut Vec<ChoiceId>, mut see: impl FnMut(Thing)) {
        pending.push(first);
        while let Some(choice) = pending.pop() {
            self.graph
                .marks
                .get(choice)
                .iter()
                .filter_map(|&mark| (self.thing_of)(mark))
                .for_each(&mut see);
            for &child in self.graph.shape.children(choice) {
                match &self.nodes[child] {
                    Below::OnlyChoice(only) => pending.push(*only),
                    Below::Shared(stretch) => self.shared[stretch.clone()]
                        .iter()
                        .copied()
                        .for_each(&mut see),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::mark::Mark;
    use crate::graph::testing::{paths, random_graph};
    use crate::model::Id;

    #[test]
    fn agrees_with_the_listed_paths_under_pins() {
        let mut consistent = 0;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let [included, excluded] = [0, 1].map(|_| Mark::from(random.usize(..7)));
            let mut paths = paths(&graph);
            paths.retain(|path| {
                graph.marks_on(path).contains(&included)
                    && !graph.marks_on(path).contains(&excluded)
            });
            let Some(allowed) = graph.pinned(&[included], &[excluded]) else {
                assert!(paths.is_empty(), "seed {seed}");
                continue;
            };
            consistent += 1;
            let column = graph.column(|mark| (mark.index() as i64 * 7) % 5 - 2);
            let total = |path: &Vec<_>| path.iter().map(|&choice| column[choice]).sum::<i64>();
            let range = (
                paths.iter().map(total).min().unwrap(),
                paths.iter().map(total).max().unwrap(),
            );
            assert_eq!(
                graph.shape.ranges(&[&column], &allowed),
                [range],
                "seed {seed}"
            );

            let best_through = graph.shape.best_through(&column, 1, &allowed);
            for choice in graph.shape.all_choices() {
                let best = paths
                    .iter()
                    .filter(|path| path.contains(&choice))
                    .map(total)
                    .max();
                assert_eq!(
                    allowed[choice].then_some(best_through[choice]),
                    best,
                    "seed {seed}"
                );
            }
            let is_unavoidable = graph.unavoidable(&allowed, Some, 7);
            let is_reachable = graph.reachable(|choice| allowed[choice], Some, 7);
            for mark in Mark::first(7) {
                let having = paths
                    .iter()
                    .filter(|path| graph.marks_on(path).contains(&mark))
                    .count();
                assert_eq!(
                    [is_reachable[mark], is_unavoidable[mark]],
                    [having > 0, having == paths.len()]
                );
            }
        }
        assert!(consistent > 100);
    }
}

//! Sorts a graph's paths by a sum over their marks, so that the graph itself holds an inequality or tells which holds.
//!
//! Below the first choice where the sum is shared between parts, the parts are decided one after another, as in a
//! decision diagram. Sums so far that lead to the same remainder share it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Graph;
use super::builder::{Builder, Part};
use super::shape::{ChoiceId, NodeId};
use crate::graph::mark::Mark;
use crate::graph::meter::Meter;
use crate::model::{Id, IdVec, id_type};

/// The absolute factors may add up to this, which leaves room to add and subtract sums.
const LARGEST_SUM: i64 = 1 << 60;
/// Beyond every sum.
const FAR: i64 = 1 << 62;
/// The steps that one new choice takes, with the lookups around it.
const STEPS_A_CHOICE: u64 = 40;

id_type! {
    /// A list of nodes that are yet to be decided.
    PendingId
}

/// The paths whose sum lies in a span, and the marks that they gain.
#[derive(Clone)]
pub struct SumCase {
    pub sums: RangeInclusive<i64>,
    pub labels: Vec<Mark>,
    /// If given, a path with the mark of term `i` also gains the mark that stands `i` after this one.
    pub first_twin: Option<Mark>,
}

/// Sorting would take more than it was allowed, or was interrupted.
#[derive(Debug)]
pub struct TooLarge;

/// A graph that is sorted by one sum after another. Its earlier states stay whole, so a sort can be taken back.
pub struct Sorter {
    builder: Builder,
    /// `None` once no path is left.
    pub root: Option<NodeId>,
}

impl Sorter {
    pub fn new(graph: &Graph) -> Sorter {
        Sorter {
            builder: Builder::from(graph),
            root: Some(graph.shape.root()),
        }
    }

    /// The size of all that was built so far, whether it is still in use or not.
    pub fn size(&self) -> u64 {
        self.builder.shape().size()
    }

    /// Keeps only the paths whose sum is in one of the cases, which must not overlap. The terms are in order of mark.
    ///
    /// If that adds more than `most_growth` to the size, nothing changes.
    pub fn sort(
        &mut self,
        terms: &[(Mark, i64)],
        cases: &[SumCase],
        most_growth: u64,
        meter: &Meter,
    ) -> Result<(), TooLarge> {
        let Some(root) = self.root else {
            return Ok(());
        };
        let size: i128 = terms.iter().map(|term| i128::from(term.1).abs()).sum();
        if size > LARGEST_SUM.into() {
            return Err(TooLarge);
        }
        let nodes = self.builder.node_count();
        meter.spend(2 * self.size());
        let sort = Sort::new(&mut self.builder, terms, cases, most_growth, meter);
        let sorted = sort.below(root);
        if sorted.is_err() {
            self.builder.truncate(nodes);
        }
        self.root = sorted?;
        Ok(())
    }

    /// Multiplies the paths by those of a part that `build` makes of new marks.
    pub fn multiply(&mut self, build: impl FnOnce(&mut Builder) -> Part) {
        if let Some(root) = self.root {
            let product = build(&mut self.builder).with(&Part::node(root));
            self.root = Some(self.builder.node([&product]));
        }
    }

    /// `None` if no path is left.
    pub fn finish(&self) -> Option<Graph> {
        Some(self.builder.finish(&Part::node(self.root?)))
    }
}

/// What the paths below a node, or below some nodes, add to the sum.
#[derive(Clone, Copy, Default)]
struct Reach {
    least: i64,
    most: i64,
    /// Whether they must be decided for this sum. If not, `least` is `most`.
    is_open: bool,
}

impl Reach {
    fn plus(self, other: Reach) -> Reach {
        Reach {
            least: self.least + other.least,
            most: self.most + other.most,
            is_open: self.is_open || other.is_open,
        }
    }
}

struct Pending {
    first: NodeId,
    rest: Option<PendingId>,
    reach: Reach,
    /// The product of all these nodes, as it is.
    whole: NodeId,
    /// One for each choice of the first node, once it has been decided.
    moves: Vec<Move>,
}

/// A choice, taken apart into what is settled by it and what is still to decide.
#[derive(Clone)]
struct Move {
    settled: Part,
    /// The places of the terms that it selects.
    terms: Vec<usize>,
    added: i64,
    pending: Option<PendingId>,
}

/// The paths of some pending nodes that complete a sum so far into one case.
#[derive(Clone, Copy)]
enum Remainder {
    None,
    /// Nothing is left to decide.
    Empty,
    Node(NodeId),
}

/// A remainder, and all the sums so far that have it.
#[derive(Clone, Copy)]
struct Shared {
    remainder: Remainder,
    lowest: i64,
    highest: i64,
}

/// A list of pending nodes whose remainder is being built.
struct Frame {
    pending: PendingId,
    sum: i64,
    next_move: usize,
    choices: Vec<Part>,
    lowest: i64,
    highest: i64,
}

struct Sort<'a> {
    builder: &'a mut Builder,
    terms: &'a [(Mark, i64)],
    cases: &'a [SumCase],
    reaches: IdVec<NodeId, Reach>,
    lists: IdVec<PendingId, Pending>,
    list_ids: FxHashMap<(NodeId, Option<PendingId>), PendingId>,
    /// By case, list and lowest sum so far.
    known: BTreeMap<(usize, PendingId, i64), Shared>,
    /// What may still be built, counting tries that led to nothing.
    room: u64,
    meter: &'a Meter,
}

impl<'a> Sort<'a> {
    fn new(
        builder: &'a mut Builder,
        terms: &'a [(Mark, i64)],
        cases: &'a [SumCase],
        room: u64,
        meter: &'a Meter,
    ) -> Sort<'a> {
        let mut sort = Sort {
            builder,
            terms,
            cases,
            reaches: IdVec::new(),
            lists: IdVec::new(),
            list_ids: FxHashMap::default(),
            known: BTreeMap::new(),
            room,
            meter,
        };
        for node in sort.builder.shape().nodes() {
            let reach = sort.reach_of(node);
            sort.reaches.push(reach);
        }
        sort
    }

    fn reach_of(&self, node: NodeId) -> Reach {
        let shape = self.builder.shape();
        let has_twins = self.cases.iter().any(|case| case.first_twin.is_some());
        let mut reach = Reach {
            least: FAR,
            most: -FAR,
            is_open: false,
        };
        for choice in shape.choices(node) {
            let children = shape.children(choice).iter();
            let below = children.fold(Reach::default(), |sum, &child| {
                sum.plus(self.reaches[child])
            });
            let mut own = 0;
            for term in self.terms_of(choice) {
                own += self.terms[term].1;
                reach.is_open |= has_twins;
            }
            reach.least = reach.least.min(own + below.least);
            reach.most = reach.most.max(own + below.most);
            reach.is_open |= below.is_open;
        }
        reach.is_open |= reach.least != reach.most;
        reach
    }

    fn terms_of(&self, choice: ChoiceId) -> impl Iterator<Item = usize> {
        let marks = self.builder.marks(choice).iter();
        let ends = self.terms.first().zip(self.terms.last());
        marks
            .filter(move |&&mark| {
                ends.is_some_and(|(first, last)| first.0 <= mark && mark <= last.0)
            })
            .filter_map(|mark| self.terms.binary_search_by_key(mark, |term| term.0).ok())
    }

    /// The child that has all of the choice's sum, if one has.
    fn sole_holder(&self, choice: ChoiceId) -> Option<NodeId> {
        let children = self.builder.shape().children(choice).iter().copied();
        let mut holders =
            children.filter(|&child| self.reaches[child].is_open || self.reaches[child].most != 0);
        let holder = holders.next()?;
        (holders.next().is_none() && self.terms_of(choice).next().is_none()).then_some(holder)
    }

    /// The cases part as low as they can, so that what lies above is copied once and not for each case.
    fn below(mut self, root: NodeId) -> Result<Option<NodeId>, TooLarge> {
        let shape = self.builder.shape();
        let mut holds_all = shape.for_each_node(false);
        holds_all[root] = true;
        for node in shape.nodes().rev() {
            for choice in shape.choices(node) {
                if holds_all[node]
                    && let Some(holder) = self.sole_holder(choice)
                {
                    holds_all[holder] = true;
                }
            }
        }
        let mut sorted = shape.for_each_node(None);
        for node in shape.nodes().filter(|&node| holds_all[node]) {
            let mut choices = Vec::new();
            for choice in self.builder.shape().choices(node) {
                match self.sole_holder(choice) {
                    Some(holder) => {
                        choices.extend(self.replacing(choice, holder, sorted[holder])?)
                    }
                    None => self.part_cases(choice, &mut choices)?,
                }
            }
            sorted[node] = (!choices.is_empty()).then(|| self.builder.node(&choices));
        }
        Ok(sorted[root])
    }

    fn replacing(
        &mut self,
        choice: ChoiceId,
        old: NodeId,
        new: Option<NodeId>,
    ) -> Result<Option<Part>, TooLarge> {
        let children = self.builder.shape().children(choice);
        let mut part = Part {
            marks: self.builder.marks(choice).to_vec(),
            nodes: children.iter().copied().filter(|&own| own != old).collect(),
        };
        self.use_room(1 + part.nodes.len())?;
        part.nodes.extend(new);
        Ok(new.map(|_| part))
    }

    /// Adds a choice for each case that some path below this one is in.
    fn part_cases(&mut self, choice: ChoiceId, choices: &mut Vec<Part>) -> Result<(), TooLarge> {
        let first = self.take_apart(choice, None)?;
        for case in 0..self.cases.len() {
            let remainder = self.remainder(case, first.pending, first.added)?;
            if let Some(mut part) = completed(&first, &self.cases[case], remainder) {
                part.marks.extend(&self.cases[case].labels);
                choices.push(part);
            }
        }
        Ok(())
    }

    fn take_apart(&mut self, choice: ChoiceId, rest: Option<PendingId>) -> Result<Move, TooLarge> {
        let children = self.builder.shape().children(choice).iter().copied();
        let (mut open, closed): (Vec<NodeId>, Vec<NodeId>) =
            children.partition(|&child| self.reaches[child].is_open);
        self.use_room(1 + closed.len() + 3 * open.len())?;
        let terms: Vec<usize> = self.terms_of(choice).collect();
        let own: i64 = terms.iter().map(|&term| self.terms[term].1).sum();
        let fixed: i64 = closed.iter().map(|&child| self.reaches[child].most).sum();
        // The widest is decided first, after which most sums are settled early.
        open.sort_by_key(|&child| self.reaches[child].most - self.reaches[child].least);
        let pending = open
            .into_iter()
            .fold(rest, |rest, child| Some(self.list(child, rest)));
        let settled = Part {
            marks: self.builder.marks(choice).to_vec(),
            nodes: closed,
        };
        Ok(Move {
            settled: self.builder.shared(settled),
            terms,
            added: own + fixed,
            pending,
        })
    }

    fn list(&mut self, first: NodeId, rest: Option<PendingId>) -> PendingId {
        if let Some(&known) = self.list_ids.get(&(first, rest)) {
            return known;
        }
        let mut list = Pending {
            first,
            rest,
            reach: self.reaches[first],
            whole: first,
            moves: Vec::new(),
        };
        if let Some(rest) = rest {
            let both = Part::node(first).with(&Part::node(self.lists[rest].whole));
            list.reach = list.reach.plus(self.lists[rest].reach);
            list.whole = self.builder.node([&both]);
        }
        let id = self.lists.push_and_get_key(list);
        self.list_ids.insert((first, rest), id);
        id
    }

    /// The remainder if it takes no work: all paths of the list or none, or one that was built before.
    fn lookup(&self, case: usize, pending: Option<PendingId>, sum: i64) -> Option<Shared> {
        let SumCase {
            sums, first_twin, ..
        } = &self.cases[case];
        let [low, high] =
            [sums.start(), sums.end()].map(|&end| end.clamp(-LARGEST_SUM - 1, LARGEST_SUM + 1));
        let Reach { least, most, .. } = pending.map_or(Reach::default(), |id| self.lists[id].reach);
        let shared = |remainder, lowest, highest| {
            Some(Shared {
                remainder,
                lowest,
                highest,
            })
        };
        if sum + most < low {
            return shared(Remainder::None, -FAR, low - most - 1);
        }
        if sum + least > high {
            return shared(Remainder::None, high - least + 1, FAR);
        }
        let Some(pending) = pending else {
            return shared(Remainder::Empty, low, high);
        };
        if low <= sum + least && sum + most <= high && first_twin.is_none() {
            let whole = Remainder::Node(self.lists[pending].whole);
            return shared(whole, low - least, high - most);
        }
        let mut below = (self.known).range((case, pending, -FAR)..=(case, pending, sum));
        let (_, &known) = below.next_back()?;
        (sum <= known.highest).then_some(known)
    }

    fn remainder(
        &mut self,
        case: usize,
        pending: Option<PendingId>,
        sum: i64,
    ) -> Result<Remainder, TooLarge> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut wanted = (pending, sum);
        loop {
            let (pending, sum) = wanted;
            match (self.lookup(case, pending, sum), frames.last_mut()) {
                (Some(found), None) => return Ok(found.remainder),
                (Some(found), Some(frame)) => self.add_move(case, frame, found)?,
                // An empty list is always found.
                (None, _) => frames.push(self.open(pending.unwrap_or_default(), sum)?),
            }
            let Some(frame) = frames.pop() else { continue };
            wanted = match self.lists[frame.pending].moves.get(frame.next_move) {
                Some(next) => {
                    let below = (next.pending, frame.sum + next.added);
                    frames.push(frame);
                    below
                }
                None => self.close(case, frame),
            };
        }
    }

    fn open(&mut self, pending: PendingId, sum: i64) -> Result<Frame, TooLarge> {
        if self.lists[pending].moves.is_empty() {
            let Pending { first, rest, .. } = self.lists[pending];
            for choice in self.builder.shape().choices(first) {
                let next = self.take_apart(choice, rest)?;
                self.lists[pending].moves.push(next);
            }
        }
        Ok(Frame {
            pending,
            sum,
            next_move: 0,
            choices: Vec::new(),
            lowest: -FAR,
            highest: FAR,
        })
    }

    fn add_move(&mut self, case: usize, frame: &mut Frame, found: Shared) -> Result<(), TooLarge> {
        let taken = &self.lists[frame.pending].moves[frame.next_move];
        frame.next_move += 1;
        frame.lowest = frame.lowest.max(found.lowest - taken.added);
        frame.highest = frame.highest.min(found.highest - taken.added);
        let choice = completed(taken, &self.cases[case], found.remainder);
        let size = choice.as_ref().map_or(0, |choice| choice.nodes.len());
        frame.choices.extend(choice);
        self.use_room(1 + size)
    }

    /// Records the frame's remainder, and returns what it is to be looked up by.
    fn close(&mut self, case: usize, frame: Frame) -> (Option<PendingId>, i64) {
        let remainder = match frame.choices.is_empty() {
            true => Remainder::None,
            false => Remainder::Node(self.builder.node(&frame.choices)),
        };
        let shared = Shared {
            remainder,
            lowest: frame.lowest,
            highest: frame.highest,
        };
        (self.known).insert((case, frame.pending, frame.lowest), shared);
        (Some(frame.pending), frame.sum)
    }

    fn use_room(&mut self, size: usize) -> Result<(), TooLarge> {
        self.meter.spend(STEPS_A_CHOICE + size as u64);
        self.room = self.room.checked_sub(size as u64).ok_or(TooLarge)?;
        match self.meter.is_interrupted() {
            true => Err(TooLarge),
            false => Ok(()),
        }
    }
}

/// The choice of a move and its remainder. `None` if there is no remainder.
fn completed(taken: &Move, case: &SumCase, remainder: Remainder) -> Option<Part> {
    let mut part = match remainder {
        Remainder::None => return None,
        Remainder::Empty => taken.settled.clone(),
        Remainder::Node(node) => taken.settled.with(&Part::node(node)),
    };
    if let Some(first) = case.first_twin {
        let twin = |&term: &usize| Mark::from(first.index() + term);
        part.marks.extend(taken.terms.iter().map(twin));
    }
    Some(part)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::Row;
    use crate::graph::testing::{random_graph, random_row, selections};

    fn case(sums: RangeInclusive<i64>, label: usize, first_twin: Option<usize>) -> SumCase {
        SumCase {
            sums,
            labels: vec![label.into()],
            first_twin: first_twin.map(Mark::from),
        }
    }

    fn sorted_by_hand(paths: Vec<Vec<Mark>>, row: &Row, cases: &[SumCase]) -> Vec<Vec<Mark>> {
        let mut sorted = Vec::new();
        for mut marks in paths {
            let sum = row.sum(&marks);
            let Some(case) = cases.iter().find(|case| case.sums.contains(&sum)) else {
                continue;
            };
            for (place, (mark, _)) in row.terms.iter().enumerate() {
                if let Some(first) = case.first_twin.filter(|_| marks.contains(mark)) {
                    marks.push(Mark::from(first.index() + place));
                }
            }
            marks.extend(&case.labels);
            marks.sort_unstable();
            sorted.push(marks);
        }
        sorted.sort_unstable();
        sorted
    }

    #[test]
    fn each_path_gains_the_marks_of_its_case_or_is_dropped() {
        for seed in 0..600 {
            let mut random = Rng::with_seed(seed);
            let graph = random_graph(8, &mut random);
            let mut expected = selections(&graph);
            let mut sorter = Sorter::new(&graph);
            for first in [20, 40] {
                let mut row = random_row(8, &mut random);
                row.terms.retain(|_| random.u8(..4) > 0);
                let mut cases = vec![
                    case(i64::MIN..=row.max - 1, first, None),
                    case(row.max..=row.max, first + 1, None),
                    case(row.max + 1..=row.max + 5, first + 2, Some(first + 3)),
                ];
                cases.retain(|_| random.u8(..4) > 0);
                let meter = Meter::default();
                sorter.sort(&row.terms, &cases, u64::MAX, &meter).unwrap();
                expected = sorted_by_hand(expected, &row, &cases);
            }
            let found = sorter.finish().as_ref().map_or(Vec::new(), selections);
            assert_eq!(found, expected, "seed {seed}");
        }
    }

    fn free_digits(count: usize) -> (Graph, Vec<(Mark, i64)>) {
        let mut builder = Builder::default();
        let mut root = Part::default();
        for digit in Mark::first(count) {
            root.add(&builder.optional(&Part::mark(digit)));
        }
        let terms = Mark::first(count).map(|digit| (digit, 1 << digit.index()));
        (builder.finish(&root), terms.collect())
    }

    #[test]
    fn comparing_a_value_costs_its_digits() {
        let (graph, terms) = free_digits(20);
        let cases = [
            case(0..=345_677, 30, None),
            case(345_678..=i64::MAX, 31, Some(40)),
        ];
        let mut sorter = Sorter::new(&graph);
        let meter = Meter::default();
        sorter.sort(&terms, &cases, 500, &meter).unwrap();
        let shape = sorter.finish().unwrap().shape;
        assert_eq!(shape.path_counts()[shape.root()], 1 << 20);
    }

    #[test]
    fn a_sort_that_is_too_large_changes_nothing() {
        let (graph, terms) = free_digits(8);
        let mut sorter = Sorter::new(&graph);
        let cases = [case(0..=100, 30, None)];
        assert!(sorter.sort(&terms, &cases, 30, &Meter::default()).is_err());
        assert_eq!(selections(&sorter.finish().unwrap()), selections(&graph));
    }
}

//! Random inputs for the unit tests, and slow, obvious ways to list their solutions.

use fastrand::Rng;

use super::dag::{Builder, ChoiceId, Graph, NodeId, Part};
use super::row::Row;
use super::sat::{Assignment, Clauses, Lit, Var};
use super::slots::Mark;
use crate::model::Id;

/// Every subset of the first `count` marks.
pub fn subsets(count: usize) -> impl Iterator<Item = Vec<Mark>> {
    (0..1usize << count).map(move |bits| {
        Mark::first(count)
            .filter(|mark| bits >> mark.index() & 1 == 1)
            .collect()
    })
}

pub fn random_row(marks: usize, random: &mut Rng) -> Row {
    Row {
        terms: Mark::first(marks)
            .map(|mark| (mark, random.i64(-4..=6)))
            .collect(),
        max: random.i64(-3..=9),
    }
}

/// Clauses of one to four different variables.
pub fn random_clauses(variables: usize, count: usize, random: &mut Rng) -> Clauses {
    let mut clauses = Clauses::default();
    for _ in 0..count {
        let length = [1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4][random.usize(..11)];
        let mut chosen = random.choose_multiple(Var::first(variables), length);
        chosen.sort_unstable();
        clauses.push(
            chosen
                .into_iter()
                .map(|variable| Lit::new(variable, random.bool())),
        );
    }
    clauses
}

pub fn solutions(variables: usize, clauses: &Clauses) -> Vec<Assignment> {
    let assignment = |bits: usize| {
        (0..variables)
            .map(|variable| bits >> variable & 1 == 1)
            .collect()
    };
    let satisfies = |values: &Assignment| {
        clauses
            .iter()
            .all(|clause| clause.iter().any(|lit| lit.holds_in(values)))
    };
    (0..1 << variables)
        .map(assignment)
        .filter(satisfies)
        .collect()
}

/// A graph over the first `marks` marks, in which no path has a mark twice and some nodes are shared.
pub fn random_graph(marks: usize, random: &mut Rng) -> Graph {
    fn part(marks: &[Mark], builder: &mut Builder, random: &mut Rng) -> Part {
        if let [only] = *marks {
            return if random.u8(..4) == 0 {
                Part::mark(only)
            } else {
                builder.optional(&Part::mark(only))
            };
        }
        let (left, right) = marks.split_at(random.usize(1..marks.len()));
        let [left, other_left, right] = [left, left, right].map(|half| part(half, builder, random));
        match random.u8(..3) {
            0 => left.with(&right),
            1 => builder.one_of(vec![left, right]),
            _ => builder.one_of(vec![left.with(&right), other_left.with(&right), right]),
        }
    }
    let mut builder = Builder::default();
    let root = part(&Vec::from_iter(Mark::first(marks)), &mut builder, random);
    builder.finish(&root)
}

pub fn paths(graph: &Graph) -> Vec<Vec<ChoiceId>> {
    fn below(graph: &Graph, node: NodeId) -> Vec<Vec<ChoiceId>> {
        let mut all = Vec::new();
        for choice in graph.shape.choices(node) {
            let mut paths = vec![vec![choice]];
            for &child in graph.shape.children(choice) {
                let rests = below(graph, child);
                paths = paths
                    .iter()
                    .flat_map(|path| rests.iter().map(|rest| [&path[..], rest].concat()))
                    .collect();
            }
            all.append(&mut paths);
        }
        all
    }
    below(graph, graph.shape.root())
}

/// The marks of each path. Both the marks and the list are in order.
pub fn selections(graph: &Graph) -> Vec<Vec<Mark>> {
    let mut selections: Vec<Vec<Mark>> = paths(graph)
        .iter()
        .map(|path| graph.marks_on(path))
        .collect();
    selections
        .iter_mut()
        .for_each(|marks| marks.sort_unstable());
    selections.sort_unstable();
    selections
}

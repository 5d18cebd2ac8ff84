//! Random inputs for the unit tests, and slow, obvious ways to list their solutions.

use fastrand::Rng;

use super::dag::{Builder, ChoiceId, Graph, NodeId, Part};
use super::mark::Mark;
use super::row::Row;
use super::sat::{Assignment, Clauses, Lit, Var};
use super::tables::{ColumnId, Relation, Tables};
use crate::formats::{Opened, Upload, read};
use crate::model::{Caps, CellId, Id, Lists, Model, Stop};

pub fn read_model(text: &str) -> Model {
    let mut upload = Upload::default();
    upload.model.bytes = text.into();
    let opened = Opened::new(upload, Caps::DEFAULT).unwrap();
    read(opened, None, &|_| None, &Stop::default())
        .unwrap()
        .model
}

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

/// Relations over columns of `width` variables each. The clauses are added that make exactly one of each column true.
pub fn random_tables(
    columns: usize,
    width: usize,
    clauses: &mut Clauses,
    random: &mut Rng,
) -> Tables {
    let mut tables = Tables::default();
    let lits: Vec<Lit> = Var::first(columns * width)
        .map(|variable| Lit::new(variable, true))
        .collect();
    for values in lits.chunks(width) {
        tables.columns.push(values.iter().copied());
        clauses.push(values.iter().copied());
        for (position, &first) in values.iter().enumerate() {
            for &second in &values[position + 1..] {
                clauses.push([!first, !second]);
            }
        }
    }
    for _ in 0..random.usize(1..4) {
        let arity = random.usize(1..=3);
        let columns = random.choose_multiple(ColumnId::first(columns), arity);
        tables
            .relations
            .push(random_relation(columns, width, random));
    }
    tables
}

/// Its cells are single values or, in half of the relations, any sets of them.
fn random_relation(columns: Vec<ColumnId>, width: usize, random: &mut Rng) -> Relation {
    let has_sets = random.bool();
    let mut values: Lists<CellId, u32> = Lists::default();
    for bits in (1..1u32 << width).filter(|bits| has_sets || bits.is_power_of_two()) {
        values.push((0..width as u32).filter(|value| bits >> value & 1 == 1));
    }
    let rows = random.usize(1..=width.pow(columns.len() as u32));
    let mut cell = || CellId::from(random.usize(..values.len()));
    let cells = columns
        .iter()
        .map(|_| (0..rows).map(|_| cell()).collect())
        .collect();
    Relation {
        cells,
        values: vec![values; columns.len()],
        columns,
    }
    .without_repeats()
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

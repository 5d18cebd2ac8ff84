//! Compiles one component to decision-DNNF: decide a variable, propagate, split the rest, and cache each residual.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::components::Component;
use super::order::component_order;
use super::splitter::{Residual, Split, Splitter};
use crate::graph::dag::{Builder, NodeId, Part};
use crate::graph::encode::Places;
use crate::graph::meter::Meter;
use crate::graph::sat::{Clauses, Lit, Propagator, Var};
use crate::graph::tables::{ColumnId, TablePropagator};
use crate::model::{Id, IdSlice, IdVec, filled};

#[derive(Clone, Copy)]
pub enum Compilation {
    Node(NodeId),
    Unsatisfiable,
    /// The steps ran out. The builder is as it was.
    TooHard,
}

/// `payloads` has what each literal of the larger problem adds. The work ends when the meter reaches `end`.
pub fn compile_component(
    component: &Component,
    payloads: &IdSlice<Lit, Part>,
    places: &Places,
    builder: &mut Builder,
    end: u64,
    meter: &Meter,
) -> Compilation {
    let count = component.variables.len();
    // Where tables are most of the model, their rows decide what falls apart, and no fixed order foresees that.
    let follows_order =
        (1..component.clauses.items().len()).contains(&component.tables.cell_count());
    let Some(order) = component_order(component, places, follows_order, end, meter) else {
        return Compilation::TooHard;
    };
    // Numbered by rank, a residual's last variable is the one to decide.
    let mut ranks: IdVec<Var, Var> = filled(Var::default(), count);
    for (rank, &variable) in Var::first(count).zip(&order) {
        ranks[variable] = rank;
    }
    let mut clauses = Clauses::default();
    for clause in component.clauses.iter() {
        clauses.push(clause.iter().map(|lit| lit.renumbered(&ranks)));
    }
    let Some(propagator) = Propagator::new(count, &clauses) else {
        return Compilation::Unsatisfiable;
    };
    let columns = component.tables.renumbered_columns(&ranks);
    let tables = TablePropagator::new(count, &columns, &component.tables.relations).settled();
    let nodes_before = builder.node_count();
    let mut compiler = Compiler {
        payloads: order
            .iter()
            .flat_map(|&own| [true, false].map(|value| Lit::new(component.variables[own], value)))
            .map(|lit| &payloads[lit])
            .collect(),
        splitter: Splitter::new(count, &propagator, &tables),
        free_nodes: filled(None, count),
        cache: FxHashMap::default(),
        propagator,
        tables,
        builder,
        follows_order,
    };
    let live = |id| Some((id, compiler.tables.live_rows(id)?.clone()));
    let relations = component.tables.relations.keys().filter_map(live).collect();
    let whole = Residual {
        variables: Var::first(count).collect(),
        shortened: Vec::new(),
        relations,
    };
    let outcome = compiler.run(whole, end, meter);
    if !matches!(outcome, Compilation::Node(_)) {
        builder.truncate(nodes_before);
    }
    outcome
}

/// A choice under construction.
struct Branch {
    part: Part,
    /// Those that it still needs nodes for.
    residuals: Vec<Residual>,
}

/// A residual whose node is being made.
struct Frame {
    residual: Residual,
    trail_length: usize,
    /// The decisions yet to be tried, the last first. Exactly one of all is true in each solution.
    untried: Vec<Lit>,
    choices: Vec<Part>,
    branch: Option<Branch>,
}

impl Frame {
    /// Gives the branch the node of a residual, or drops it if the residual has no solution.
    fn receive(&mut self, node: Option<NodeId>) {
        match (node, &mut self.branch) {
            (Some(node), Some(branch)) => branch.part.nodes.push(node),
            _ => self.branch = None,
        }
    }
}

struct Compiler<'a> {
    propagator: Propagator,
    tables: TablePropagator<'a>,
    payloads: IdVec<Lit, &'a Part>,
    builder: &'a mut Builder,
    splitter: Splitter,
    /// Columns are decided in the order of elimination, and not the busiest first.
    follows_order: bool,
    free_nodes: IdVec<Var, Option<NodeId>>,
    /// `None` for a residual with no solution.
    cache: FxHashMap<Residual, Option<NodeId>>,
}

impl Compiler<'_> {
    fn run(&mut self, whole: Residual, end: u64, meter: &Meter) -> Compilation {
        let mut frame = self.open(whole);
        let mut outer: Vec<Frame> = Vec::new();
        loop {
            meter.spend(
                std::mem::take(&mut self.propagator.steps) + std::mem::take(&mut self.tables.steps),
            );
            if meter.steps() > end || meter.is_interrupted() {
                return Compilation::TooHard;
            }
            if let Some(branch) = &mut frame.branch {
                match branch.residuals.pop() {
                    None => frame
                        .choices
                        .extend(frame.branch.take().map(|branch| branch.part)),
                    Some(residual) if let Some(&node) = self.cache.get(&residual) => {
                        frame.receive(node)
                    }
                    Some(residual) => {
                        outer.push(std::mem::replace(&mut frame, self.open(residual)))
                    }
                }
                continue;
            }
            self.propagator.undo(frame.trail_length);
            self.tables.undo(frame.trail_length);
            if let Some(decision) = frame.untried.pop() {
                frame.branch = self.decide(&frame.residual, decision);
                continue;
            }
            let node = (!frame.choices.is_empty()).then(|| self.builder.node(&frame.choices));
            let Some(parent) = outer.pop() else {
                return node.map_or(Compilation::Unsatisfiable, Compilation::Node);
            };
            self.cache
                .insert(std::mem::replace(&mut frame, parent).residual, node);
            frame.receive(node);
        }
    }

    fn open(&self, residual: Residual) -> Frame {
        let last = residual.variables.last().copied().unwrap_or_default();
        let column = match self.follows_order {
            true => self.tables.columns_of.get(last).first().copied(),
            false => self.busiest_column(&residual),
        };
        let untried = match column {
            Some(column) => self.open_values(column).rev().collect(),
            None => vec![Lit::new(last, true), Lit::new(last, false)],
        };
        Frame {
            residual,
            trail_length: self.propagator.trail.len(),
            untried,
            choices: Vec::new(),
            branch: None,
        }
    }

    fn open_values(&self, column: ColumnId) -> impl DoubleEndedIterator<Item = Lit> {
        self.tables
            .columns
            .get(column)
            .iter()
            .copied()
            .filter(|value| self.propagator.is_open(value.variable()))
    }

    /// The open column in the most live relations, and of those the one with the fewest values. Deciding it settles most.
    fn busiest_column(&self, residual: &Residual) -> Option<ColumnId> {
        let columns = residual
            .relations
            .iter()
            .flat_map(|&(id, _)| &self.tables.relations[id].columns);
        let mut columns: Vec<ColumnId> = columns.copied().collect();
        columns.sort_unstable();
        let rated = columns
            .chunk_by(|a, b| a == b)
            .map(|uses| (uses[0], uses.len(), self.open_values(uses[0]).count()));
        let best = rated
            .filter(|&(.., values)| values > 0)
            .min_by_key(|&(_, uses, values)| (Reverse(uses), values));
        best.map(|(column, ..)| column)
    }

    /// What the decision selects, and what it leaves. `None` after a conflict.
    fn decide(&mut self, residual: &Residual, decision: Lit) -> Option<Branch> {
        let before = self.propagator.trail.len();
        if !self.propagator.assume(decision) || !self.tables.propagate(&mut self.propagator) {
            return None;
        }
        let mut part = Part::default();
        for &lit in &self.propagator.trail[before..] {
            part.add(self.payloads[lit]);
        }
        let Split { residuals, free } =
            self.splitter
                .split(&residual.variables, &self.propagator, &self.tables);
        for variable in free {
            part.nodes.extend(self.free_node(variable));
        }
        // The constant stands for allocating and hashing.
        let overhead = 40 + 20 * residuals.len() + residual.variables.len() + 4 * part.size();
        self.propagator.steps += std::mem::take(&mut self.splitter.steps) + overhead as u64;
        Some(Branch { part, residuals })
    }

    /// The node for a variable that may be either way, unless that makes no difference.
    fn free_node(&mut self, variable: Var) -> Option<NodeId> {
        let sides = [false, true].map(|value| self.payloads[Lit::new(variable, value)]);
        let known = &mut self.free_nodes[variable];
        *known = known.or_else(|| self.builder.either(sides));
        *known
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::compile::divide;
    use crate::graph::mark::Mark;
    use crate::graph::sat::Assignment;
    use crate::graph::tables::{Relation, Tables};
    use crate::graph::testing::{random_clauses, random_tables, selections, solutions};

    fn compiled_selections(variables: usize, clauses: &Clauses, tables: &Tables) -> Vec<Vec<Mark>> {
        let meter = Meter::default();
        let sides = |mark| [Part::mark(mark), Part::default()];
        let payloads: IdVec<Lit, Part> = Mark::first(variables).flat_map(sides).collect();
        let Some(division) = divide(variables, clauses, tables, true, &meter) else {
            return Vec::new();
        };
        let mut builder = Builder::default();
        let mut root = division.part(&payloads, &mut builder);
        for component in &division.components {
            match compile_component(
                component,
                &payloads,
                &Places::default(),
                &mut builder,
                u64::MAX,
                &meter,
            ) {
                Compilation::Node(node) => root.nodes.push(node),
                _ => return Vec::new(),
            }
        }
        selections(&builder.finish(&root))
    }

    fn sorted_selections(solutions: &[Assignment]) -> Vec<Vec<Mark>> {
        let marks = |values: &Assignment| {
            Mark::first(values.len())
                .filter(|mark| values.raw[mark.index()])
                .collect()
        };
        let mut selections: Vec<Vec<Mark>> = solutions.iter().map(marks).collect();
        selections.sort_unstable();
        selections
    }

    #[test]
    fn each_solution_is_one_path() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let clauses = random_clauses(10, 4 + seed as usize % 16, &mut random);
            let expected = sorted_selections(&solutions(10, &clauses));
            assert_eq!(
                compiled_selections(10, &clauses, &Tables::default()),
                expected,
                "seed {seed}"
            );
        }
    }

    fn has_matching_row(relation: &Relation, tables: &Tables, values: &Assignment) -> bool {
        let matches = |row: u32, position: usize| {
            let column = tables.columns.get(relation.columns[position]);
            let cell = relation.cell(row, position);
            cell.iter()
                .any(|&value| column[value as usize].holds_in(values))
        };
        let mut rows = 0..relation.row_count() as u32;
        rows.any(|row| (0..relation.columns.len()).all(|position| matches(row, position)))
    }

    #[test]
    fn each_solution_that_matches_a_row_of_every_relation_is_one_path() {
        let mut satisfiable = 0;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut clauses = random_clauses(13, seed as usize % 4, &mut random);
            let tables = random_tables(4, 3, &mut clauses, &mut random);
            let mut expected = solutions(13, &clauses);
            expected.retain(|values| {
                tables
                    .relations
                    .iter()
                    .all(|relation| has_matching_row(relation, &tables, values))
            });
            let found = compiled_selections(13, &clauses, &tables);
            assert_eq!(found, sorted_selections(&expected), "seed {seed}");
            satisfiable += usize::from(!found.is_empty());
        }
        assert!((100..300).contains(&satisfiable));
    }
}

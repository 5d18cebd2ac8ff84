//! Writes a model and a request as an integer program in the LP file format, for any general solver.

mod objective;
mod program;
mod tree;

use super::lower::{Query, lower};
use super::request::Request;
use crate::graph::{Encoding, Focus, Row, Rule, Slots, Var};
use crate::model::{Caps, IdVec, Model, Result, filled};
use objective::write_objective;
use program::{Column, Program, Term};
use tree::write_tree;

/// Some solvers refuse long lines, even comments.
const NAME_CHARACTERS: usize = 200;

/// Column `x{n}` is slot `n`, and helper variables follow. Groups are plain linear rows, as a modeller would write them.
pub fn to_lp(model: &Model, request: &Request, caps: &Caps) -> Result<String> {
    let slots = Slots::new(model);
    let constraints: Vec<Rule> = model.constraints.keys().map(Rule::Constraint).collect();
    let focus = Focus {
        only: Some(&constraints),
        names_every_rule: true,
        features: &[],
    };
    let encoding = Encoding::new(model, &slots, caps, &focus)?;

    let mut program = Program::new(slots.len() + encoding.switches.len());
    write_names(&mut program, model, &slots);
    write_objective(&mut program, model, &slots, &request.objective);
    write_tree(&mut program, model, &slots);
    write_clauses(&mut program, &encoding);
    let rows: Vec<Row> = encoding.rows.into_iter().map(|(_, row)| row).collect();
    match lower(model, &slots, &rows, &request.objective, &request.demands) {
        Some(query) => write_query(&mut program, &query),
        // No configuration is without the root.
        None => program.fix(Column::default(), false),
    }
    Ok(program.finish())
}

fn write_names(program: &mut Program, model: &Model, slots: &Slots) {
    for slot in slots.ids() {
        let column = Column::of(slot.mark());
        let name = model.name_of(slots.feature(slot));
        let start: String = name.chars().take(NAME_CHARACTERS).collect();
        let ellipsis = if start.len() < name.len() { "..." } else { "" };
        program.comment(format_args!("{column} is {start:?}{ellipsis}"));
    }
}

fn write_clauses(program: &mut Program, encoding: &Encoding) {
    let columns = columns_of_variables(program, encoding);
    for clause in encoding.cnf.clauses.iter() {
        let terms = clause.iter().map(|lit| {
            let factor = if lit.is_positive() { 1 } else { -1 };
            Term::new(factor, columns[lit.variable()])
        });
        let negated = clause.iter().filter(|lit| !lit.is_positive()).count() as i64;
        program.row(terms, ">=", 1 - negated);
    }
}

/// A variable that stands for a mark has the mark's column. The others get new ones.
fn columns_of_variables(program: &mut Program, encoding: &Encoding) -> IdVec<Var, Column> {
    let mut marked: IdVec<Var, Option<Column>> = filled(None, encoding.cnf.variables);
    let of_slots = encoding.variables.iter().map(|variable| variable.get());
    let of_switches = encoding.switches.iter().copied().map(Some);
    for (column, variable) in of_slots.chain(of_switches).enumerate() {
        if let Some(variable) = variable {
            marked[variable] = Some(Column::from(column));
        }
    }
    let or_new = |column: Option<Column>| column.unwrap_or_else(|| program.add_binary());
    marked.into_iter().map(or_new).collect()
}

fn write_query(program: &mut Program, query: &Query) {
    let Query { model, slots, .. } = query;
    for &mark in &query.included {
        program.fix(Column::of(mark), true);
    }
    for &mark in &query.excluded {
        program.fix(Column::of(mark), false);
    }
    for row in &query.rows {
        let term = |&(mark, factor)| Term::new(factor, Column::of(mark));
        program.at_most(row.terms.iter().map(term).collect(), row.max);
    }
    for ceiling in &query.ceilings {
        let mut terms = Vec::new();
        for slot in slots.ids() {
            if let Some(units) = model.attributes.get(slots.feature(slot), ceiling.attribute)
                && units != 0
            {
                terms.push(Term::new(units, Column::of(slot.mark())));
            }
        }
        let scale = model.attributes.scale(ceiling.attribute);
        program.limit(terms, scale, ceiling.side, ceiling.max);
    }
}

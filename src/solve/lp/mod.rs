//! Writes a model and a request as an integer program in the LP file format, for any general solver.

mod objective;
mod program;
mod tree;

use super::lower::{Query, lower};
use super::request::Request;
use crate::graph::{Encoding, Focus, Row, Rule, Slots, Var};
use crate::model::{Caps, Error, Id, IdVec, Model, Result, filled};
use objective::write_objective;
use program::{Column, Program, Term};
use tree::write_tree;

/// Some solvers refuse long lines, even comments.
const NAME_CHARACTERS: usize = 200;

/// Column `x{n}` is mark `n`, and helper variables follow. Groups are plain linear rows, as a modeller would write them.
pub fn to_lp(model: &Model, request: &Request, caps: &Caps) -> Result<String> {
    if !request.preferences.is_empty() || request.basket().is_some() {
        return Err(Error::invalid_request(
            "an LP file has one objective, so it cannot hold \"prefer\", \"near\", \"max_changes\", \"then\" or \"alternatives\"",
        ));
    }
    let slots = Slots::new(model);
    let catalogue = &model.catalogue;
    let mut rules: Vec<Rule> = model.constraints.keys().map(Rule::Constraint).collect();
    rules.extend(catalogue.tables.keys().map(Rule::Table));
    rules.extend(catalogue.unavailable.iter().copied().map(Rule::Unavailable));
    let focus = Focus {
        only: Some(&rules),
        names_every_rule: true,
        ..Focus::default()
    };
    let encoding = Encoding::new(model, &slots, caps, &focus)?;

    let mut program = Program::new(encoding.next_mark().index());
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
        let name = quoted(model.name_of(slots.feature(slot)));
        program.comment(format_args!("{column} is {name}"));
    }
    for (&feature, numeral) in &slots.catalogue.values {
        let name = quoted(model.name_of(feature));
        let range = &model.catalogue.ranges[&feature];
        program.comment(format_args!(
            "{} adds {} to the value of {name}",
            Column::of(numeral.base),
            range.min()
        ));
        for (digit, steps) in numeral.weighted_digits() {
            program.comment(format_args!(
                "{} adds {steps} times {} to it",
                Column::of(digit),
                range.step()
            ));
        }
    }
    for (adjustment, marks) in model
        .catalogue
        .adjustments
        .iter()
        .zip(&slots.catalogue.adjustments)
    {
        program.comment(format_args!(
            "{} applies the adjustment {}",
            Column::of(marks.applies),
            quoted(&adjustment.name)
        ));
    }
}

fn quoted(name: &str) -> String {
    let start: String = name.chars().take(NAME_CHARACTERS).collect();
    let ellipsis = if start.len() < name.len() { "..." } else { "" };
    format!("{start:?}{ellipsis}")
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
    for (column, variable) in of_slots.enumerate() {
        if let Some(variable) = variable {
            marked[variable] = Some(Column::from(column));
        }
    }
    for (mark, variable) in encoding.marked_variables() {
        let column = Column::of(mark);
        match marked[variable] {
            // The base of a value shares its feature's variable.
            Some(first) => program.row([Term::new(1, column), Term::new(-1, first)], "=", 0),
            None => marked[variable] = Some(column),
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
        for mark in slots.marks() {
            if let Some(units) = slots.amount(model, mark, ceiling.attribute)
                && units != 0
            {
                terms.push(Term::new(units, Column::of(mark)));
            }
        }
        let scale = model.attributes.scale(ceiling.attribute);
        program.limit(terms, scale, ceiling.side, ceiling.max);
    }
}

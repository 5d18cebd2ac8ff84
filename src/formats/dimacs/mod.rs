//! Reads DIMACS CNF. Every variable is an optional feature under one root.

mod lines;
mod variables;

use lines::{comment, has_literals, header, is_clause, is_directive, is_projection};
use variables::Names;

use super::text::{Source, parse_count};
use crate::model::{Constraint, Draft, Error, FeatureId, Op, Result, shown};

pub fn recognises(source: &Source) -> bool {
    let first = source.lines().find(|line| comment(line).is_none());
    first.is_some_and(|line| header(line).is_some() || is_clause(line))
}

pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    let census = Census::take(source)?;
    let names = variables::read_names(body(source), draft);
    let variables = count_variables(source, &census, &names, draft)?;
    if census.ends_open {
        let message = "the last clause does not end in 0; the file may be cut short";
        draft.warn("unfinished_clause", message.to_owned());
    }
    warn_of_directives(source, draft);
    variables::add_features(variables, &names, source, draft)?;
    let missing_zero = census.ends_open.then_some("0");
    add_clauses(literals(source).chain(missing_zero), source, draft)
}

/// SATLIB's files end with a line of "%".
fn body<'a>(source: &Source<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    source
        .lines()
        .take_while(|line| !line.starts_with(['%', '\u{1a}']))
}

/// With the 0 that ends each clause.
fn literals<'a>(source: &Source<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    body(source)
        .filter(|line| has_literals(line))
        .flat_map(str::split_whitespace)
}

fn variable_of(literal: &str, source: &Source) -> Result<u32> {
    parse_count(literal.strip_prefix('-').unwrap_or(literal)).ok_or_else(|| {
        let detail = format!("expected a literal, but found {}", shown(literal));
        Error::invalid_model(detail).at(source.place_of(literal))
    })
}

/// What the clauses hold, whatever the header says.
#[derive(Default)]
struct Census {
    highest_variable: u32,
    clauses: u32,
    /// The last clause lacks its 0.
    ends_open: bool,
}

impl Census {
    fn take(source: &Source) -> Result<Census> {
        let mut census = Census::default();
        for literal in literals(source) {
            let variable = variable_of(literal, source)?;
            census.highest_variable = census.highest_variable.max(variable);
            census.clauses += u32::from(!census.ends_open);
            census.ends_open = variable > 0;
        }
        Ok(census)
    }
}

/// Those that are used, declared or named. Warns if the header disagrees.
fn count_variables(
    source: &Source,
    census: &Census,
    names: &Names,
    draft: &mut Draft,
) -> Result<u32> {
    let words = body(source).find_map(header).unwrap_or_default();
    let declared: Option<Vec<u32>> = words.into_iter().map(parse_count).collect();
    let declared = declared.unwrap_or_default();
    let mut variables = census
        .highest_variable
        .max(declared.first().copied().unwrap_or(0));
    if variables as usize >= draft.caps.features {
        let detail = format!("the model has more than {} features", draft.caps.features);
        return Err(Error::limit_exceeded(detail));
    }
    while names.contains_key(&(variables + 1)) {
        variables += 1;
    }
    if declared != [variables, census.clauses] {
        let message = format!(
            "the header should be \"p cnf {variables} {}\"",
            census.clauses
        );
        draft.warn("wrong_header", message);
    }
    Ok(variables)
}

fn warn_of_directives(source: &Source, draft: &mut Draft) {
    let mut remarks = source.lines().filter(|line| !has_literals(line));
    if let Some(line) = remarks.clone().find(|line| is_projection(line)) {
        let place = source.place_of(line);
        let message = "the projection is not applied: every variable is a feature, and counts are over all of them";
        draft.warn("projection_ignored", format!("{place}{message}"));
    }
    if let Some(line) = remarks.find(|line| is_directive(line, "c p weight")) {
        let place = source.place_of(line);
        let message = "the weights of literals are not read; send numbers as a table of attributes";
        draft.warn("weights_ignored", format!("{place}{message}"));
    }
}

fn add_clauses<'a>(
    literals: impl Iterator<Item = &'a str>,
    source: &Source,
    draft: &mut Draft,
) -> Result<()> {
    let mut formula = Vec::new();
    let mut length = 0;
    for literal in literals {
        let variable = variable_of(literal, source)?;
        if variable == 0 {
            let clause = clause(std::mem::take(&mut formula), length);
            draft.add_constraint(clause, || source.place_of(literal))?;
            length = 0;
            continue;
        }
        if formula.len() > draft.caps.formula_size() {
            return Err(draft.too_many_terms().at(source.place_of(literal)));
        }
        formula.push(Op::Feature(FeatureId::from(variable as usize)));
        if literal.starts_with('-') {
            formula.push(Op::Not);
        }
        length += 1;
    }
    Ok(())
}

/// `formula` has `length` literals.
fn clause(formula: Vec<Op>, length: u32) -> Constraint {
    let mut clause = Constraint::new(formula);
    if length != 1 {
        clause.formula.push(Op::Or(length));
    }
    if length == 0 {
        clause.text = Some("an empty clause (a 0 with nothing before it)".into());
    }
    clause
}

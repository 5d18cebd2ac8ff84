//! Writes a model and a request as an integer program in the LP file format, for any general solver.

use std::fmt::{Display, Write};

use super::query::Query;
use super::request::Request;
use crate::graph::{Encoding, Focus, Rule, Slots};
use crate::model::{Bounds, Caps, Decimal, Model, NONE, Result};

/// Some solvers refuse long lines.
const TERMS_PER_LINE: usize = 8;

#[derive(Default)]
struct Program {
    text: String,
    rows: usize,
}

impl Program {
    fn sum<Factor: Display>(&mut self, terms: impl IntoIterator<Item = (Factor, u32)>) {
        let mut count = 0usize;
        for (factor, column) in terms {
            let factor = factor.to_string();
            let (sign, size) = factor.strip_prefix('-').map_or(('+', factor.as_str()), |size| ('-', size));
            count += 1;
            _ = write!(
                self.text,
                " {sign} {size} x{column}{}",
                if count.is_multiple_of(TERMS_PER_LINE) { "\n " } else { "" }
            );
        }
        self.text += if count == 0 { " 0 x0" } else { "" };
    }

    fn row<Factor: Display>(
        &mut self,
        terms: impl IntoIterator<Item = (Factor, u32)>,
        relation: &str,
        side: impl Display,
    ) {
        self.rows += 1;
        _ = write!(self.text, " c{}:", self.rows);
        self.sum(terms);
        _ = writeln!(self.text, " {relation} {side}");
    }
}

/// Column `x{n}` is slot `n`, and helper variables follow. Groups are plain linear rows, as a modeller would write them.
pub fn to_lp(model: &Model, request: &Request, caps: &Caps) -> Result<String> {
    let slots = Slots::new(model);
    let constraints: Vec<Rule> = (0..model.constraints.len() as u32).map(Rule::Constraint).collect();
    let encoding =
        Encoding::new(model, &slots, caps, &Focus { only: Some(&constraints), names_every_rule: true, features: &[] })?;
    let (mut columns, mut width) = (vec![NONE; encoding.cnf.variables], (slots.len() + encoding.switches.len()) as u32);
    let marked =
        encoding.variables.iter().chain(&encoding.switches).zip(0..).filter(|(variable, _)| **variable != NONE);
    marked.for_each(|(&variable, mark)| columns[variable as usize] = mark);
    for column in columns.iter_mut().filter(|column| **column == NONE) {
        (*column, width) = (width, width + 1);
    }

    let (mut program, objective, all) = (Program::default(), &request.objective, 0..slots.len() as u32);
    for slot in all.clone() {
        _ = writeln!(program.text, "\\ x{slot} is {:?}", model.name_of(slots.feature(slot)));
    }
    program.text += if objective.decimal(1).ceil(0) > 0 { "Maximize\n obj:" } else { "Minimize\n obj:" };
    let value = |slot: u32| objective.of(&model.attributes.totals(std::iter::once(slots.feature(slot))));
    program.sum(all.clone().filter(|&slot| value(slot) != 0).map(|slot| (objective.decimal(value(slot)), slot)));
    program.text += "\nSubject To\n";
    write_tree(&mut program, model, &slots);
    for clause in encoding.cnf.clauses.iter() {
        let negated = clause.iter().filter(|lit| !lit.is_positive()).count() as i64;
        program.row(
            clause.iter().map(|lit| (if lit.is_positive() { 1 } else { -1 }, columns[lit.variable()])),
            ">=",
            1 - negated,
        );
    }
    let rows: Vec<_> = encoding.rows.into_iter().map(|(_, row)| row).collect();
    match Query::new(model, &slots, &rows, objective, &request.demands) {
        None => program.row([(1, 0)], "=", 0),
        Some(query) => {
            query.included.iter().for_each(|&slot| program.row([(1, slot)], "=", 1));
            query.excluded.iter().for_each(|&slot| program.row([(1, slot)], "=", 0));
            query
                .rows
                .iter()
                .for_each(|row| program.row(row.terms.iter().map(|&(mark, factor)| (factor, mark)), "<=", row.max));
            for &(attribute, sign, max) in &query.limits {
                let amount = |slot: u32| {
                    Some((
                        model.attributes.decimal(attribute, model.attributes.get(slots.feature(slot), attribute)?),
                        slot,
                    ))
                };
                let terms = all.clone().filter_map(amount).filter(|(amount, _)| *amount != Decimal::default());
                program.row(terms, if sign > 0 { "<=" } else { ">=" }, model.attributes.decimal(attribute, sign * max));
            }
        }
    }
    program.text += "Binary\n";
    (0..width).for_each(|column| _ = writeln!(program.text, " x{column}"));
    Ok(program.text + "End\n")
}

fn write_tree(program: &mut Program, model: &Model, slots: &Slots) {
    for slot in 0..slots.len() as u32 {
        if let Some((next, is_required)) = slots.next_instance(model, slot) {
            program.row([(1, next), (-1, slot)], if is_required { "=" } else { "<=" }, 0);
        }
        for group in model.groups_of(slots.feature(slot)) {
            let (Bounds { min, max }, members) = (group.bounds(), slots.members(slot, group));
            let against = |count: u32| members.clone().map(|member| (1, member)).chain([(-i64::from(count), slot)]);
            let is_capped = (max as usize) < group.members.len();
            if min > 0 {
                program.row(against(min), if min == max { "=" } else { ">=" }, 0);
            }
            if is_capped && (min != max || max == 0) {
                program.row(against(max), "<=", 0);
            }
            for member in members.clone().filter(|_| max > 1 || !is_capped) {
                program.row(
                    [(1, member), (-1, slot)],
                    if model.is_required(group, slots.feature(member)) { "=" } else { "<=" },
                    0,
                );
            }
        }
    }
}

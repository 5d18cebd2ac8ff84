//! Writes a model and a request as an integer program in the LP file format, for any general solver.

use std::fmt::{Display, Write};

use num_integer::Integer;

use super::query::Query;
use super::request::{Objective, Request};
use crate::graph::{Encoding, Focus, Rule, Slots};
use crate::model::{Bounds, Caps, Decimal, Model, NONE, Result};

/// Some solvers refuse long lines.
const TERMS_PER_LINE: usize = 8;
const NAME_CHARACTERS: usize = 200;
/// Solvers take what is within a millionth of 0 or 1 as whole. From this factor on, that error is a unit of the row.
const LARGE_FACTOR: i64 = 1_000_000;
/// A row with more decimal places could be broken by less than a solver's tolerance.
const SAFE_PLACES: u32 = 4;
/// A row with large factors is written in digits of this base.
const BASE: i64 = 1_000;
/// The most digits before the point in an objective that has to be scaled.
const OBJECTIVE_DIGITS: i32 = 12;

#[derive(Default)]
struct Program {
    text: String,
    rows: usize,
    /// The columns so far. The carries are the last of them.
    width: u32,
    /// Each carry's column, and how far from 0 it can be.
    carries: Vec<(u32, usize)>,
}

impl Program {
    fn sum<Factor: Display>(&mut self, terms: impl IntoIterator<Item = (Factor, u32)>) {
        let mut count = 0usize;
        for (factor, column) in terms {
            let factor = factor.to_string();
            let (sign, size) = factor
                .strip_prefix('-')
                .map_or(('+', factor.as_str()), |size| ('-', size));
            count += 1;
            _ = write!(
                self.text,
                " {sign} {size} x{column}{}",
                if count.is_multiple_of(TERMS_PER_LINE) {
                    "\n "
                } else {
                    ""
                }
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

    /// An inequality over whole numbers of any size, in a form that a solver's floats keep exact.
    fn at_most(&mut self, mut terms: Vec<(i64, u32)>, max: i64) {
        let divisor = terms
            .iter()
            .fold(0, |gcd, (factor, _)| factor.gcd(&gcd))
            .max(1);
        terms.iter_mut().for_each(|(factor, _)| *factor /= divisor);
        let mut max = max.div_euclid(divisor);
        let mut carried = None;
        if has_large_factor(&terms) {
            _ = writeln!(
                self.text,
                "\\ One sum in base {BASE}, a row for each digit, from the lowest"
            );
            // Each term's digit, and the side's, moves a carry by less than 1.
            let reach = terms.len() + 2;
            while terms.iter().any(|(factor, _)| factor.abs() >= BASE) {
                let carry = self.add_carry(reach);
                let digits = terms
                    .iter()
                    .map(|&(factor, column)| (factor % BASE, column));
                let digits = digits.filter(|&(digit, _)| digit != 0);
                self.row(
                    digits.chain(carried).chain([(-BASE, carry)]),
                    "<=",
                    max % BASE,
                );
                terms.iter_mut().for_each(|(factor, _)| *factor /= BASE);
                max /= BASE;
                carried = Some((1, carry));
            }
        }
        self.row(
            terms
                .into_iter()
                .filter(|&(factor, _)| factor != 0)
                .chain(carried),
            "<=",
            max,
        );
    }

    fn add_carry(&mut self, reach: usize) -> u32 {
        self.carries.push((self.width, reach));
        self.width += 1;
        self.width - 1
    }

    /// That `sign` times a total is at most `max`, in units of `10^-scale`. It keeps the user's numbers where that is safe.
    fn limit(&mut self, terms: Vec<(i64, u32)>, scale: u32, sign: i64, max: i64) {
        if scale > SAFE_PLACES || has_large_factor(&terms) {
            return self.at_most(
                terms
                    .into_iter()
                    .map(|(units, column)| (sign * units, column))
                    .collect(),
                max,
            );
        }
        let decimal = |units: i64| Decimal::new(units.into(), scale);
        let terms = terms
            .into_iter()
            .map(|(units, column)| (decimal(units), column));
        self.row(
            terms,
            if sign > 0 { "<=" } else { ">=" },
            decimal(sign * max),
        );
    }

    fn finish(mut self) -> String {
        if !self.carries.is_empty() {
            self.text += "Bounds\n";
            self.carries.iter().for_each(|(carry, reach)| {
                _ = writeln!(self.text, " -{reach} <= x{carry} <= {reach}")
            });
            self.text += "General\n";
            self.carries
                .iter()
                .for_each(|(carry, _)| _ = writeln!(self.text, " x{carry}"));
        }
        self.text += "Binary\n";
        (0..self.width - self.carries.len() as u32)
            .for_each(|column| _ = writeln!(self.text, " x{column}"));
        self.text + "End\n"
    }
}

fn has_large_factor(terms: &[(i64, u32)]) -> bool {
    terms.iter().any(|(factor, _)| factor.abs() >= LARGE_FACTOR)
}

/// Column `x{n}` is slot `n`, and helper variables follow. Groups are plain linear rows, as a modeller would write them.
pub fn to_lp(model: &Model, request: &Request, caps: &Caps) -> Result<String> {
    let slots = Slots::new(model);
    let constraints: Vec<Rule> = (0..model.constraints.len() as u32)
        .map(Rule::Constraint)
        .collect();
    let encoding = Encoding::new(
        model,
        &slots,
        caps,
        &Focus {
            only: Some(&constraints),
            names_every_rule: true,
            features: &[],
        },
    )?;
    let (mut columns, mut width) = (
        vec![NONE; encoding.cnf.variables],
        (slots.len() + encoding.switches.len()) as u32,
    );
    let marked = encoding
        .variables
        .iter()
        .chain(&encoding.switches)
        .zip(0..)
        .filter(|(variable, _)| **variable != NONE);
    marked.for_each(|(&variable, mark)| columns[variable as usize] = mark);
    for column in columns.iter_mut().filter(|column| **column == NONE) {
        (*column, width) = (width, width + 1);
    }

    let mut program = Program {
        width,
        ..Program::default()
    };
    let objective = &request.objective;
    let all = 0..slots.len() as u32;
    for slot in all.clone() {
        let name = model.name_of(slots.feature(slot));
        let start: String = name.chars().take(NAME_CHARACTERS).collect();
        _ = writeln!(
            program.text,
            "\\ x{slot} is {start:?}{}",
            if start.len() < name.len() { "..." } else { "" }
        );
    }
    write_objective(&mut program, model, &slots, objective);
    program.text += "\nSubject To\n";
    write_tree(&mut program, model, &slots);
    for clause in encoding.cnf.clauses.iter() {
        let negated = clause.iter().filter(|lit| !lit.is_positive()).count() as i64;
        program.row(
            clause.iter().map(|lit| {
                (
                    if lit.is_positive() { 1 } else { -1 },
                    columns[lit.variable()],
                )
            }),
            ">=",
            1 - negated,
        );
    }
    let rows: Vec<_> = encoding.rows.into_iter().map(|(_, row)| row).collect();
    match Query::new(model, &slots, &rows, objective, &request.demands) {
        None => program.row([(1, 0)], "=", 0),
        Some(query) => {
            query
                .included
                .iter()
                .for_each(|&slot| program.row([(1, slot)], "=", 1));
            query
                .excluded
                .iter()
                .for_each(|&slot| program.row([(1, slot)], "=", 0));
            for row in &query.rows {
                program.at_most(
                    row.terms
                        .iter()
                        .map(|&(mark, factor)| (factor, mark))
                        .collect(),
                    row.max,
                );
            }
            for &(attribute, sign, max) in &query.limits {
                let amount =
                    |slot: u32| Some((model.attributes.get(slots.feature(slot), attribute)?, slot));
                let terms = all
                    .clone()
                    .filter_map(amount)
                    .filter(|&(units, _)| units != 0);
                program.limit(
                    terms.collect(),
                    model.attributes.scale(attribute),
                    sign,
                    max,
                );
            }
        }
    }
    Ok(program.finish())
}

fn write_objective(program: &mut Program, model: &Model, slots: &Slots, objective: &Objective) {
    let value = |slot: u32| {
        objective.of(&model
            .attributes
            .totals(std::iter::once(slots.feature(slot))))
    };
    let slots = (0..slots.len() as u32).filter(|&slot| value(slot) != 0);
    let terms: Vec<(Decimal, u32)> = slots
        .map(|slot| (objective.decimal(value(slot)), slot))
        .collect();
    let power = objective_power(&terms);
    if power != 0 {
        _ = writeln!(
            program.text,
            "\\ The objective is the request's times 1e{power}"
        );
    }
    program.text += if objective.decimal(1).ceil(0) > 0 {
        "Maximize\n obj:"
    } else {
        "Minimize\n obj:"
    };
    let suffix = if power == 0 {
        String::new()
    } else {
        format!("e{power}")
    };
    program.sum(
        terms
            .iter()
            .map(|(factor, slot)| (format!("{factor}{suffix}"), *slot)),
    );
}

/// The power of ten that brings an objective into a solver's range, where huge is not infinite and tiny is not 0.
fn objective_power(terms: &[(Decimal, u32)]) -> i32 {
    let largest = terms
        .iter()
        .map(|(factor, _)| factor.to_f64().abs())
        .fold(0.0, f64::max);
    let places = terms
        .iter()
        .map(|(factor, _)| factor.scale())
        .max()
        .unwrap_or(0);
    let is_tiny = largest < 1.0 && places > SAFE_PLACES;
    if largest < 1e15 && !is_tiny {
        return 0;
    }
    let digits = libm::log10(largest).floor() as i32 + 1;
    (OBJECTIVE_DIGITS - digits).min(places as i32)
}

fn write_tree(program: &mut Program, model: &Model, slots: &Slots) {
    for slot in 0..slots.len() as u32 {
        if let Some((next, is_required)) = slots.next_instance(model, slot) {
            program.row(
                [(1, next), (-1, slot)],
                if is_required { "=" } else { "<=" },
                0,
            );
        }
        for group in model.groups_of(slots.feature(slot)) {
            let (Bounds { min, max }, members) = (group.bounds(), slots.members(slot, group));
            let against = |count: u32| {
                members
                    .clone()
                    .map(|member| (1, member))
                    .chain([(-i64::from(count), slot)])
            };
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
                    if model.is_required(group, slots.feature(member)) {
                        "="
                    } else {
                        "<="
                    },
                    0,
                );
            }
        }
    }
}

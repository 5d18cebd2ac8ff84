//! Compiles a whole model, component by component under a budget of steps.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::builder::{Builder, Part};
use super::cnf::{Cnf, Lit, Rule};
use super::compiler::{self, Compilation};
use super::components::{Component, Division, divide};
use super::encoding::{Encoding, Focus};
use super::tangle::{Built, Role, Tangle};
use super::{Graph, Meter, Row, Slots, tree};
use crate::model::{Caps, Error, Lists, Model, Result};

/// A model with at most this many configurations is always solved to the end.
const SMALL: u64 = 65_536;
/// For finding a first valid configuration. Real models take about one decision for each feature.
const SAT_DECISIONS: u64 = 20_000_000;
/// A restriction is narrowed until no variable has more neighbours than this when it is eliminated.
const WIDEST_RESTRICTION: usize = 8;

/// The valid configurations are the paths of `graph` that meet `rows` and, if there is a remainder, its clauses.
#[derive(Debug, Serialize, Deserialize)]
pub struct Compiled {
    pub graph: Graph,
    pub rows: Vec<Row>,
    pub remainder: Option<Box<Remainder>>,
    /// The model is proven to have at most [`SMALL`] configurations.
    pub is_small: bool,
}

/// What a model has if it is only partly compiled.
#[derive(Debug, Serialize, Deserialize)]
pub struct Remainder {
    pub tangle: Tangle,
    /// The union of some restrictions.
    pub restricted: Graph,
}

impl Compiled {
    /// A graph whose every path is valid, given the rows.
    pub fn valid_graph(&self) -> &Graph {
        self.remainder
            .as_ref()
            .map_or(&self.graph, |remainder| &remainder.restricted)
    }

    /// About how many bytes it takes in memory, with this many attributes' columns made.
    pub fn size(&self, attributes: usize) -> usize {
        let graph = |graph: &Graph| {
            4 * (graph.shape.size() as usize + graph.marks.items().len())
                + (8 + 8 * attributes) * graph.marks.len()
        };
        let remainder = self.remainder.as_ref().map_or(0, |remainder| {
            remainder.tangle.size() + graph(&remainder.restricted)
        });
        graph(&self.graph)
            + remainder
            + self
                .rows
                .iter()
                .map(|row| 16 * row.terms.len())
                .sum::<usize>()
    }
}

/// The components that compiled, and those that did not.
struct Attempt {
    encoding: Encoding,
    builder: Builder,
    payloads: Vec<Part>,
    division: Division,
    /// For each component, its node if it compiled.
    nodes: Vec<Option<u32>>,
}

impl Attempt {
    fn new(
        model: &Model,
        slots: &Slots,
        caps: &Caps,
        focus: &Focus,
        meter: &Meter,
    ) -> Result<Option<Attempt>> {
        let (encoding, mut builder) = (
            Encoding::new(model, slots, caps, focus)?,
            Builder::default(),
        );
        let payloads = tree::payloads(model, slots, &encoding, focus, &mut builder);
        meter.spend(20 * encoding.cnf.clauses.items().len() as u64);
        let Some(division) = divide(encoding.cnf.variables, &encoding.cnf.clauses, true, meter)
        else {
            return Ok(None);
        };
        let (end, mut nodes) = (meter.steps() + caps.compile_steps, Vec::new());
        for component in &division.components {
            // A small component gets its share even after a hard one has used up the budget.
            let share =
                caps.compile_steps / 1_000_000 * component.clauses.items().len().min(10_000) as u64;
            nodes.push(
                match compiler::compile(
                    component,
                    &payloads,
                    &mut builder,
                    end.max(meter.steps() + share),
                    meter,
                ) {
                    Compilation::Node(node) => Some(node),
                    Compilation::Unsatisfiable => return Ok(None),
                    Compilation::TooHard => None,
                },
            );
        }
        meter.stop.check()?;
        Ok(Some(Attempt {
            encoding,
            builder,
            payloads,
            division,
            nodes,
        }))
    }

    fn is_whole(&self) -> bool {
        self.nodes.iter().all(Option::is_some)
    }
}

/// `None` if the model is proven to have no valid configuration.
pub fn compile(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    focus: &Focus,
    meter: &Meter,
) -> Result<Option<Compiled>> {
    let Some(mut attempt) = Attempt::new(model, slots, caps, focus, meter)? else {
        return Ok(None);
    };
    let repeated: Vec<u32> = (0..model.features.len() as u32)
        .filter(|&feature| model.is_repeated(feature))
        .collect();
    if !attempt.is_whole() && !repeated.is_empty() {
        // "At least one instance" must be something that the SAT solver can be asked.
        let Some(again) = Attempt::new(
            model,
            slots,
            caps,
            &Focus {
                features: &repeated,
                ..*focus
            },
            meter,
        )?
        else {
            return Ok(None);
        };
        attempt = again;
    }
    let rows: Vec<Row> = std::mem::take(&mut attempt.encoding.rows)
        .into_iter()
        .map(|(_, row)| row)
        .collect();
    // A switch that is free to be either way doubles a configuration's paths.
    let most = SMALL << attempt.encoding.switches.len().min(4);
    let (graph, remainder) = if attempt.is_whole() {
        let mut root = attempt
            .division
            .part(&attempt.payloads, &mut attempt.builder);
        root.nodes.extend(attempt.nodes.iter().flatten());
        (attempt.builder.finish(&root), None)
    } else {
        let tangle = entangle(attempt, slots, &repeated, caps);
        let Some(restricted) = restrictions(&tangle, meter)? else {
            return Ok(None);
        };
        // With no clause at all there is nothing to compile, so that cannot fail.
        let mut relaxations =
            [tangle.held_clauses(&tangle.tree(), &[]), Lists::default()].into_iter();
        let relaxed = relaxations.find_map(|clauses| {
            match tangle.graph(&clauses, Caps::DEFAULT.compile_steps, meter) {
                Built::Graph(graph) => Some(graph),
                _ => None,
            }
        });
        meter.stop.check()?;
        (
            relaxed.unwrap_or_else(|| restricted.clone()),
            Some(Box::new(Remainder { tangle, restricted })),
        )
    };
    let has_few_solutions = |remainder: &Remainder| {
        remainder.restricted.has_at_most(3 * most, &rows, meter)
            && has_at_most(&remainder.tangle, most, meter)
    };
    let is_small = focus.only.is_none()
        && (graph.has_at_most(most, &rows, meter)
            || remainder.as_deref().is_some_and(has_few_solutions));
    meter.stop.check()?;
    Ok(Some(Compiled {
        graph,
        rows,
        remainder,
        is_small,
    }))
}

fn entangle(attempt: Attempt, slots: &Slots, repeated: &[u32], caps: &Caps) -> Tangle {
    let Attempt {
        encoding,
        mut builder,
        payloads: mut given,
        mut division,
        nodes,
    } = attempt;
    let (cnf, first_mark) = (
        &encoding.cnf,
        (slots.len() + encoding.switches.len()) as u32,
    );
    let mut is_repeated = vec![false; cnf.variables];
    repeated
        .iter()
        .flat_map(|&feature| slots.of(feature))
        .for_each(|&slot| is_repeated[encoding.variables[slot as usize] as usize] = true);
    let mut entangled: Vec<u32> = division
        .free
        .extract_if(.., |variable| is_repeated[*variable as usize])
        .collect();
    let mut rest = division.part(&given, &mut builder);
    let (mut clauses, mut roles) = (Lists::default(), Vec::new());
    for &lit in &division.fixed {
        clauses.push([lit]);
        roles.push(Role::Tree);
    }
    for (component, node) in division.components.iter().zip(nodes) {
        match node.filter(|_| {
            !component
                .variables
                .iter()
                .any(|&variable| is_repeated[variable as usize])
        }) {
            Some(node) => rest.nodes.push(node),
            None => {
                entangled.extend(&component.variables);
                add_clauses(component, cnf, &mut clauses, &mut roles);
            }
        }
    }
    let defines = |(clause, lits): (u32, &[Lit])| {
        Some((lits.last()?.variable() as u32, clause))
            .filter(|_| roles[clause as usize] == Role::Definition || lits.len() == 1)
    };
    let definitions = Lists::grouped(cnf.variables, (0..).zip(clauses.iter()).filter_map(defines));
    let mut payloads = vec![Part::default(); cnf.variables];
    for variable in entangled
        .into_iter()
        .map(|variable| variable as usize)
        .filter(|&variable| !cnf.is_gate(variable))
    {
        payloads[variable] =
            std::mem::take(&mut given[variable]).with(&Part::mark(first_mark + variable as u32));
    }
    let variables = if repeated.is_empty() {
        Vec::new()
    } else {
        encoding.variables
    };
    let width = WIDEST_RESTRICTION.min((caps.compile_steps + 1).ilog2() as usize / 3);
    Tangle {
        builder,
        rest,
        payloads,
        first_mark,
        clauses,
        roles,
        definitions,
        variables,
        width,
        steps: caps.compile_steps / 10,
    }
}

fn add_clauses(component: &Component, cnf: &Cnf, clauses: &mut Lists<Lit>, roles: &mut Vec<Role>) {
    for (clause, &origin) in component.clauses.iter().zip(&component.origins) {
        clauses.push(clause.iter().map(|lit| {
            Lit::new(
                component.variables[lit.variable()] as usize,
                lit.is_positive(),
            )
        }));
        let last = cnf.clauses.get(origin as usize).last();
        roles.push(match cnf.rules[origin as usize] {
            Some(Rule::Constraint(_)) => Role::Constraint,
            // Once a gate is fixed, what is left of its definition constrains its inputs.
            None if last.is_some_and(|last| cnf.is_gate(last.variable())) => {
                if last == clauses.items().last() {
                    Role::Definition
                } else {
                    Role::Constraint
                }
            }
            _ => Role::Tree,
        });
    }
}

/// The union of restrictions around a small, a large and a middling configuration. `None` if there is none.
fn restrictions(tangle: &Tangle, meter: &Meter) -> Result<Option<Graph>> {
    let (mut builder, mut random, mut parts) =
        (tangle.builder.clone(), Rng::with_seed(0), Vec::new());
    for share in [0.0, 1.0, 0.5] {
        let preferences: Vec<bool> = (0..tangle.variable_count())
            .map(|_| random.f32() < share)
            .collect();
        // Fixed preferences can slow a hard search, so the solver gets its own way if they fail at first.
        let (mut sat, quick) = (
            tangle.solver(Some(&preferences), meter),
            20 * tangle.variable_count() as u64 + 10_000,
        );
        let mut verdict = sat.solve(&[], quick, meter);
        if verdict.is_none() && parts.is_empty() {
            sat = tangle.solver(None, meter);
            verdict = sat.solve(&[], SAT_DECISIONS, meter);
        }
        if verdict == Some(false) {
            return Ok(None);
        }
        let clauses =
            verdict.and_then(|_| tangle.restriction(&sat.assignment(), &[], &mut random, meter));
        parts.extend(
            clauses.and_then(|clauses| tangle.part(&clauses, &mut builder, u64::MAX, meter).ok()),
        );
        meter.stop.check()?;
        if parts.is_empty() {
            return Err(Error::limit_exceeded(
                "no valid configuration was found, and none ruled out, in a long search of the constraints",
            ));
        }
    }
    let union = builder.one_of(parts);
    Ok(Some(builder.finish(&tangle.rest.with(&union))))
}

/// Whether the clauses are proven to have at most `most` solutions.
fn has_at_most(tangle: &Tangle, most: u64, meter: &Meter) -> bool {
    let (mut sat, end) = (
        tangle.solver(None, meter),
        meter.steps() + 10 * Caps::DEFAULT.compile_steps,
    );
    for _ in 0..=most {
        match sat
            .solve(&[], SAT_DECISIONS / 100, meter)
            .filter(|_| meter.steps() < end)
        {
            Some(true) => {
                let values = sat.assignment();
                sat.add(
                    tangle
                        .marked()
                        .map(|variable| Lit::new(variable, !values[variable])),
                );
            }
            verdict => return verdict.is_some(),
        }
    }
    false
}

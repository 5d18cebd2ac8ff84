//! The components that were too entangled to compile, kept as clauses.
//!
//! Two kinds of graph can be made from them. A relaxation holds only some clauses, and bounds the model from above. A
//! restriction holds all of them with some variables fixed, so its paths are valid.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::builder::{Builder, Part};
use super::cnf::Lit;
use super::compiler::{Compilation, compile};
use super::components::divide;
use super::order::too_wide;
use super::propagator::Propagator;
use super::sat::Sat;
use super::{Graph, Meter, Slots};
use crate::model::Lists;

/// What a clause is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// Part of the tree, which is narrow. Every relaxation starts with these.
    Tree,
    /// Defines the gate that is its last variable. It matters only while a clause with that gate does.
    Definition,
    Constraint,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Tangle {
    /// The nodes of `rest` and of the payloads.
    pub(super) builder: Builder,
    /// All that did compile.
    pub(super) rest: Part,
    /// For each variable. It has a mark of its own, `first_mark` plus its number, unless it is a gate or not entangled.
    pub(super) payloads: Vec<Part>,
    pub(super) first_mark: u32,
    pub clauses: Lists<Lit>,
    pub(super) roles: Vec<Role>,
    /// For each gate, the clauses that define it.
    pub(super) definitions: Lists<u32>,
    /// For each slot of a repeated feature, its variable, which is entangled or fixed.
    pub(super) variables: Vec<u32>,
    /// The width of restrictions, and the steps that one relaxation may take.
    pub width: usize,
    pub steps: u64,
}

pub enum Built {
    Graph(Graph),
    Empty,
    TooHard,
}

/// The clauses that a relaxation holds.
#[derive(Clone)]
pub struct Held(Vec<bool>);

impl Tangle {
    pub fn variable_count(&self) -> usize {
        self.payloads.len()
    }

    pub fn mark(&self, variable: usize) -> u32 {
        self.first_mark + variable as u32
    }

    /// The variables that have marks. They determine the gates.
    pub fn marked(&self) -> impl Iterator<Item = usize> {
        (0..self.variable_count()).filter(|&variable| self.payloads[variable].size() > 0)
    }

    /// The literal of each slot of a repeated feature.
    pub fn lits_of(&self, slots: &Slots, feature: u32) -> impl Iterator<Item = Lit> {
        slots
            .of(feature)
            .iter()
            .map(|&slot| Lit::new(self.variables[slot as usize] as usize, true))
    }

    /// The value of each variable on a path with these marks.
    pub fn assignment(&self, marks: &[u32]) -> Vec<bool> {
        let mut values = vec![false; self.variable_count()];
        marks
            .iter()
            .filter_map(|mark| mark.checked_sub(self.first_mark))
            .for_each(|variable| values[variable as usize] = true);
        // A gate's inputs have lower numbers than it, and a variable with no mark or definition has a unit clause.
        for (variable, definition) in self.definitions.iter().enumerate() {
            let forces = |&clause: &u32| {
                self.clauses.get(clause as usize).last() == Some(&Lit::new(variable, true))
                    && self.is_broken(clause, &values)
            };
            values[variable] |= definition.iter().any(forces);
        }
        values
    }

    fn is_broken(&self, clause: u32, values: &[bool]) -> bool {
        self.clauses
            .get(clause as usize)
            .iter()
            .all(|lit| values[lit.variable()] != lit.is_positive())
    }

    pub fn broken(&self, values: &[bool]) -> Vec<u32> {
        (0..self.clauses.len() as u32)
            .filter(|&clause| self.is_broken(clause, values))
            .collect()
    }

    pub fn tree(&self) -> Held {
        let mut held = Held(vec![false; self.clauses.len()]);
        (0..)
            .zip(&self.roles)
            .filter(|(_, role)| **role == Role::Tree)
            .for_each(|(clause, _)| self.hold(&mut held, clause));
        held
    }

    /// Adds the clause and the definitions of its gates.
    pub fn hold(&self, held: &mut Held, clause: u32) {
        let mut pending = vec![clause];
        while let Some(clause) = pending.pop() {
            if !std::mem::replace(&mut held.0[clause as usize], true) {
                let definitions = self
                    .clauses
                    .get(clause as usize)
                    .iter()
                    .flat_map(|lit| self.definitions.get(lit.variable()));
                pending.extend(definitions.filter(|&&definition| !held.0[definition as usize]));
            }
        }
    }

    pub fn held_clauses(&self, held: &Held, fixed: &[Lit]) -> Lists<Lit> {
        let mut clauses = Lists::default();
        fixed.iter().for_each(|&lit| clauses.push([lit]));
        self.clauses
            .iter()
            .enumerate()
            .filter(|(clause, _)| held.0[*clause])
            .for_each(|(_, clause)| clauses.push(clause.iter().copied()));
        clauses
    }

    /// Adds the solutions of the clauses to `builder`, as a part.
    pub(super) fn part(
        &self,
        clauses: &Lists<Lit>,
        builder: &mut Builder,
        steps: u64,
        meter: &Meter,
    ) -> Result<Part, Built> {
        let end = meter.steps().saturating_add(steps);
        let division = divide(self.variable_count(), clauses, false, meter).ok_or(Built::Empty)?;
        let mut part = division.part(&self.payloads, builder);
        for component in &division.components {
            match compile(component, &self.payloads, builder, end, meter) {
                Compilation::Node(node) => part.nodes.push(node),
                Compilation::Unsatisfiable => return Err(Built::Empty),
                Compilation::TooHard => return Err(Built::TooHard),
            }
        }
        Ok(part)
    }

    /// The whole model's graph, with these clauses in place of the entangled ones.
    pub fn graph(&self, clauses: &Lists<Lit>, steps: u64, meter: &Meter) -> Built {
        let mut builder = self.builder.clone();
        let part = self.part(clauses, &mut builder, steps, meter);
        meter.spend(100 * builder.node_count() as u64);
        part.map_or_else(
            |failure| failure,
            |part| Built::Graph(builder.finish(&self.rest.with(&part))),
        )
    }

    /// Everything that follows from the literals by propagation, or `None` after a conflict.
    pub fn propagator(&self, fixed: &[Lit], meter: &Meter) -> Option<Propagator> {
        meter.spend(10 * self.clauses.items().len() as u64);
        let mut propagator = Propagator::new(self.variable_count(), &self.clauses)?;
        fixed
            .iter()
            .all(|&lit| propagator.assume(lit))
            .then_some(propagator)
    }

    /// A solver for all the clauses, which tries the given values first.
    pub fn solver(&self, preferences: Option<&[bool]>, meter: &Meter) -> Sat {
        meter.spend(30 * self.clauses.items().len() as u64);
        let mut sat = Sat::new(
            (0..self.variable_count()).map(|variable| preferences.map(|values| values[variable])),
            &meter.stop,
        );
        self.clauses
            .iter()
            .for_each(|clause| sat.add(clause.iter().copied()));
        sat
    }

    /// The clauses left once enough hubs have their values in a valid `assignment` for the rest to be narrow.
    pub fn restriction(
        &self,
        assignment: &[bool],
        fixed: &[Lit],
        random: &mut Rng,
        meter: &Meter,
    ) -> Option<Lists<Lit>> {
        let mut propagator = self.propagator(fixed, meter)?;
        let mut open = propagator.remainder(&self.clauses);
        loop {
            let degrees = too_wide(self.variable_count(), &open, self.width, meter).into_iter();
            let mut hubs: Vec<(f32, usize)> = degrees
                .map(|(variable, degree)| (degree as f32 * (0.5 + random.f32()), variable))
                .collect();
            if hubs.is_empty() {
                propagator.trail.iter().for_each(|&lit| open.push([lit]));
                return Some(open);
            }
            hubs.sort_by(|a, b| b.0.total_cmp(&a.0));
            let chosen = &hubs[..hubs.len().div_ceil(6)];
            (!meter.is_interrupted()
                && chosen
                    .iter()
                    .all(|&(_, hub)| propagator.assume(Lit::new(hub, assignment[hub]))))
            .then_some(())?;
            open = propagator.remainder(&open);
        }
    }

    /// The variable to branch on when these clauses, of which there must be some, are too entangled.
    pub fn hub(&self, clauses: &Lists<Lit>, meter: &Meter) -> usize {
        let hubs = too_wide(self.variable_count(), clauses, self.width, meter).into_iter();
        hubs.max_by_key(|&(_, degree)| degree).map_or_else(
            || clauses.items().last().map_or(0, |lit| lit.variable()),
            |(hub, _)| hub,
        )
    }

    /// The literals that hold on all paths of the relaxed graph with these marks included and excluded.
    pub fn pins(&self, relaxed: &Graph, included: &[u32], excluded: &[u32]) -> Vec<Lit> {
        let has_pins = !included.is_empty() || !excluded.is_empty();
        let Some(allowed) = has_pins
            .then(|| relaxed.pinned(included, excluded))
            .flatten()
        else {
            return Vec::new();
        };
        let variable_of = |mark: u32| mark.checked_sub(self.first_mark);
        let is_forced = relaxed.unavoidable(&allowed, variable_of, self.variable_count());
        let is_possible =
            relaxed.reachable(|choice| allowed[choice], variable_of, self.variable_count());
        self.marked()
            .filter(|&variable| is_forced[variable] || !is_possible[variable])
            .map(|variable| Lit::new(variable, is_forced[variable]))
            .collect()
    }

    pub fn size(&self) -> usize {
        60 * self.builder.node_count()
            + 90 * self.variable_count()
            + 4 * (self.variables.len() + 3 * self.clauses.len() + self.clauses.items().len())
    }
}

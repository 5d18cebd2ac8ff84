//! The clauses that did not compile, with all that is needed to join their solutions to the rest of the graph.

use serde::{Deserialize, Serialize};

use crate::graph::compile::{
    Compilation, Component, Division, Payloads, compile_component, divide,
};
use crate::graph::dag::{Builder, Built, Graph, NodeId, Part};
use crate::graph::encode::{Cnf, Encoding, Places, Rule};
use crate::graph::mark::{Mark, Slot};
use crate::graph::meter::Meter;
use crate::graph::sat::{Assignment, ClauseId, Clauses, Lit, Propagator, Sat, Var};
use crate::graph::slots::Slots;
use crate::graph::tables::Tables;
use crate::graph::tuning::WIDEST_RESTRICTION;
use crate::model::{Caps, FeatureId, Id, IdSlice, IdVec, Lists, Packed, filled};

/// What a clause is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// Part of the tree, which is narrow. Every relaxation starts with these.
    Tree,
    /// Defines the gate that is its last variable. It matters only while a clause with that gate does.
    Definition,
    Constraint,
}

/// A model's components, of which some may not have compiled.
pub struct Attempt {
    pub encoding: Encoding,
    pub builder: Builder,
    pub payloads: Payloads,
    pub division: Division,
    /// For each component, its node if it compiled.
    pub nodes: Vec<Option<NodeId>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Uncompiled {
    /// The nodes of `rest` and of the payloads.
    pub(super) builder: Builder,
    /// All that did compile.
    pub(super) rest: Part,
    /// A variable of these clauses that is no gate has a mark of its own: `first_mark` plus its number.
    pub(super) payloads: Payloads,
    first_mark: Mark,
    pub clauses: Clauses,
    pub(super) roles: IdVec<ClauseId, Role>,
    /// For each gate, the clauses that define it.
    pub(super) definitions: Lists<Var, ClauseId>,
    /// For each slot of a repeated feature, its variable, which is in these clauses.
    variables: IdVec<Slot, Packed<Var>>,
    /// The most neighbours that a variable of a restriction has when it is eliminated.
    pub(super) width: usize,
    /// What one relaxation may take to compile.
    pub steps: u64,
}

impl Uncompiled {
    /// The components with a slot of the `repeated` features stay clauses too, so that the SAT solver can be asked
    /// for "at least one instance". No component that stays clauses may have a relation.
    pub fn new(attempt: Attempt, slots: &Slots, repeated: &[FeatureId], caps: &Caps) -> Uncompiled {
        let Attempt {
            encoding,
            mut builder,
            payloads: mut given,
            mut division,
            nodes,
        } = attempt;
        let cnf = &encoding.cnf;
        let mut is_repeated: IdVec<Var, bool> = filled(false, cnf.variables);
        for &slot in repeated.iter().flat_map(|&feature| slots.of(feature)) {
            is_repeated[encoding.lit(slot).variable()] = true;
        }
        let mut open: Vec<Var> = division
            .free
            .extract_if(.., |&mut variable| is_repeated[variable])
            .collect();
        let mut uncompiled = Uncompiled {
            rest: division.part(&given, &mut builder),
            builder,
            payloads: filled(Part::default(), cnf.variables),
            first_mark: encoding.next_mark(),
            clauses: Clauses::default(),
            roles: IdVec::new(),
            definitions: Lists::default(),
            variables: IdVec::new(),
            width: WIDEST_RESTRICTION.min((caps.compile_steps + 1).ilog2() as usize / 3),
            steps: caps.compile_steps / 10,
        };
        for &lit in &division.fixed {
            uncompiled.clauses.push([lit]);
            uncompiled.roles.push(Role::Tree);
        }
        for (component, node) in division.components.iter().zip(nodes) {
            match node {
                Some(node)
                    if !component
                        .variables
                        .iter()
                        .any(|&variable| is_repeated[variable]) =>
                {
                    uncompiled.rest.nodes.push(node);
                }
                _ => {
                    open.extend(&component.variables);
                    uncompiled.add_clauses(component, cnf);
                }
            }
        }
        uncompiled.definitions = uncompiled.find_definitions();
        for variable in open.into_iter().filter(|&variable| !cnf.is_gate(variable)) {
            let own_mark = Part::mark(uncompiled.mark(variable));
            uncompiled.payloads[variable] = std::mem::take(&mut given[variable]).with(&own_mark);
        }
        if !repeated.is_empty() {
            uncompiled.variables = encoding.variables;
        }
        uncompiled
    }

    fn add_clauses(&mut self, component: &Component, cnf: &Cnf) {
        for (clause, &origin) in component.clauses.iter().zip(&component.origins) {
            self.clauses.push(
                clause
                    .iter()
                    .map(|lit| lit.renumbered(&component.variables)),
            );
            let gate = cnf
                .clauses
                .get(origin)
                .last()
                .filter(|last| cnf.is_gate(last.variable()));
            self.roles.push(match (cnf.rules[origin], gate) {
                (Some(Rule::Constraint(_) | Rule::Table(_) | Rule::Adjustment(_)), _) => {
                    Role::Constraint
                }
                (None, Some(_)) if gate == self.clauses.items().last() => Role::Definition,
                // Once a gate is fixed, what is left of its definition constrains its inputs.
                (None, Some(_)) => Role::Constraint,
                _ => Role::Tree,
            });
        }
    }

    /// A unit clause counts as its variable's definition.
    fn find_definitions(&self) -> Lists<Var, ClauseId> {
        let defines = |&(clause, lits): &(ClauseId, &[Lit])| {
            self.roles[clause] == Role::Definition || lits.len() == 1
        };
        let defining = self.clauses.iter_enumerated().filter(defines);
        Lists::grouped(
            self.variable_count(),
            defining.filter_map(|(clause, lits)| Some((lits.last()?.variable(), clause))),
        )
    }

    pub fn variable_count(&self) -> usize {
        self.payloads.len()
    }

    pub fn mark(&self, variable: Var) -> Mark {
        Mark::from(self.first_mark.index() + variable.index())
    }

    fn variable_of(&self, mark: Mark) -> Option<Var> {
        mark.index()
            .checked_sub(self.first_mark.index())
            .map(Var::from)
    }

    /// The variables that have marks. They determine the gates.
    pub fn marked(&self) -> impl Iterator<Item = Var> {
        self.payloads
            .keys()
            .filter(|&variable| self.payloads[variable].size() > 0)
    }

    /// The literal of each slot of a repeated feature.
    pub fn lits_of(&self, slots: &Slots, feature: FeatureId) -> impl Iterator<Item = Lit> {
        slots
            .of(feature)
            .iter()
            .filter_map(|&slot| Some(Lit::new(self.variables[slot].get()?, true)))
    }

    /// The value of each variable on a path with these marks.
    pub fn assignment(&self, marks: &[Mark]) -> Assignment {
        let mut values: Assignment = filled(false, self.variable_count());
        marks
            .iter()
            .filter_map(|&mark| self.variable_of(mark))
            .for_each(|variable| values[variable] = true);
        // A gate's inputs have lower numbers than it, and a variable with no mark or definition has a unit clause.
        for (variable, definition) in self.definitions.iter_enumerated() {
            let forces = |&clause: &ClauseId| {
                self.clauses.get(clause).last() == Some(&Lit::new(variable, true))
                    && self.is_broken(clause, &values)
            };
            let is_forced = definition.iter().any(forces);
            values[variable] |= is_forced;
        }
        values
    }

    fn is_broken(&self, clause: ClauseId, values: &IdSlice<Var, bool>) -> bool {
        !self
            .clauses
            .get(clause)
            .iter()
            .any(|lit| lit.holds_in(values))
    }

    pub fn broken(&self, values: &IdSlice<Var, bool>) -> Vec<ClauseId> {
        self.clauses
            .keys()
            .filter(|&clause| self.is_broken(clause, values))
            .collect()
    }

    /// Adds the solutions of the clauses to `builder`, as a part.
    pub(super) fn part(
        &self,
        clauses: &Clauses,
        builder: &mut Builder,
        steps: u64,
        meter: &Meter,
    ) -> Result<Part, Built> {
        let end = meter.steps().saturating_add(steps);
        let division = divide(
            self.variable_count(),
            clauses,
            &Tables::default(),
            false,
            meter,
        )
        .ok_or(Built::Empty)?;
        let mut part = division.part(&self.payloads, builder);
        for component in &division.components {
            match compile_component(
                component,
                &self.payloads,
                &Places::default(),
                builder,
                end,
                meter,
            ) {
                Compilation::Node(node) => part.nodes.push(node),
                Compilation::Unsatisfiable => return Err(Built::Empty),
                Compilation::TooHard => return Err(Built::TooHard),
            }
        }
        Ok(part)
    }

    /// The whole model's graph, with these clauses in place of those that did not compile.
    pub fn graph(&self, clauses: &Clauses, steps: u64, meter: &Meter) -> Built {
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
    pub fn solver(&self, preferences: Option<&IdSlice<Var, bool>>, meter: &Meter) -> Sat {
        meter.spend(30 * self.clauses.items().len() as u64);
        let preferences = self
            .payloads
            .keys()
            .map(|variable| preferences.map(|values| values[variable]));
        let mut sat = Sat::new(preferences, &meter.stop);
        self.clauses
            .iter()
            .for_each(|clause| sat.add(clause.iter().copied()));
        sat
    }

    /// The literals that hold on all paths of the relaxed graph with these marks included and excluded.
    pub fn pins(&self, relaxed: &Graph, included: &[Mark], excluded: &[Mark]) -> Vec<Lit> {
        if included.is_empty() && excluded.is_empty() {
            return Vec::new();
        }
        let Some(allowed) = relaxed.pinned(included, excluded) else {
            return Vec::new();
        };
        let variable_of = |mark| self.variable_of(mark);
        let is_forced = relaxed.unavoidable(&allowed, variable_of, self.variable_count());
        let is_possible =
            relaxed.reachable(|choice| allowed[choice], variable_of, self.variable_count());
        let settled = self
            .marked()
            .filter(|&variable| is_forced[variable] || !is_possible[variable]);
        settled
            .map(|variable| Lit::new(variable, is_forced[variable]))
            .collect()
    }

    /// About how many bytes it takes in memory.
    pub fn size(&self) -> usize {
        let indices = self.variables.len() + 3 * self.clauses.len() + self.clauses.items().len();
        60 * self.builder.node_count() + 90 * self.variable_count() + 4 * indices
    }
}

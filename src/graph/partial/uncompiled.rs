//! The clauses that did not compile, with all that is needed to join their solutions to the rest of the graph.

use serde::{Deserialize, Serialize};

use super::roles::{Role, Roles};
use crate::graph::compile::{
    Compilation, Component, Division, Payloads, compile_component, divide,
};
use crate::graph::dag::{Allowed, Builder, Built, Graph, NodeId, Part};
use crate::graph::encode::{Cnf, Encoding, Places, Rule};
use crate::graph::mark::{Mark, Slot};
use crate::graph::meter::Meter;
use crate::graph::sat::{Assignment, ClauseId, Clauses, Lit, Sat, Var};
use crate::graph::slots::Slots;
use crate::graph::tables::Tables;
use crate::graph::tuning::WIDEST_RESTRICTION;
use crate::model::{Caps, FeatureId, Id, IdSlice, IdVec, Lists, Packed, filled};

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
    /// The variables are numbered anew, in the same order. All but the gates that add nothing have a mark of their own:
    /// `first_mark` plus their number.
    pub(super) payloads: Payloads,
    first_mark: Mark,
    pub clauses: Clauses,
    pub(super) roles: IdVec<ClauseId, Role>,
    /// For each gate, the clauses that define it.
    pub(super) definitions: Lists<Var, ClauseId>,
    /// For each slot of a repeated feature, its literal in these clauses.
    lits: IdVec<Slot, Packed<Lit>>,
    /// A solution, once one is found.
    pub witness: Option<Assignment>,
    /// The most neighbours that a variable of a restriction has when it is eliminated.
    pub(super) width: usize,
    /// The most that a request may spend on compiling one restriction.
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
        let mut open = vec![Lit::TRUE.variable()];
        open.extend(
            division
                .free
                .extract_if(.., |&mut variable| is_repeated[variable]),
        );
        let mut rest = division.part(&given, &mut builder);
        let mut kept = Vec::new();
        for (component, node) in division.components.iter().zip(nodes) {
            let variables = &component.variables;
            match node.filter(|_| !variables.iter().any(|&own| is_repeated[own])) {
                Some(node) => rest.nodes.push(node),
                None => {
                    open.extend(variables);
                    kept.push(component);
                }
            }
        }
        open.sort_unstable();
        let mut uncompiled = Uncompiled {
            rest,
            builder,
            payloads: filled(Part::default(), 2 * open.len()),
            first_mark: encoding.next_mark(),
            clauses: Clauses::default(),
            roles: IdVec::new(),
            definitions: Lists::default(),
            lits: IdVec::new(),
            witness: None,
            width: WIDEST_RESTRICTION.min((caps.compile_steps + 1).ilog2() as usize / 3),
            steps: caps.compile_steps / 10,
        };
        let mut renamed: IdVec<Var, Lit> = filled(Lit::FALSE, cnf.variables);
        for lit in &division.fixed {
            renamed[lit.variable()] = Lit::TRUE.signed(lit.is_positive());
        }
        for (new, old) in Var::first(open.len()).zip(open).skip(1) {
            renamed[old] = Lit::new(new, true);
            let sides = [true, false].map(|value| std::mem::take(&mut given[Lit::new(old, value)]));
            if !cnf.is_gate(old) || sides.iter().any(|side| side.size() > 0) {
                let [selected, unselected] = sides;
                uncompiled.payloads[renamed[old]] =
                    selected.with(&Part::mark(uncompiled.mark(new)));
                uncompiled.payloads[!renamed[old]] = unselected;
            }
        }
        uncompiled.clauses.push([Lit::TRUE]);
        uncompiled.roles.push(Role::Tree);
        let roles = Roles::new(&encoding, slots);
        for component in kept {
            uncompiled.add_clauses(component, cnf, &roles, &renamed);
        }
        uncompiled.definitions = uncompiled.find_definitions();
        if !repeated.is_empty() {
            let variables = encoding.variables.iter().map(|variable| variable.get());
            uncompiled.lits = variables
                .map(|own| own.map(|own| renamed[own]).into())
                .collect();
        }
        uncompiled
    }

    fn add_clauses(
        &mut self,
        component: &Component,
        cnf: &Cnf,
        roles: &Roles,
        renamed: &IdSlice<Var, Lit>,
    ) {
        let rename = |lit: Lit| renamed[lit.variable()].signed(lit.is_positive());
        for (clause, &origin) in component.clauses.iter().zip(&component.origins) {
            let lits = clause
                .iter()
                .map(|lit| lit.renumbered(&component.variables));
            self.clauses.push(lits.map(rename));
            let last = cnf.clauses.get(origin).last();
            let gate = last.filter(|last| cnf.is_gate(last.variable()));
            let is_defined = |gate: Lit| {
                self.clauses.items().last() == Some(&gate) && !self.is_marked(gate.variable())
            };
            self.roles.push(match (cnf.rules[origin], gate) {
                (Some(rule), _) if Rule::is_constraint(Some(rule)) => roles.of_constraint(rule),
                (None, Some(&gate)) if is_defined(rename(gate)) => Role::Definition,
                // Once a gate is fixed or has a mark, what is left of its definition is a constraint like any other.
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

    /// Whether the clause is neither part of the tree nor the definition of a gate.
    pub fn is_constraint(&self, clause: ClauseId) -> bool {
        !matches!(self.roles[clause], Role::Tree | Role::Definition)
    }

    pub fn variable_count(&self) -> usize {
        self.payloads.len() / 2
    }

    pub fn mark(&self, variable: Var) -> Mark {
        Mark::from(self.first_mark.index() + variable.index())
    }

    pub fn variable_of(&self, mark: Mark) -> Option<Var> {
        let index = mark.index().checked_sub(self.first_mark.index())?;
        (index < self.variable_count()).then(|| Var::from(index))
    }

    /// The variables that have marks. They determine the gates.
    pub fn marked(&self) -> impl Iterator<Item = Var> {
        Var::first(self.variable_count()).filter(|&variable| self.is_marked(variable))
    }

    pub fn is_marked(&self, variable: Var) -> bool {
        self.payloads[Lit::new(variable, true)].size() > 0
    }

    /// The literal of each slot of a repeated feature.
    pub fn lits_of(&self, slots: &Slots, feature: FeatureId) -> impl Iterator<Item = Lit> {
        slots
            .of(feature)
            .iter()
            .filter_map(|&slot| self.lits[slot].get())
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

    /// A solver for all the clauses, which tries the given values first.
    pub fn solver(&self, preferences: Option<&IdSlice<Var, bool>>, meter: &Meter) -> Sat {
        Sat::of(self.variable_count(), &self.clauses, preferences, meter)
    }

    /// The literals that hold on all paths of the relaxed graph with these marks included and excluded.
    pub fn pins(&self, relaxed: &Graph, included: &[Mark], excluded: &[Mark]) -> Vec<Lit> {
        if included.is_empty() && excluded.is_empty() {
            return Vec::new();
        }
        let Some(allowed) = relaxed.pinned(included, excluded) else {
            return Vec::new();
        };
        self.settled(relaxed, &allowed, self.marked())
    }

    /// Of the variables, whose marks the graph must have, the literals that hold on all its allowed paths.
    pub fn settled(
        &self,
        graph: &Graph,
        allowed: &Allowed,
        variables: impl Iterator<Item = Var>,
    ) -> Vec<Lit> {
        let variable_of = |mark| self.variable_of(mark);
        let count = self.variable_count();
        let is_forced = graph.unavoidable(allowed, variable_of, count);
        let is_possible = graph.reachable(|choice| allowed[choice], variable_of, count);
        let settled = variables.filter(|&own| is_forced[own] || !is_possible[own]);
        settled.map(|own| Lit::new(own, is_forced[own])).collect()
    }

    /// For each variable, whether one of its values can select a mark that `matters`.
    pub fn relevance(&self, matters: impl Fn(Mark) -> bool) -> IdVec<Var, bool> {
        let is_above = self.builder.nodes_above(&matters);
        let has_any = |part: &Part| {
            part.marks.iter().any(|&mark| matters(mark))
                || part.nodes.iter().any(|&node| is_above[node])
        };
        self.payloads
            .raw
            .chunks(2)
            .map(|sides| sides.iter().any(has_any))
            .collect()
    }

    /// About how many bytes it takes in memory.
    pub fn size(&self) -> usize {
        let indices = self.lits.len() + 3 * self.clauses.len() + self.clauses.items().len();
        60 * self.builder.node_count()
            + 4 * self.builder.mark_count()
            + 140 * self.variable_count()
            + 4 * indices
    }
}

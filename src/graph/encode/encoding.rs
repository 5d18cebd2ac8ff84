//! The result of encoding a model: clauses, rows, and what their variables stand for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::clusters::Compared;
use super::cnf::Cnf;
use super::rule::Rule;
use crate::graph::mark::{Mark, Slot};
use crate::graph::row::Row;
use crate::graph::sat::{Lit, Var};
use crate::graph::slots::Slots;
use crate::graph::tables::{RelationId, Tables};
use crate::model::{GroupId, Id, IdVec, Packed, filled};

#[derive(Debug)]
pub struct Encoding {
    pub cnf: Cnf,
    /// A slot has a variable only if a constraint touches it or something below it. Elsewhere the tree alone decides.
    pub variables: IdVec<Slot, Packed<Var>>,
    /// By the parent's slot and the group: one variable that stands for all the untouched members.
    pub other_members: FxHashMap<(Slot, GroupId), Var>,
    /// The variables of a catalogue's marks. A value that no rule touches has none.
    pub catalogue_variables: BTreeMap<Mark, Var>,
    pub(super) compared: Vec<Compared>,
    /// The variables that turn rows on. Each has a mark, from `first_switch` on.
    pub switches: Vec<Var>,
    first_switch: Mark,
    /// Once the clauses are simplified: for each variable that they had, the literal that takes its place.
    pub substitutes: IdVec<Var, Lit>,
    pub tables: Tables,
    pub relation_rules: IdVec<RelationId, Rule>,
    pub rows: Vec<(Rule, Row)>,
    /// For each switch that the rows bind in only one direction, the row for the other.
    pub converses: Vec<Row>,
}

impl Encoding {
    pub(super) fn empty(slots: &Slots) -> Encoding {
        Encoding {
            cnf: Cnf::new(),
            variables: filled(Packed::none(), slots.len()),
            other_members: FxHashMap::default(),
            catalogue_variables: BTreeMap::new(),
            compared: Vec::new(),
            switches: Vec::new(),
            first_switch: slots.marks().end,
            substitutes: IdVec::new(),
            tables: Tables::default(),
            relation_rules: IdVec::new(),
            rows: Vec::new(),
            converses: Vec::new(),
        }
    }

    pub fn is_touched(&self, slot: Slot) -> bool {
        self.variables[slot].get().is_some()
    }

    /// The literal of a slot that is touched.
    pub fn lit(&self, slot: Slot) -> Lit {
        debug_assert!(self.is_touched(slot));
        Lit::new(self.variables[slot].get().unwrap_or_default(), true)
    }

    /// `None` if the mark has no variable.
    pub fn lit_of_mark(&self, slots: &Slots, mark: Mark) -> Option<Lit> {
        let variable = match slots.slot_of(mark) {
            Some(slot) => self.variables[slot].get(),
            None => self.catalogue_variables.get(&mark).copied(),
        };
        Some(Lit::new(variable?, true))
    }

    /// The marks past the slots that have a variable, each with that variable.
    pub fn marked_variables(&self) -> impl Iterator<Item = (Mark, Var)> {
        let switches = self
            .first_switch
            .up_to(self.next_mark())
            .zip(self.switches.iter().copied());
        self.catalogue_variables
            .iter()
            .map(|(&mark, &variable)| (mark, variable))
            .chain(switches)
    }

    /// The first mark that the encoding does not use.
    pub fn next_mark(&self) -> Mark {
        Mark::from(self.first_switch.index() + self.switches.len())
    }

    pub fn is_same_as(&self, other: &Encoding) -> bool {
        self.cnf.clauses == other.cnf.clauses
            && self.rows == other.rows
            && self.converses == other.converses
            && self.variables == other.variables
            && self.marked_variables().eq(other.marked_variables())
    }
}

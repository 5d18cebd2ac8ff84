//! The result of encoding a model: clauses, rows, and what their variables stand for.

use rustc_hash::FxHashMap;

use super::cnf::Cnf;
use super::rule::Rule;
use crate::graph::row::Row;
use crate::graph::sat::{Lit, Var};
use crate::graph::slots::{Mark, Slot};
use crate::model::{GroupId, IdVec, Packed, filled};

#[derive(Debug)]
pub struct Encoding {
    pub cnf: Cnf,
    /// A slot has a variable only if a constraint touches it or something below it. Elsewhere the tree alone decides.
    pub variables: IdVec<Slot, Packed<Var>>,
    /// By the parent's slot and the group: one variable that stands for all the untouched members.
    pub other_members: FxHashMap<(Slot, GroupId), Var>,
    /// The variables that turn rows on. Each has a mark, numbered after the slots.
    pub switches: Vec<Var>,
    pub rows: Vec<(Rule, Row)>,
}

impl Encoding {
    pub(super) fn empty(slots: usize) -> Encoding {
        Encoding {
            cnf: Cnf::new(),
            variables: filled(Packed::none(), slots),
            other_members: FxHashMap::default(),
            switches: Vec::new(),
            rows: Vec::new(),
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

    pub fn marked_switches(&self) -> impl Iterator<Item = (Mark, Var)> {
        (self.variables.len()..)
            .map(Mark::from)
            .zip(self.switches.iter().copied())
    }

    /// The first mark that is neither a slot nor a switch.
    pub fn next_mark(&self) -> Mark {
        Mark::from(self.variables.len() + self.switches.len())
    }
}

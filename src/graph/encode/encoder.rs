//! The state of an encoding under way, and the variables of slots, which are made as they are needed.

use rustc_hash::FxHashMap;

use super::encoding::Encoding;
use super::rule::{Focus, Rule};
use crate::graph::mark::Slot;
use crate::graph::row::Row;
use crate::graph::sat::Lit;
use crate::graph::slots::Slots;
use crate::graph::tables::ColumnId;
use crate::model::{Caps, Error, FeatureId, GroupId, Model, Packed, Result};

/// An inequality that the graph will not hold, with the literal that stands for it in clauses.
pub struct SwitchedRow {
    pub switch: Lit,
    pub rule: Rule,
    pub row: Row,
}

pub struct Encoder<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    pub caps: &'a Caps,
    pub focus: &'a Focus<'a>,
    pub encoding: Encoding,
    pub switched_rows: Vec<SwitchedRow>,
    /// By the parent's slot and the group, the columns that relations share.
    pub columns: FxHashMap<(Slot, GroupId), ColumnId>,
    /// The terms met so far, with each instance's counted anew.
    pub work: usize,
}

impl Encoder<'_> {
    /// The slot's literal. It and all that it needs get variables.
    pub fn slot(&mut self, slot: Slot) -> Lit {
        let needed = std::iter::successors(Some(slot), |&slot| self.slots.needs(slot));
        let untouched: Vec<Slot> = needed
            .take_while(|&slot| !self.encoding.is_touched(slot))
            .collect();
        for &slot in untouched.iter().rev() {
            let lit = self
                .slots
                .needs(slot)
                .map_or(Lit::TRUE, |needed| self.lit_below(slot, needed));
            self.encoding.variables[slot] = Packed::some(lit.variable());
        }
        self.encoding.lit(slot)
    }

    /// A slot that is filled whenever `needed` is shares its variable.
    fn lit_below(&mut self, slot: Slot, needed: Slot) -> Lit {
        let above = self.encoding.lit(needed);
        let demand = self.demand(slot, needed);
        if demand.is_some() && !self.focus.names_every_rule {
            return above;
        }
        let lit = self.encoding.cnf.fresh();
        self.encoding.cnf.add(None, [!lit, above]);
        if demand.is_some() {
            self.encoding.cnf.add(demand, [!above, lit]);
        }
        lit
    }

    /// The rule that fills `slot` whenever `needed` is filled, if there is one.
    fn demand(&self, slot: Slot, needed: Slot) -> Option<Rule> {
        let feature = self.slots.feature(slot);
        if self.slots.feature(needed) == feature {
            return self
                .slots
                .next_instance(self.model, needed)?
                .is_required
                .then_some(Rule::Instances(feature));
        }
        let group = &self.model.groups[self.model.group_of(feature)?];
        self.focus
            .requires(self.model, group, feature)
            .then_some(Rule::Mandatory(feature))
    }

    /// That the feature has an instance in the subtree of `within`, or anywhere.
    pub fn any_instance(&mut self, feature: FeatureId, within: Option<Slot>) -> Lit {
        let slots = self.slots;
        let all = slots.within(feature, within);
        if let [only] = *all {
            return self.slot(only);
        }
        self.work += all.len();
        // A later instance needs the one before it, so the first ones tell whether there are any.
        let firsts = all.iter().filter(|&&slot| slots.is_first_instance(slot));
        let firsts: Vec<Lit> = firsts.map(|&slot| self.slot(slot)).collect();
        self.encoding.cnf.any(firsts)
    }

    /// Each slot of the repeated feature `scope`, or with none just the whole configuration.
    pub fn instances_of(&self, scope: Option<FeatureId>) -> Vec<Option<Slot>> {
        scope.map_or(vec![None], |scope| {
            self.slots.of(scope).iter().copied().map(Some).collect()
        })
    }

    pub fn check_size(&self) -> Result<()> {
        let most = self.caps.formula_size();
        if self.work + self.encoding.cnf.clauses.len() > most {
            return Err(Error::limit_exceeded(format!(
                "the constraints expand to more than {most} terms"
            )));
        }
        Ok(())
    }
}

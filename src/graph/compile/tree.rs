//! Translates the parts of the tree that no constraint touches, in linear time.

use super::groups::{between, first_few};
use super::values::any_value;
use crate::graph::dag::{Builder, Part};
use crate::graph::encode::{Encoding, Focus};
use crate::graph::mark::Slot;
use crate::graph::sat::{Lit, Var};
use crate::graph::slots::Slots;
use crate::model::{Bounds, Group, GroupId, GroupKind, IdVec, Model, filled};

/// For each literal of an encoding, what its being true adds to a configuration.
pub type Payloads = IdVec<Lit, Part>;

struct Translation<'a> {
    model: &'a Model,
    slots: &'a Slots,
    encoding: &'a Encoding,
    focus: &'a Focus<'a>,
    builder: &'a mut Builder,
    /// For each untouched slot that its parent has not yet taken in, its subtree.
    subtrees: IdVec<Slot, Part>,
    payloads: IdVec<Var, Part>,
}

pub fn payloads(
    model: &Model,
    slots: &Slots,
    encoding: &Encoding,
    focus: &Focus,
    builder: &mut Builder,
) -> Payloads {
    let mut translation = Translation {
        model,
        slots,
        encoding,
        focus,
        builder,
        subtrees: filled(Part::default(), slots.len()),
        payloads: filled(Part::default(), encoding.cnf.variables),
    };
    slots
        .ids()
        .rev()
        .for_each(|slot| translation.translate(slot));
    let mut of_variables = translation.payloads;
    for (mark, variable) in encoding.marked_variables() {
        of_variables[variable].marks.push(mark);
    }
    let mut payloads: Payloads = filled(Part::default(), 2 * of_variables.len());
    for (variable, payload) in of_variables.into_iter_enumerated() {
        let substitute = encoding.substitutes.get(variable).copied();
        payloads[substitute.unwrap_or(Lit::new(variable, true))].absorb(payload);
    }
    payloads
        .into_iter()
        .map(|payload| builder.shared(payload))
        .collect()
}

impl Translation<'_> {
    fn translate(&mut self, slot: Slot) {
        let mut part = Part::mark(slot.mark());
        // The first instance, or the last that a constraint touches, takes in all the later ones.
        if self.encoding.is_touched(slot) || self.slots.is_first_instance(slot) {
            self.add_later_instances(slot, &mut part);
        }
        let feature = self.slots.feature(slot);
        if let Some(numeral) = self.slots.catalogue.values.get(&feature)
            && !self
                .encoding
                .catalogue_variables
                .contains_key(&numeral.base)
        {
            part.absorb(any_value(
                self.builder,
                numeral,
                self.model.catalogue.ranges[&feature].last_step(),
            ));
        }
        for (id, group) in self.model.numbered_groups_of(feature) {
            self.add_group(slot, id, group, &mut part);
        }
        match self.encoding.variables[slot].get() {
            Some(variable) => self.payloads[variable].absorb(part),
            None => self.subtrees[slot] = part,
        }
    }

    fn take(&mut self, slot: Slot) -> Part {
        std::mem::take(&mut self.subtrees[slot])
    }

    fn add_later_instances(&mut self, slot: Slot, part: &mut Part) {
        let mut optional = Vec::new();
        let mut last = slot;
        while let Some(next) = self.slots.next_instance(self.model, last)
            && !self.encoding.is_touched(next.slot)
        {
            let instance = self.take(next.slot);
            if next.is_required {
                part.absorb(instance);
            } else {
                optional.push(instance);
            }
            last = next.slot;
        }
        if !optional.is_empty() {
            let some = first_few(self.builder, optional);
            part.absorb(self.builder.optional(&some));
        }
    }

    fn add_group(&mut self, slot: Slot, id: GroupId, group: &Group, part: &mut Part) {
        let encoding = self.encoding;
        let untouched = self
            .slots
            .members(slot, group)
            .filter(|&member| !encoding.is_touched(member));
        if matches!(group.kind, GroupKind::Mandatory | GroupKind::Optional) {
            for member in untouched {
                let subtree = self.take(member);
                let is_required =
                    self.focus
                        .requires(self.model, group, self.slots.feature(member));
                part.absorb(if is_required {
                    subtree
                } else {
                    self.builder.optional(&subtree)
                });
            }
            return;
        }
        let members: Vec<Part> = untouched.map(|member| self.take(member)).collect();
        if let Some(&others) = encoding.other_members.get(&(slot, id)) {
            self.payloads[others] = between(
                self.builder,
                members,
                Bounds {
                    min: 1,
                    ..group.bounds()
                },
            );
        } else if !members.is_empty() {
            part.absorb(between(self.builder, members, self.focus.bounds(id, group)));
        }
    }
}

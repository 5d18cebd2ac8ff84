//! Writes the tree's rules as linear rows.

use super::program::{Column, Program, Term};
use crate::graph::{Slot, Slots};
use crate::model::{Bounds, Group, Model};

pub fn write_tree(program: &mut Program, model: &Model, slots: &Slots) {
    for slot in slots.ids() {
        if let Some(next) = slots.next_instance(model, slot) {
            write_need(program, next.slot, slot, next.is_required);
        }
        for group in model.groups_of(slots.feature(slot)) {
            write_group(program, model, slots, slot, group);
        }
    }
}

fn write_group(program: &mut Program, model: &Model, slots: &Slots, parent: Slot, group: &Group) {
    let Bounds { min, max } = group.bounds();
    let members = slots.members(parent, group);
    let members_less = |count: u32| {
        let terms = members.clone().map(|member| term(1, member));
        terms.chain([term(-i64::from(count), parent)])
    };
    let is_capped = (max as usize) < group.members.len();
    if min > 0 {
        program.row(members_less(min), if min == max { "=" } else { ">=" }, 0);
    }
    if is_capped && (min != max || max == 0) {
        program.row(members_less(max), "<=", 0);
    }
    // A cap of one already ties each member to the parent as tightly as this would.
    if max > 1 || !is_capped {
        for member in members {
            let is_required = model.is_required(group, slots.feature(member));
            write_need(program, member, parent, is_required);
        }
    }
}

/// That `slot` is filled only with `needed`, and always with it if it is required.
fn write_need(program: &mut Program, slot: Slot, needed: Slot, is_required: bool) {
    let relation = if is_required { "=" } else { "<=" };
    program.row([term(1, slot), term(-1, needed)], relation, 0);
}

fn term(factor: i64, slot: Slot) -> Term {
    Term::new(factor, Column::of(slot.mark()))
}

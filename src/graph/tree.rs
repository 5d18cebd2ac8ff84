//! Translates the parts of the tree that no constraint touches, in linear time.

use super::builder::{Builder, Part};
use super::encoding::{Encoding, Focus};
use super::slots::Slots;
use crate::model::{Bounds, GroupKind, Model, NONE};

/// For each variable of the encoding, what its being true adds to a configuration.
pub fn payloads(
    model: &Model,
    slots: &Slots,
    encoding: &Encoding,
    focus: &Focus,
    builder: &mut Builder,
) -> Vec<Part> {
    let mut payloads = vec![Part::default(); encoding.cnf.variables];
    let mut parts = vec![Part::default(); slots.len()];
    let is_free = |slot: &u32| encoding.variables[*slot as usize] == NONE;
    for slot in (0..slots.len() as u32).rev() {
        let mut part = Part::mark(slot);
        let mut take = |slot: u32| std::mem::take(&mut parts[slot as usize]);
        let feature = slots.feature(slot);
        // The first instance, or the last that a constraint touches, takes in all the later ones.
        if !is_free(&slot)
            || slots
                .needs(slot)
                .is_none_or(|needed| slots.feature(needed) != feature)
        {
            let mut optional = Vec::new();
            let later = std::iter::successors(slots.next_instance(model, slot), |&(at, _)| {
                slots.next_instance(model, at)
            });
            for (instance, is_required) in later.take_while(|(instance, _)| is_free(instance)) {
                if is_required {
                    part.absorb(take(instance))
                } else {
                    optional.push(take(instance))
                }
            }
            if !optional.is_empty() {
                let some = first_few(builder, optional);
                part.absorb(builder.optional(&some));
            }
        }
        for (index, group) in model
            .feature(feature)
            .groups
            .clone()
            .zip(model.groups_of(feature))
        {
            let free = slots.members(slot, group).filter(is_free);
            if matches!(group.kind, GroupKind::Mandatory | GroupKind::Optional) {
                for member in free {
                    let is_required = focus.requires(model, group, slots.feature(member));
                    part.absorb(if is_required {
                        take(member)
                    } else {
                        builder.optional(&take(member))
                    });
                }
                continue;
            }
            let members: Vec<Part> = free.map(&mut take).collect();
            if let Some(&lump) = encoding.lumps.get(&(slot, index)) {
                payloads[lump as usize] = between(
                    builder,
                    members,
                    Bounds {
                        min: 1,
                        ..group.bounds()
                    },
                );
            } else if !members.is_empty() {
                part.absorb(between(builder, members, focus.bounds(index, group)));
            }
        }
        match encoding.variables[slot as usize] {
            NONE => parts[slot as usize] = part,
            variable => payloads[variable as usize].absorb(part),
        }
    }
    for (mark, &variable) in (slots.len() as u32..).zip(&encoding.switches) {
        payloads[variable as usize].marks.push(mark);
    }
    payloads
        .into_iter()
        .map(|payload| builder.shared(payload))
        .collect()
}

/// Between `min` and `max` of the members. There must be a way to meet the bounds.
fn between(builder: &mut Builder, mut members: Vec<Part>, Bounds { min, max }: Bounds) -> Part {
    let (size, min, max) = (
        members.len(),
        min as usize,
        (max as usize).min(members.len()),
    );
    let mut product = Part::default();
    match (min, max) {
        (_, 0) => {}
        _ if min == size => members
            .into_iter()
            .for_each(|member| product.absorb(member)),
        (0, _) if max == size => members
            .iter()
            .for_each(|member| product.absorb(builder.optional(member))),
        (_, 1) => {
            members.extend((min == 0).then(Part::default));
            product = builder.one_of(members);
        }
        (1, _) if max == size => product = at_least_one(builder, members),
        _ => product = lattice(builder, members, min, max),
    }
    product
}

/// Joins neighbours until one is left. The depth is logarithmic, so that branching on a node halves the choices.
fn pairwise<T: Clone + Default>(mut level: Vec<T>, mut join: impl FnMut(&T, &T) -> T) -> T {
    while level.len() > 1 {
        level = level
            .chunks(2)
            .map(|pair| {
                if let [left, right] = pair {
                    join(left, right)
                } else {
                    pair[0].clone()
                }
            })
            .collect();
    }
    level.pop().unwrap_or_default()
}

/// Some of the left half and any of the right, or some of the right alone.
fn at_least_one(builder: &mut Builder, members: Vec<Part>) -> Part {
    let some_and_any = |member: Part| {
        let some = builder.shared(member);
        let any = builder.optional(&some);
        (some, any)
    };
    let singles: Vec<(Part, Part)> = members.into_iter().map(some_and_any).collect();
    let (some, _) = pairwise(singles, |(left_some, left_any), (right_some, right_any)| {
        (
            Part::node(builder.node([&left_some.with(right_any), right_some])),
            builder.shared(left_any.with(right_any)),
        )
    });
    some
}

/// The first one or more of the instances: some of the left half, or all of it and some of the right.
fn first_few(builder: &mut Builder, instances: Vec<Part>) -> Part {
    let singles = instances
        .into_iter()
        .map(|instance| builder.shared(instance))
        .map(|all| (all.clone(), all))
        .collect();
    let (some, _) = pairwise(
        singles,
        |(left_some, left_all): &(Part, Part), (right_some, right_all)| {
            (
                Part::node(builder.node([left_some, &left_all.with(right_some)])),
                builder.shared(left_all.with(right_all)),
            )
        },
    );
    some
}

/// One node for each member and each number of members taken before it that can still meet the bounds.
fn lattice(builder: &mut Builder, members: Vec<Part>, min: usize, max: usize) -> Part {
    let size = members.len();
    // With no real maximum, all counts from `min` on are alike.
    let top = if max == size { min } else { max };
    let counts = |position: usize| min.saturating_sub(size - position)..=top.min(position);
    let mut after: Vec<Part> = counts(size).map(|_| Part::default()).collect();
    for (position, member) in members.into_iter().enumerate().rev() {
        let member = builder.shared(member);
        let rest = |count: usize| after.get(count.checked_sub(*counts(position + 1).start())?);
        let node = |count: usize| {
            let taken = rest(if max == size {
                top.min(count + 1)
            } else {
                count + 1
            })
            .map(|rest| member.with(rest));
            Part::node(builder.node(rest(count).into_iter().chain(&taken)))
        };
        after = counts(position).map(node).collect();
    }
    after.pop().unwrap_or_default()
}

/// About how many nodes [`lattice`] makes.
pub fn lattice_size(size: usize, Bounds { min, max }: Bounds) -> usize {
    let (min, max) = (min as usize, max as usize);
    size * (if max >= size { min } else { max }).min(size.saturating_sub(min) + 1)
}

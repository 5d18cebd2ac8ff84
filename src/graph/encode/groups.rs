//! The bounds of groups, as clauses where a constraint touches a member and as rows where a group is huge.

use super::cnf::Cnf;
use super::encoder::Encoder;
use super::rule::{Rule, is_huge};
use crate::graph::mark::Slot;
use crate::graph::row::Row;
use crate::graph::sat::Lit;
use crate::graph::tuning::GATE_INPUTS;
use crate::model::{Bounds, FeatureId, Group, GroupId};

impl Encoder<'_> {
    /// Forbids what can never be selected, so that every untouched subtree has a valid configuration.
    pub fn forbid_impossible_parts(&mut self) {
        let model = self.model;
        let never = model
            .feature_ids()
            .filter(|&feature| model.feature(feature).instances().max == 0);
        let mut forbidden: Vec<(FeatureId, Rule)> = never
            .map(|feature| (feature, Rule::Instances(feature)))
            .collect();
        for (id, group) in model.groups.iter_enumerated() {
            if group.bounds().min > group.bounds().max && self.focus.keeps(Rule::Group(id)) {
                forbidden.push((group.parent, Rule::Group(id)));
            }
        }
        for (feature, rule) in forbidden {
            for &slot in self.slots.of(feature) {
                let lit = self.slot(slot);
                self.encoding.cnf.add(Some(rule), [!lit]);
            }
        }
    }

    pub fn add_rows_for_huge_groups(&mut self) {
        for (id, group) in self.model.groups.iter_enumerated() {
            if !is_huge(group) || !self.focus.keeps(Rule::Group(id)) {
                continue;
            }
            for &parent in self.slots.of(group.parent) {
                let members: Vec<Slot> = self.slots.members(parent, group).collect();
                let rows = Row::counting(
                    &members,
                    group.bounds().min.into(),
                    group.bounds().max.into(),
                );
                self.encoding
                    .rows
                    .extend(rows.map(|row| (Rule::Group(id), row.switched(parent.mark(), true))));
            }
        }
    }

    /// Adds the bounds of each group that has a touched member.
    pub fn add_groups(&mut self) {
        for slot in self.slots.ids() {
            if self.encoding.is_touched(slot) {
                for (id, group) in self.model.numbered_groups_of(self.slots.feature(slot)) {
                    self.add_group(slot, id, group);
                }
            }
        }
    }

    fn add_group(&mut self, slot: Slot, id: GroupId, group: &Group) {
        let bounds = self.focus.bounds(id, group);
        let size = group.members.len() as u32;
        let touched = self
            .slots
            .members(slot, group)
            .filter(|&member| self.encoding.is_touched(member));
        let mut members: Vec<Lit> = touched.map(|member| self.encoding.lit(member)).collect();
        if bounds == (Bounds { min: 0, max: size })
            || (members.is_empty() && bounds.min <= bounds.max)
        {
            return;
        }
        let parent = self.encoding.lit(slot);
        let rule = Some(Rule::Group(id));
        if bounds.min > 1 || (bounds.max != 1 && bounds.max != size) {
            let members: Vec<Lit> = self
                .slots
                .members(slot, group)
                .map(|member| self.slot(member))
                .collect();
            return count(&mut self.encoding.cnf, rule, parent, &members, bounds);
        }
        if members.len() < group.members.len() {
            let others = self.encoding.cnf.fresh();
            self.encoding.cnf.add(None, [!others, parent]);
            self.encoding
                .other_members
                .insert((slot, id), others.variable());
            members.push(others);
        }
        choose(&mut self.encoding.cnf, rule, parent, members, bounds);
    }
}

pub fn at_most_one(cnf: &mut Cnf, rule: Option<Rule>, members: Vec<Lit>) {
    choose(cnf, rule, Lit::TRUE, members, Bounds { min: 0, max: 1 });
}

/// At most one member, at least one, or both, by a balanced tree of gates.
fn choose(cnf: &mut Cnf, rule: Option<Rule>, parent: Lit, mut members: Vec<Lit>, bounds: Bounds) {
    loop {
        if bounds.max == 1 {
            for chunk in members.chunks(GATE_INPUTS) {
                for (at, &first) in chunk.iter().enumerate() {
                    chunk[..at]
                        .iter()
                        .for_each(|&second| cnf.add(rule, [!first, !second]));
                }
            }
        }
        if members.len() <= GATE_INPUTS {
            break;
        }
        members = members
            .chunks(GATE_INPUTS)
            .map(|chunk| cnf.any(chunk.iter().copied()))
            .collect();
        members
            .iter()
            .for_each(|&gate| cnf.add(None, [!gate, parent]));
    }
    if bounds.min == 1 {
        cnf.add(rule, members.into_iter().chain([!parent]));
    }
}

/// Any bounds, by a sequential counter (Sinz, 2005).
fn count(cnf: &mut Cnf, rule: Option<Rule>, parent: Lit, members: &[Lit], bounds: Bounds) {
    let size = members.len();
    let min = bounds.min as usize;
    let max = bounds.max as usize;
    if min > max {
        return;
    }
    let top = if max < size { max + 1 } else { min };
    let mut at_least = vec![Lit::FALSE; top + 1];
    at_least[0] = Lit::TRUE;
    for (position, &member) in members.iter().enumerate() {
        // Counts too low to reach `min` are never read again.
        let lowest = min.saturating_sub(size - position - 1).max(1);
        for count in (lowest..=top.min(position + 1)).rev() {
            let reached = cnf.all([at_least[count - 1], member]);
            at_least[count] = cnf.any([at_least[count], reached]);
        }
    }
    cnf.add(rule, [!parent, at_least[min]]);
    if max < size {
        cnf.add(rule, [!at_least[top]]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::sat::Propagator;

    /// Gates follow from the members by propagation, so that decides each subset.
    fn assert_admits(size: usize, bounds: Bounds, encode: impl Fn(&mut Cnf, Vec<Lit>)) {
        let mut cnf = Cnf::new();
        let members: Vec<Lit> = (0..size).map(|_| cnf.fresh()).collect();
        encode(&mut cnf, members.clone());
        for subset in 0..1u32 << size {
            let mut propagator = Propagator::new(cnf.variables, &cnf.clauses).unwrap();
            let holds =
                (0..size).all(|at| propagator.assume(members[at].signed(subset >> at & 1 == 1)));
            assert_eq!(
                holds,
                bounds.contains(subset.count_ones()),
                "{bounds:?} {subset:b}"
            );
        }
    }

    #[test]
    fn admits_exactly_the_subsets_within_the_bounds() {
        for (min, max) in [(0, 1), (1, 1), (1, 9)] {
            let bounds = Bounds { min, max };
            assert_admits(9, bounds, |cnf, members| {
                choose(cnf, None, Lit::TRUE, members, bounds)
            });
        }
        for min in 0..=5 {
            for max in min..=5 {
                let bounds = Bounds { min, max };
                assert_admits(5, bounds, |cnf, members| {
                    count(cnf, None, Lit::TRUE, &members, bounds)
                });
            }
        }
    }
}

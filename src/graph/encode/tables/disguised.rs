//! Recognises a table in a formula: a disjunction of conjunctions over groups that take at most one member.
//!
//! UVL and FeatureIDE have no other way to write one.

use std::collections::HashMap;

use crate::graph::encode::encoder::Encoder;
use crate::graph::encode::rule::Rule;
use crate::graph::mark::Slot;
use crate::model::{FeatureId, GroupId, Op};

/// For some groups, the members of which one must be selected. It is in order.
type Conjunction = Vec<(GroupId, FeatureId)>;

impl Encoder<'_> {
    /// Adds the formula as a relation, and returns `true`, if it is a table in disguise.
    pub fn add_if_table(&mut self, rule: Rule, formula: &[Op], within: Option<Slot>) -> bool {
        // An absent instance must meet any constraint, and the rows of a formula do not say so.
        let is_candidate = within.is_none()
            && matches!(formula.last(), Some(Op::Or(2..)))
            && !self.focus.spells(rule);
        let has_conjunctions = || {
            formula
                .iter()
                .filter(|op| matches!(op, Op::And(2..)))
                .nth(1)
                .is_some()
        };
        let Some(rows) = (is_candidate && has_conjunctions())
            .then(|| self.disjunction(formula))
            .flatten()
        else {
            return false;
        };
        let mut groups: Vec<GroupId> = rows.iter().flatten().map(|&(group, _)| group).collect();
        groups.sort_unstable();
        groups.dedup();
        // Rows that each name a few of many groups are no table, and would take quadratic room as one.
        if groups.len() * rows.len() > 2 * formula.len() {
            return false;
        }
        let mut columns = Vec::new();
        for group in groups {
            let mut column = self.draft_column(group, None);
            let mut cells = HashMap::new();
            for row in &rows {
                let own = &row[row.partition_point(|entry| entry.0 < group)
                    ..row.partition_point(|entry| entry.0 <= group)];
                let cell = *cells.entry(own).or_insert_with(|| match own {
                    [] => column.any(),
                    _ => column.cell(
                        &Vec::from_iter(own.iter().map(|&(_, member)| member)),
                        false,
                    ),
                });
                column.push(cell);
            }
            columns.push(column);
        }
        self.work += formula.len();
        self.add_relation(rule, columns);
        true
    }

    fn disjunction(&self, formula: &[Op]) -> Option<Vec<Conjunction>> {
        let mut stack: Vec<Vec<Conjunction>> = Vec::new();
        for op in formula {
            let operands = stack.split_off(stack.len().checked_sub(op.operands())?);
            stack.push(match *op {
                Op::Feature(feature) => {
                    let group = self.model.group_of(feature)?;
                    let is_choice = self.model.groups[group].members.len() > 1
                        && self.takes_at_most_one(group, None);
                    is_choice.then(|| vec![vec![(group, feature)]])?
                }
                Op::And(1..) => vec![conjunction(operands)?],
                Op::Or(1..) => operands.into_iter().reduce(|mut left, mut right| {
                    if right.len() > left.len() {
                        std::mem::swap(&mut left, &mut right);
                    }
                    left.append(&mut right);
                    left
                })?,
                _ => return None,
            });
        }
        stack.pop()
    }
}

/// `None` unless each operand is one conjunction or a choice within one group, and no two speak of the same group.
fn conjunction(operands: Vec<Vec<Conjunction>>) -> Option<Conjunction> {
    let mut entries: Vec<(GroupId, FeatureId, usize)> = Vec::new();
    for (operand, rows) in operands.into_iter().enumerate() {
        let first_group = rows.first()?.first()?.0;
        if rows.len() > 1
            && rows
                .iter()
                .flatten()
                .any(|&(group, _)| group != first_group)
        {
            return None;
        }
        entries.extend(
            rows.into_iter()
                .flatten()
                .map(|(group, member)| (group, member, operand)),
        );
    }
    entries.sort_unstable();
    entries.dedup();
    let is_apart = entries
        .windows(2)
        .all(|pair| pair[0].0 != pair[1].0 || pair[0].2 == pair[1].2);
    is_apart.then(|| {
        entries
            .into_iter()
            .map(|(group, member, _)| (group, member))
            .collect()
    })
}

//! Tables in an encoding.
//!
//! | table | becomes |
//! |---|---|
//! | forbidden rows | a clause for each row |
//! | allowed rows, where each column takes at most one child | a relation that the compiler understands, or clauses where that did not compile |
//! | any other allowed rows | clauses that follow every combination through the rows |

mod combinations;
mod disguised;
mod relations;

use super::encoder::Encoder;
use super::rule::Rule;
use crate::graph::mark::Slot;
use crate::graph::sat::Lit;
use crate::graph::tuning::MOST_ROWS_BY_COMBINATION;
use crate::model::{CellId, FeatureId, GroupId, IdVec, Result, Table, TableKind};

impl Encoder<'_> {
    pub fn add_tables(&mut self) -> Result<()> {
        for (id, table) in self.model.catalogue.tables.iter_enumerated() {
            let rule = Rule::Table(id);
            if !self.focus.keeps(rule) {
                continue;
            }
            for within in self.instances_of(table.scope(self.model)) {
                self.work += table.size();
                self.check_size()?;
                match table.kind {
                    TableKind::Forbidden => self.forbid_rows(rule, table, within),
                    TableKind::Allowed => self.allow_rows(rule, table, within)?,
                }
            }
        }
        Ok(())
    }

    fn allow_rows(&mut self, rule: Rule, table: &Table, within: Option<Slot>) -> Result<()> {
        let groups: Option<Vec<_>> = table
            .columns()
            .iter()
            .map(|&column| self.single_choice(column, within))
            .collect();
        match groups {
            Some(groups)
                if !self.focus.spells(rule) || table.rows().len() > MOST_ROWS_BY_COMBINATION =>
            {
                self.add_relation_of_table(rule, table, &groups, within);
                Ok(())
            }
            _ => self.forbid_unlisted_combinations(rule, table, within),
        }
    }

    /// The column's group, if at most one of its children can be selected within the instance.
    fn single_choice(&self, column: FeatureId, within: Option<Slot>) -> Option<GroupId> {
        let groups = &self.model.feature(column).groups;
        Some(groups.start)
            .filter(|&group| groups.len() == 1 && self.takes_at_most_one(group, within))
    }

    fn takes_at_most_one(&self, id: GroupId, within: Option<Slot>) -> bool {
        let group = &self.model.groups[id];
        let bounds = self.focus.bounds(id, group);
        bounds.max == 1 && bounds.min <= 1 && self.slots.within(group.parent, within).len() == 1
    }

    /// That one of the features is selected within the instance.
    fn any_of(&mut self, features: &[FeatureId], within: Option<Slot>) -> Lit {
        let lits: Vec<Lit> = features
            .iter()
            .map(|&feature| self.any_instance(feature, within))
            .collect();
        self.encoding.cnf.any(lits)
    }

    fn forbid_rows(&mut self, rule: Rule, table: &Table, within: Option<Slot>) {
        let is_present = within.map_or(Lit::TRUE, |instance| self.slot(instance));
        let matches = |cell| {
            table
                .children(cell)
                .map_or(Lit::TRUE, |children| self.any_of(children, within))
        };
        let matches: IdVec<CellId, Lit> = table.distinct_cells().map(matches).collect();
        for row in table.rows() {
            let clause = row
                .iter()
                .map(|&cell| !matches[cell])
                .chain([!is_present])
                .collect();
            let clause = self.encoding.cnf.shortened(clause);
            self.encoding.cnf.add(Some(rule), clause);
        }
    }
}

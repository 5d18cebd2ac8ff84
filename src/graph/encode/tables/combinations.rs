//! Allowed rows as clauses, for columns that may take several children.
//!
//! Column by column, a gate says that some combination of the selected children so far matches exactly these rows. A
//! child that would leave no row is then forbidden.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::graph::encode::encoder::Encoder;
use crate::graph::encode::groups::at_most_one;
use crate::graph::encode::rule::Rule;
use crate::graph::mark::Slot;
use crate::graph::sat::Lit;
use crate::graph::tuning::LONGEST_CLAUSE;
use crate::model::{FeatureId, Result, Table};

/// Children of one column that the same cells list, so that the table cannot tell them apart.
struct Class {
    is_selected: Lit,
    /// The rows that list them, in order. Those with a cell for any are left out.
    rows: Vec<u32>,
}

struct Column {
    classes: Vec<Class>,
    is_empty: Lit,
    /// The rows with a cell for any.
    open_rows: Vec<u32>,
    takes_at_most_one: bool,
}

/// What a combination over the columns so far comes to.
#[derive(PartialEq, Eq, Hash)]
struct Prefix {
    rows: Vec<u32>,
    /// How many more columns must have a selection for the table to say anything.
    columns_needed: usize,
}

impl Encoder<'_> {
    pub fn forbid_unlisted_combinations(
        &mut self,
        rule: Rule,
        table: &Table,
        within: Option<Slot>,
    ) -> Result<()> {
        let count = table.columns().len();
        let start = Prefix {
            rows: (0..table.rows().len() as u32).collect(),
            columns_needed: count.min(2),
        };
        let mut prefixes = vec![(start, Lit::TRUE)];
        for position in 0..count {
            let column = self.classes(table, position, within);
            let mut ways: IndexMap<Prefix, Vec<[Lit; 2]>> = IndexMap::new();
            for (prefix, is_reached) in prefixes {
                let longer = self.extend(rule, &prefix, is_reached, &column)?;
                if position + 1 < count {
                    for (next, choice) in longer.into_iter().chain([(prefix, column.is_empty)]) {
                        ways.entry(next).or_default().push([is_reached, choice]);
                    }
                }
            }
            let cnf = &mut self.encoding.cnf;
            let gate = |(prefix, ways): (Prefix, Vec<[Lit; 2]>)| {
                let ways: Vec<Lit> = ways.into_iter().map(|way| cnf.all(way)).collect();
                (prefix, cnf.any(ways))
            };
            prefixes = ways
                .into_iter()
                .map(gate)
                .filter(|(_, is_reached)| *is_reached != Lit::FALSE)
                .collect();
        }
        Ok(())
    }

    fn classes(&mut self, table: &Table, position: usize, within: Option<Slot>) -> Column {
        let feature = table.columns()[position];
        let mut rows_of: BTreeMap<FeatureId, Vec<u32>> = self
            .model
            .children(feature)
            .map(|child| (child, Vec::new()))
            .collect();
        let mut open_rows = Vec::new();
        for (row, cells) in (0..).zip(table.rows()) {
            match table.children(cells[position]) {
                Some(children) => children
                    .iter()
                    .for_each(|&child| rows_of.entry(child).or_default().push(row)),
                None => open_rows.push(row),
            }
        }
        let mut members: IndexMap<Vec<u32>, Vec<FeatureId>> = IndexMap::new();
        for (child, rows) in rows_of {
            self.work += rows.len();
            members.entry(rows).or_default().push(child);
        }
        let class = |(rows, children): (Vec<u32>, Vec<FeatureId>)| Class {
            is_selected: self.any_of(&children, within),
            rows,
        };
        let classes: Vec<Class> = members.into_iter().map(class).collect();
        let lits: Vec<Lit> = classes.iter().map(|class| class.is_selected).collect();
        let group = self.single_choice(feature, within);
        let mut is_empty = None;
        if let Some(id) = group {
            // The group implies this, but propagation would not see it, and the compiler would try every subset.
            at_most_one(&mut self.encoding.cnf, Some(Rule::Group(id)), lits.clone());
            if self.focus.bounds(id, &self.model.groups[id]).min == 1
                && !self.focus.names_every_rule
            {
                is_empty = Some(!self.any_instance(feature, within));
            }
        }
        let is_empty = is_empty.unwrap_or_else(|| !self.encoding.cnf.any(lits));
        Column {
            classes,
            is_empty,
            open_rows,
            takes_at_most_one: group.is_some(),
        }
    }

    /// Forbids the classes that leave the prefix no row, and returns where the others lead.
    fn extend(
        &mut self,
        rule: Rule,
        prefix: &Prefix,
        is_reached: Lit,
        column: &Column,
    ) -> Result<Vec<(Prefix, Lit)>> {
        let is_live = |row: &u32| prefix.rows.binary_search(row).is_ok();
        let open: Vec<u32> = column.open_rows.iter().copied().filter(is_live).collect();
        let columns_needed = prefix.columns_needed.saturating_sub(1);
        let mut longer = Vec::new();
        let mut forbidden = Vec::new();
        for class in &column.classes {
            let mut rows: Vec<u32> = class
                .rows
                .iter()
                .copied()
                .filter(is_live)
                .chain(open.iter().copied())
                .collect();
            rows.sort_unstable();
            self.work += 1 + (class.rows.len() + column.open_rows.len()) / 8 + rows.len();
            self.check_size()?;
            if rows.is_empty() && columns_needed == 0 {
                forbidden.push(class.is_selected);
            } else {
                longer.push((
                    Prefix {
                        rows,
                        columns_needed,
                    },
                    class.is_selected,
                ));
            }
        }
        let cnf = &mut self.encoding.cnf;
        if column.takes_at_most_one && forbidden.len() > 2 * longer.len() + LONGEST_CLAUSE {
            let clause = cnf.shortened(
                longer
                    .iter()
                    .map(|&(_, lit)| lit)
                    .chain([!is_reached, column.is_empty])
                    .collect(),
            );
            cnf.add(Some(rule), clause);
        } else {
            forbidden
                .into_iter()
                .for_each(|lit| cnf.add(Some(rule), [!is_reached, !lit]));
        }
        Ok(longer)
    }
}

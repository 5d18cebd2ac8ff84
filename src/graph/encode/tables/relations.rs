//! Allowed rows over columns that take at most one child, as a relation or as its clauses.

use rustc_hash::FxHashMap;

use crate::graph::encode::encoder::Encoder;
use crate::graph::encode::rule::Rule;
use crate::graph::mark::Slot;
use crate::graph::sat::Lit;
use crate::graph::tables::{ColumnId, Relation};
use crate::model::{CellId, FeatureId, GroupId, IdVec, Lists, Table};

/// One column of a relation under construction. Its values are a group's members, and then "none" if that can be.
pub struct DraftColumn<'a> {
    id: ColumnId,
    members: &'a [FeatureId],
    /// The value for no member.
    none: Option<u32>,
    cells: Vec<CellId>,
    values: Lists<CellId, u32>,
    known: FxHashMap<Vec<u32>, CellId>,
}

impl DraftColumn<'_> {
    fn cell_of_values(&mut self, values: Vec<u32>) -> CellId {
        *self
            .known
            .entry(values)
            .or_insert_with_key(|values| self.values.push(values.iter().copied()))
    }

    /// The cell of these members, which are in order, and also of "none" if `or_none`.
    pub fn cell(&mut self, members: &[FeatureId], or_none: bool) -> CellId {
        let places = members
            .iter()
            .filter_map(|member| Some(self.members.binary_search(member).ok()? as u32));
        self.cell_of_values(places.chain(self.none.filter(|_| or_none)).collect())
    }

    pub fn any(&mut self) -> CellId {
        self.cell(self.members, true)
    }

    pub fn push(&mut self, cell: CellId) {
        self.cells.push(cell);
    }
}

impl<'a> Encoder<'a> {
    /// The group must take at most one member within the instance.
    pub fn draft_column(&mut self, id: GroupId, within: Option<Slot>) -> DraftColumn<'a> {
        let group = &self.model.groups[id];
        let parent = self.slots.within(group.parent, within)[0];
        let column = match self.columns.get(&(parent, id)) {
            Some(&column) => column,
            None => {
                let mut values: Vec<Lit> = self
                    .slots
                    .members(parent, group)
                    .map(|member| self.slot(member))
                    .collect();
                let has_member = match self.focus.bounds(id, group).min {
                    0 => self.encoding.cnf.any(values.iter().copied()),
                    _ => self.slot(parent),
                };
                if has_member != Lit::TRUE {
                    values.push(!has_member);
                }
                let column = self.encoding.tables.columns.push(values);
                self.columns.insert((parent, id), column);
                column
            }
        };
        let can_be_empty = self.encoding.tables.columns.get(column).len() > group.members.len();
        DraftColumn {
            id: column,
            members: &group.members,
            none: can_be_empty.then_some(group.members.len() as u32),
            cells: Vec::new(),
            values: Lists::default(),
            known: FxHashMap::default(),
        }
    }

    pub fn add_relation_of_table(
        &mut self,
        rule: Rule,
        table: &Table,
        groups: &[GroupId],
        within: Option<Slot>,
    ) {
        let mut columns: Vec<DraftColumn> = groups
            .iter()
            .map(|&group| self.draft_column(group, within))
            .collect();
        // The cells of different columns list different children, so only the cell for any is shared.
        let mut translated: IdVec<CellId, Option<CellId>> =
            table.distinct_cells().map(|_| None).collect();
        for (position, column) in columns.iter_mut().enumerate() {
            let mut any = None;
            for row in table.rows() {
                // An empty column matches any cell.
                let cell = match table.children(row[position]) {
                    None => *any.get_or_insert_with(|| column.any()),
                    Some([]) => column.cell(&[], true),
                    Some(children) => *translated[row[position]]
                        .get_or_insert_with(|| column.cell(children, true)),
                };
                column.push(cell);
            }
        }
        add_rows_for_empty_columns(&mut columns);
        self.add_relation(rule, columns);
    }

    pub fn add_relation(&mut self, rule: Rule, columns: Vec<DraftColumn>) {
        let mut relation = Relation {
            columns: Vec::new(),
            cells: Vec::new(),
            values: Vec::new(),
        };
        for column in columns {
            relation.columns.push(column.id);
            relation.cells.push(column.cells);
            relation.values.push(column.values);
        }
        if self.focus.spells(rule) {
            return self.spell(rule, &relation);
        }
        self.encoding
            .tables
            .relations
            .push(relation.without_repeats());
        self.encoding.relation_rules.push(rule);
    }

    /// A gate for each row, of which one must be true.
    fn spell(&mut self, rule: Rule, relation: &Relation) {
        let cnf = &mut self.encoding.cnf;
        let mut cell_gates: Vec<IdVec<CellId, Lit>> = Vec::new();
        for (&column, cells) in relation.columns.iter().zip(&relation.values) {
            let values = self.encoding.tables.columns.get(column);
            let gate = |cell: &[u32]| match cell.len() == values.len() {
                true => Lit::TRUE,
                false => cnf.any(cell.iter().map(|&value| values[value as usize])),
            };
            cell_gates.push(cells.iter().map(gate).collect());
        }
        let row_gate = |row: usize| {
            cnf.all(
                cell_gates
                    .iter()
                    .zip(&relation.cells)
                    .map(|(gates, cells)| gates[cells[row]]),
            )
        };
        let rows = (0..relation.row_count()).map(row_gate).collect();
        let clause = cnf.shortened(rows);
        cnf.add(Some(rule), clause);
    }
}

/// A table says nothing while no column has a selection, or only one of several.
fn add_rows_for_empty_columns(columns: &mut [DraftColumn]) {
    let never_empty = columns
        .iter()
        .filter(|column| column.none.is_none())
        .count();
    let is_alone = columns.len() == 1;
    for filled in 0..columns.len() {
        let others_can_be_empty = never_empty == usize::from(columns[filled].none.is_none());
        if !others_can_be_empty || (is_alone && never_empty == 1) {
            continue;
        }
        for (position, column) in columns.iter_mut().enumerate() {
            let cell = if position == filled && !is_alone {
                column.any()
            } else {
                column.cell(&[], true)
            };
            column.push(cell);
        }
    }
}

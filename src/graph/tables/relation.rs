//! A table's allowed rows, over columns that each have exactly one true literal.

use crate::graph::sat::{Lit, Var};
use crate::model::{CellId, IdSlice, IdVec, Lists, id_type};

id_type! {
    /// A column, which several relations may share.
    pub ColumnId
}

id_type! {
    /// A relation: one table, for one instance of its scope.
    pub RelationId
}

#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub columns: Vec<ColumnId>,
    /// For each of its columns, each row's cell.
    pub cells: Vec<Vec<CellId>>,
    /// For each of its columns, the values that each cell lists, as places in the column and in order.
    pub values: Vec<Lists<CellId, u32>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tables {
    /// Each column's values. The clauses make exactly one of them true, and unit propagation sees that.
    pub columns: Lists<ColumnId, Lit>,
    pub relations: IdVec<RelationId, Relation>,
}

impl Relation {
    pub fn row_count(&self) -> usize {
        self.cells.first().map_or(0, Vec::len)
    }

    pub fn cell(&self, row: u32, position: usize) -> &[u32] {
        self.values[position].get(self.cells[position][row as usize])
    }

    /// Drops repeated rows, so that counting rows counts combinations.
    pub fn without_repeats(mut self) -> Relation {
        let mut rows: Vec<usize> = (0..self.row_count()).collect();
        let cells_of = |row: usize| self.cells.iter().map(move |cells| cells[row]);
        rows.sort_by(|&a, &b| cells_of(a).cmp(cells_of(b)));
        rows.dedup_by(|a, b| cells_of(*a).eq(cells_of(*b)));
        self.cells = self
            .cells
            .iter()
            .map(|cells| rows.iter().map(|&row| cells[row]).collect())
            .collect();
        self
    }

    /// Whether each cell has one value, and no two cells of a column the same.
    pub fn is_plain(&self) -> bool {
        self.values.iter().all(|cells| {
            let mut values = cells.items().to_vec();
            values.sort_unstable();
            cells.iter().all(|cell| cell.len() <= 1)
                && values.windows(2).all(|pair| pair[0] != pair[1])
        })
    }
}

impl Tables {
    pub fn cell_count(&self) -> usize {
        self.relations
            .iter()
            .map(|relation| relation.row_count() * relation.columns.len())
            .sum()
    }

    /// The columns under another numbering of the variables.
    pub fn renumbered_columns(&self, numbers: &IdSlice<Var, Var>) -> Lists<ColumnId, Lit> {
        let mut columns = Lists::default();
        for values in self.columns.iter() {
            columns.push(values.iter().map(|value| value.renumbered(numbers)));
        }
        columns
    }
}

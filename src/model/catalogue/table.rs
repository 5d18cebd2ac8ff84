//! Tables of what fits what.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::model::{FeatureId, Lists, Model, id_type};

id_type! {
    /// A table, in the file's order.
    pub TableId
}

id_type! {
    /// One of the different cells of a table. A large table has few.
    pub CellId
}

impl CellId {
    /// The cell that matches any child.
    pub const ANY: CellId = CellId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TableKind {
    Allowed,
    Forbidden,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    pub name: Option<String>,
    pub message: Option<String>,
    pub kind: TableKind,
    /// Different features that have children. There is at least one.
    columns: Vec<FeatureId>,
    /// Row by row.
    cells: Vec<CellId>,
    /// The children that each cell lists, in order.
    children: Lists<CellId, FeatureId>,
    #[serde(skip)]
    index: OnceLock<TableIndex>,
}

/// What finds the rows that match a combination without reading the others.
#[derive(Clone, Debug)]
pub struct TableIndex {
    /// The rows' numbers, in order of their cells, so that rows that begin alike stand together.
    pub rows: Vec<u32>,
    /// Each child with each cell that lists it, in order.
    pub listings: Vec<(FeatureId, CellId)>,
}

impl Table {
    pub fn columns(&self) -> &[FeatureId] {
        &self.columns
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[CellId]> + Clone {
        self.cells.chunks_exact(self.columns.len())
    }

    /// It is made on first use.
    pub fn index(&self) -> &TableIndex {
        self.index.get_or_init(|| {
            let width = self.columns.len();
            let mut rows: Vec<u32> = (0..self.rows().len() as u32).collect();
            rows.sort_unstable_by_key(|&row| &self.cells[row as usize * width..][..width]);
            let mut listings = Vec::with_capacity(self.children.items().len());
            for (cell, children) in self.children.iter_enumerated() {
                listings.extend(children.iter().map(|&child| (child, cell)));
            }
            listings.sort_unstable();
            TableIndex { rows, listings }
        })
    }

    pub fn cell(&self, row: usize, column: usize) -> CellId {
        self.cells[row * self.columns.len() + column]
    }

    /// The children that the cell lists, or `None` if it matches any.
    pub fn children(&self, cell: CellId) -> Option<&[FeatureId]> {
        (cell != CellId::ANY).then(|| self.children.get(cell))
    }

    /// Every different cell, [`CellId::ANY`] first.
    pub fn distinct_cells(&self) -> impl ExactSizeIterator<Item = CellId> + use<> {
        self.children.keys()
    }

    /// Its cells, and the children that the different ones list.
    pub fn size(&self) -> usize {
        self.cells.len() + self.children.items().len()
    }

    /// The repeated feature for each of whose instances the table must hold, if there is one.
    pub fn scope(&self, model: &Model) -> Option<FeatureId> {
        model.innermost_repeated(*self.columns.iter().min()?, *self.columns.iter().max()?)
    }
}

/// Takes a table's cells row by row. The reader makes sure that each lists children of its own column.
pub struct TableBuilder {
    table: Table,
    known: FxHashMap<Vec<FeatureId>, CellId>,
}

impl TableBuilder {
    pub(in crate::model) fn new(kind: TableKind, columns: Vec<FeatureId>) -> TableBuilder {
        let mut children = Lists::default();
        children.push([]);
        let table = Table {
            name: None,
            message: None,
            kind,
            columns,
            cells: Vec::new(),
            children,
            index: OnceLock::new(),
        };
        TableBuilder {
            table,
            known: FxHashMap::default(),
        }
    }

    pub fn push_any(&mut self) {
        self.table.cells.push(CellId::ANY);
    }

    /// A cell of no children matches none.
    pub fn push(&mut self, children: &[FeatureId]) {
        let cell = match self.known.get(children) {
            Some(&cell) => cell,
            None => {
                let mut sorted = children.to_vec();
                sorted.sort_unstable();
                sorted.dedup();
                *self
                    .known
                    .entry(children.to_vec())
                    .or_insert(self.table.children.push(sorted))
            }
        };
        self.table.cells.push(cell);
    }

    /// The cells so far, and the children that the different ones list.
    pub fn size(&self) -> usize {
        self.table.size()
    }

    pub fn finish(self, name: Option<String>, message: Option<String>) -> Table {
        Table {
            name,
            message,
            ..self.table
        }
    }
}

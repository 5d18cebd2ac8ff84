//! Gathers a stream of cells into a sheet's rows, and fills in merged cells.

use std::collections::{BTreeMap, HashMap};

use calamine::Dimensions;

use super::damaged;
use crate::formats::table::sheet::{Cell, Sheet};
use crate::model::{Caps, Code, Error, Result};

/// A row and a column, from 0.
pub type Position = (u32, u32);

/// What all sheets together have taken. A shared or merged text counts each time that it is used.
pub struct Budget {
    caps: Caps,
    cells: usize,
    bytes: usize,
}

impl Budget {
    pub fn new(caps: &Caps) -> Budget {
        Budget {
            caps: *caps,
            cells: 0,
            bytes: 0,
        }
    }

    fn take_cells(&mut self, cells: usize) -> Result<()> {
        self.cells += cells;
        let most = self.caps.table_cells();
        if self.cells > most {
            return Err(Error::limit_exceeded(format!(
                "the workbook has more than {most} cells, counting the empty ones before each row's last"
            )));
        }
        Ok(())
    }

    fn take_text(&mut self, cell: &Cell) -> Result<()> {
        self.bytes += cell.text.len();
        let most = self.caps.model_bytes;
        if self.bytes > most {
            let detail = format!("the workbook's cells hold more than {most} bytes of text");
            return Err(Error::new(Code::TooLarge, detail));
        }
        Ok(())
    }
}

/// A merged cell's part in one column.
struct Covered {
    last_row: u32,
    cell: Cell,
}

pub struct Rows<'a> {
    sheet: Sheet,
    budget: &'a mut Budget,
    /// The last position of each merged range, by its first.
    merges: HashMap<Position, Position>,
    /// By column, the merged cells that may reach into the current row.
    covered: BTreeMap<u32, Covered>,
    /// The current row's filled cells, by column.
    cells: Vec<(u32, Cell)>,
    previous: Option<Position>,
    /// No cell so far is further right. A merged cell is filled in only this far.
    last_column: u32,
}

impl<'a> Rows<'a> {
    pub fn new(name: &str, merges: &[Dimensions], budget: &'a mut Budget) -> Rows<'a> {
        Rows {
            sheet: Sheet::of_workbook(name),
            budget,
            merges: merges
                .iter()
                .map(|merge| (merge.start, merge.end))
                .collect(),
            covered: BTreeMap::new(),
            cells: Vec::new(),
            previous: None,
            last_column: 0,
        }
    }

    pub fn add(&mut self, position @ (row, column): Position, cell: Cell) -> Result<()> {
        if self.previous.is_some_and(|previous| previous >= position) {
            return Err(damaged("its cells are out of order"));
        }
        if self
            .previous
            .is_some_and(|(previous_row, _)| previous_row < row)
        {
            self.end_row()?;
        }
        self.previous = Some(position);
        self.budget.take_text(&cell)?;
        if !cell.text.trim().is_empty() {
            self.budget.take_cells(1)?;
            self.last_column = self.last_column.max(column);
            self.cells.push((column, cell));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Sheet> {
        self.end_row()?;
        Ok(self.sheet)
    }

    fn end_row(&mut self) -> Result<()> {
        let Some((row, _)) = self.previous.filter(|_| !self.cells.is_empty()) else {
            return Ok(());
        };
        self.covered.retain(|_, covered| covered.last_row >= row);
        // Spread over its columns, a title would pass for a header, and a remark for a row of values.
        let is_title = self.cells.len() == 1 && self.covered.is_empty();
        let own_count = self.cells.len();
        let mut filled = BTreeMap::new();
        for (column, cell) in std::mem::take(&mut self.cells) {
            // What a merged cell hides is not seen in the spreadsheet either.
            if self.covered.contains_key(&column) {
                continue;
            }
            if let Some(&(last_row, last_column)) = self.merges.get(&(row, column)) {
                let last_column = if is_title {
                    column
                } else {
                    last_column.min(self.last_column)
                };
                self.cover(column, (last_row, last_column), &cell);
            }
            filled.insert(column, cell);
        }
        for (&column, covered) in &self.covered {
            self.budget.take_text(&covered.cell)?;
            filled.entry(column).or_insert_with(|| covered.cell.clone());
        }
        let width = filled
            .last_key_value()
            .map_or(0, |(&last, _)| last as usize + 1);
        self.budget.take_cells(width.saturating_sub(own_count))?;
        self.sheet.push_cells(row.saturating_add(1), filled);
        Ok(())
    }

    fn cover(&mut self, first_column: u32, (last_row, last_column): Position, cell: &Cell) {
        for column in first_column..=last_column {
            let cell = Cell {
                repeats_left: column > first_column,
                ..cell.clone()
            };
            self.covered.insert(column, Covered { last_row, cell });
        }
    }
}

//! A grid of text cells, whatever file it came from, with a place for each cell.

use crate::model::{Error, Place};

/// What stood between the cells in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Character(u8),
    /// Any run of spaces and tabs, so no cell can be empty.
    Spaces,
}

/// Rows with no filled cell are left out.
pub struct Sheet {
    pub separator: Separator,
    text: String,
    /// Where each cell starts in `text`, and where the last ends.
    cell_starts: Vec<u32>,
    /// Each row's first cell, and the end of the last row.
    row_starts: Vec<u32>,
    lines: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    index: usize,
}

impl Sheet {
    pub fn new(separator: Separator) -> Sheet {
        Sheet {
            separator,
            text: String::new(),
            cell_starts: vec![0],
            row_starts: vec![0],
            lines: Vec::new(),
        }
    }

    /// Adds the row that starts on `line`, unless it is empty.
    pub fn push<'a>(&mut self, line: u32, cells: impl Iterator<Item = &'a str> + Clone) {
        if cells.clone().all(|cell| tidy(cell).is_empty()) {
            return;
        }
        for cell in cells {
            self.text.push_str(cell);
            self.cell_starts.push(self.text.len() as u32);
        }
        self.row_starts.push(self.cell_starts.len() as u32 - 1);
        self.lines.push(line);
    }

    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    pub fn cell_count(&self) -> usize {
        self.cell_starts.len() - 1
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { sheet: self, index }
    }

    pub fn rows_from(&self, first: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        (first..self.row_count()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    pub fn index(self) -> usize {
        self.index
    }

    /// The number of cells, empty ones included.
    pub fn width(self) -> usize {
        (self.sheet.row_starts[self.index + 1] - self.sheet.row_starts[self.index]) as usize
    }

    /// The cell as it was written, and empty past the row's end.
    pub fn raw(self, column: usize) -> &'a str {
        if column >= self.width() {
            return "";
        }
        let cell = self.sheet.row_starts[self.index] as usize + column;
        &self.sheet.text
            [self.sheet.cell_starts[cell] as usize..self.sheet.cell_starts[cell + 1] as usize]
    }

    /// The cell without the space around it.
    pub fn cell(self, column: usize) -> &'a str {
        tidy(self.raw(column))
    }

    /// Each cell that is not empty, with its column.
    pub fn filled(self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        (0..self.width())
            .map(move |column| (column, self.cell(column)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    /// The cell's name in a spreadsheet, such as `B7`.
    pub fn address(self, column: usize) -> String {
        let mut address = self.sheet.lines[self.index].to_string();
        for place in std::iter::successors(Some(column), |column| (column / 26).checked_sub(1)) {
            address.insert(0, char::from(b'A' + (place % 26) as u8));
        }
        address
    }

    /// Places the error at a cell. The place's column is the table's, not a character's.
    pub fn blame(self, column: usize, error: Error) -> Error {
        let detail = format!("cell {}: {}", self.address(column), error.detail);
        Error { detail, ..error }.at(Place::at(self.sheet.lines[self.index] as usize, column + 1))
    }
}

/// Typed by hand, a quoted cell may follow a space, and then keeps its quotes.
pub fn tidy(cell: &str) -> &str {
    let unquoted = cell
        .trim()
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    unquoted
        .filter(|_| cell.starts_with(' '))
        .unwrap_or(cell)
        .trim()
}

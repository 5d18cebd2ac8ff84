//! A grid of text cells, whatever file it came from, with a place for each cell.

use std::rc::Rc;

use crate::formats::numbers::{Amount, DecimalMark};
use crate::model::{Decimal, Error, Place, Result, shown};

/// What stood between the cells in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Character(u8),
    /// Any run of spaces and tabs, so no cell can be empty.
    Spaces,
    /// Nothing: a workbook keeps its cells apart.
    Cells,
}

/// What a workbook says that a cell holds. In a text file every cell is text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CellKind {
    #[default]
    Text,
    /// Written with a decimal point and no thousands separator, and with its format's unit, `%` or leading zeros.
    Number,
    /// Written `true` or `false`.
    Boolean,
    /// A date or a time, written as `2026-02-04` or `1:30:00`.
    Date,
    /// Such as `#REF!`.
    Error,
    /// A formula with no stored value.
    Uncomputed,
}

/// A workbook's cell on its way into a sheet.
#[derive(Clone)]
pub struct Cell {
    pub text: Rc<str>,
    pub kind: CellKind,
    /// It is merged with the cell on its left.
    pub repeats_left: bool,
}

impl Cell {
    pub fn new(text: &str, kind: CellKind) -> Cell {
        Cell {
            text: text.into(),
            kind,
            repeats_left: false,
        }
    }
}

/// Rows with no filled cell are left out.
pub struct Sheet {
    pub separator: Separator,
    pub is_hidden: bool,
    /// Its name in a workbook.
    name: Option<Box<str>>,
    text: String,
    /// Each cell's kind, and whether it repeats the cell on its left. Empty for a text file.
    kinds: Vec<(CellKind, bool)>,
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
            is_hidden: false,
            name: None,
            text: String::new(),
            kinds: Vec::new(),
            cell_starts: vec![0],
            row_starts: vec![0],
            lines: Vec::new(),
        }
    }

    pub fn of_workbook(name: &str) -> Sheet {
        Sheet {
            name: Some(name.into()),
            ..Sheet::new(Separator::Cells)
        }
    }

    /// Adds a workbook's row from its filled cells, in the order of their columns.
    pub fn push_cells(&mut self, line: u32, cells: impl IntoIterator<Item = (u32, Cell)>) {
        let first = self.cell_count();
        for (column, cell) in cells {
            let index = first + column as usize;
            self.kinds.resize(index, Default::default());
            self.cell_starts.resize(index + 1, self.text.len() as u32);
            self.kinds.push((cell.kind, cell.repeats_left));
            self.text.push_str(&cell.text);
            self.cell_starts.push(self.text.len() as u32);
        }
        self.row_starts.push(self.cell_count() as u32);
        self.lines.push(line);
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

    fn traits(self, column: usize) -> (CellKind, bool) {
        let cell = self.sheet.row_starts[self.index] as usize + column;
        let traits = self.sheet.kinds.get(cell).filter(|_| column < self.width());
        traits.copied().unwrap_or_default()
    }

    pub fn kind(self, column: usize) -> CellKind {
        self.traits(column).0
    }

    /// Whether the cell is merged with the one on its left, and so has its text.
    pub fn repeats_left(self, column: usize) -> bool {
        self.traits(column).1
    }

    /// The value of a cell that a workbook holds as a number, whatever its format.
    pub fn number(self, column: usize) -> Option<Decimal> {
        if self.kind(column) != CellKind::Number {
            return None;
        }
        Amount::read(self.cell(column))?
            .value(Some(DecimalMark::Point))
            .ok()
    }

    /// The cell, or an error at it if a workbook has no value there.
    pub fn value(self, column: usize) -> Result<&'a str> {
        let text = self.cell(column);
        let detail = match self.kind(column) {
            CellKind::Error => format!(
                "it shows the error {}; mend its formula, or type the value",
                shown(text)
            ),
            CellKind::Uncomputed => {
                "its formula has no stored value; open the workbook in a spreadsheet program, \
                recalculate it and save it"
                    .to_owned()
            }
            _ => return Ok(text),
        };
        Err(self.blame(column, Error::invalid_model(detail)))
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
        Error { detail, ..error }.at(self.place(column))
    }

    pub fn place(self, column: usize) -> Place {
        Place {
            sheet: self.sheet.name.clone(),
            ..Place::at(self.sheet.lines[self.index] as usize, column + 1)
        }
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

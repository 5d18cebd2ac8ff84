//! Reads an Excel workbook (.xlsx) into sheets of cells.
//!
//! The `package` is measured before anything is kept of it. Then each sheet's cells are streamed through `cells`,
//! which writes a value as text, and `rows`, which fills in merged cells.

mod cells;
mod format;
mod package;
mod rows;

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use self::format::NumberFormat;
use self::package::Contents;
use self::rows::{Budget, Position, Rows};
use super::table::sheet::{Cell, CellKind, Sheet};
pub use super::text::is_workbook;
use super::text::{GZIP, gunzip};
use crate::model::{Draft, Error, Place, Result, shown};

pub struct NamedSheet {
    pub name: String,
    pub sheet: Sheet,
}

/// The sheets that have cells, in order, but the hidden ones last. The unpacked size is taken from `room`.
pub fn read(
    bytes: impl AsRef<[u8]>,
    room: &mut usize,
    draft: &mut Draft,
) -> Result<Vec<NamedSheet>> {
    let bytes = bytes.as_ref();
    let gunzipped = bytes
        .starts_with(GZIP)
        .then(|| gunzip(bytes, *room))
        .transpose()?;
    let bytes = gunzipped.as_deref().unwrap_or(bytes);
    // A fault of the parser on a damaged file is the file's. The draft has gained at most a warning by then.
    catch_unwind(AssertUnwindSafe(|| read_sheets(bytes, room, draft)))
        .unwrap_or_else(|_| Err(damaged("its parts make no sense")))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::invalid_model(format!(
        "the workbook is damaged or cut short ({cause}); open it and save it again as .xlsx"
    ))
}

fn read_sheets(bytes: &[u8], room: &mut usize, draft: &mut Draft) -> Result<Vec<NamedSheet>> {
    let mut workbook = Workbook {
        contents: package::survey(bytes, room, draft)?,
        file: Xlsx::new(Cursor::new(bytes)).map_err(damaged)?,
        budget: Budget::new(&draft.caps),
        formats: HashMap::new(),
    };
    let mut listed = workbook.file.sheets_metadata().to_vec();
    listed.retain(|entry| entry.typ == SheetType::WorkSheet);
    listed.sort_by_key(|entry| entry.visible != SheetVisible::Visible);
    let mut names = HashSet::new();
    let mut sheets = Vec::new();
    for entry in listed {
        let name = entry.name;
        if !names.insert(name.clone()) {
            return Err(damaged(format!("two sheets are named {}", shown(&name))));
        }
        let mut sheet = workbook
            .sheet(&name, draft)
            .map_err(|error| error.at(in_sheet(&name)))?;
        if sheet.row_count() == 0 {
            continue;
        }
        sheet.is_hidden = entry.visible != SheetVisible::Visible;
        if sheet.is_hidden {
            let message = format!(
                "the sheet {} is hidden; delete it if it should not count",
                shown(&name)
            );
            draft.warn("hidden_cells", message);
        }
        sheets.push(NamedSheet { name, sheet });
    }
    if sheets.is_empty() {
        return Err(Error::invalid_model("the workbook has no filled cells"));
    }
    if workbook.contents.has_hidden_lines {
        let message =
            "the workbook has hidden or filtered rows or columns, which count like the others";
        draft.warn("hidden_cells", message.to_owned());
    }
    Ok(sheets)
}

/// The place of a whole sheet.
pub fn in_sheet(name: &str) -> Place {
    Place {
        sheet: Some(name.into()),
        ..Place::default()
    }
}

struct Workbook<'a> {
    file: Xlsx<Cursor<&'a [u8]>>,
    contents: Contents,
    budget: Budget,
    /// By the number of their style, the formats met so far.
    formats: HashMap<usize, NumberFormat>,
}

impl Workbook<'_> {
    fn sheet(&mut self, name: &str, draft: &Draft) -> Result<Sheet> {
        let merges = self.merges(name)?;
        let mut uncomputed = self.uncomputed(name, draft)?.into_iter().peekable();
        let mut rows = Rows::new(name, &merges, &mut self.budget);
        let mut reader = self.file.worksheet_cells_reader(name).map_err(damaged)?;
        let mut count = 0;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            draft.poll(count)?;
            count += 1;
            let position = cell.get_position();
            if uncomputed.next_if_eq(&position).is_some() {
                rows.add(position, Cell::new("=…", CellKind::Uncomputed))?;
                continue;
            }
            let style = style.min(reader.styles().len());
            let format = self
                .formats
                .entry(style)
                .or_insert_with(|| NumberFormat::of(reader.styles().get(style)));
            if let Some(cell) = cells::written(cell.get_value(), format) {
                rows.add(position, cell)?;
            }
        }
        rows.finish()
    }

    fn merges(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        if self.contents.merges == 0 {
            return Ok(Vec::new());
        }
        self.file.merge_cells_by_sheet_name(name).map_err(damaged)
    }

    /// The formulas that have no stored value, in the order of the file.
    fn uncomputed(&mut self, name: &str, draft: &Draft) -> Result<Vec<Position>> {
        let mut positions = Vec::new();
        if !self.contents.has_formulas {
            return Ok(positions);
        }
        let has_placeholders = self.contents.has_placeholders();
        let mut reader = self.file.worksheet_cells_reader(name).map_err(damaged)?;
        let mut count = 0;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            draft.poll(count)?;
            count += 1;
            if cell.formula.is_some() && (has_placeholders || cell.value == DataRef::Empty) {
                positions.push(cell.pos);
            }
        }
        Ok(positions)
    }
}

//! What the readers of all sheets share: the draft, the faults so far, and the page in hand.

use super::page::Page;
use crate::formats::table::sheet::{Row, Separator};
use crate::model::{Constraint, Draft, Error, Faults, Place, Result};

/// The row's number in its sheet.
pub fn line(row: Row) -> u32 {
    row.place(0).line.unwrap_or_default()
}

pub struct Reading<'a> {
    pub draft: &'a mut Draft,
    pub page: &'a Page,
    faults: Faults,
    /// The bytes left for names and wordings. Each repeats its category's name, so a small file could spell out a vast
    /// model.
    room: usize,
}

impl<'a> Reading<'a> {
    pub fn new(draft: &'a mut Draft, page: &'a Page) -> Reading<'a> {
        Reading {
            room: draft.caps.model_bytes.max(1 << 20),
            draft,
            page,
            faults: Faults::default(),
        }
    }

    pub fn separator(&self) -> Separator {
        self.page.sheet.separator
    }

    /// The rows under a header, without remarks and the header's repeats.
    pub fn rows_below(&self, header: Row<'a>) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let is_remark = |row: Row| row.cell(0).starts_with("# ") && row.filled().count() == 1;
        let rows = self.page.sheet.rows_from(header.index() + 1);
        rows.filter(move |&row| !is_remark(row) && !row.filled().eq(header.filled()))
    }

    /// The value, or `None` after a fault that reading can go on from.
    pub fn note<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        let page = self.page;
        self.faults
            .note(result.map_err(|error| error.at(page.place())))
    }

    pub fn note_at<T>(&mut self, row: Row, column: usize, result: Result<T>) -> Result<Option<T>> {
        self.note(result.map_err(|error| row.blame(column, error)))
    }

    pub fn refuse(&mut self, row: Row, column: usize, detail: impl Into<String>) -> Result<()> {
        self.note_at::<()>(row, column, Err(Error::invalid_model(detail)))
            .map(drop)
    }

    pub fn warn_at(&mut self, row: Row, column: usize, code: &'static str, message: &str) {
        let cell = format!("cell {} of {}", row.address(column), self.page.title());
        self.draft.warn(code, format!("{cell}: {message}"));
    }

    pub fn place(&self, row: Row, column: usize) -> Place {
        row.place(column).within(self.page.place())
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        let detail = "spelt out, the catalogue's names and rules are larger than a model may be; shorten the categories";
        let left = self.room.checked_sub(bytes);
        self.room = left.ok_or_else(|| Error::limit_exceeded(detail))?;
        Ok(())
    }

    /// Adds the constraint that a cell states. Its description says where, for when it clashes with others.
    pub fn add_constraint(
        &mut self,
        mut constraint: Constraint,
        row: Row,
        column: usize,
    ) -> Result<()> {
        let source = format!("See row {} of {}.", line(row), self.page.title());
        self.spend(source.len() + constraint.text.as_deref().map_or(0, str::len))?;
        constraint.description = Some(source.into());
        let place = self.place(row, column);
        self.draft.add_constraint(constraint, || place.clone())
    }

    pub fn finish(self) -> Result<()> {
        self.faults.finish()
    }
}

//! The columns of attributes beside a catalogue's own, and the check that no cell has slipped into another column.

use std::collections::HashSet;

use super::headings::{Header, Role};
use super::reading::Reading;
use crate::formats::table::column::{Column, Convention};
use crate::formats::table::sheet::{Row, Separator};
use crate::model::{Error, Result, shown};

/// The columns without a role, surveyed over the rows and ready to be read.
pub fn attributes<'a>(
    header: &Header<'a>,
    rows: impl Iterator<Item = Row<'a>>,
    reading: &mut Reading,
) -> Result<Vec<Column<'a>>> {
    let mut columns = Vec::new();
    let mut names = HashSet::new();
    let most = 4 * reading.draft.caps.attributes;
    for (index, text) in header.others() {
        let column = Column::new(index, text, reading.draft);
        if columns.len() >= most {
            let error = Error::limit_exceeded(format!("the sheet has more than {most} columns"));
            reading.note_at::<()>(header.row, index, Err(error))?;
        } else if names.insert(column.name.to_lowercase()) {
            columns.push(column);
        } else {
            let detail = format!(
                "there are two columns for {}; rename one",
                shown(&column.name)
            );
            reading.refuse(header.row, index, detail)?;
        }
    }
    for row in rows {
        columns.iter_mut().for_each(|column| column.survey(row));
    }
    let convention = Convention::of(&columns, reading.separator());
    let mut settled = Vec::new();
    for mut column in columns {
        let outcome = column.settle(convention, reading.draft);
        settled.extend(reading.note(outcome)?.map(|()| column));
    }
    Ok(settled)
}

/// The rows below the header whose cells stand where they were meant to. Each other row is a fault.
pub fn sound_rows<'a>(header: &Header<'a>, reading: &mut Reading<'a>) -> Result<Vec<Row<'a>>> {
    let rows = reading.rows_below(header.row);
    let narrowest = rows.clone().map(Row::width).min().unwrap_or(0);
    let usual_width = narrowest.max(header.row.width());
    let separator = reading.separator();
    let mut sound = Vec::new();
    for row in rows {
        let fault = open_quote(row, header.row, separator)
            .or_else(|| split_cell(row, header, separator).filter(|_| row.width() > usual_width))
            .or_else(|| stray_cell(row, header.row));
        if let Some((column, detail)) = fault {
            reading.refuse(row, column, detail)?;
            continue;
        }
        let has_values = header
            .role_columns()
            .try_for_each(|column| row.value(column).map(drop));
        sound.extend(reading.note(has_values)?.map(|()| row));
    }
    Ok(sound)
}

/// A quote that is never closed draws the rows below into its cell.
fn open_quote(row: Row, header: Row, separator: Separator) -> Option<(usize, String)> {
    let Separator::Character(separator) = separator else {
        return None;
    };
    let is_row = |line: &str| line.split(char::from(separator)).count() >= header.width().max(2);
    let (column, _) = row
        .filled()
        .find(|(_, cell)| cell.split(['\n', '\r']).skip(1).any(is_row))?;
    let detail = "its quote is not closed, so it takes in the rows below; close it, or double a quote that means inches";
    Some((column, detail.to_owned()))
}

/// An unquoted `1,234` or `A; B` moves the cells after it, which goes unseen if the last is empty.
fn split_cell(row: Row, header: &Header, separator: Separator) -> Option<(usize, String)> {
    let is_split = |&column: &usize| match separator {
        Separator::Character(b',') => {
            let is_digit = |next: char| next.is_ascii_digit();
            row.raw(column).ends_with(is_digit) && row.raw(column + 1).starts_with(is_digit)
        }
        _ => false,
    };
    let is_split_list = |&column: &usize| {
        let is_list = matches!(
            header.role_of(column),
            Some(Role::Requires | Role::Excludes)
        );
        is_list && !row.cell(column).is_empty() && !row.cell(column + 1).is_empty()
    };
    let is_text = matches!(separator, Separator::Character(_));
    let column = (0..row.width()).find(|column| is_split(column) || is_split_list(column));
    let detail = "the row has more cells than the others; a value with the separator in it must be in quotes";
    column
        .filter(|_| is_text)
        .map(|column| (column, detail.to_owned()))
}

pub fn stray_cell(row: Row, header: Row) -> Option<(usize, String)> {
    // Data frames are saved with their rows' numbers in front.
    let is_row_number =
        |column, text: &str| column == 0 && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_stray = |&(column, text): &(usize, &str)| {
        header.cell(column).is_empty() && !is_row_number(column, text) && !row.repeats_left(column)
    };
    let (column, text) = row.filled().find(is_stray)?;
    let detail = format!(
        "{} has no header above it; add one, or in a CSV file put a value with the separator in it in quotes",
        shown(text)
    );
    Some((column, detail))
}

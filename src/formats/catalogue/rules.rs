//! Reads a sheet of rules, each with its message for the customer.

use super::columns::sound_rows;
use super::directory::Directory;
use super::formula;
use super::headings::{Headings, Role};
use super::reading::Reading;
use crate::formats::table::sheet::Row;
use crate::model::{Result, shown};

pub fn read<'a>(
    row: Row<'a>,
    headings: &Headings,
    directory: &Directory,
    reading: &mut Reading<'a>,
) -> Result<()> {
    let Some(header) = reading.note(headings.header(row, &[Role::Rule, Role::Message]))? else {
        return Ok(());
    };
    for (column, text) in header.others() {
        let message = format!(
            "{} was not read; rules have only \"rule\" and \"message\"",
            shown(text)
        );
        reading.warn_at(header.row, column, "unread_column", &message);
    }
    let column = header.column(Role::Rule).unwrap_or_default();
    for row in sound_rows(&header, reading)? {
        let message = header.cell(row, Role::Message).map(|(_, text)| text);
        if header.cell(row, Role::Rule).is_none() {
            if message.is_some() {
                reading.refuse(
                    row,
                    column,
                    "the row has a message but no rule; write one, or remove the row",
                )?;
            }
            continue;
        }
        let outcome = match formula::read(row, column, directory, reading) {
            Ok(mut rule) => {
                rule.message = message.map(Into::into);
                reading.add_constraint(rule, row, column)
            }
            Err(error) => {
                let placed = row.blame(column, error).at(reading.page.place());
                let skipped = reading.draft.skip(placed);
                reading.note(skipped)?;
                continue;
            }
        };
        reading.note_at(row, column, outcome)?;
    }
    Ok(())
}

//! Reads a sheet of adjustments: amounts that are added while a condition holds, once or per unit.

use std::collections::HashMap;

use super::columns::{attributes, sound_rows};
use super::directory::{Directory, parts};
use super::formula;
use super::headings::{Header, Headings, Role};
use super::reading::Reading;
use crate::formats::table::column::Column;
use crate::formats::table::sheet::Row;
use crate::model::{DraftAdjustment, FeatureId, NamedAmounts, Result, hint, shown};

pub fn read<'a>(
    row: Row<'a>,
    headings: &Headings,
    directory: &Directory,
    reading: &mut Reading<'a>,
) -> Result<()> {
    let roles = [Role::When, Role::Name, Role::Per];
    let Some(header) = reading.note(headings.header(row, &roles))? else {
        return Ok(());
    };
    let rows = sound_rows(&header, reading)?;
    let columns = attributes(&header, rows.iter().copied(), reading)?;
    for column in &columns {
        warn_of_doubts(column, header.row, &rows, reading);
    }
    let mut uses_of_names = HashMap::new();
    for row in rows {
        let Some(mut adjustment) = adjustment(row, &header, &columns, directory, reading)? else {
            continue;
        };
        // Rows with no name may well share a condition.
        if header.cell(row, Role::Name).is_none() {
            let uses: &mut usize = uses_of_names.entry(adjustment.name.clone()).or_default();
            *uses += 1;
            if *uses > 1 {
                adjustment.name += &format!(" ({uses})");
            }
        }
        let column = header.column(Role::When).unwrap_or_default();
        let place = reading.place(row, column);
        let added = reading.draft.add_adjustment(adjustment, place);
        reading.note_at(row, column, added)?;
    }
    columns
        .into_iter()
        .for_each(|column| column.finish(reading.draft));
    Ok(())
}

/// A discount under a header of its own would never reach the price.
fn warn_of_doubts<'a>(column: &Column<'a>, header: Row, rows: &[Row<'a>], reading: &mut Reading) {
    if rows.iter().all(|row| row.cell(column.index).is_empty()) {
        return;
    }
    let name = shown(&column.name);
    if rows
        .iter()
        .all(|&row| column.number_in(row, reading.draft) == Ok(None))
    {
        let message = format!("{name} has no numbers, and was not read");
        reading.warn_at(header, column.index, "unread_column", &message);
    } else if !column.is_known {
        let likely = hint(&column.name, reading.draft.attribute_names());
        let message = format!("no option has {name}, so it is a total of its own{likely}");
        reading.warn_at(header, column.index, "new_attribute", &message);
    }
}

fn adjustment<'a>(
    row: Row<'a>,
    header: &Header<'a>,
    columns: &[Column<'a>],
    directory: &Directory,
    reading: &mut Reading,
) -> Result<Option<DraftAdjustment>> {
    let mut amounts = NamedAmounts::new();
    for column in columns {
        let amount = column.number_in(row, reading.draft);
        let amount = reading.note(amount)?.flatten();
        amounts.extend(amount.map(|amount| (column.name.clone(), amount)));
    }
    let Some((column, condition)) = header.cell(row, Role::When) else {
        if !amounts.is_empty() {
            let column = header.column(Role::When).unwrap_or_default();
            reading.refuse(
                row,
                column,
                "the row has amounts but no condition; write true if they always apply",
            )?;
        }
        return Ok(None);
    };
    let when = formula::read(row, column, directory, reading);
    let when = reading.note_at(row, column, when)?;
    let counted = counted_options(row, header, directory, reading)?;
    let size: usize = amounts
        .iter()
        .map(|amount| size_of_val(amount) + amount.0.len())
        .sum();
    let spent = reading.spend(size.saturating_mul(counted.len()));
    reading.note_at(row, column, spent)?;
    let per_unit: Vec<_> = counted
        .into_iter()
        .map(|option| (option, amounts.clone()))
        .collect();
    let name = header
        .cell(row, Role::Name)
        .map_or(condition, |(_, name)| name);
    Ok(when.map(|when| DraftAdjustment {
        name: name.to_owned(),
        when,
        owner: None,
        attributes: if per_unit.is_empty() {
            amounts
        } else {
            Vec::new()
        },
        per_unit,
    }))
}

/// The options for each of whose units the row's amounts are added.
fn counted_options<'a>(
    row: Row<'a>,
    header: &Header<'a>,
    directory: &Directory,
    reading: &mut Reading,
) -> Result<Vec<FeatureId>> {
    let mut options = Vec::new();
    if let Some((column, text)) = header.cell(row, Role::Per) {
        for name in parts(text, &[';', '|', '\n', '\r'], directory) {
            let found = directory.option(name, reading.draft);
            options.extend(reading.note_at(row, column, found)?);
        }
    }
    options.sort_unstable();
    options.dedup();
    Ok(options)
}

//! Tells from its header what each further sheet holds, and hands it to its reader.

use super::directory::Directory;
use super::grid::Grid;
use super::headings::{Headings, Role, TOP_ROWS};
use super::page::Page;
use super::reading::Reading;
use super::{adjustments, combinations, rules};
use crate::formats::numbers::Amount;
use crate::formats::table::column::known_attribute;
use crate::formats::table::sheet::Row;
use crate::model::{Draft, Result};

enum Kind<'a> {
    Combinations(Row<'a>),
    Grid(Grid<'a>),
    Adjustments(Row<'a>),
    Rules(Row<'a>),
}

pub fn read<'a>(
    pages: impl Iterator<Item = &'a Page>,
    headings: &Headings,
    directory: &Directory,
    reading: &mut Reading<'a>,
) -> Result<()> {
    let mut sheets_of_rules = Vec::new();
    for page in pages {
        reading.page = page;
        match kind(page, headings, directory, reading.draft) {
            Some(Kind::Combinations(header)) => combinations::read(header, directory, reading)?,
            Some(Kind::Grid(grid)) => grid.read(directory, reading)?,
            Some(Kind::Adjustments(header)) => {
                adjustments::read(header, headings, directory, reading)?
            }
            Some(Kind::Rules(header)) => sheets_of_rules.push((page, header)),
            None => {
                let reason = reason_to_skip(page, headings, directory, reading.draft);
                let message = format!("{} was not read: {reason}", page.title());
                reading.draft.warn("unread_sheet", message);
            }
        }
    }
    // A rule may add up an attribute that only an adjustment has.
    for (page, header) in sheets_of_rules {
        reading.page = page;
        rules::read(header, headings, directory, reading)?;
    }
    Ok(())
}

fn kind<'a>(
    page: &'a Page,
    headings: &Headings,
    directory: &Directory,
    draft: &Draft,
) -> Option<Kind<'a>> {
    if headings.main_row(page).is_some() {
        return None;
    }
    let top = page.sheet.rows_from(0).take(TOP_ROWS);
    let is_one_column = top.clone().all(|row| row.filled().count() == 1);
    // Beside wider rows, a lone word is a title, even in cells that are merged.
    let is_title = |row: Row| {
        let mut cells = row.filled().map(|(_, text)| text);
        let first = cells.next();
        cells.all(|text| Some(text) == first) && !is_one_column
    };
    // Workbooks also hold lists of the categories, change logs and legends, which have the same words in them.
    let by_header = |row: Row<'a>| {
        let below = page.sheet.rows_from(row.index() + 1).take(TOP_ROWS);
        let is_lone = row.filled().count() == 1;
        let is_option = |(_, text): (usize, &str)| !directory.options_spelt(text).is_empty();
        let has_options = || below.clone().flat_map(Row::filled).any(is_option);
        let is_amount = |(_, text): (usize, &str)| Amount::read(text).is_some();
        let has_amounts = || below.clone().flat_map(Row::filled).any(is_amount);
        if combinations::is_header(row, directory) && (!is_lone || has_options()) {
            Some(Kind::Combinations(row))
        } else if headings.has(row, Role::When) && (has_attribute(row, draft) || has_amounts()) {
            Some(Kind::Adjustments(row))
        } else if headings.has(row, Role::Rule) && (is_lone || headings.has(row, Role::Message)) {
            Some(Kind::Rules(row))
        } else {
            None
        }
    };
    let mut untitled = top.clone().filter(|&row| !is_title(row));
    let grid = || {
        top.clone()
            .find_map(|row| Grid::at(row, &page.sheet, directory))
    };
    // Under a lone "rule", a wider row is a fault to be named.
    let rules = || {
        top.clone()
            .filter(|&row| headings.has(row, Role::Rule))
            .find_map(by_header)
    };
    untitled
        .find_map(by_header)
        .or_else(|| grid().map(Kind::Grid))
        .or_else(rules)
}

fn has_attribute(header: Row, draft: &Draft) -> bool {
    header
        .filled()
        .any(|(_, text)| known_attribute(text, draft).is_some())
}

fn reason_to_skip(
    page: &Page,
    headings: &Headings,
    directory: &Directory,
    draft: &Draft,
) -> String {
    if page.sheet.row_count() == 0 {
        return "it is empty".to_owned();
    }
    if headings.main_row(page).is_some() {
        return "only the first sheet with categories and options is; move its rows there"
            .to_owned();
    }
    let is_category = |text: &str| !directory.categories_spelt(text).is_empty();
    let near_miss = |row: Row| {
        row.filled().find(|(_, text)| is_category(text))?;
        let (column, text) = row.filled().find(|(_, text)| !is_category(text))?;
        let error = directory.category(text, draft).err()?;
        let detail = row.blame(column, error).detail;
        Some(format!(
            "every header of a table must be a category, but in {detail}"
        ))
    };
    let found = page.sheet.rows_from(0).take(TOP_ROWS).find_map(near_miss);
    found.unwrap_or_else(|| {
        "its headers are not categories, \"rule\" and \"message\", or \"when\" and attributes, nor is it a grid of options \
         with marks".to_owned()
    })
}

//! Tells from its header what each further sheet holds, and hands it to its reader.

use super::directory::Directory;
use super::grid::Grid;
use super::headings::{Headings, Role, TOP_ROWS};
use super::page::Page;
use super::reading::Reading;
use super::{adjustments, combinations, rules};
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
        match kind(page, headings, directory) {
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

fn kind<'a>(page: &'a Page, headings: &Headings, directory: &Directory) -> Option<Kind<'a>> {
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
    let by_header = |row: Row<'a>| match () {
        () if combinations::is_header(row, directory) => Some(Kind::Combinations(row)),
        () if headings.has(row, Role::When) => Some(Kind::Adjustments(row)),
        () if headings.has(row, Role::Rule) => Some(Kind::Rules(row)),
        () => None,
    };
    let headed = top
        .clone()
        .filter(|&row| !is_title(row))
        .find_map(by_header);
    let grid = || {
        top.clone()
            .find_map(|row| Grid::at(row, &page.sheet, directory))
    };
    // Under a lone "rule", a wider row is a fault to be named.
    let formulas = || {
        top.clone()
            .filter(|&row| headings.heads_formulas(row))
            .find_map(by_header)
    };
    headed.or_else(|| grid().map(Kind::Grid)).or_else(formulas)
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
        "its headers are not categories, \"rule\" or \"when\", nor is it a grid of options with marks".to_owned()
    })
}

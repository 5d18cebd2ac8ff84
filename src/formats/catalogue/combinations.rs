//! Reads a table whose headers are categories, with a row for each allowed combination.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::columns::stray_cell;
use super::directory::{Directory, folded, parts};
use super::reading::Reading;
use crate::formats::table::sheet::Row;
use crate::model::{Draft, Error, FeatureId, Result, TableBuilder, TableKind, listed, shown};

pub fn is_header(row: Row, directory: &Directory) -> bool {
    row.filled()
        .all(|(_, text)| !directory.categories_spelt(text).is_empty())
}

/// One category of a table, and what the table's cells have said of it.
pub struct Axis {
    pub category: FeatureId,
    /// They are always selected, so every cell must admit them.
    subcategories: Vec<FeatureId>,
    named: HashSet<FeatureId>,
    has_any: bool,
}

impl Axis {
    pub fn new(category: FeatureId, directory: &Directory, draft: &Draft) -> Axis {
        let children = draft.children(category);
        Axis {
            category,
            subcategories: children
                .filter(|&child| directory.is_category(child))
                .collect(),
            named: HashSet::new(),
            has_any: false,
        }
    }

    /// Adds a cell of these options. With none, it matches any.
    pub fn push(&mut self, options: &[FeatureId], table: &mut TableBuilder) {
        self.named.extend(options);
        match (options, &self.subcategories[..]) {
            ([], _) => {
                self.has_any = true;
                table.push_any();
            }
            (_, []) => table.push(options),
            (_, subcategories) => table.push(&[options, subcategories].concat()),
        }
    }

    /// An option that was added to the catalogue and forgotten here would vanish from the shop unseen.
    fn warn_of_missing(&self, directory: &Directory, reading: &mut Reading) {
        let options = directory.options_of(self.category);
        let missing = options.filter(|option| !self.named.contains(option));
        let names = listed(missing.map(|option| directory.path(option)));
        if !self.has_any && !names.is_empty() {
            let message = format!(
                "{} allows no combination with {names}",
                reading.page.title()
            );
            reading.draft.warn("not_in_table", message);
        }
    }
}

/// Adds the table under its page's name.
pub fn finish(
    table: TableBuilder,
    axes: &[Axis],
    directory: &Directory,
    reading: &mut Reading,
) -> Result<()> {
    for axis in axes {
        axis.warn_of_missing(directory, reading);
    }
    let added = reading
        .draft
        .add_table(table.finish(reading.page.table_name(), None));
    reading.note(added).map(drop)
}

pub fn read<'a>(header: Row<'a>, directory: &Directory, reading: &mut Reading<'a>) -> Result<()> {
    let mut categories = Vec::new();
    for (column, text) in header.filled() {
        let found = directory.category(text, reading.draft);
        let Some(category) = reading.note_at(header, column, found)? else {
            return Ok(());
        };
        categories.push(category);
    }
    let begun = reading
        .draft
        .begin_table(TableKind::Allowed, categories.clone());
    let Some(mut table) = reading.note_at(header, 0, begun)? else {
        return Ok(());
    };
    let columns: Vec<usize> = header.filled().map(|(column, _)| column).collect();
    let axis = |&category| Axis::new(category, directory, reading.draft);
    let mut axes: Vec<Axis> = categories.iter().map(axis).collect();
    // A large table has few different cells, and a fault in one is told once.
    let mut known: HashMap<(usize, &str), Vec<FeatureId>> = HashMap::new();
    for row in reading.rows_below(header) {
        if let Some((column, detail)) = stray_cell(row, header) {
            reading.refuse(row, column, detail)?;
        }
        for (&column, axis) in columns.iter().zip(&mut axes) {
            let text = row.cell(column);
            let options = match known.entry((column, text)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let found = options_in(text, axis.category, directory, reading.draft);
                    entry.insert(reading.note_at(row, column, found)?.unwrap_or_default())
                }
            };
            axis.push(options, &mut table);
        }
        let size = reading.draft.check_table_size(table.size());
        reading.note_at(row, 0, size)?;
    }
    finish(table, &axes, directory, reading)
}

/// The options that a cell lists, or none if it matches any.
fn options_in(
    text: &str,
    category: FeatureId,
    directory: &Directory,
    draft: &Draft,
) -> Result<Vec<FeatureId>> {
    let is_any = matches!(folded(text).as_str(), "" | "*" | "any");
    if is_any && directory.spelt_in(category, text).is_empty() {
        return Ok(Vec::new());
    }
    let names = parts(text, &['|', ';', '\n', '\r'], directory);
    if names.is_empty() {
        return Err(Error::invalid_model(format!(
            "{} names no option; leave the cell empty for any",
            shown(text)
        )));
    }
    let option = |name: &&str| directory.option_in(category, name, draft);
    names.iter().map(option).collect()
}

//! Reads a grid of one category's options against another's, with a mark in each allowed pair.

use std::collections::BTreeMap;

use super::cells::mark;
use super::combinations::{Axis, finish};
use super::directory::Directory;
use super::headings::TOP_ROWS;
use super::reading::Reading;
use crate::formats::table::sheet::{Row, Sheet};
use crate::model::{Draft, Error, FeatureId, Result, TableKind, listed, shown};

/// These bound the work on labels such as "Yes", which any number of categories may have.
const MOST_NAMESAKES: usize = 4096;
const MOST_CATEGORIES: usize = 256;

pub struct Grid<'a> {
    header: Row<'a>,
    /// The column of the rows' labels.
    side: usize,
    /// The categories that the rows and the columns could be of. Labels such as "Black" fit several.
    readings: Vec<(FeatureId, FeatureId)>,
}

impl<'a> Grid<'a> {
    /// The grid that has this row as its header, if there is one. A few wrong cells are faults, and make it no less a
    /// grid.
    pub fn at(header: Row<'a>, sheet: &'a Sheet, directory: &Directory) -> Option<Grid<'a>> {
        let is_option = |text: &str| !directory.options_spelt(text).is_empty();
        let below = sheet.rows_from(header.index() + 1).take(TOP_ROWS);
        let first_option = |row: Row<'a>| row.filled().find(|(_, text)| is_option(text));
        let (side, _) = below.clone().find_map(first_option)?;
        let beside = |row: Row<'a>| row.filled().filter(move |&(column, _)| column > side);
        let body = below.clone().flat_map(beside);
        if !body.clone().any(|(_, text)| mark(text).is_some()) {
            return None;
        }
        let across = likeliest(
            beside(header).map(|(_, text)| text).take(TOP_ROWS),
            directory,
        );
        let down = likeliest(below.map(|row| row.cell(side)), directory);
        let pairs = down
            .iter()
            .flat_map(|&down| across.iter().map(move |&across| (down, across)));
        let readings: Vec<_> = pairs.filter(|(down, across)| down != across).collect();
        (!readings.is_empty()).then_some(Grid {
            header,
            side,
            readings,
        })
    }

    /// The categories of the rows and of the columns. In doubt the corner tells, as `CPU \ Board`.
    fn categories(&self, directory: &Directory, draft: &Draft) -> Result<(FeatureId, FeatureId)> {
        let corner = self.header.cell(self.side);
        let (rows, columns) = corner.split_once('\\').unwrap_or((corner, ""));
        let admits = |text: &str, category: &FeatureId| {
            let named = directory.categories_spelt(text);
            named.is_empty() || named.contains(category)
        };
        let is_named = |(down, across): &&(_, _)| admits(rows, down) && admits(columns, across);
        let named: Vec<_> = self.readings.iter().filter(is_named).collect();
        if let ([only], _) | (_, &[only]) = (&self.readings[..], &named[..]) {
            return Ok(*only);
        }
        let mut categories: Vec<FeatureId> = self
            .readings
            .iter()
            .flat_map(|&(down, across)| [down, across])
            .collect();
        categories.sort_unstable();
        categories.dedup();
        Err(Error::invalid_model(format!(
            "the grid's labels fit the categories {}; write here which are meant, as \"Rows \\ Columns\"",
            listed(categories.iter().map(|&category| draft.name_of(category)))
        )))
    }

    pub fn read(&self, directory: &Directory, reading: &mut Reading<'a>) -> Result<()> {
        let header = self.header;
        let found = self.categories(directory, reading.draft);
        let Some((down, across)) = reading.note_at(header, self.side, found)? else {
            return Ok(());
        };
        let mut columns = BTreeMap::new();
        for (column, text) in header.filled().filter(|&(column, _)| column > self.side) {
            let found = directory.option_in(across, text, reading.draft);
            columns.extend(
                reading
                    .note_at(header, column, found)?
                    .map(|option| (column, option)),
            );
        }
        let mut table = reading
            .draft
            .begin_table(TableKind::Allowed, vec![down, across])?;
        let mut axes = [down, across].map(|category| Axis::new(category, directory, reading.draft));
        for row in reading.rows_below(header) {
            let found = directory.option_in(down, row.cell(self.side), reading.draft);
            let option = reading.note_at(row, self.side, found)?;
            let marked = self.marked(row, &columns, reading)?;
            if let Some(option) = option.filter(|_| !marked.is_empty()) {
                axes[0].push(&[option], &mut table);
                axes[1].push(&marked, &mut table);
            }
            let size = reading.draft.check_table_size(table.size());
            reading.note_at(row, self.side, size)?;
        }
        finish(table, &axes, directory, reading)
    }

    /// The options above the row's marks.
    fn marked(
        &self,
        row: Row,
        columns: &BTreeMap<usize, FeatureId>,
        reading: &mut Reading,
    ) -> Result<Vec<FeatureId>> {
        let mut marked = Vec::new();
        for (column, text) in row.filled().filter(|&(column, _)| column > self.side) {
            let problem = match mark(text) {
                _ if self.header.cell(column).is_empty() => {
                    "has no option above it; add one, or clear the cell"
                }
                None => {
                    "is no mark; write x where the pair is allowed, and nothing where it is not"
                }
                Some(is_marked) => {
                    marked.extend(columns.get(&column).filter(|_| is_marked));
                    continue;
                }
            };
            reading.refuse(row, column, format!("{} {problem}", shown(text)))?;
        }
        Ok(marked)
    }
}

/// The categories that have the most of these labels, if that is at least half of them.
fn likeliest<'a>(labels: impl Iterator<Item = &'a str>, directory: &Directory) -> Vec<FeatureId> {
    let mut counts: BTreeMap<FeatureId, usize> = BTreeMap::new();
    let mut total = 0;
    for label in labels {
        total += 1;
        let options = directory.options_spelt(label).iter().take(MOST_NAMESAKES);
        let mut categories: Vec<FeatureId> = options
            .map(|&option| directory.category_of(option))
            .collect();
        categories.dedup();
        for category in categories {
            *counts.entry(category).or_default() += 1;
        }
    }
    let best = counts.values().copied().max().unwrap_or(0);
    let likeliest = counts
        .into_iter()
        .filter(|&(_, count)| count == best && 2 * count >= total);
    likeliest
        .map(|(category, _)| category)
        .take(MOST_CATEGORIES)
        .collect()
}

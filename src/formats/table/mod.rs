//! Reads an attribute table as spreadsheets and research tools save it: one row a feature, one column an attribute.

pub mod column;
pub mod delimited;
pub mod header;
mod layout;
pub mod names;
pub mod sheet;

use std::collections::HashSet;

use column::{Column, Convention};
use layout::{Layout, SAMPLE_ROWS, heads_variables};
use names::{Key, Names};
use sheet::{Row, Separator, Sheet};

use super::text::Source;
use super::{json, native};
use crate::model::{Draft, Error, FeatureId, IdVec, Place, Result, filled, shown};

/// `has_variables` says that the model came from DIMACS, so that a number can stand for a name.
pub fn read(text: &str, has_variables: bool, draft: &mut Draft) -> Result<()> {
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    if text
        .trim_start_matches(|next: char| next == '[' || next.is_whitespace())
        .starts_with('{')
    {
        return native::overlay(json::parse_upload(text, &draft.caps)?.root(), draft);
    }
    let source = Source::new(text);
    let names = Names::new(draft);
    let (separator, layout) = best_layout(&source, &names, has_variables, draft)?;
    let sheet = delimited::split(&source, separator, usize::MAX, draft.caps.formula_size())?;
    Table {
        sheet: &sheet,
        layout,
        names,
    }
    .read(draft)
}

/// The separator under which the most rows name a feature.
fn best_layout(
    source: &Source,
    names: &Names,
    has_variables: bool,
    draft: &Draft,
) -> Result<(Separator, Layout)> {
    let mut candidates = Vec::new();
    for separator in delimited::SEPARATORS {
        let sample = delimited::split(source, separator, SAMPLE_ROWS, draft.caps.formula_size())?;
        if let Some(layout) = Layout::find(&sample, names, has_variables, draft) {
            // Headers and names have spaces in them too, so spaces separate only where nothing else does as well.
            let fit = (
                layout.known_rows,
                separator != Separator::Spaces,
                sample.row(layout.header_row).width(),
            );
            candidates.push((fit, separator, layout));
        }
    }
    let best = candidates.into_iter().max_by_key(|(fit, ..)| *fit);
    best.map(|(_, separator, layout)| (separator, layout)).ok_or_else(|| {
        let detail = "the table needs a header row, such as \"feature,cost,memory\", above one row for each feature";
        Error::invalid_model(detail).at(Place::at(1, 1))
    })
}

struct Table<'a> {
    sheet: &'a Sheet,
    layout: Layout,
    names: Names,
}

impl<'a> Table<'a> {
    fn read(&self, draft: &mut Draft) -> Result<()> {
        let mut columns = self.columns(draft)?;
        let rows = self.rows_with_features(&columns, draft)?;
        if rows.is_empty() {
            draft.warn(
                "empty_table",
                "the table has a header but no rows".to_owned(),
            );
        }
        for &(row, _) in &rows {
            columns.iter_mut().for_each(|column| column.survey(row));
        }
        let convention = Convention::of(&columns, self.sheet.separator);
        for column in &mut columns {
            column.settle(convention, draft)?;
        }
        for &(row, feature) in &rows {
            columns
                .iter()
                .try_for_each(|column| column.set(feature, row, draft))?;
        }
        columns.into_iter().for_each(|column| column.finish(draft));
        Ok(())
    }

    fn header(&self) -> Row<'a> {
        self.sheet.row(self.layout.header_row)
    }

    fn columns(&self, draft: &Draft) -> Result<Vec<Column<'a>>> {
        let header = self.header();
        if let Some(rival) = self.layout.rival_column {
            let detail = "two columns hold features' names; write \"feature\" above the one that the rows are about";
            return Err(header.blame(rival, Error::invalid_model(detail)));
        }
        let most = 4 * draft.caps.attributes;
        let mut columns = Vec::new();
        let mut names = HashSet::new();
        for (index, text) in header
            .filled()
            .filter(|&(index, _)| index != self.layout.name_column)
        {
            // A sign that marks the header as a remark is no part of its first name.
            let unmarked = text
                .strip_prefix('#')
                .filter(|rest| index == 0 && !rest.is_empty());
            let column = Column::new(index, unmarked.map_or(text, str::trim_start), draft);
            let spelling = if column.is_known {
                column.name.clone()
            } else {
                column.name.to_lowercase()
            };
            if !names.insert(spelling) {
                let error = Error::invalid_model(format!(
                    "there are two columns for {}",
                    shown(&column.name)
                ));
                return Err(header.blame(index, error));
            }
            if columns.len() > most {
                return Err(Error::limit_exceeded(format!(
                    "the table has more than {most} columns"
                )));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// Checks the shape of each row below the header, and finds its feature.
    fn rows_with_features(
        &self,
        columns: &[Column],
        draft: &Draft,
    ) -> Result<Vec<(Row<'a>, FeatureId)>> {
        let rows = self
            .sheet
            .rows_from(self.layout.header_row + 1)
            .filter(|&row| !self.is_remark(row, draft));
        let usual_width = rows
            .clone()
            .map(Row::width)
            .min()
            .unwrap_or(0)
            .max(self.header().width());
        let mut is_given: IdVec<FeatureId, bool> = filled(false, draft.feature_count());
        let mut found = Vec::new();
        for row in rows {
            self.check_quotes(row, draft)?;
            let feature = self.feature(row, draft)?;
            if std::mem::replace(&mut is_given[feature], true) {
                let error = Error::invalid_model(format!(
                    "{} has a second row",
                    shown(draft.name_of(feature))
                ));
                return Err(row.blame(self.layout.name_column, error));
            }
            self.check_width(row, usual_width)?;
            self.check_headers(row, columns)?;
            found.push((row, feature));
        }
        Ok(found)
    }

    /// A row that begins with `#` and has no value to lose.
    fn is_remark(&self, row: Row, draft: &Draft) -> bool {
        let names_feature = || {
            self.names
                .lookup(self.layout.key, row.raw(self.layout.name_column), draft)
                .is_some()
        };
        row.cell(0).starts_with('#') && row.filled().count() == 1 && !names_feature()
    }

    fn feature(&self, row: Row, draft: &Draft) -> Result<FeatureId> {
        let column = self.layout.name_column;
        self.names
            .find(self.layout.key, row.raw(column), draft)
            .map_err(|error| {
                let detail = error.detail + self.advice(row);
                row.blame(column, Error { detail, ..error })
            })
    }

    /// What may have gone wrong, if the row names no feature.
    fn advice(&self, row: Row) -> &'static str {
        let column = self.layout.name_column;
        let has_digits = |cell: &str| cell.contains(|next: char| next.is_ascii_digit());
        let is_number = row.cell(column).bytes().all(|byte| byte.is_ascii_digit())
            && has_digits(row.cell(column));
        if row.index() == self.layout.header_row + 1
            && !row.filled().any(|(_, cell)| has_digits(cell))
        {
            " (if this row is the header, write \"feature\" here)"
        } else if is_number
            && self.layout.key == Key::Name
            && heads_variables(self.header().cell(column))
        {
            " (a number stands for a feature only beside a DIMACS model)"
        } else if is_number && self.layout.key == Key::Name {
            " (if these are the numbers of DIMACS variables, write \"variable\" above them)"
        } else {
            ""
        }
    }

    /// A quote that is never closed draws the rows below into its cell.
    fn check_quotes(&self, row: Row, draft: &Draft) -> Result<()> {
        let Separator::Character(separator) = self.sheet.separator else {
            return Ok(());
        };
        let is_row = |line: &str| {
            let mut cells = line.split(char::from(separator));
            let is_wide = cells.clone().count() >= self.header().width().saturating_sub(1).max(2);
            let name = cells.nth(self.layout.name_column);
            is_wide
                && name
                    .is_some_and(|name| self.names.lookup(self.layout.key, name, draft).is_some())
        };
        match row
            .filled()
            .find(|(_, cell)| cell.lines().skip(1).any(is_row))
        {
            Some((column, _)) => Err(row.blame(
                column,
                Error::invalid_model("its quote is not closed, so it takes in the rows below"),
            )),
            None => Ok(()),
        }
    }

    /// Finds cells that have slipped into another column.
    fn check_width(&self, row: Row, usual_width: usize) -> Result<()> {
        let header_width = self.header().width();
        if self.sheet.separator == Separator::Spaces && row.width() != header_width {
            let detail = format!(
                "the row has {} cells and the header {header_width}; between spaces, write - for an empty cell, and \
                 put a cell with a space in quotes",
                row.width()
            );
            return Err(row.blame(row.width().min(header_width), Error::invalid_model(detail)));
        }
        if self.sheet.separator != Separator::Character(b',') || row.width() <= usual_width {
            return Ok(());
        }
        // An unquoted 1,234 moves the cells after it, which goes unseen if the last is empty.
        let is_split = |&column: &usize| {
            column != self.layout.name_column
                && row
                    .raw(column)
                    .ends_with(|last: char| last.is_ascii_digit())
                && row
                    .raw(column + 1)
                    .starts_with(|first: char| first.is_ascii_digit())
        };
        let detail =
            "the row has more cells than the others; a number with a comma in it must be in quotes";
        (0..row.width()).find(is_split).map_or(Ok(()), |column| {
            Err(row.blame(column, Error::invalid_model(detail)))
        })
    }

    fn check_headers(&self, row: Row, columns: &[Column]) -> Result<()> {
        for (index, text) in row
            .filled()
            .filter(|&(index, _)| index != self.layout.name_column)
        {
            // Data frames are saved with their rows' numbers in front.
            let is_row_number = index == 0 && text.bytes().all(|byte| byte.is_ascii_digit());
            if !is_row_number
                && columns
                    .binary_search_by_key(&index, |column| column.index)
                    .is_err()
            {
                let detail = format!(
                    "{} has no header above it; a value with the separator in it must be in quotes",
                    shown(text)
                );
                return Err(row.blame(index, Error::invalid_model(detail)));
            }
        }
        Ok(())
    }
}

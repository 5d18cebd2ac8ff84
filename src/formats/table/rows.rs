//! Reads the rows of an attribute table whose layout is known.

use std::collections::HashSet;

use super::column::{Column, Convention};
use super::layout::{Layout, heads_variables};
use super::matcher::Matcher;
use super::names::Key;
use super::sheet::{CellKind, Row, Separator, Sheet};
use crate::model::{Code, Draft, Error, Faults, FeatureId, Result, shown};

/// The features that a row is about, or what is wrong with it.
type Outcome = std::result::Result<Vec<FeatureId>, Box<Error>>;

pub struct Table<'a> {
    pub sheet: &'a Sheet,
    pub layout: Layout,
    pub matcher: Matcher,
}

impl<'a> Table<'a> {
    pub fn read(mut self, draft: &mut Draft) -> Result<()> {
        let mut columns = self.columns(draft)?;
        if self.sheet.row_count() == self.layout.header_row + 1 {
            draft.warn(
                "empty_table",
                "the table has a header but no rows".to_owned(),
            );
        }
        let rows = self.matched_rows(&columns, draft)?;
        for (row, _) in rows.iter().filter(|(_, outcome)| outcome.is_ok()) {
            columns.iter_mut().for_each(|column| column.survey(*row));
        }
        let convention = Convention::of(&columns, self.sheet.separator);
        let mut faults = Faults::default();
        for column in &mut columns {
            faults.note(column.settle(convention, draft))?;
        }
        for (row, outcome) in rows {
            let Some(features) = faults.note(outcome.map_err(|error| *error))? else {
                continue;
            };
            for column in &columns {
                faults.note(
                    features
                        .iter()
                        .try_for_each(|&feature| column.set(feature, row, draft)),
                )?;
            }
        }
        faults.finish()?;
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
            .filter(|&(index, _)| index != self.layout.name_column && !header.repeats_left(index))
        {
            header.value(index)?;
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

    /// The rows below the header that are not skipped, as far as a refusal can list their faults.
    fn matched_rows(
        &mut self,
        columns: &[Column],
        draft: &mut Draft,
    ) -> Result<Vec<(Row<'a>, Outcome)>> {
        let rows = self.sheet.rows_from(self.layout.header_row + 1);
        let widths = rows
            .clone()
            .filter(|&row| !self.is_remark(row, draft))
            .map(Row::width);
        let usual_width = widths.min().unwrap_or(0).max(self.header().width());
        let mut matched = Vec::new();
        let mut fault_count = 0;
        for row in rows {
            draft.poll(row.index())?;
            match self.match_row(row, usual_width, columns, draft) {
                Ok(features) if features.is_empty() => {}
                Ok(features) => matched.push((row, Ok(features))),
                Err(error) => {
                    matched.push((row, Err(Box::new(error))));
                    fault_count += 1;
                }
            }
            if fault_count == Faults::MOST {
                break;
            }
        }
        Ok(matched)
    }

    /// Checks the row's shape, and finds its features.
    fn match_row(
        &mut self,
        row: Row,
        usual_width: usize,
        columns: &[Column],
        draft: &mut Draft,
    ) -> Result<Vec<FeatureId>> {
        if self.is_remark(row, draft) {
            return Ok(Vec::new());
        }
        if self.sheet.separator == Separator::Cells {
            self.check_merged_headers(row)?;
            let stray_count = self.warn_of_strays(row, columns, draft);
            let has_only_strays = stray_count == row.filled().count();
            return if has_only_strays {
                Ok(Vec::new())
            } else {
                self.features(row, draft)
            };
        }
        self.check_quotes(row, draft)?;
        let features = self.features(row, draft)?;
        if !features.is_empty() {
            self.check_width(row, usual_width)?;
            self.check_headers(row, columns)?;
        }
        Ok(features)
    }

    /// A row that begins with `#` and has no value to lose.
    fn is_remark(&self, row: Row, draft: &Draft) -> bool {
        let names_feature = || {
            self.matcher
                .lookup(self.layout.key, row.raw(self.layout.name_column), draft)
                .is_some()
        };
        row.cell(0).starts_with('#') && row.filled().count() == 1 && !names_feature()
    }

    fn features(&mut self, row: Row, draft: &mut Draft) -> Result<Vec<FeatureId>> {
        let column = self.layout.name_column;
        row.value(column)?;
        let features = self.matcher.take_cell(self.layout.key, row, column, draft);
        features.map_err(|mut error| {
            if error.code == Code::UnknownFeature {
                error.detail += self.advice(row);
            }
            row.blame(column, error)
        })
    }

    /// What may have gone wrong, if the row names no feature.
    fn advice(&self, row: Row) -> &'static str {
        let column = self.layout.name_column;
        let has_digits = |cell: &str| cell.contains(|next: char| next.is_ascii_digit());
        let is_number = row.cell(column).bytes().all(|byte| byte.is_ascii_digit())
            && has_digits(row.cell(column));
        if row.kind(column) == CellKind::Date {
            " (the spreadsheet made a date of it; format the cell as text, and type it again)"
        } else if self.matcher.key_attribute().is_some() || self.sheet.separator == Separator::Cells
        {
            ""
        } else if row.index() == self.layout.header_row + 1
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
                    .is_some_and(|name| self.matcher.lookup(self.layout.key, name, draft).is_some())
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

    /// The filled cells that have no header.
    fn strays<'r>(
        &self,
        row: Row<'r>,
        columns: &[Column],
    ) -> impl Iterator<Item = (usize, &'r str)> {
        row.filled().filter(move |&(index, text)| {
            // Data frames are saved with their rows' numbers in front.
            let is_row_number = index == 0 && text.bytes().all(|byte| byte.is_ascii_digit());
            let has_header = index == self.layout.name_column
                || columns
                    .binary_search_by_key(&index, |column| column.index)
                    .is_ok();
            !has_header && !is_row_number && !row.repeats_left(index)
        })
    }

    fn check_headers(&self, row: Row, columns: &[Column]) -> Result<()> {
        let Some((index, text)) = self.strays(row, columns).next() else {
            return Ok(());
        };
        let detail = format!(
            "{} has no header above it; a value with the separator in it must be in quotes",
            shown(text)
        );
        Err(row.blame(index, Error::invalid_model(detail)))
    }

    /// A header that is merged over two columns names one attribute, so a row cannot have two values there.
    fn check_merged_headers(&self, row: Row) -> Result<()> {
        let is_second = |&(index, _): &(usize, &str)| {
            self.header().repeats_left(index) && !row.repeats_left(index)
        };
        let Some((index, _)) = row.filled().find(is_second) else {
            return Ok(());
        };
        let detail =
            "its header is merged with the one on its left; give each column a header of its own";
        Err(row.blame(index, Error::invalid_model(detail)))
    }

    /// In a workbook no value can slip into the next column, so a cell with no header is a note. Counts them.
    fn warn_of_strays(&self, row: Row, columns: &[Column], draft: &mut Draft) -> usize {
        let mut count = 0;
        for (index, text) in self.strays(row, columns) {
            let message = format!(
                "cell {}: {} has no header of its own, and was left out",
                row.address(index),
                shown(text)
            );
            draft.warn("stray_cell", message);
            count += 1;
        }
        count
    }
}

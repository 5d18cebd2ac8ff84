//! Reads an attribute table as Excel and Sheets save it: one row a feature, one column an attribute.

use std::collections::HashSet;

use csv::StringRecord;

use super::cell::Mark;
use super::column::{Column, agreed_mark, tidy};
use super::layout::{Layout, filled, lookup, records};
use super::text::Source;
use super::{envelope, json_model};
use crate::model::{Draft, Error, Place, Result, shown};

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.trim_start_matches(|next: char| next == '[' || next.is_whitespace()).starts_with('{') {
        return json_model::overlay(envelope::parse(text, &draft.caps)?.root(), draft);
    }
    let layout = Layout::find(text, draft).ok_or_else(|| {
        Error::invalid_model(
            "the table needs a header row, such as \"feature,cost,memory\", above one row for each feature",
        )
        .at(Place::at(1, 1))
    })?;
    let table = Table { source: Source::new(text), layout };
    let mut columns = table.columns(draft)?;
    table.survey(&mut columns, draft)?;
    if table.rows().next().is_none() {
        draft.warn("empty_table", "the table has a header but no rows".to_owned());
    }
    let shared_mark =
        agreed_mark(columns.iter().filter(|column| column.is_numeric()).flat_map(|column| column.marks.iter()));
    // Semicolons go with a decimal comma, so a point in another column is likelier a date's or a version's.
    let shared_mark = shared_mark.filter(|&mark| mark == Mark::Comma || table.layout.separator != b';');
    for record in table.rows() {
        let feature = table.feature(&record, draft)?;
        for (column, text) in columns.iter().filter_map(|column| Some((column, column.cell(&record)?))) {
            let set = column.set(feature, text, shared_mark, table.layout.separator, draft);
            set.map_err(|error| table.at_cell(error, &record, column.index))?;
        }
    }
    for column in columns {
        column.finish(draft);
    }
    Ok(())
}

struct Table<'a> {
    source: Source<'a>,
    layout: Layout,
}

impl Table<'_> {
    fn rows(&self) -> impl Iterator<Item = StringRecord> {
        records(self.source.text, self.layout.separator).skip(self.layout.skipped)
    }

    /// Names the cell as a spreadsheet does. The place's column is the table's, not a character's.
    fn at_cell(&self, error: Error, record: &StringRecord, column: usize) -> Error {
        let rest = &self.source.text[record.position().map_or(0, |position| position.byte() as usize)..];
        let line = self.source.place_of(rest.trim_start_matches(['\n', '\r'])).line.unwrap_or(1);
        let places = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
        let letters =
            places.fold(String::new(), |after, column| format!("{}{after}", char::from(b'A' + (column % 26) as u8)));
        Error { detail: format!("cell {letters}{line}: {}", error.detail), ..error }
            .at(Place::at(line as usize, column + 1))
    }

    fn feature(&self, record: &StringRecord, draft: &Draft) -> Result<u32> {
        let cell = record.get(self.layout.name_column).unwrap_or("");
        let found = match lookup(cell, draft) {
            Some(feature) => Ok(feature),
            None if tidy(cell).is_empty() => Err(Error::invalid_model("the row has values but no feature's name")),
            None => draft.find(tidy(cell)).map_err(|error| self.with_advice(error, record)),
        };
        found.map_err(|error| self.at_cell(error, record, self.layout.name_column))
    }

    /// A title may have been taken for the header.
    fn with_advice(&self, error: Error, record: &StringRecord) -> Error {
        let may_be_header = self.rows().next().as_ref() == Some(record)
            && !record.as_slice().contains(|next: char| next.is_ascii_digit());
        let advice = if may_be_header { " (if this row is the header, write \"feature\" here)" } else { "" };
        Error { detail: error.detail + advice, ..error }
    }

    /// A quote that is never closed draws the rows below into its cell.
    fn holds_a_row(&self, cell: &str, draft: &Draft) -> bool {
        cell.lines().skip(1).any(|line| {
            let mut cells = line.split(char::from(self.layout.separator));
            cells.clone().count() >= self.layout.header.len().saturating_sub(1).max(2)
                && cells.nth(self.layout.name_column).is_some_and(|name| lookup(name, draft).is_some())
        })
    }

    fn columns(&self, draft: &Draft) -> Result<Vec<Column>> {
        let (header, mut columns, mut names) = (&self.layout.header, Vec::new(), HashSet::new());
        if let Some(rival) = self.layout.rival_column {
            let detail = "two columns hold features' names; write \"feature\" above the one that the rows are about";
            return Err(self.at_cell(Error::invalid_model(detail), header, rival));
        }
        for (index, text) in filled(header).filter(|&(index, _)| index != self.layout.name_column) {
            let column = Column::new(index, text, draft);
            if !names.insert(if column.is_known { column.name.clone() } else { column.name.to_lowercase() }) {
                return Err(self.at_cell(
                    Error::invalid_model(format!("there are two columns for {}", shown(&column.name))),
                    header,
                    index,
                ));
            } else if columns.len() > 4 * draft.caps.attributes {
                return Err(Error::limit_exceeded(format!(
                    "the table has more than {} columns",
                    4 * draft.caps.attributes
                )));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// Checks the rows, and learns what each column holds.
    fn survey(&self, columns: &mut [Column], draft: &Draft) -> Result<()> {
        let mut is_given = vec![false; draft.feature_count()];
        let usual_width = self.rows().map(|record| record.len()).min().unwrap_or(0).max(self.layout.header.len());
        for record in self.rows() {
            if let Some(at) = record.iter().position(|cell| self.holds_a_row(cell, draft)) {
                let error = Error::invalid_model("its quote is not closed, so it takes in the rows below");
                return Err(self.at_cell(error, &record, at));
            }
            let feature = self.feature(&record, draft)?;
            if std::mem::replace(&mut is_given[feature as usize], true) {
                let error = Error::invalid_model(format!("{} has a second row", shown(draft.name_of(feature))));
                return Err(self.at_cell(error, &record, self.layout.name_column));
            }
            // An unquoted 1,234 moves the cells after it, which goes unseen if the last is empty.
            let is_split = |&at: &usize| {
                record[at].ends_with(|last: char| last.is_ascii_digit())
                    && record[at + 1].starts_with(|first: char| first.is_ascii_digit())
            };
            let may_be_shifted = self.layout.separator == b',' && record.len() > usual_width;
            if let Some(at) = (0..record.len() - 1)
                .filter(|_| may_be_shifted)
                .find(|at| *at != self.layout.name_column && is_split(at))
            {
                let error = Error::invalid_model(
                    "the row has more cells than the others; a number with a comma in it must be in quotes",
                );
                return Err(self.at_cell(error, &record, at));
            }
            for (index, text) in filled(&record).filter(|&(index, _)| index != self.layout.name_column) {
                let Ok(at) = columns.binary_search_by_key(&index, |column| column.index) else {
                    // Data frames are saved with their rows' numbers in front.
                    if index == 0 && text.bytes().all(|byte| byte.is_ascii_digit()) {
                        continue;
                    }
                    let detail = format!(
                        "{} has no header above it; a value with the separator in it must be in quotes",
                        shown(text)
                    );
                    return Err(self.at_cell(Error::invalid_model(detail), &record, index));
                };
                if let Some(text) = columns[at].cell(&record) {
                    columns[at].count(text);
                }
            }
        }
        Ok(())
    }
}

//! Reads an attribute table as Excel and Sheets save it: one row a feature, one column an attribute.

use std::collections::HashSet;

use csv::{ReaderBuilder, StringRecord};

use super::cell::Amount;
use super::column::{Column, agreed_mark, tidy};
use super::text::Source;
use super::{envelope, json_model};
use crate::model::{Draft, Error, Place, Result, shown};

/// Headers of the column of names, the plainest first.
const NAME_HEADERS: [&str; 7] = ["feature", "features", "feature name", "feature_name", "name", "option", "id"];
/// The header and the separator are looked for in this many rows.
const SAMPLE_ROWS: usize = 200;

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.trim_start().starts_with('{') {
        return json_model::overlay(envelope::parse(text, &draft.caps)?.root(), draft);
    }
    let layouts = [b',', b';', b'\t', b'|'].into_iter().filter_map(|separator| Layout::find(text, separator, draft));
    let layout = layouts.max_by_key(|layout| (layout.known_rows, layout.header.len())).ok_or_else(|| {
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

/// The rows that are not empty.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let reader =
        ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().filter(|record| filled(record).next().is_some())
}

fn filled(record: &StringRecord) -> impl Iterator<Item = (usize, &str)> {
    record.iter().map(tidy).enumerate().filter(|(_, cell)| !cell.is_empty())
}

fn lookup(cell: &str, draft: &Draft) -> Option<u32> {
    draft.lookup(cell).or_else(|| draft.lookup(tidy(cell)))
}

struct Layout {
    separator: u8,
    header: StringRecord,
    /// Rows up to and including the header.
    skipped: usize,
    name_column: usize,
    known_rows: usize,
}

impl Layout {
    /// The header is the row that labels the names, or else the fullest row of words above the first feature.
    fn find(text: &str, separator: u8, draft: &Draft) -> Option<Layout> {
        let rows: Vec<StringRecord> = records(text, separator).take(SAMPLE_ROWS).collect();
        let known = |column: usize| {
            rows.iter().filter(|row| row.get(column).is_some_and(|cell| lookup(cell, draft).is_some())).count()
        };
        let labelled = |row: &StringRecord| {
            let labels = filled(row).filter_map(|(column, cell)| {
                Some((NAME_HEADERS.iter().position(|name| cell.eq_ignore_ascii_case(name))?, column))
            });
            labels.take(8).min_by_key(|&(rank, column)| (known(column) == 0, rank)).map(|(_, column)| column)
        };
        let feature_in = |row: &StringRecord| row.iter().position(|cell| lookup(cell, draft).is_some());
        let is_words = |row: &StringRecord| filled(row).all(|(_, cell)| Amount::read(cell).is_none());
        // A title or a header can be a feature's name too, so the first row of data is one with a number, if any is.
        let first =
            (rows.iter().position(|row| feature_in(row).is_some() && !is_words(row) && labelled(row).is_none()))
                .or_else(|| rows.iter().skip(1).position(|row| feature_in(row).is_some()).map(|at| at + 1));
        let above = &rows[..first.unwrap_or(rows.len())];
        let candidates =
            above.iter().enumerate().filter(|(_, row)| row.len() > 1 && filled(row).any(|(column, _)| column > 0));
        let (at, header) = candidates
            .filter(|(at, row)| labelled(row).is_some() || (is_words(row) && (*at == 0 || feature_in(row).is_none())))
            .max_by_key(|(_, row)| (labelled(row).is_some(), filled(row).count()))?;
        let by_content = first.and_then(|first| feature_in(&rows[first]));
        let name_column = labelled(header)
            .filter(|&column| known(column) > 0)
            .or(by_content)
            .or_else(|| labelled(header))
            .unwrap_or(0);
        Some(Layout { separator, header: header.clone(), skipped: at + 1, name_column, known_rows: known(name_column) })
    }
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
            None => draft.find(tidy(cell)),
        };
        found.map_err(|error| self.at_cell(error, record, self.layout.name_column))
    }

    fn columns(&self, draft: &Draft) -> Result<Vec<Column>> {
        let (header, mut columns, mut names) = (&self.layout.header, Vec::new(), HashSet::new());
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

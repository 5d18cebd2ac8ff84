//! Reads an attribute table as Excel and Sheets save it: one row a feature, one column an attribute.

use std::collections::HashSet;

use csv::{ReaderBuilder, StringRecord};

use super::cell::{Amount, Mark};
use super::text::Source;
use super::{envelope, json_model, json_string};
use crate::model::{Draft, Error, Place, Result, shown};

/// Headers of the column of names, the plainest first.
const NAME_HEADERS: [&str; 7] = ["feature", "features", "feature name", "feature_name", "name", "option", "id"];
/// Headers of codes, which are text even when they are all digits.
const CODE_HEADERS: [&str; 7] = ["sku", "id", "code", "ean", "gtin", "upc", "isbn"];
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

fn agreed_mark<'a>(mut marks: impl Iterator<Item = &'a Mark>) -> Option<Mark> {
    let first = *marks.next()?;
    marks.all(|mark| *mark == first).then_some(first)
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

/// Typed by hand, a quoted cell may follow a space, and then keeps its quotes.
fn tidy(cell: &str) -> &str {
    let unquoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(cell).trim()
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
        for record in self.rows() {
            let feature = self.feature(&record, draft)?;
            if std::mem::replace(&mut is_given[feature as usize], true) {
                let error = Error::invalid_model(format!("{} has a second row", shown(draft.name_of(feature))));
                return Err(self.at_cell(error, &record, self.layout.name_column));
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

#[derive(Default)]
struct Column {
    index: usize,
    name: String,
    unit: Option<String>,
    /// The model already has numbers for it, or computes with it.
    is_known: bool,
    is_text: bool,
    numbers: usize,
    words: usize,
    /// The decimal marks that some cell can only be read with.
    marks: Vec<Mark>,
    currency: Option<&'static str>,
}

impl Column {
    /// A header such as `cost (€)` or `memory [MB]` gives a unit too.
    fn new(index: usize, header: &str, draft: &Draft) -> Column {
        let known = |name: &str| {
            let mut names = draft.attribute_names();
            names
                .find(|known| *known == name)
                .or_else(|| draft.attribute_names().find(|known| known.to_lowercase() == name.to_lowercase()))
        };
        let split = header.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        let split =
            split.filter(|(name, unit)| !name.trim().is_empty() && !unit.trim().is_empty() && known(header).is_none());
        let (name, unit) = split.map_or((header, None), |(name, unit)| (name.trim(), Some(unit.trim().to_owned())));
        let is_text = CODE_HEADERS.iter().chain(&["label", "description"]).any(|code| name.eq_ignore_ascii_case(code));
        Column {
            index,
            name: known(name).unwrap_or(name).to_owned(),
            unit,
            is_known: known(name).is_some(),
            is_text,
            ..Column::default()
        }
    }

    /// Accounting formats show a dash for nothing.
    fn cell<'a>(&self, record: &'a StringRecord) -> Option<&'a str> {
        let is_dash = |text: &str| matches!(text.trim_matches(['€', '$', '£', ' ']), "-" | "–" | "—");
        record.get(self.index).map(tidy).filter(|text| !text.is_empty() && !is_dash(text))
    }

    /// In a column of per cent, `12%` is 12.
    fn amount(&self, text: &str) -> Option<Amount> {
        Amount::read(self.unit.as_deref().and_then(|unit| text.strip_suffix(unit)).unwrap_or(text))
    }

    fn count(&mut self, text: &str) {
        let Some(amount) = self.amount(text) else {
            self.words += 1;
            return;
        };
        self.numbers += 1;
        self.is_text |= text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
        self.currency = self.currency.or(amount.currency);
        self.marks.extend(amount.mark().filter(|mark| !self.marks.contains(mark)));
    }

    fn is_numeric(&self) -> bool {
        self.is_known || (!self.is_text && self.numbers >= self.words)
    }

    fn set(&self, feature: u32, text: &str, shared_mark: Option<Mark>, separator: u8, draft: &mut Draft) -> Result<()> {
        let name = &self.name;
        if !self.is_numeric() {
            match name.to_lowercase().as_str() {
                "label" => draft.display(feature).label = Some(text.to_owned()),
                "description" => draft.display(feature).description = Some(text.to_owned()),
                _ => draft.set_extra(feature, name, json_string(text)),
            }
            return Ok(());
        }
        let invalid =
            |problem: String| Error::invalid_model(format!("{} under {} {problem}", shown(text), shown(name)));
        let amount = self
            .amount(text)
            .ok_or_else(|| invalid("is not a number; leave the cell empty if there is none".to_owned()))?;
        if let Some(first) = self.currency.filter(|first| amount.currency.is_some_and(|own| own != *first)) {
            return Err(invalid(format!("is not in {first}, as the cells above are")));
        }
        let value = match amount.value(if self.marks.is_empty() { shared_mark } else { agreed_mark(self.marks.iter()) })
        {
            Ok(value) => value,
            // Where the comma separates cells, the point is nearly always the decimal mark.
            Err([with_point, _]) if separator == b',' && text.contains('.') && self.marks.is_empty() => {
                draft.warn(
                    "decimal_point",
                    format!("{} under {} was read as {with_point}, not as thousands", shown(text), shown(name)),
                );
                with_point
            }
            Err([one, other]) => {
                return Err(invalid(format!(
                    "could be {one} or {other}; leave out the thousands separator, or add a trailing 0 to the decimals"
                )));
            }
        };
        draft.set_number(feature, name, value)
    }

    fn finish(self, draft: &mut Draft) {
        if !self.is_numeric() {
            if self.numbers > 0 && self.words > 0 && !self.is_text {
                draft.warn(
                    "not_a_number",
                    format!("most cells under {} are not numbers, so the column was read as text", shown(&self.name)),
                );
            }
            return;
        }
        draft.units.extend(self.unit.or(self.currency.map(str::to_owned)).map(|unit| (self.name.clone(), unit)));
        draft.caseless.extend((!self.is_known).then_some(self.name));
    }
}

//! Finds a table's separator, its header and its column of names.
//!
//! In doubt it takes the higher row for the header, so that a stray row is refused and not skipped.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use csv::{ReaderBuilder, StringRecord};

use super::cell::Amount;
use super::column::{Column, tidy};
use crate::model::Draft;

/// Headers of the column of names, the plainest first. The first four are believed even if no name below is known.
const NAME_HEADERS: [&str; 8] = ["feature", "features", "feature name", "feature_name", "name", "option", "item", "id"];
const SURE_HEADERS: usize = 4;
/// The layout is worked out from this many rows.
const SAMPLE_ROWS: usize = 200;

/// The rows that are not empty.
pub fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let reader =
        ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().filter(|record| filled(record).next().is_some())
}

pub fn filled(record: &StringRecord) -> impl Iterator<Item = (usize, &str)> {
    record.iter().map(tidy).enumerate().filter(|(_, cell)| !cell.is_empty())
}

pub fn lookup(cell: &str, draft: &Draft) -> Option<u32> {
    draft.lookup(cell).or_else(|| draft.lookup(tidy(cell)))
}

/// A row of the sample.
struct Row {
    record: StringRecord,
    /// By column, the features that it names.
    features: BTreeMap<usize, u32>,
    /// Each cell that could head the names: its place in [`NAME_HEADERS`], and its column.
    labels: Vec<(usize, usize)>,
    is_words: bool,
}

impl Row {
    fn new(record: StringRecord, is_top: bool, draft: &Draft) -> Row {
        let rank = |cell: &str| NAME_HEADERS.iter().position(|label| tidy(cell).eq_ignore_ascii_case(label));
        let features: BTreeMap<usize, u32> =
            record.iter().enumerate().filter_map(|(column, cell)| Some((column, lookup(cell, draft)?))).collect();
        let is_words = filled(&record).all(|(_, cell)| Amount::read(cell).is_none());
        // "Option" may just as well be a feature's name, or its type.
        let is_data = features.keys().any(|&column| !is_words || (!is_top && rank(&record[column]).is_none()));
        let labels = filled(&record).filter(|_| !is_data).filter_map(|(column, cell)| Some((rank(cell)?, column)));
        Row { labels: labels.take(NAME_HEADERS.len()).collect(), record, features, is_words }
    }

    fn rank_in(&self, column: usize) -> Option<usize> {
        self.labels.iter().find(|label| label.1 == column).map(|label| label.0)
    }
}

pub struct Layout {
    pub separator: u8,
    pub header: StringRecord,
    /// Rows up to and including the header.
    pub skipped: usize,
    pub name_column: usize,
    /// Another column that could hold the names just as well.
    pub rival_column: Option<usize>,
    known_rows: usize,
}

impl Layout {
    pub fn find(text: &str, draft: &Draft) -> Option<Layout> {
        let layouts =
            [b',', b';', b'\t', b'|'].into_iter().filter_map(|separator| Layout::with(text, separator, draft));
        layouts.max_by_key(|layout| (layout.known_rows, layout.header.len()))
    }

    fn with(text: &str, separator: u8, draft: &Draft) -> Option<Layout> {
        let sample = records(text, separator).take(SAMPLE_ROWS).enumerate();
        let rows: Vec<Row> = sample.map(|(at, record)| Row::new(record, at == 0, draft)).collect();
        let mut named: BTreeMap<usize, HashSet<u32>> = BTreeMap::new();
        for (&column, &feature) in rows.iter().skip(1).flat_map(|row| &row.features) {
            named.entry(column).or_default().insert(feature);
        }
        let known = |column: usize| named.get(&column).map_or(0, HashSet::len);
        let labels = rows.iter().filter(|row| filled(&row.record).nth(1).is_some()).flat_map(|row| &row.labels);
        let labelled = labels.min_by_key(|&&(rank, column)| (rank >= SURE_HEADERS && known(column) == 0, rank));
        let fullest = named.keys().copied().min_by_key(|&column| Reverse(known(column)));
        let trusted = labelled.filter(|&&(rank, column)| rank < SURE_HEADERS || known(column) > 0 || fullest.is_none());
        let name_column = trusted.map(|label| label.1).or(fullest).unwrap_or(0);

        let at = header_row(&rows, name_column, draft)?;
        let is_rival = |&column: &usize| {
            known(column) == known(name_column)
                && rows[at + 1..].iter().any(|row| row.features.get(&column) != row.features.get(&name_column))
        };
        let rival_column = named.keys().copied().find(is_rival).filter(|_| rows[at].rank_in(name_column).is_none());
        let (header, known_rows) = (rows[at].record.clone(), known(name_column));
        Some(Layout { separator, header, skipped: at + 1, name_column, rival_column, known_rows })
    }
}

/// Of the rows above the first feature's, the one that labels the names, or else the fullest row of words.
fn header_row(rows: &[Row], name_column: usize, draft: &Draft) -> Option<usize> {
    let values = |row: &Row| filled(&row.record).filter(|&(column, _)| column != name_column).count();
    let has_values = |row: &Row| values(row) > 0;
    let first_label = rows.iter().position(|row| row.rank_in(name_column).is_some() && has_values(row));
    // A title or a header can be a feature's name too.
    let is_data = |&(at, row): &(usize, &Row)| {
        at > 0 && Some(at) != first_label && row.features.contains_key(&name_column) && has_values(row)
    };
    let end = rows.iter().enumerate().find(is_data).map_or(rows.len(), |(at, _)| at);
    let candidates = rows[..end].iter().enumerate().filter(|(_, row)| row.record.len() > 1 && has_values(row));
    let doubts = |row: &Row| {
        let rank = row.rank_in(name_column);
        let has_attribute =
            filled(&row.record).take(SAMPLE_ROWS).any(|(at, cell)| Column::new(at, cell, draft).is_known);
        let is_feature = row.features.contains_key(&name_column);
        (rank.unwrap_or(usize::MAX), !row.is_words, !has_attribute, is_feature, Reverse(values(row)))
    };
    let headers = candidates.filter(|(_, row)| row.is_words || row.rank_in(name_column).is_some());
    headers.min_by_key(|(_, row)| doubts(row)).map(|(at, _)| at)
}

//! Finds a table's header and its column of names.
//!
//! In doubt it takes the higher row for the header, so that a stray row is refused and not skipped.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use super::column::known_attribute;
use super::header::Header;
use super::matcher::Matcher;
use super::names::{Key, loose};
use super::sheet::{Row, Sheet};
use crate::formats::numbers::{Amount, names_codes, words};
use crate::model::{Draft, FeatureId};

/// Headers of the column of names, the plainest first. The first four are believed even if no name below is known.
const NAME_HEADERS: [&str; 8] = [
    "feature",
    "features",
    "feature name",
    "feature_name",
    "name",
    "option",
    "item",
    "id",
];
const SURE_HEADERS: usize = 4;
/// The words that a header of DIMACS variable numbers is made of.
const VARIABLE_WORDS: &str =
    "feature featureindex featureid variable var index idx id no nr num number literal dimacs";
/// The layout is worked out from this many rows.
pub const SAMPLE_ROWS: usize = 200;

pub struct Layout {
    pub header_row: usize,
    pub name_column: usize,
    pub key: Key,
    /// Another column that could hold the names just as well.
    pub rival_column: Option<usize>,
    /// How many features the sample names.
    pub known_rows: usize,
}

/// A cell that could head the names.
#[derive(Clone, Copy)]
struct Label {
    /// Its place in [`NAME_HEADERS`].
    rank: usize,
    column: usize,
}

struct SampledRow<'a> {
    row: Row<'a>,
    /// By column, the features that it names.
    features: BTreeMap<usize, FeatureId>,
    labels: Vec<Label>,
    is_words: bool,
}

fn rank(cell: &str) -> Option<usize> {
    let name = Header::read(cell.trim_start_matches('#').trim_start()).name;
    NAME_HEADERS
        .iter()
        .position(|label| name.eq_ignore_ascii_case(label))
}

pub fn heads_variables(cell: &str) -> bool {
    let words = words(Header::read(cell).name);
    !words.is_empty()
        && words
            .iter()
            .all(|word| VARIABLE_WORDS.split(' ').any(|known| known == word))
}

impl<'a> SampledRow<'a> {
    fn new(row: Row<'a>, matcher: &Matcher, draft: &Draft) -> SampledRow<'a> {
        let named =
            |(column, _)| Some((column, matcher.lookup_cell(Key::Name, row, column, draft)?));
        let features: BTreeMap<usize, FeatureId> = row.filled().filter_map(named).collect();
        let is_words = row
            .filled()
            .all(|(_, cell)| Amount::without_unit(cell).is_none());
        // "Option" may just as well be a feature's name, or its type.
        let shows_data =
            |&column: &usize| !is_words || (row.index() > 0 && rank(row.cell(column)).is_none());
        let mut labels = Vec::new();
        if !features.keys().any(shows_data) {
            let label = |(column, cell)| {
                Some(Label {
                    rank: rank(cell)?,
                    column,
                })
            };
            labels.extend(row.filled().filter_map(label).take(NAME_HEADERS.len()));
        }
        SampledRow {
            row,
            features,
            labels,
            is_words,
        }
    }

    fn rank_in(&self, column: usize) -> Option<usize> {
        self.labels
            .iter()
            .find(|label| label.column == column)
            .map(|label| label.rank)
    }

    fn values_beside(&self, name_column: usize) -> usize {
        self.row
            .filled()
            .filter(|&(column, _)| column != name_column)
            .count()
    }
}

impl Layout {
    /// `has_variables` says that the model came from DIMACS, so that a number can stand for a name.
    pub fn find(
        sheet: &Sheet,
        matcher: &Matcher,
        has_variables: bool,
        draft: &Draft,
    ) -> Option<Layout> {
        let sample = sheet.rows_from(0).take(SAMPLE_ROWS);
        let rows: Vec<SampledRow> = sample
            .map(|row| SampledRow::new(row, matcher, draft))
            .collect();
        if let Some(attribute) = matcher.key_attribute() {
            return by_key(&rows, attribute, draft);
        }
        let by_name = by_name(&rows, draft);
        if has_variables && by_name.as_ref().is_none_or(|layout| layout.known_rows == 0) {
            return by_variable(&rows, matcher, draft).or(by_name);
        }
        by_name
    }
}

fn by_name(rows: &[SampledRow], draft: &Draft) -> Option<Layout> {
    let mut named: BTreeMap<usize, HashSet<FeatureId>> = BTreeMap::new();
    for (&column, &feature) in rows.iter().skip(1).flat_map(|row| &row.features) {
        named.entry(column).or_default().insert(feature);
    }
    let known = |column: usize| named.get(&column).map_or(0, HashSet::len);
    let is_doubtful = |label: &Label| label.rank >= SURE_HEADERS && known(label.column) == 0;
    let labels = rows
        .iter()
        .filter(|sampled| sampled.row.filled().nth(1).is_some())
        .flat_map(|row| &row.labels);
    let labelled = labels.min_by_key(|label| (is_doubtful(label), label.rank));
    let fullest = named
        .keys()
        .copied()
        .min_by_key(|&column| Reverse(known(column)));
    let trusted = labelled.filter(|label| !is_doubtful(label) || fullest.is_none());
    let name_column = trusted.map(|label| label.column).or(fullest).unwrap_or(0);

    let header_row = header_row(rows, name_column, draft)?;
    let is_rival = |&column: &usize| {
        let differs =
            |row: &SampledRow| row.features.get(&column) != row.features.get(&name_column);
        known(column) == known(name_column) && rows[header_row + 1..].iter().any(differs)
    };
    let is_labelled = rows[header_row].rank_in(name_column).is_some();
    let rival_column = named
        .keys()
        .copied()
        .find(is_rival)
        .filter(|_| !is_labelled);
    Some(Layout {
        header_row,
        name_column,
        key: Key::Name,
        rival_column,
        known_rows: known(name_column),
    })
}

/// The keys stand under their attribute's name. Prices can look like keys, so any other header must say "code".
fn by_key(rows: &[SampledRow], attribute: &str, draft: &Draft) -> Option<Layout> {
    let folded = loose(attribute).to_lowercase();
    let is_attribute = |name: &str| loose(name).to_lowercase() == folded;
    let heads_keys = |cell: &str| {
        is_attribute(cell) || is_attribute(Header::read(cell.trim_start_matches('#')).name)
    };
    let headed = rows.iter().find_map(|sampled| {
        let (column, _) = sampled.row.filled().find(|(_, cell)| heads_keys(cell))?;
        (sampled.values_beside(column) > 0).then_some((sampled.row.index(), column))
    });
    let Some((header_row, name_column)) = headed else {
        return by_name(rows, draft).filter(|layout| {
            let header = rows[layout.header_row].row.cell(layout.name_column);
            rank(header).is_some() || names_codes(header)
        });
    };
    let known = rows[header_row + 1..]
        .iter()
        .filter(|sampled| sampled.features.contains_key(&name_column));
    Some(Layout {
        header_row,
        name_column,
        key: Key::Name,
        rival_column: None,
        known_rows: known.count(),
    })
}

/// Any column of small numbers could pass for variables, so its header must say that it holds them.
fn by_variable(rows: &[SampledRow], matcher: &Matcher, draft: &Draft) -> Option<Layout> {
    let header_row = rows
        .iter()
        .position(|sampled| !sampled.is_words && !sampled.row.cell(0).starts_with('#'));
    let header_row = (0..header_row?)
        .rfind(|&at| rows[at].row.filled().any(|(_, cell)| heads_variables(cell)))?;
    let header = rows[header_row].row;
    let (name_column, _) = header.filled().find(|(_, cell)| heads_variables(cell))?;
    let is_known = |sampled: &&SampledRow| {
        matcher
            .lookup(Key::Variable, sampled.row.cell(name_column), draft)
            .is_some()
    };
    let known_rows = rows[header_row + 1..].iter().filter(is_known).count();
    let layout = Layout {
        header_row,
        name_column,
        key: Key::Variable,
        rival_column: None,
        known_rows,
    };
    (known_rows > 0 && header.width() > 1).then_some(layout)
}

/// Of the rows above the first feature's, the one that labels the names, or else the fullest row of words.
fn header_row(rows: &[SampledRow], name_column: usize, draft: &Draft) -> Option<usize> {
    let has_values = |row: &SampledRow| row.values_beside(name_column) > 0;
    let first_label = rows
        .iter()
        .position(|row| row.rank_in(name_column).is_some() && has_values(row));
    // A title or a header can be a feature's name too.
    let is_data = |at: usize| {
        at > 0
            && Some(at) != first_label
            && rows[at].features.contains_key(&name_column)
            && has_values(&rows[at])
    };
    let end = (0..rows.len())
        .find(|&at| is_data(at))
        .unwrap_or(rows.len());
    let could_be_header = |sampled: &&SampledRow| {
        sampled.row.width() > 1
            && has_values(sampled)
            && (sampled.is_words || sampled.rank_in(name_column).is_some())
    };
    let width_below = rows.get(end).map(|first| first.row.width());
    let doubts = |sampled: &&SampledRow| {
        let mut cells = sampled.row.filled().take(SAMPLE_ROWS);
        let has_attribute = cells.any(|(_, cell)| known_attribute(cell, draft).is_some());
        let is_remark =
            sampled.row.cell(0).starts_with('#') && width_below != Some(sampled.row.width());
        (
            sampled.rank_in(name_column).unwrap_or(usize::MAX),
            is_remark,
            !sampled.is_words,
            !has_attribute,
            sampled.features.contains_key(&name_column),
            Reverse(sampled.values_beside(name_column)),
        )
    };
    rows[..end]
        .iter()
        .filter(could_be_header)
        .min_by_key(doubts)
        .map(|sampled| sampled.row.index())
}

//! Reads an attribute table as spreadsheets and research tools save it: one row a feature, one column an attribute.

pub mod column;
pub mod delimited;
pub mod header;
mod keys;
mod layout;
mod matcher;
pub mod names;
mod rows;
pub mod sheet;

use std::cmp::Reverse;

use layout::{Layout, SAMPLE_ROWS};
pub use matcher::Matcher;
use rows::Table;
use sheet::Separator;

use super::text::{Source, decode};
use super::upload::Settings;
use super::workbook::{self, NamedSheet};
use super::{json, native};
use crate::model::{Draft, Error, Place, Result, shown};

/// Reads a workbook, delimited text or JSON, and takes its size from `room`.
///
/// `has_variables` says that the model came from DIMACS, so that a number can stand for a name.
pub fn read(
    bytes: Vec<u8>,
    has_variables: bool,
    settings: &Settings,
    room: &mut usize,
    draft: &mut Draft,
) -> Result<()> {
    if workbook::is_workbook(&bytes) {
        let sheets = workbook::read(bytes, room, draft)?;
        return read_workbook(&sheets, has_variables, settings, draft);
    }
    let (text, doubt) = decode(bytes, room)?;
    if let Some(message) = doubt {
        draft.warn("encoding", format!("the table: {message}"));
    }
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    if text
        .trim_start_matches(|next: char| next == '[' || next.is_whitespace())
        .starts_with('{')
    {
        return native::overlay(
            json::parse_upload(text, &draft.caps)?.root(),
            settings,
            draft,
        );
    }
    let source = Source::new(text);
    let matcher = Matcher::new(settings, draft)?;
    let (separator, layout) = best_layout(&source, &matcher, has_variables, draft)?;
    let sheet = delimited::split(&source, separator, usize::MAX, draft.caps.formula_size())?;
    Table {
        sheet: &sheet,
        layout,
        matcher,
    }
    .read(draft)
}

/// The table is the first of the sheets that name the most features, and a hidden one only if no other names any.
fn read_workbook(
    sheets: &[NamedSheet],
    has_variables: bool,
    settings: &Settings,
    draft: &mut Draft,
) -> Result<()> {
    let matcher = Matcher::new(settings, draft)?;
    let candidates = sheets.iter().filter_map(|named| {
        Some((
            named,
            Layout::find(&named.sheet, &matcher, has_variables, draft)?,
        ))
    });
    let best = candidates.min_by_key(|(named, layout)| {
        (
            layout.known_rows == 0,
            named.sheet.is_hidden,
            Reverse(layout.known_rows),
        )
    });
    let Some((chosen, layout)) = best else {
        let first = sheets.first().map(|named| workbook::in_sheet(&named.name));
        return Err(no_header(&matcher).at(first.unwrap_or_default()));
    };
    for other in sheets.iter().filter(|other| other.name != chosen.name) {
        let message = format!(
            "the table was read from the sheet {}, and the sheet {} was left out",
            shown(&chosen.name),
            shown(&other.name)
        );
        draft.warn("unused_sheet", message);
    }
    Table {
        sheet: &chosen.sheet,
        layout,
        matcher,
    }
    .read(draft)
}

/// The separator under which the most rows name a feature.
fn best_layout(
    source: &Source,
    matcher: &Matcher,
    has_variables: bool,
    draft: &Draft,
) -> Result<(Separator, Layout)> {
    let mut candidates = Vec::new();
    for separator in delimited::SEPARATORS {
        let sample = delimited::split(source, separator, SAMPLE_ROWS, draft.caps.formula_size())?;
        if let Some(layout) = Layout::find(&sample, matcher, has_variables, draft) {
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
    let (_, separator, layout) = best.ok_or_else(|| no_header(matcher))?;
    Ok((separator, layout))
}

fn no_header(matcher: &Matcher) -> Error {
    let first = matcher.key_attribute().unwrap_or("feature");
    let detail = format!(
        "the table needs a header row, such as \"{first},cost,memory\", above one row for each feature"
    );
    Error::invalid_model(detail).at(Place::at(1, 1))
}

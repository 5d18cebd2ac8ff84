//! One sheet of a catalogue, with the file that it came from.

use std::cmp::Reverse;

use super::headings::{Headings, TOP_ROWS};
use crate::formats::table::delimited::{SEPARATORS, split};
use crate::formats::table::sheet::{Separator, Sheet};
use crate::formats::text::{Source, decode};
use crate::formats::upload::File;
use crate::formats::workbook::{self, NamedSheet};
use crate::model::{Caps, Draft, Error, Place, Result, shown};

pub struct Page {
    /// `None` for the model's own file.
    file: Option<String>,
    /// The sheet's name, if the file is a workbook.
    name: Option<String>,
    pub(super) sheet: Sheet,
}

impl Page {
    pub fn all_of_workbook(
        file: Option<&str>,
        bytes: &[u8],
        room: &mut usize,
        draft: &mut Draft,
    ) -> Result<Vec<Page>> {
        let page = |NamedSheet { name, sheet }| Page {
            file: file.map(str::to_owned),
            name: Some(name),
            sheet,
        };
        let sheets = workbook::read(bytes, room, draft)?;
        Ok(sheets.into_iter().map(page).collect())
    }

    /// The pages of a further file, which is a workbook or a text.
    pub(super) fn all_of_file(
        File { name, bytes }: File,
        headings: &Headings,
        room: &mut usize,
        draft: &mut Draft,
    ) -> Result<Vec<Page>> {
        let file = if name.is_empty() { "table" } else { &name };
        let in_file = |error: Error| error.at(Place::in_file(file));
        if workbook::is_workbook(&bytes) {
            return Page::all_of_workbook(Some(file), &bytes, room, draft).map_err(in_file);
        }
        let (text, doubt) = decode(bytes, room).map_err(in_file)?;
        if let Some(message) = doubt {
            draft.warn("encoding", format!("{}: {message}", shown(file)));
        }
        let page = Page::of_text(file, &text, headings, &draft.caps).map_err(in_file)?;
        Ok(vec![page])
    }

    /// The model's own text, if it has a catalogue's header under some separator.
    pub fn of_main_text(text: &str, headings: &Headings, caps: &Caps) -> Result<Option<Page>> {
        let source = source(text);
        for separator in separators() {
            // A text that cannot even be sampled is left to the error of its own format.
            let Ok(sample) = Page::split(None, &source, separator, TOP_ROWS, caps) else {
                continue;
            };
            if headings.main_row(&sample).is_some() {
                return Page::split(None, &source, separator, usize::MAX, caps).map(Some);
            }
        }
        Ok(None)
    }

    /// A further file, split where that gives the most columns with a header.
    fn of_text(file: &str, text: &str, headings: &Headings, caps: &Caps) -> Result<Page> {
        let source = source(text);
        let mut fits = Vec::new();
        for separator in separators() {
            let sample = Page::split(Some(file), &source, separator, TOP_ROWS, caps)?;
            fits.push((sample.fit(headings), separator));
        }
        let best = fits.into_iter().rev().max_by_key(|&(fit, _)| fit);
        let separator = best.map_or(Separator::Character(b','), |(_, separator)| separator);
        Page::split(Some(file), &source, separator, usize::MAX, caps)
    }

    fn split(
        file: Option<&str>,
        source: &Source,
        separator: Separator,
        most_rows: usize,
        caps: &Caps,
    ) -> Result<Page> {
        Ok(Page {
            file: file.map(str::to_owned),
            name: None,
            sheet: split(source, separator, most_rows, caps.formula_size())?,
        })
    }

    /// How well the separator suits the text. Formulas have commas and bars in them, so there the header alone counts.
    fn fit(&self, headings: &Headings) -> impl Ord + Copy + use<> {
        let rows = self.sheet.rows_from(0);
        let split_rows = rows.clone().filter(|row| row.width() > 1).count();
        let cells: usize = rows.clone().map(|row| row.width()).sum();
        match rows.clone().find(|&row| headings.heads_formulas(row)) {
            Some(header) => (Some((header.width(), Reverse(cells))), 0, 0),
            None => (None, split_rows, cells),
        }
    }

    pub(super) fn place(&self) -> Place {
        Place {
            file: self.file.as_deref().map(Into::into),
            sheet: self.name.as_deref().map(Into::into),
            ..Place::default()
        }
    }

    /// The page in a sentence.
    pub(super) fn title(&self) -> String {
        match (&self.name, &self.file) {
            (Some(name), Some(file)) => format!("the sheet {} in {}", shown(name), shown(file)),
            (Some(name), None) => format!("the sheet {}", shown(name)),
            (None, Some(file)) => shown(file),
            (None, None) => "the catalogue".to_owned(),
        }
    }

    /// The sheet's name, or else the file's without its folder and ending.
    pub(super) fn table_name(&self) -> Option<String> {
        let file = || {
            let name = self.file.as_deref()?.rsplit(['/', '\\']).next()?;
            Some(name.rsplit_once('.').map_or(name, |(stem, _)| stem))
        };
        self.name.as_deref().or_else(file).map(str::to_owned)
    }
}

fn source(text: &str) -> Source<'_> {
    let text = text.trim_start_matches('\u{feff}');
    Source::new(text.trim_end_matches('\u{1a}'))
}

/// Labels have spaces in them, and many cells are empty.
fn separators() -> impl Iterator<Item = Separator> {
    SEPARATORS
        .into_iter()
        .filter(|&separator| separator != Separator::Spaces)
}

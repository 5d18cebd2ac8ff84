//! Reads a catalogue from spreadsheets: one sheet of categories and options, and further sheets of tables, rules and
//! adjustments.
//!
//! The main sheet's rows are gathered into an `outline`, which `options` turns into features. A `directory` then finds
//! those by name or label, for the `needs` of each row and for the `further` sheets.

mod adjustments;
mod cells;
mod columns;
mod combinations;
mod directory;
mod formula;
mod further;
mod grid;
mod headings;
mod needs;
mod options;
mod outline;
mod page;
mod reading;
mod rules;

pub use headings::Headings;
pub use page::Page;

use directory::Directory;
use headings::Header;
use outline::Outline;
use reading::Reading;

use super::upload::File;
use crate::model::{Draft, Result};

/// The first page with a catalogue's header holds the options. The others may come before or after it.
pub fn read(
    mut pages: Vec<Page>,
    tables: Vec<File>,
    headings: &Headings,
    room: &mut usize,
    draft: &mut Draft,
) -> Result<()> {
    for table in tables {
        pages.extend(Page::all_of_file(table, headings, room, draft)?);
    }
    let with_header = |page| Some((page, headings.main_row(page)?));
    let Some((main, row)) = pages.iter().find_map(with_header) else {
        return Err(headings.missing());
    };
    let mut reading = Reading::new(draft, main);
    let header = headings
        .main_header(row)
        .map_err(|error| error.at(main.place()))?;
    let directory = read_main(&header, &mut reading)?;
    let others = pages.iter().filter(|page| !std::ptr::eq(*page, main));
    further::read(others, headings, &directory, &mut reading)?;
    reading.finish()
}

fn read_main<'a>(header: &Header<'a>, reading: &mut Reading<'a>) -> Result<Directory> {
    let outline = Outline::read(header, reading)?;
    let (directory, rows) = options::add(&outline, header, reading)?;
    needs::read(&rows, header, &directory, reading)?;
    Ok(directory)
}

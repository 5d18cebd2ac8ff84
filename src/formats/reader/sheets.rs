//! The reader's part in a catalogue: telling one from other files, and handing over its settings and further files.

use super::{Format, Reader};
use crate::formats::catalogue::{self, Headings, Page};
use crate::model::{Error, Place, Result};

impl Reader<'_> {
    pub(super) fn read_workbook(&mut self, bytes: &[u8]) -> Result<Format> {
        self.apply_settings();
        let headings = self.headings()?;
        let pages = Page::all_of_workbook(None, bytes, &mut self.room, &mut self.draft)?;
        self.read_catalogue(pages, &headings)?;
        Ok(Format::Xlsx)
    }

    /// A catalogue's title can begin like any format, so a text is tried as one after that format's `error`.
    pub(super) fn read_as_sheet(&mut self, text: &str, error: Error) -> Result<Format> {
        // An envelope may hold a catalogue's header, in a string.
        if !self.has_read_nothing(&error) || text.trim_start().starts_with('{') {
            return Err(self.explain(error, text));
        }
        let headings = self.headings()?;
        match Page::of_main_text(text, &headings, &self.draft.caps)? {
            Some(page) => self
                .read_catalogue(vec![page], &headings)
                .map(|()| Format::Csv),
            None if headings.are_renamed() => Err(headings.missing()),
            None => Err(self.explain(error, text)),
        }
    }

    fn headings(&self) -> Result<Headings> {
        Headings::new(self.settings.columns.as_deref())
    }

    /// `pages` are those of the model's own file.
    fn read_catalogue(&mut self, pages: Vec<Page>, headings: &Headings) -> Result<()> {
        let tables = std::mem::take(&mut self.tables);
        catalogue::read(pages, tables, headings, &mut self.room, &mut self.draft)
    }

    /// What only a catalogue takes must not go unread beside another model.
    pub(super) fn check_catalogue_parts(&mut self, format: Format) -> Result<()> {
        if let Some(table) = self.tables.first() {
            let detail = "a \"table\" file goes only with a catalogue in a spreadsheet; beside another model, give \
                \"tables\" in JSON, and send prices as \"attributes\"";
            return Err(Error::invalid_model(detail).at(Place::in_file(&table.name)));
        }
        if !matches!(format, Format::Csv | Format::Xlsx) && self.settings.columns.is_some() {
            let message = "\"columns\" was not used, since the model is no spreadsheet";
            self.draft.warn("unused_columns", message.to_owned());
        }
        Ok(())
    }
}

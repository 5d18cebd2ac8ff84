//! Gathers the main sheet's rows under their categories, wherever in the sheet each stands.

use std::collections::HashMap;

use super::directory::folded;
use super::headings::{Header, Role};
use super::reading::Reading;
use super::{cells, columns};
use crate::formats::numbers::is_dash;
use crate::formats::table::names::loose;
use crate::formats::table::sheet::Row;
use crate::model::{Error, GroupKind, Result, shown};

const ROOT_NAME: &str = "root";

pub struct Category<'a> {
    /// Its path, as `Storage/Disks`.
    pub name: String,
    /// The last part of its path.
    pub label: String,
    /// Where it is first named.
    pub row: Row<'a>,
    pub choose: Option<(GroupKind, Row<'a>)>,
    pub options: Vec<Row<'a>>,
    /// The places of its subcategories in the outline.
    pub below: Vec<usize>,
    /// Whether it or a category below it has an option.
    pub is_used: bool,
}

pub struct Outline<'a> {
    /// The root comes first, and each category after its parent.
    pub categories: Vec<Category<'a>>,
    /// Each category's place, by its parent's place and its folded label.
    places: HashMap<(usize, String), usize>,
}

impl<'a> Category<'a> {
    fn new(name: String, label: String, row: Row<'a>) -> Category<'a> {
        Category {
            name,
            label,
            row,
            choose: None,
            options: Vec::new(),
            below: Vec::new(),
            is_used: false,
        }
    }
}

impl<'a> Outline<'a> {
    pub const ROOT: usize = 0;

    pub fn read(header: &Header<'a>, reading: &mut Reading<'a>) -> Result<Outline<'a>> {
        let root = Category::new(ROOT_NAME.into(), ROOT_NAME.into(), header.row);
        let mut outline = Outline {
            categories: vec![root],
            places: HashMap::new(),
        };
        let category_column = header.column(Role::Category).unwrap_or_default();
        let mut current = None;
        for row in columns::sound_rows(header, reading)? {
            if let Some((column, path)) = header.cell(row, Role::Category) {
                let entered = outline.enter(path, row, column, reading);
                current = reading.note_at(row, column, entered)?.or(current);
            }
            match current {
                _ if is_banner(row) => {}
                Some(place) => outline.categories[place].take(row, header, reading)?,
                None => {
                    let detail =
                        "the row has no category, and none stands above it; write one here";
                    reading.refuse(row, category_column, detail)?;
                }
            }
        }
        outline.settle(header, reading)?;
        Ok(outline)
    }

    /// The category at this path. It is added if it is new, and so are those above it.
    fn enter(
        &mut self,
        path: &str,
        row: Row<'a>,
        column: usize,
        reading: &mut Reading,
    ) -> Result<usize> {
        let mut place = Outline::ROOT;
        for (depth, label) in path.split('>').map(loose).enumerate() {
            if label.is_empty() {
                return Err(Error::invalid_model(format!(
                    "{} lacks a name beside a \">\", which nests categories, as in \"Storage > Disks\"",
                    shown(path)
                )));
            }
            if depth >= reading.draft.caps.depth {
                return Err(reading.draft.too_deep("the category"));
            }
            let key = (place, folded(&label));
            place = match self.places.get(&key) {
                Some(&known) => known,
                None => self.add(key, &label, row, reading)?,
            };
            let first = &self.categories[place].label;
            if *first != label {
                let message = format!("{} was taken to be {}", shown(&label), shown(first));
                reading.warn_at(row, column, "similar_categories", &message);
            }
        }
        Ok(place)
    }

    fn add(
        &mut self,
        key: (usize, String),
        label: &str,
        row: Row<'a>,
        reading: &mut Reading,
    ) -> Result<usize> {
        let most = reading.draft.caps.features;
        let place = self.categories.len();
        if place >= most {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {most} features"
            )));
        }
        let (parent, _) = key;
        let name = match parent {
            Outline::ROOT => label.to_owned(),
            _ => format!("{}/{label}", self.categories[parent].name),
        };
        reading.spend(name.len())?;
        self.categories[parent].below.push(place);
        self.categories
            .push(Category::new(name, label.to_owned(), row));
        self.places.insert(key, place);
        Ok(place)
    }

    /// Finds the categories with nothing in them, which are headings and footnotes.
    fn settle(&mut self, header: &Header, reading: &mut Reading) -> Result<()> {
        for place in (0..self.categories.len()).rev() {
            let category = &self.categories[place];
            let has_used_below = category
                .below
                .iter()
                .any(|&below| self.categories[below].is_used);
            self.categories[place].is_used = has_used_below || !category.options.is_empty();
        }
        let column = header.column(Role::Category).unwrap_or_default();
        for category in &self.categories[1..] {
            if category.is_used {
                category.check_choice(header, reading)?;
            } else {
                let message = format!("{} has no options, and was left out", shown(&category.name));
                reading.warn_at(category.row, column, "empty_category", &message);
            }
        }
        if !self.categories[Outline::ROOT].is_used {
            let detail = "the catalogue has no options; give each a row below this header";
            reading.refuse(header.row, column, detail)?;
        }
        Ok(())
    }
}

impl<'a> Category<'a> {
    /// A row without an option is a heading, which may say how many to choose.
    fn take(&mut self, row: Row<'a>, header: &Header<'a>, reading: &mut Reading) -> Result<()> {
        if let Some((column, text)) = header.cell(row, Role::Choose) {
            let outcome = self.set_choice(text, row, column);
            reading.note_at(row, column, outcome)?;
        }
        let option_column = header.column(Role::Option).unwrap_or_default();
        if !loose(row.cell(option_column)).is_empty() {
            self.options.push(row);
            return Ok(());
        }
        let is_value = |&(column, text): &(usize, &str)| {
            let is_heading = matches!(header.role_of(column), Some(Role::Category | Role::Choose));
            let says_no =
                header.role_of(column) == Some(Role::Default) && cells::mark(text) == Some(false);
            !is_heading && !says_no && !is_dash(text) && !header.row.cell(column).is_empty()
        };
        if let Some((_, value)) = row.filled().find(is_value) {
            let detail = format!(
                "the row has {} but no option; name the option, or remove the row if it is a total or a note",
                shown(value)
            );
            reading.refuse(row, option_column, detail)?;
        }
        Ok(())
    }

    fn set_choice(&mut self, text: &str, row: Row<'a>, column: usize) -> Result<()> {
        let kind = cells::choice(text)?;
        let (first_kind, first) = *self.choose.get_or_insert((kind, row));
        if kind == first_kind {
            return Ok(());
        }
        Err(Error::invalid_model(format!(
            "{} contradicts {} in cell {}; \"choose\" is for the whole category {}, so keep one, or start a new category",
            shown(text),
            shown(first.cell(column)),
            first.address(column),
            shown(&self.name)
        )))
    }

    fn check_choice(&self, header: &Header, reading: &mut Reading) -> Result<()> {
        let (Some((kind, row)), Some(column)) = (self.choose, header.column(Role::Choose)) else {
            return Ok(());
        };
        let name = shown(&self.name);
        let count = self.options.len();
        let detail = match kind {
            _ if count == 0 => format!(
                "{name} has only categories below it, which are always selected; put \"choose\" beside their options"
            ),
            GroupKind::Cardinality(bounds) if bounds.min as usize > count => format!(
                "{name} takes at least {} options, but has {count}; for several of one option, give it a \"quantity\"",
                bounds.min
            ),
            _ => return Ok(()),
        };
        reading.refuse(row, column, detail)
    }
}

/// A heading in one cell that is merged across the sheet.
fn is_banner(row: Row) -> bool {
    let mut others = row.filled().skip(1).peekable();
    others.peek().is_some() && others.all(|(column, _)| row.repeats_left(column))
}

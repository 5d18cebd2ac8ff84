//! Turns the outline into features, and gives each option its quantity, default and attributes.

use super::directory::Directory;
use super::headings::{Header, Role};
use super::outline::{Category, Outline};
use super::reading::{Reading, line};
use super::{cells, columns};
use crate::formats::json;
use crate::formats::table::names::loose;
use crate::formats::table::sheet::Row;
use crate::model::{Bounds, Error, FeatureId, GroupId, GroupKind, Id, Result, shown};

/// An option and its row.
pub type OptionRow<'a> = (FeatureId, Row<'a>);

/// Returns the options in the order of their rows.
pub fn add<'a>(
    outline: &Outline<'a>,
    header: &Header<'a>,
    reading: &mut Reading<'a>,
) -> Result<(Directory, Vec<OptionRow<'a>>)> {
    let mut tree = Tree {
        header,
        reading,
        directory: Directory::default(),
        feature_rows: Vec::new(),
        options: Vec::new(),
    };
    // The categories still to add, each with its group. The next in depth-first order is the last.
    let mut pending = vec![(Outline::ROOT, None)];
    while let Some((place, group)) = pending.pop() {
        let category = &outline.categories[place];
        let Some(feature) = tree.add_category(category, group)? else {
            continue;
        };
        let group = tree
            .reading
            .draft
            .add_group(feature, GroupKind::Mandatory)?;
        let used = category
            .below
            .iter()
            .filter(|&&below| outline.categories[below].is_used);
        pending.extend(used.rev().map(|&below| (below, Some(group))));
    }
    let Tree {
        directory,
        mut options,
        ..
    } = tree;
    options.sort_by_key(|(_, row)| row.index());
    set_attributes(&options, header, reading)?;
    Ok((directory, options))
}

struct Tree<'a, 'b> {
    header: &'b Header<'a>,
    reading: &'b mut Reading<'a>,
    directory: Directory,
    /// Where each feature so far was named.
    feature_rows: Vec<Row<'a>>,
    options: Vec<OptionRow<'a>>,
}

impl<'a> Tree<'a, '_> {
    fn add_category(
        &mut self,
        category: &Category<'a>,
        group: Option<GroupId>,
    ) -> Result<Option<FeatureId>> {
        let column = self.header.column(Role::Category).unwrap_or_default();
        let added = self.add_feature(
            &category.name,
            &category.label,
            group,
            category.row,
            "rename this category",
        );
        let Some(feature) = self.reading.note_at(category.row, column, added)? else {
            return Ok(None);
        };
        let draft = &mut self.reading.draft;
        let kind = category
            .choose
            .map_or(GroupKind::Alternative, |(kind, _)| kind);
        let members = draft.add_group(feature, kind)?;
        if group.is_some() {
            self.directory
                .add_category(feature, &category.name, &category.label, most(kind) == 1);
        }
        let mut defaults = 0;
        for &row in &category.options {
            let Some(option) = self.add_option(row, category, members)? else {
                continue;
            };
            self.set_quantity(option, row)?;
            defaults += u32::from(self.set_default(option, row)?);
        }
        if defaults > most(kind) {
            let message = format!(
                "{} has {defaults} defaults, but takes at most {}",
                shown(&category.name),
                most(kind)
            );
            self.reading
                .warn_at(category.row, column, "too_many_defaults", &message);
        }
        Ok(Some(feature))
    }

    fn add_option(
        &mut self,
        row: Row<'a>,
        category: &Category,
        group: GroupId,
    ) -> Result<Option<FeatureId>> {
        let label_column = self.header.column(Role::Option).unwrap_or_default();
        let label = loose(row.cell(label_column));
        let path = format!("{}/{label}", category.name);
        let code = self
            .header
            .cell(row, Role::Id)
            .or(self.header.cell(row, Role::Sku));
        let (column, name) = code.unwrap_or((label_column, &path));
        let advice = match code {
            Some(_) => "give each option an id of its own",
            None => "remove one row, or give them different labels",
        };
        if code.is_some() && is_shortened(name) {
            let message = format!(
                "{} seems to be a long code that a spreadsheet shortened; format the column as text",
                shown(name)
            );
            self.reading
                .warn_at(row, column, "shortened_code", &message);
        }
        let spent = self.reading.spend(path.len());
        let added = spent.and_then(|()| self.add_feature(name, &label, Some(group), row, advice));
        let Some(option) = self.reading.note_at(row, column, added)? else {
            return Ok(None);
        };
        self.directory
            .add_option(option, name, &label, path.clone());
        self.options.push((option, row));
        // New prices may be matched by either code, so both stay as attributes.
        for role in [Role::Id, Role::Sku] {
            if let Some((column, code)) = self.header.cell(row, role) {
                let attribute = self.header.row.cell(column);
                self.reading
                    .draft
                    .set_extra(option, attribute, json::quoted(code));
            }
        }
        Ok(Some(option))
    }

    fn add_feature(
        &mut self,
        name: &str,
        label: &str,
        group: Option<GroupId>,
        row: Row<'a>,
        advice: &str,
    ) -> Result<FeatureId> {
        let draft = &mut self.reading.draft;
        if let Some(other) = draft.lookup(name) {
            let holder = match other {
                FeatureId::ROOT => "the catalogue's root".to_owned(),
                _ => format!("row {}", line(self.feature_rows[other.index()])),
            };
            return Err(Error::invalid_model(format!(
                "{} is the name of {holder} already; {advice}",
                shown(name)
            )));
        }
        let feature = draft.add_feature(name, group)?;
        if label != name {
            draft.display(feature).label = Some(label.to_owned());
        }
        self.feature_rows.push(row);
        Ok(feature)
    }

    fn set_quantity(&mut self, option: FeatureId, row: Row<'a>) -> Result<()> {
        let Some((column, text)) = self.header.cell(row, Role::Quantity) else {
            return Ok(());
        };
        let place = self.reading.place(row, column);
        let outcome = match cells::quantity(text, self.reading.separator()) {
            Ok(Some(range)) => self.reading.draft.set_range(option, range, place),
            other => other.map(drop),
        };
        self.reading.note_at(row, column, outcome).map(drop)
    }

    /// Says whether the option is a default.
    fn set_default(&mut self, option: FeatureId, row: Row<'a>) -> Result<bool> {
        let Some((column, text)) = self.header.cell(row, Role::Default) else {
            return Ok(false);
        };
        let quantity = self.header.cell(row, Role::Quantity);
        let has_quantity = quantity.is_some_and(|(_, quantity)| quantity != "1");
        let is_number = text.contains(|next: char| next.is_ascii_digit());
        let typed = || cells::number(text, self.reading.separator());
        let value = row.number(column).map_or_else(typed, Ok);
        let draft = &mut self.reading.draft;
        let range = draft.range_of(option);
        let is_value = |value| range.is_some_and(|range| range.contains(value));
        let outcome = match cells::mark(text) {
            Some(false) if !value.clone().is_ok_and(is_value) => return Ok(false),
            _ if is_number && range.is_some() => {
                value.and_then(|value| draft.set_default(option, Some(value)))
            }
            // The fault is in the quantity's cell.
            _ if is_number && has_quantity => return Ok(false),
            Some(_) => draft.set_default(option, None),
            None => Err(Error::invalid_model(format!(
                "{} is no mark; write x, yes or true, or a number if the row has a \"quantity\"",
                shown(text)
            ))),
        };
        Ok(self.reading.note_at(row, column, outcome)?.is_some())
    }
}

/// The most options that a category of this kind takes.
fn most(kind: GroupKind) -> u32 {
    match kind {
        GroupKind::Alternative => 1,
        GroupKind::Cardinality(Bounds { max, .. }) => max,
        _ => u32::MAX,
    }
}

/// `4.00638E+12`
fn is_shortened(code: &str) -> bool {
    let is_number = |text: &str| {
        text.bytes()
            .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
    };
    code.split_once("E+")
        .is_some_and(|(digits, power)| is_number(digits) && is_number(power))
}

fn set_attributes<'a>(
    options: &[OptionRow<'a>],
    header: &Header<'a>,
    reading: &mut Reading,
) -> Result<()> {
    for (column, text) in header.others() {
        if let Some(role) = header.lookalike(text) {
            let message = format!(
                "{} was read as an attribute, and binds nothing; did you mean {}?",
                shown(text),
                shown(role.word())
            );
            reading.warn_at(header.row, column, "similar_header", &message);
        }
    }
    let columns = columns::attributes(header, options.iter().map(|&(_, row)| row), reading)?;
    for &(option, row) in options {
        for column in &columns {
            let outcome = column.set(option, row, reading.draft);
            reading.note(outcome)?;
        }
    }
    columns
        .into_iter()
        .for_each(|column| column.finish(reading.draft));
    Ok(())
}

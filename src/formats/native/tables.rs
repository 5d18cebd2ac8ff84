//! Reads the tables of our JSON. A cell costs one look-up and no allocation, since there may be millions.

use std::collections::HashMap;

use super::rules::read_feature;
use super::types::ModelTable;
use crate::formats::json::{Kind, Value};
use crate::model::{
    Draft, Error, Faults, FeatureId, Result, TableBuilder, TableKind, hint, listed, shown,
};

pub(in crate::formats) fn read_tables(tables: Value, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    // Many tables may share a wide column.
    let mut known = HashMap::new();
    for table in tables.items()? {
        faults.note(read_table(table, &mut known, draft))?;
    }
    faults.finish()
}

fn read_table(
    value: Value,
    known: &mut HashMap<FeatureId, Column>,
    draft: &mut Draft,
) -> Result<()> {
    let written: ModelTable = value.read()?;
    let (kind, rows) = match (written.allowed, written.forbidden) {
        (Some(rows), None) => (TableKind::Allowed, value.open(rows)),
        (None, Some(rows)) => (TableKind::Forbidden, value.open(rows)),
        (None, None) => {
            return Err(value.error(r#"a table needs its rows, under "allowed" or "forbidden""#));
        }
        (Some(_), Some(rows)) => {
            let detail =
                r#"a table has "allowed" or "forbidden" rows, not both; make it two tables"#;
            return Err(value.open(rows).error(detail));
        }
    };
    let header = value.open(written.columns);
    let features = read_columns(header, draft)?;
    let builder = header.blame(draft.begin_table(kind, features.clone()))?;
    for &feature in &features {
        known
            .entry(feature)
            .or_insert_with(|| Column::new(feature, draft));
    }
    let reader = RowReader {
        draft,
        columns: features.iter().map(|feature| &known[feature]).collect(),
        builder,
        children: Vec::new(),
        faults: Faults::default(),
    };
    let message = written.message.filter(|text| !text.is_empty());
    let table = reader.read(rows)?.finish(written.name, message);
    value.blame(draft.add_table(table))
}

fn read_columns(header: Value, draft: &Draft) -> Result<Vec<FeatureId>> {
    let mut faults = Faults::default();
    let mut features = Vec::new();
    for name in header.items()? {
        features.extend(faults.note(read_feature(name, draft))?);
    }
    faults.finish()?;
    Ok(features)
}

struct RowReader<'a> {
    draft: &'a Draft,
    columns: Vec<&'a Column>,
    builder: TableBuilder,
    /// Those of the cell being read.
    children: Vec<FeatureId>,
    faults: Faults,
}

impl RowReader<'_> {
    fn read(mut self, rows: Value) -> Result<TableBuilder> {
        for row in rows.items()? {
            if self.faults.note(self.check_length(row))?.is_none() {
                continue;
            }
            for (index, cell) in row.inner().enumerate() {
                self.read_cell(cell, self.columns[index])?;
            }
            let outcome = self.draft.check_table_size(self.builder.size());
            self.faults.note(row.blame(outcome))?;
        }
        self.faults.finish()?;
        Ok(self.builder)
    }

    fn check_length(&self, row: Value) -> Result<()> {
        if row.kind() != Kind::Array {
            return Err(row.expected("a row, which is a list with a cell for each column"));
        }
        let length = row.inner().count();
        if length == self.columns.len() {
            return Ok(());
        }
        let advice = if length < self.columns.len() {
            "write null for any child"
        } else {
            "put several children of one column in a list"
        };
        let names = self
            .columns
            .iter()
            .map(|column| self.draft.name_of(column.feature));
        Err(row.error(format!(
            "the row needs one cell for each of {}, but has {length}; {advice}",
            listed(names)
        )))
    }

    fn read_cell(&mut self, cell: Value, column: &Column) -> Result<()> {
        self.children.clear();
        match cell.kind() {
            Kind::Null => {
                self.builder.push_any();
                return Ok(());
            }
            Kind::Array => cell
                .inner()
                .try_for_each(|name| self.read_child(name, column))?,
            _ => self.read_child(cell, column)?,
        }
        self.builder.push(&self.children);
        Ok(())
    }

    fn read_child(&mut self, name: Value, column: &Column) -> Result<()> {
        let child = match name.kind() {
            Kind::String => name.blame(column.find(&name.string()?, self.draft)),
            _ => Err(name.expected("a child's name or label in quotes")),
        };
        self.children.extend(self.faults.note(child)?);
        Ok(())
    }
}

struct Column {
    feature: FeatureId,
    /// By name and by label. A label that several children share has `None`.
    children: HashMap<Box<str>, Option<FeatureId>>,
}

impl Column {
    fn new(feature: FeatureId, draft: &Draft) -> Column {
        let mut children = HashMap::new();
        for child in draft.children(feature) {
            if let Some(label) = draft.label_of(child) {
                children
                    .entry(label.into())
                    .and_modify(|shared| *shared = None)
                    .or_insert(Some(child));
            }
        }
        for child in draft.children(feature) {
            children.insert(draft.name_of(child).into(), Some(child));
        }
        Column { feature, children }
    }

    fn find(&self, text: &str, draft: &Draft) -> Result<FeatureId> {
        let detail = match self.children.get(text) {
            Some(&Some(child)) => return Ok(child),
            Some(None) => self.ambiguous(text, draft),
            None => self.unknown(text, draft),
        };
        Err(Error::invalid_model(detail))
    }

    fn ambiguous(&self, label: &str, draft: &Draft) -> String {
        let children = draft.children(self.feature);
        let bearers = children.filter(|&child| draft.label_of(child) == Some(label));
        let names = listed(bearers.map(|child| draft.name_of(child)));
        format!(
            "{} is the label of {names}; write the name of the one that is meant",
            shown(label)
        )
    }

    fn unknown(&self, text: &str, draft: &Draft) -> String {
        let names = || {
            draft
                .children(self.feature)
                .map(|child| draft.name_of(child))
        };
        let labels = draft
            .children(self.feature)
            .filter_map(|child| draft.label_of(child));
        let mut advice = hint(text, names().chain(labels));
        if advice.is_empty() || draft.lookup(text).is_some() {
            advice = format!(", which has {}", listed(names()));
        }
        let column = shown(draft.name_of(self.feature));
        format!(
            "{} is not a child of the column {column}{advice}",
            shown(text)
        )
    }
}

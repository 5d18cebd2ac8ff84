//! The parts of a catalogue as JSON, which both exports write.

use crate::formats::json::quoted;
use crate::model::{
    Adjustment, Amounts, Constraint, Decimal, FeatureId, Model, Table, TableKind, ValueRange, spell,
};

/// A key, and its value as JSON.
pub type Field = (&'static str, String);

pub fn range(range: &ValueRange) -> String {
    format!(
        r#"{{"min":{},"max":{},"step":{}}}"#,
        range.min(),
        range.max(),
        range.step()
    )
}

pub fn default(value: Option<Decimal>) -> String {
    value.map_or_else(|| "true".to_owned(), |value| value.to_string())
}

pub fn amounts(model: &Model, amounts: &Amounts) -> String {
    let named = amounts
        .iter()
        .map(|(&attribute, amount)| (model.attributes.name(attribute), amount.to_string()));
    object(named, ",")
}

/// The constraints that have a message, each with its formula as `spelling` writes it.
pub fn rules(model: &Model, spelling: impl Fn(&Constraint) -> String) -> String {
    let rule = |constraint: &Constraint| {
        let message = quoted(constraint.message.as_deref()?);
        Some(object(
            [
                ("rule", quoted(&spelling(constraint))),
                ("message", message),
            ],
            ",",
        ))
    };
    list(model.constraints.iter().filter_map(rule), ",\n")
}

/// `tables`, `adjustments` and `unavailable`.
pub fn lists(model: &Model) -> [Field; 3] {
    let catalogue = &model.catalogue;
    let tables = catalogue.tables.iter().map(|own| table(model, own));
    let adjustments = catalogue
        .adjustments
        .iter()
        .map(|own| adjustment(model, own));
    [
        ("tables", list(tables, ",\n")),
        ("adjustments", list(adjustments, ",\n")),
        ("unavailable", names(model, &catalogue.unavailable)),
    ]
}

pub fn has_content((_, json): &Field) -> bool {
    json != "[]" && json != "{}"
}

fn table(model: &Model, table: &Table) -> String {
    let cell = |cell| match table.children(cell) {
        None => "null".to_owned(),
        Some(&[child]) => quoted(model.name_of(child)),
        Some(children) => names(model, children),
    };
    let rows = table
        .rows()
        .map(|row| list(row.iter().copied().map(cell), ","));
    let kind = match table.kind {
        TableKind::Allowed => "allowed",
        TableKind::Forbidden => "forbidden",
    };
    let mut fields = Vec::new();
    fields.extend(table.name.as_deref().map(|name| ("name", quoted(name))));
    fields.extend(
        table
            .message
            .as_deref()
            .map(|message| ("message", quoted(message))),
    );
    fields.push(("columns", names(model, table.columns())));
    fields.push((kind, list(rows, ",\n")));
    object(fields, ",")
}

fn adjustment(model: &Model, adjustment: &Adjustment) -> String {
    let per_unit = adjustment
        .per_unit
        .iter()
        .map(|(&feature, own)| (model.name_of(feature), amounts(model, own)));
    let mut fields = vec![
        ("name", quoted(&adjustment.name)),
        ("when", quoted(&spell(model, &adjustment.when.formula))),
        ("attributes", amounts(model, &adjustment.attributes)),
        ("per_unit", object(per_unit, ",")),
    ];
    fields.extend(
        adjustment
            .owner
            .map(|owner| ("owner", quoted(model.name_of(owner)))),
    );
    object(fields.into_iter().filter(has_content), ",")
}

fn names(model: &Model, features: &[FeatureId]) -> String {
    list(
        features
            .iter()
            .map(|&feature| quoted(model.name_of(feature))),
        ",",
    )
}

pub fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    format!("[{}]", Vec::from_iter(items).join(separator))
}

pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>, separator: &str) -> String {
    let fields = fields
        .into_iter()
        .map(|(key, json)| format!("{}:{json}", quoted(key)));
    format!("{{{}}}", Vec::from_iter(fields).join(separator))
}

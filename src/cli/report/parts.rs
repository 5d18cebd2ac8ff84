//! What several reports have: features by their labels, tables, totals, adjustments and changes.

use crate::api::CompiledModel;
use crate::api::answer::{Adjustment, ByName, Changes};
use crate::cli::output::printable;
use crate::model::Decimal;
use crate::solve::Limit;

/// One long name does not push every row's total off the screen.
const WIDEST_COLUMN: usize = 60;

/// The sections that are not empty, with a blank line between them.
pub fn joined(sections: impl IntoIterator<Item = String>) -> String {
    let filled = sections.into_iter().filter(|section| !section.is_empty());
    Vec::from_iter(filled).join("\n")
}

pub fn line(text: impl AsRef<str>) -> String {
    printable(text.as_ref()) + "\n"
}

/// The label, and the name that flags take: `Electric [0103]`. A name such as `Frame/Electric` is both.
pub fn feature(model: &CompiledModel, name: &str) -> String {
    match model.label(name) {
        Some(label) if !is_path_to(label, name) => format!("{label} [{name}]"),
        _ => name.to_owned(),
    }
}

/// The same in a tree, which shows the categories anyway.
pub fn feature_in_tree(model: &CompiledModel, name: &str) -> String {
    match model.label(name) {
        Some(label) if is_path_to(label, name) => label.to_owned(),
        _ => feature(model, name),
    }
}

fn is_path_to(label: &str, name: &str) -> bool {
    let category = name.strip_suffix(label);
    category.is_some_and(|category| category.is_empty() || category.ends_with('/'))
}

/// Such as `added: A, B`. `None` if there are no names.
pub fn list(model: &CompiledModel, heading: &str, names: &[impl AsRef<str>]) -> Option<String> {
    let features = Vec::from_iter(names.iter().map(|name| feature(model, name.as_ref())));
    (!features.is_empty()).then(|| format!("{heading}: {}", features.join(", ")))
}

/// A list for each kind of change that there is.
pub fn changes(model: &CompiledModel, changes: &Changes) -> Vec<String> {
    let lists = [
        list(model, "added", &changes.added),
        list(model, "removed", &changes.removed),
        list(model, "changed", &changes.changed),
    ];
    lists.into_iter().flatten().collect()
}

/// Lines such as `Pro bundle: price -100 €, watts +5`.
pub fn adjustments(model: &CompiledModel, applied: &[Adjustment]) -> String {
    let described = |adjustment: &Adjustment| {
        let mut text = adjustment.name.to_owned();
        for (position, (attribute, &amount)) in adjustment.totals.iter().enumerate() {
            let separator = if position == 0 { ':' } else { ',' };
            let sign = if amount > Decimal::default() { "+" } else { "" };
            let amount = model.prepared.model.with_unit(attribute, amount);
            text += &format!("{separator} {attribute} {sign}{amount}");
        }
        line(text)
    };
    applied.iter().map(described).collect()
}

/// Such as `price (€)`.
pub fn attribute(model: &CompiledModel, name: &str) -> String {
    match model.unit(name) {
        Some(unit) => format!("{name} ({unit})"),
        None => name.to_owned(),
    }
}

pub fn totals(model: &CompiledModel, totals: &ByName<Decimal>, limits: &[Limit]) -> String {
    let attributes = &model.prepared.model.attributes;
    let row = |(name, total): (&str, &Decimal)| {
        let limit = limits
            .iter()
            .find(|own| attributes.name(own.attribute) == name);
        [
            attribute(model, name),
            total.to_string(),
            limit.map(ends).unwrap_or_default(),
        ]
    };
    table(["attribute", "total", "limit"], totals.iter().map(row))
}

fn ends(limit: &Limit) -> String {
    let min = limit.min.map(|min| format!(">= {min}"));
    let max = limit.max.map(|max| format!("<= {max}"));
    Vec::from_iter(min.into_iter().chain(max)).join(", ")
}

/// The middle column is of numbers, and is set to the right. With no rows there is no table.
pub fn table(headings: [&str; 3], rows: impl Iterator<Item = [String; 3]>) -> String {
    let mut all = vec![headings.map(str::to_owned)];
    all.extend(rows.map(|row| row.map(|cell| printable(&cell))));
    if all.len() == 1 {
        return String::new();
    }
    let [first_width, second_width] = [0, 1].map(|column| {
        let widest = all.iter().map(|row| row[column].chars().count()).max();
        widest.unwrap_or(0).min(WIDEST_COLUMN)
    });
    let mut text = String::new();
    for [first, second, third] in all {
        text += format!("{first:first_width$}  {second:>second_width$}  {third}").trim_end();
        text.push('\n');
    }
    text
}

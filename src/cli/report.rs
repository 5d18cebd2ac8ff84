//! An answer as text for a terminal: the tree, the adjustments, then the totals against the limits.

use std::collections::HashMap;

use super::output::printable;
use crate::api::CompiledModel;
use crate::api::answer::{Adjustment, ByName, Instances, SolveAnswer, Status};
use crate::api::request::Limit;
use crate::model::Decimal;

/// One long name does not push every row's total off the screen.
const WIDEST_COLUMN: usize = 60;

pub fn report(model: &CompiledModel, limits: &ByName<Limit>, answer: &SolveAnswer) -> String {
    let mut sections = Vec::new();
    if let (Some(instances), Some(values)) = (&answer.instances, &answer.values) {
        sections.push(tree(instances, values));
    }
    if let Some(applied @ [_, ..]) = answer.adjustments.as_deref() {
        sections.push(applied.iter().map(adjustment_line).collect());
    }
    if let Some(totals) = &answer.totals {
        sections.push(table(model, totals, limits));
    }
    sections.push(verdict(answer) + "\n");
    sections.join("\n")
}

fn verdict(answer: &SolveAnswer) -> String {
    let Some(value) = answer.value else {
        return match &answer.conflict {
            Some(conflict) => format!("infeasible: {}", printable(&conflict.message)),
            None => "unknown: no configuration was found, and none was ruled out".to_owned(),
        };
    };
    match (answer.status, answer.bound, answer.gap) {
        (Status::Feasible, Some(bound), Some(gap)) => {
            let percent = (gap * 1e5).ceil() / 1e3;
            format!("feasible: {value}, at most {percent:.3}% from the bound {bound}")
        }
        (status, ..) => format!("{}: {value}", status.name()),
    }
}

/// Such as `Pro bundle: price -100, watts +5`.
fn adjustment_line(adjustment: &Adjustment) -> String {
    let mut line = adjustment.name.to_owned();
    for (position, (attribute, &amount)) in adjustment.totals.iter().enumerate() {
        let separator = if position == 0 { ':' } else { ',' };
        let sign = if amount > Decimal::default() { "+" } else { "" };
        line += &format!("{separator} {attribute} {sign}{amount}");
    }
    printable(&line) + "\n"
}

fn tree(instances: &Instances, values: &ByName<Decimal>) -> String {
    let values: HashMap<&str, &Decimal> = values.iter().collect();
    let instances: Vec<_> = instances.iter().collect();
    let mut lines = Vec::new();
    // The lines are made from the bottom up. For each depth, this says whether a later sibling is waiting there.
    let mut has_sibling_below: Vec<bool> = Vec::new();
    for instance in instances.iter().rev() {
        has_sibling_below.resize(instance.depth + 1, false);
        let mut line = String::new();
        for (depth, &goes_on) in has_sibling_below.iter().enumerate().skip(1) {
            line += match (depth == instance.depth, goes_on) {
                (true, true) => "├─ ",
                (true, false) => "└─ ",
                (false, true) => "│  ",
                (false, false) => "   ",
            };
        }
        line += &printable(instance.feature);
        if let Some(value) = values.get(instance.feature) {
            line += &format!(" = {value}");
        }
        lines.push(line + "\n");
        has_sibling_below[instance.depth] = true;
    }
    lines.reverse();
    lines.concat()
}

fn table(model: &CompiledModel, totals: &ByName<Decimal>, limits: &ByName<Limit>) -> String {
    let mut rows = vec![["attribute", "total", "limit"].map(str::to_owned)];
    for (attribute, total) in totals.iter() {
        let label = match model.unit(attribute) {
            Some(unit) => format!("{attribute} ({unit})"),
            None => attribute.to_owned(),
        };
        let limit = limits.get(attribute).copied().unwrap_or_default();
        rows.push([printable(&label), total.to_string(), ends(limit)]);
    }
    let label_width = width(rows.iter().map(|[label, ..]| label));
    let total_width = width(rows.iter().map(|[_, total, _]| total));
    let mut text = String::new();
    for [label, total, limit] in rows {
        text += format!("{label:label_width$}  {total:>total_width$}  {limit}").trim_end();
        text.push('\n');
    }
    text
}

fn width<'a>(cells: impl Iterator<Item = &'a String>) -> usize {
    let widest = cells.map(|cell| cell.chars().count()).max();
    widest.unwrap_or(0).min(WIDEST_COLUMN)
}

fn ends(limit: Limit) -> String {
    match (limit.min, limit.max) {
        (Some(min), Some(max)) => format!(">= {min}, <= {max}"),
        (Some(min), None) => format!(">= {min}"),
        (None, Some(max)) => format!("<= {max}"),
        (None, None) => String::new(),
    }
}

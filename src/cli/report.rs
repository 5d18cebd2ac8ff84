//! An answer as text for a terminal: the tree, then the totals against the limits.

use std::fmt::Write;

use super::printable;
use crate::model::{Configuration, Model};
use crate::solve::{Answer, Request, Status};

pub fn report(model: &Model, request: &Request, answer: &Answer) -> String {
    let Some(found) = &answer.found else {
        return match &answer.conflict {
            Some(conflict) => format!("infeasible: {}\n", printable(&conflict.message)),
            None => "unknown: no configuration was found, and none was ruled out\n".to_owned(),
        };
    };
    let mut text = tree(model, &found.configuration) + "\n";
    let mut rows = vec![["attribute", "total", "limit"].map(str::to_owned)];
    for (attribute, name) in model.attributes.names.iter().enumerate() {
        let limit = request
            .demands
            .limits
            .iter()
            .find(|limit| limit.attribute == attribute);
        let ends = limit.into_iter().flat_map(|limit| {
            [
                limit.min.map(|min| format!(">= {min}")),
                limit.max.map(|max| format!("<= {max}")),
            ]
        });
        let label = model
            .units
            .get(name)
            .map_or_else(|| name.clone(), |unit| format!("{name} ({unit})"));
        let total = model.attributes.decimal(attribute, found.totals[attribute]);
        rows.push([
            printable(&label),
            total.to_string(),
            ends.flatten().collect::<Vec<_>>().join(", "),
        ]);
    }
    let [names, totals] = [0, 1].map(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
            .min(60)
    });
    for [name, total, limit] in rows {
        _ = writeln!(
            text,
            "{}",
            format!("{name:names$}  {total:>totals$}  {limit}").trim_end()
        );
    }
    _ = match answer.bound.filter(|_| answer.status == Status::Feasible) {
        Some(bound) => writeln!(
            text,
            "\nfeasible: {}, at most {:.3}% from the bound {bound}",
            found.value,
            (found.gap * 1e5).ceil() / 1e3
        ),
        None => writeln!(text, "\noptimal: {}", found.value),
    };
    text
}

fn tree(model: &Model, configuration: &Configuration) -> String {
    // For each open instance: where it ends, and whether a sibling follows it.
    let (mut text, mut open) = (String::new(), Vec::<(usize, bool)>::new());
    for (instance, &feature) in configuration.features().iter().enumerate() {
        while open.pop_if(|(end, _)| *end <= instance).is_some() {}
        let end = configuration.end(instance);
        let has_next = open.last().is_some_and(|&(parent_end, _)| end < parent_end);
        text.extend(
            open.iter()
                .skip(1)
                .map(|&(_, goes_on)| if goes_on { "│  " } else { "   " }),
        );
        text.extend(open.last().map(|_| if has_next { "├─ " } else { "└─ " }));
        text.extend([&printable(model.name_of(feature)), "\n"]);
        open.push((end, has_next));
    }
    text
}

//! The report of a solve: the tree, the totals, what was dropped and changed, the alternatives, and the verdict.

use std::collections::{HashMap, HashSet};

use super::asked::Asked;
use super::parts::{self, joined, line, list};
use crate::api::CompiledModel;
use crate::api::answer::{Alternative, ByName, Changes, Instances, SolveAnswer, Status};
use crate::cli::output::printable;
use crate::model::Decimal;

const NOT_PROVEN: &str = "not proven: more time might keep more wishes, make fewer changes, \
                          break ties better or find more alternatives";

pub fn solve(asked: &Asked, answer: &SolveAnswer) -> String {
    let model = asked.model;
    let mut sections = Vec::new();
    if let (Some(instances), Some(values)) = (&answer.instances, &answer.values) {
        sections.push(tree(model, instances, values));
    }
    if let Some(applied) = &answer.adjustments {
        sections.push(parts::adjustments(model, applied));
    }
    if let Some(totals) = &answer.totals {
        sections.push(parts::totals(model, totals, asked.limits()));
    }
    let dropped = |&place: &usize| line(format!("dropped: {}", asked.wish(place)));
    sections.push(answer.dropped.iter().map(dropped).collect());
    sections.extend(answer.changes.as_ref().map(|own| changes(model, own)));
    for (place, other) in answer.alternatives.iter().enumerate() {
        sections.push(alternative(asked, answer, place, other));
    }
    let is_in_doubt = !answer.proven && answer.selected.is_some();
    let doubt = is_in_doubt.then(|| line(NOT_PROVEN));
    sections.push(doubt.unwrap_or_default() + &line(verdict(asked, answer)));
    joined(sections)
}

fn verdict(asked: &Asked, answer: &SolveAnswer) -> String {
    let Some(value) = answer.value else {
        return match &answer.conflict {
            Some(conflict) => format!("infeasible: {}", conflict.message),
            None => "unknown: no configuration was found, and none was ruled out".to_owned(),
        };
    };
    match (answer.status, answer.bound, answer.gap) {
        (status, ..) if !asked.has_objective() => format!("{}, with no objective", status.name()),
        (Status::Feasible, Some(bound), Some(gap)) => {
            let percent = (gap * 1e5).ceil() / 1e3;
            format!("feasible: {value}, at most {percent:.3}% from the bound {bound}")
        }
        (status, ..) => format!("{}: {value}", status.name()),
    }
}

fn changes(model: &CompiledModel, changes: &Changes) -> String {
    let mut lists = parts::changes(model, changes);
    if lists.is_empty() {
        lists.push("no changes".to_owned());
    }
    lists.extend(list(model, "not in the model", &changes.unknown));
    lists.iter().map(line).collect()
}

/// By how it differs from the best product.
fn alternative(asked: &Asked, best: &SolveAnswer, place: usize, other: &Alternative) -> String {
    let model = asked.model;
    let mut heading = format!("alternative {}", place + 1);
    if asked.has_objective() {
        heading += &format!(": {}", asked.value(other.value));
    }
    let selected = best.selected.as_deref().unwrap_or_default();
    let mut details = Vec::new();
    details.extend(list(model, "with", &lacking(&other.selected, selected)));
    details.extend(list(model, "without", &lacking(selected, &other.selected)));
    for (name, value) in differing(&other.values, best.values.as_ref()) {
        details.push(format!("{} = {value}", parts::feature(model, name)));
    }
    let [counts, best_counts] = [Some(&other.counts), best.counts.as_ref()].map(by_name);
    for name in &other.selected {
        let count = counts.get(name);
        if count != best_counts.get(name) {
            let count = count.unwrap_or(&1);
            details.push(format!("{count} of {}", parts::feature(model, name)));
        }
    }
    let total = |(name, total)| format!("{name} {}", model.prepared.model.with_unit(name, total));
    let totals = Vec::from_iter(differing(&other.totals, best.totals.as_ref()).map(total));
    details.extend((!totals.is_empty()).then(|| format!("totals: {}", totals.join(", "))));
    let indented = details.iter().map(|detail| line(format!("  {detail}")));
    line(heading) + &String::from_iter(indented)
}

/// Those of `names` that `others` lacks.
fn lacking<'a>(names: &[&'a str], others: &[&'a str]) -> Vec<&'a str> {
    let others: HashSet<&str> = others.iter().copied().collect();
    let names = names.iter().copied();
    names.filter(|name| !others.contains(name)).collect()
}

/// The entries that `others` does not have alike.
fn differing<'a>(
    entries: &ByName<'a, Decimal>,
    others: Option<&ByName<'a, Decimal>>,
) -> impl Iterator<Item = (&'a str, Decimal)> {
    let others = by_name(others);
    let entries = entries.iter().map(|(name, &own)| (name, own));
    entries.filter(move |(name, own)| others.get(name) != Some(own))
}

fn by_name<'a, T: Copy>(entries: Option<&ByName<'a, T>>) -> HashMap<&'a str, T> {
    let entries = entries.into_iter().flat_map(ByName::iter);
    entries.map(|(name, &own)| (name, own)).collect()
}

fn tree(model: &CompiledModel, instances: &Instances, values: &ByName<Decimal>) -> String {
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
        line += &printable(&parts::feature_in_tree(model, instance.feature));
        if let Some(value) = values.get(instance.feature) {
            line += &format!(" = {value}");
        }
        lines.push(line + "\n");
        has_sibling_below[instance.depth] = true;
    }
    lines.reverse();
    lines.concat()
}

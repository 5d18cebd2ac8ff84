//! The report of a propagation: the features by their states, the ranges, and the count.

use super::parts::{self, joined, line, table};
use crate::api::CompiledModel;
use crate::api::answer::{ByName, PropagateAnswer, Range};

const INCOMPLETE: &str =
    "no conflict found; more may be selected or deselected, and the ranges may be too wide";

pub fn propagate(model: &CompiledModel, answer: &PropagateAnswer) -> String {
    if let Some(conflict) = &answer.conflict {
        return line(format!("inconsistent: {}", conflict.message));
    }
    let states = [
        ("selected", &answer.selected),
        ("deselected", &answer.deselected),
        ("open", &answer.open),
        ("open, but over a limit", &answer.over_limit),
    ];
    let lists = states.map(|(state, names)| parts::list(model, state, names.as_ref()?));
    let verdict = match answer.count.as_deref() {
        Some("1") => "consistent: 1 configuration".to_owned(),
        Some(count) => format!("consistent: {count} configurations"),
        None => INCOMPLETE.to_owned(),
    };
    joined([
        lists.iter().flatten().map(line).collect(),
        ranges("feature", &answer.values, |name| {
            parts::feature(model, name)
        }),
        ranges("attribute", &answer.ranges, |name| {
            parts::attribute(model, name)
        }),
        line(verdict),
    ])
}

fn ranges(heading: &str, ranges: &Option<ByName<Range>>, shown: impl Fn(&str) -> String) -> String {
    let all = ranges.iter().flat_map(ByName::iter);
    let rows = all.map(|(name, range)| [shown(name), range.min.to_string(), range.max.to_string()]);
    table([heading, "from", "to"], rows)
}

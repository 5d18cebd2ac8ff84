//! The report of a preview: a row for each feature.

use super::asked::Asked;
use super::parts;
use crate::api::answer::{Preview, PreviewAnswer, Status};

pub fn preview(asked: &Asked, answer: &PreviewAnswer) -> String {
    let row = |preview: &Preview| {
        let value = preview.value.filter(|_| asked.has_objective());
        [
            parts::feature(asked.model, preview.feature),
            value.map(|own| asked.value(own)).unwrap_or_default(),
            outcome(asked, preview),
        ]
    };
    parts::table(
        ["feature", "value", "outcome"],
        answer.previews.iter().map(row),
    )
}

fn outcome(asked: &Asked, preview: &Preview) -> String {
    let mut notes = vec![preview.status.name().to_owned()];
    if let (Status::Feasible, Some(bound)) = (preview.status, preview.bound) {
        notes.push(format!("bound: {}", asked.value(bound)));
    }
    let dropped = preview.dropped.iter();
    notes.extend(dropped.map(|place| format!("drops wish {}", place + 1)));
    if let Some(changes) = &preview.changes {
        notes.extend(parts::changes(asked.model, changes));
    }
    if !preview.proven && preview.totals.is_some() {
        notes.push("not proven".to_owned());
    }
    notes.join("; ")
}

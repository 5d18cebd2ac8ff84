//! Reads the JSON in which a UVL export keeps what UVL cannot say. The tree and the constraints are in the UVL.

use std::collections::{HashMap, VecDeque};

use serde::Deserialize;

use super::amounts::{Setter, set_per_unit};
use super::rules::{read_adjustments, read_feature};
use super::tables::read_tables;
use super::tree::{set_default, set_range};
use crate::formats::json::{Raw, Value};
use crate::formats::names::named_feature;
use crate::model::{Draft, Faults, Result, shown};

#[derive(Deserialize)]
struct Embedded {
    ranges: Option<Raw>,
    per_unit: Option<Raw>,
    defaults: Option<Raw>,
    messages: Option<Vec<Message>>,
    tables: Option<Raw>,
    adjustments: Option<Raw>,
    unavailable: Option<Vec<Raw>>,
}

#[derive(Deserialize)]
struct Message {
    /// The text of one of the file's constraints.
    rule: String,
    message: String,
}

/// The messages that wait for the constraints to be read. Equal constraints take theirs in turn.
#[derive(Default)]
pub struct Messages(Vec<Message>);

/// Comes after the tree and before the constraints, which may use the ranges.
pub fn read_embedded(top: Value, draft: &mut Draft) -> Result<Messages> {
    let written: Embedded = top.read()?;
    let by_feature: [(_, Setter); 3] = [
        (written.ranges, set_range),
        (written.per_unit, set_per_unit),
        (written.defaults, set_default),
    ];
    for (entries, set) in by_feature {
        if let Some(entries) = entries {
            set_each(top.open(entries), set, draft)?;
        }
    }
    let mut faults = Faults::default();
    if let Some(tables) = written.tables {
        faults.note(read_tables(top.open(tables), draft))?;
    }
    if let Some(adjustments) = written.adjustments {
        faults.note(read_adjustments(top.open(adjustments), draft))?;
    }
    let mut unavailable = Vec::new();
    for name in written.unavailable.unwrap_or_default() {
        unavailable.extend(faults.note(read_feature(top.open(name), draft))?);
    }
    draft.set_unavailable(unavailable);
    faults.finish()?;
    Ok(Messages(written.messages.unwrap_or_default()))
}

fn set_each(entries: Value, set: Setter, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    for (name, value) in entries.entries()? {
        let feature = value.blame(named_feature(draft, &name));
        faults.note(feature.and_then(|feature| set(feature, value, draft)))?;
    }
    faults.finish()
}

impl Messages {
    pub fn attach(self, draft: &mut Draft) {
        if self.0.is_empty() {
            return;
        }
        let mut waiting: HashMap<&str, VecDeque<&str>> = HashMap::new();
        for Message { rule, message } in &self.0 {
            waiting.entry(rule).or_default().push_back(message);
        }
        for constraint in draft.constraints_mut() {
            let own = constraint
                .text
                .as_deref()
                .and_then(|text| waiting.get_mut(text));
            constraint.message = own.and_then(VecDeque::pop_front).map(Into::into);
        }
        for Message { rule, .. } in &self.0 {
            if waiting
                .remove(rule.as_str())
                .is_some_and(|left| !left.is_empty())
            {
                let warning = format!(
                    "no constraint reads {}, so its message was dropped; change \"messages\" to match",
                    shown(rule)
                );
                draft.warn("message_dropped", warning);
            }
        }
    }
}

//! Puts the tree of our JSON into a draft, with all that its features say of themselves.

use super::amounts::{set_attributes, set_per_unit};
use super::types::{Cardinality, Feature, FeatureRange, Group, GroupKeyword, Maximum};
use crate::formats::json::{Exact, Kind, Value};
use crate::model::{
    Bounds, Decimal, Draft, Faults, FeatureId, GroupId, GroupKind, Result, ValueRange,
};

/// Notes the faults that it can read past. It fails if a feature was lost, since each mention of that would be one more.
pub fn read_tree(root: Value, draft: &mut Draft, faults: &mut Faults) -> Result<()> {
    let mut reader = TreeReader {
        draft,
        faults,
        pending: vec![(root, None)],
        is_whole: true,
    };
    while let Some((value, member_of)) = reader.pending.pop() {
        reader.read_feature(value, member_of)?;
    }
    if reader.is_whole {
        Ok(())
    } else {
        std::mem::take(faults).finish()
    }
}

struct TreeReader<'a, 'b> {
    draft: &'b mut Draft,
    faults: &'b mut Faults,
    /// The features still to read, each with its group. The next in depth-first order is the last.
    pending: Vec<(Value<'a>, Option<GroupId>)>,
    is_whole: bool,
}

impl<'a> TreeReader<'a, '_> {
    /// Notes a fault that may leave the draft without some feature, or without its range.
    fn need<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        self.is_whole &= result.is_ok();
        self.faults.note(result)
    }

    fn read_feature(&mut self, value: Value<'a>, member_of: Option<GroupId>) -> Result<()> {
        let written: Option<Feature> = self.need(value.read())?;
        // After a fault in its fields, a feature that has a name is still searched for more.
        let name = match (&written, value.field("name").map(Value::string)) {
            (Some(written), _) => written.name.as_str().into(),
            (None, Some(Ok(name))) => name,
            (None, _) => return Ok(()),
        };
        let added = self.draft.add_feature(&name, member_of);
        let Some(feature) = self.need(value.blame_at("/name", added))? else {
            return Ok(());
        };
        if let Some(written) = written {
            self.read_numbers(feature, &written, value)?;
            describe(feature, written, self.draft);
        }
        let first_child = self.pending.len();
        let groups = value.field("groups").and_then(|groups| groups.items().ok());
        for group in groups.into_iter().flatten() {
            self.read_group(feature, group)?;
        }
        self.pending[first_child..].reverse();
        Ok(())
    }

    fn read_group(&mut self, parent: FeatureId, value: Value<'a>) -> Result<()> {
        let Some(written) = self.need(value.read::<Group>())? else {
            return Ok(());
        };
        let added = group_kind(&written, value)
            .and_then(|kind| value.blame(self.draft.add_group(parent, kind)));
        let group = match self.faults.note(added)? {
            Some(group) => group,
            // The upload is refused, but the members may have faults of their own.
            None => self.draft.add_group(parent, GroupKind::Optional)?,
        };
        for member in written.features {
            self.pending.push((value.open(member), Some(group)));
        }
        Ok(())
    }

    fn read_numbers(&mut self, feature: FeatureId, written: &Feature, value: Value) -> Result<()> {
        if let Some(attributes) = written.attributes {
            self.faults
                .note(set_attributes(feature, value.open(attributes), self.draft))?;
        }
        if let Some(Cardinality { min, max }) = written.cardinality {
            let max = max.and_then(Maximum::count);
            let outcome = self.draft.set_cardinality(feature, min.unwrap_or(1), max);
            self.faults.note(value.blame_at("/cardinality", outcome))?;
        }
        let mut is_range_faulty = false;
        if let Some(range) = written.range {
            let outcome = set_range(feature, value.open(range), self.draft);
            is_range_faulty = self.faults.note(outcome)?.is_none();
        }
        if is_range_faulty {
            // With a stand-in, what uses the feature's value is no further fault.
            let one = Decimal::new(1, 0);
            self.draft
                .set_range(feature, ValueRange::new(one, one, one)?, value.position())?;
        }
        if let Some(per_unit) = written.per_unit {
            self.faults
                .note(set_per_unit(feature, value.open(per_unit), self.draft))?;
        }
        if let Some(default) = written.default.filter(|_| !is_range_faulty) {
            self.faults
                .note(set_default(feature, value.open(default), self.draft))?;
        }
        Ok(())
    }
}

pub(super) fn set_range(feature: FeatureId, value: Value, draft: &mut Draft) -> Result<()> {
    let FeatureRange { min, max, step } = value.read()?;
    let step = step.map_or(Decimal::new(1, 0), |Exact(step)| step);
    let culprit = if step.ceil(Decimal::PLACES) > 0 {
        ""
    } else {
        "/step"
    };
    let range = value.blame_at(culprit, ValueRange::new(min.0, max.0, step))?;
    value.blame(draft.set_range(feature, range, value.position()))
}

pub(super) fn set_default(feature: FeatureId, value: Value, draft: &mut Draft) -> Result<()> {
    let number = match value.kind() {
        Kind::Boolean if value.boolean()? => None,
        Kind::Boolean => return Ok(()),
        Kind::Number => Some(value.number()?),
        _ => return Err(value.expected("true, or a value of the feature's range")),
    };
    value.blame(draft.set_default(feature, number))
}

fn describe(feature: FeatureId, written: Feature, draft: &mut Draft) {
    if written.label.is_some() {
        draft.display(feature).label = written.label;
    }
    if written.description.is_some() {
        draft.display(feature).description = written.description;
    }
    if written.r#abstract == Some(true) {
        draft.display(feature).is_abstract = true;
    }
    if written.hidden == Some(true) {
        draft.display(feature).hidden = true;
    }
}

fn group_kind(group: &Group, value: Value) -> Result<GroupKind> {
    let bounds = Bounds {
        min: group.min.unwrap_or(0),
        max: group.max.and_then(Maximum::count).unwrap_or(u32::MAX),
    };
    let kind = match group.kind {
        GroupKeyword::Mandatory => GroupKind::Mandatory,
        GroupKeyword::Optional => GroupKind::Optional,
        GroupKeyword::Alternative => GroupKind::Alternative,
        GroupKeyword::Or => GroupKind::Or,
        GroupKeyword::Cardinality => GroupKind::Cardinality(bounds),
    };
    let has_bounds = group.min.is_some() || group.max.is_some();
    let takes_bounds = group.kind == GroupKeyword::Cardinality;
    let needs_member = matches!(kind, GroupKind::Alternative | GroupKind::Or) || bounds.min > 0;
    if has_bounds && !takes_bounds {
        let bound = value.at(if group.min.is_some() { "/min" } else { "/max" });
        Err(bound.error("only a group of the kind \"cardinality\" takes \"min\" and \"max\""))
    } else if takes_bounds && !has_bounds {
        Err(value.error("a group of the kind \"cardinality\" needs \"min\" or \"max\""))
    } else if needs_member && group.features.is_empty() {
        Err(value
            .at("/features")
            .error("the group must choose a feature, but has none"))
    } else {
        Ok(kind)
    }
}

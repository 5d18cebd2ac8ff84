//! Puts our JSON into a draft: the tree, the constraints, and attributes laid over a model.

use super::types::{Cardinality, Feature, Group, GroupKeyword, Maximum};
use crate::formats::json::{Kind, Value};
use crate::formats::uvl;
use crate::model::{Bounds, Draft, Error, FeatureId, GroupKind, Place, Result};

pub fn read_tree(root: Value, draft: &mut Draft) -> Result<()> {
    // The features still to read, each with its group. The next in depth-first order is the last.
    let mut pending = vec![(root, None)];
    while let Some((value, member_of)) = pending.pop() {
        let mut written: Feature = value.read()?;
        let groups = written.groups.take().unwrap_or_default();
        let feature = value.blame_at("/name", draft.add_feature(&written.name, member_of))?;
        describe(feature, written, value, draft)?;
        let first_child = pending.len();
        for group in groups {
            let value = value.open(group);
            let written: Group = value.read()?;
            let group = value.blame(draft.add_group(feature, group_kind(&written, value)?))?;
            for member in written.features {
                pending.push((value.open(member), Some(group)));
            }
        }
        pending[first_child..].reverse();
    }
    Ok(())
}

fn describe(feature: FeatureId, written: Feature, value: Value, draft: &mut Draft) -> Result<()> {
    if let Some(attributes) = written.attributes {
        set_attributes(feature, value.open(attributes), draft)?;
    }
    if let Some(Cardinality { min, max }) = written.cardinality {
        let outcome =
            draft.set_cardinality(feature, min.unwrap_or(1), max.and_then(Maximum::count));
        value.blame_at("/cardinality", outcome)?;
    }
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
    Ok(())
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

pub fn read_constraints(constraints: Value, draft: &mut Draft) -> Result<()> {
    for (index, constraint) in constraints.items()?.enumerate() {
        let place = || Place::pointer(&format!("/constraints/{index}"));
        let outcome = uvl::read_constraint(&constraint.string()?, draft, &place);
        constraint.blame(outcome.map_err(with_column_in_words))?;
    }
    Ok(())
}

/// A place within a string is no place in the file.
fn with_column_in_words(error: Error) -> Error {
    match error.place.column {
        Some(column) => Error::new(
            error.code,
            format!("at character {column}, {}", error.detail),
        ),
        None => error,
    }
}

/// Reads `{"Feature": {"cost": 3}}`.
pub fn overlay(features: Value, draft: &mut Draft) -> Result<()> {
    for (name, attributes) in features.entries()? {
        let feature = attributes.blame(draft.find(&name))?;
        set_attributes(feature, attributes, draft)?;
    }
    Ok(())
}

fn set_attributes(feature: FeatureId, attributes: Value, draft: &mut Draft) -> Result<()> {
    for (name, value) in attributes.entries()? {
        if name.is_empty() {
            return Err(value.error("an attribute's name cannot be empty"));
        }
        match value.kind() {
            Kind::Null => {}
            Kind::Number => value.blame(draft.set_number(feature, &name, value.number()?))?,
            _ if value.depth() > draft.caps.depth => {
                return Err(draft.too_deep("the attribute's value").at(value.place()));
            }
            _ => draft.set_extra(feature, &name, value.raw().to_owned()),
        }
    }
    Ok(())
}

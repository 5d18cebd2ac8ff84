//! Reads our JSON: the tree, the constraints, and attributes laid over a model.

use super::formula;
use super::json::{Fields, Kind, Value};
use super::lexer::{Lexer, Token};
use super::text::Source;
use crate::model::{Bounds, Draft, Error, GroupKind, Place, Result};

const FEATURE_FIELDS: [&str; 8] = [
    "name",
    "groups",
    "attributes",
    "cardinality",
    "label",
    "description",
    "abstract",
    "hidden",
];

pub fn read(root: Value, constraints: Option<Value>, draft: &mut Draft) -> Result<()> {
    let mut pending = vec![(root, None)];
    while let Some((value, group)) = pending.pop() {
        let fields = value.fields(&FEATURE_FIELDS)?;
        let name = fields.required("name")?;
        let feature = name.blame(draft.add_feature(&name.string()?, group))?;
        describe(feature, &fields, draft)?;
        let first = pending.len();
        fields.list("groups", |group| {
            let (kind, members) = read_group(group)?;
            let index = group.blame(draft.add_group(feature, kind))?;
            pending.extend(members.items()?.map(|member| (member, Some(index))));
            Ok(())
        })?;
        pending[first..].reverse();
    }
    let constraints = constraints.map(Value::items).transpose()?;
    constraints
        .into_iter()
        .flatten()
        .enumerate()
        .try_for_each(|(index, constraint)| read_constraint(index, constraint, draft))
}

fn describe(feature: u32, fields: &Fields, draft: &mut Draft) -> Result<()> {
    fields.optional("attributes", |attributes| {
        set_attributes(feature, attributes, draft)
    })?;
    if let Some(cardinality) = fields.get("cardinality") {
        let ends = cardinality.fields(&["min", "max"])?;
        let min = ends.optional("min", Value::count)?.unwrap_or(1);
        cardinality.blame(draft.set_cardinality(feature, min, maximum(&ends)?))?;
    }
    if let Some(label) = fields.optional("label", Value::string)? {
        draft.display(feature).label = Some(label.into_owned());
    }
    if let Some(description) = fields.optional("description", Value::string)? {
        draft.display(feature).description = Some(description.into_owned());
    }
    if fields.optional("abstract", Value::boolean)? == Some(true) {
        draft.display(feature).is_abstract = true;
    }
    if fields.optional("hidden", Value::boolean)? == Some(true) {
        draft.display(feature).hidden = true;
    }
    Ok(())
}

/// `None` for `"*"` or no maximum.
fn maximum(fields: &Fields) -> Result<Option<u32>> {
    fields
        .get("max")
        .filter(|max| max.raw() != "\"*\"")
        .map(Value::count)
        .transpose()
}

fn read_group(group: Value) -> Result<(GroupKind, Value)> {
    let fields = group.fields(&["kind", "features", "min", "max"])?;
    let bounds = Bounds {
        min: fields.optional("min", Value::count)?.unwrap_or(0),
        max: maximum(&fields)?.unwrap_or(u32::MAX),
    };
    let kinds: Vec<GroupKind> = GroupKind::NAMED
        .iter()
        .map(|(_, kind)| *kind)
        .chain([GroupKind::Cardinality(bounds)])
        .collect();
    let (kind, members) = (
        fields
            .required("kind")?
            .one_of(&kinds, GroupKind::keyword)?,
        fields.required("features")?,
    );
    let needs_member = matches!(kind, GroupKind::Alternative | GroupKind::Or) || bounds.min > 0;
    match (
        fields.get("min").or(fields.get("max")),
        kind == GroupKind::Cardinality(bounds),
    ) {
        (Some(end), false) => {
            Err(end.error("only a group of the kind \"cardinality\" takes \"min\" and \"max\""))
        }
        (None, true) => {
            Err(group.error("a group of the kind \"cardinality\" needs \"min\" or \"max\""))
        }
        _ if needs_member && members.items()?.next().is_none() => {
            Err(members.error("the group must choose a feature, but has none"))
        }
        _ => Ok((kind, members)),
    }
}

fn read_constraint(index: usize, constraint: Value, draft: &mut Draft) -> Result<()> {
    let text = constraint.string()?;
    let source = Source::new(&text);
    let mut lexer = Lexer::enclosed(&source, 0);
    let place = || Place::pointer(&format!("/constraints/{index}"));
    let read = formula::read(&mut lexer, "", draft, &place)
        .and_then(|()| lexer.expect(Token::End, "an operator"));
    // A place within the string is no place in the file.
    read.map_err(|error| match error.place.column {
        Some(column) => Error::new(
            error.code,
            format!("at character {column}, {}", error.detail),
        )
        .at(constraint.place()),
        None => error.at(constraint.place()),
    })
}

fn set_attributes(feature: u32, attributes: Value, draft: &mut Draft) -> Result<()> {
    for (name, value) in attributes.entries()? {
        match value.kind() {
            _ if name.is_empty() => return Err(value.error("an attribute's name cannot be empty")),
            Kind::Null => {}
            Kind::Number => value.blame(draft.set_number(feature, &name, value.number()?))?,
            _ if value.depth() > draft.caps.depth => {
                return value.blame(Err(draft.too_deep("the attribute's value")));
            }
            _ => draft.set_extra(feature, &name, value.raw().to_owned()),
        }
    }
    Ok(())
}

/// Reads `{"Feature": {"cost": 3}}`.
pub fn overlay(features: Value, draft: &mut Draft) -> Result<()> {
    features
        .entries()?
        .into_iter()
        .try_for_each(|(name, attributes)| {
            set_attributes(attributes.blame(draft.find(&name))?, attributes, draft)
        })
}

//! Reads what our JSON writes as formulas: constraints, rules with a message, and adjustments.

use super::amounts::read_amounts;
use super::types::{ModelAdjustment, ModelRule};
use crate::formats::json::{Kind, Value};
use crate::formats::names::named_feature;
use crate::formats::uvl;
use crate::model::{
    Constraint, Draft, DraftAdjustment, Error, Faults, FeatureId, NamedAmounts, Place, Result,
};

pub(in crate::formats) fn read_constraints(constraints: Value, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    for (index, text) in constraints.items()?.enumerate() {
        let place = || placed(text, &format!("/constraints/{index}"));
        faults.note(add_constraint(text, None, &place, draft))?;
    }
    faults.finish()
}

pub(in crate::formats) fn read_rules(rules: Value, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    for (index, value) in rules.items()?.enumerate() {
        let Some(ModelRule { rule, message }) = faults.note(value.read())? else {
            continue;
        };
        let text = value.open(rule);
        let place = || placed(text, &format!("/rules/{index}/rule"));
        faults.note(add_constraint(text, message, &place, draft))?;
    }
    faults.finish()
}

pub(in crate::formats) fn read_adjustments(adjustments: Value, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    for (index, value) in adjustments.items()?.enumerate() {
        if let Some(adjustment) = faults.note(read_adjustment(value, draft))? {
            let place = placed(value, &format!("/adjustments/{index}"));
            faults.note(draft.add_adjustment(adjustment, place))?;
        }
    }
    faults.finish()
}

/// The draft keeps places for the faults that it finds last. Asking a value for its own pointer would take too long.
fn placed(value: Value, pointer: &str) -> Place {
    value.position().within(Place::pointer(pointer))
}

fn add_constraint(
    text: Value,
    message: Option<String>,
    place: &dyn Fn() -> Place,
    draft: &mut Draft,
) -> Result<()> {
    match parse(&text.string()?, draft) {
        Ok(mut constraint) => {
            constraint.message = message.filter(|text| !text.is_empty()).map(Into::into);
            draft.add_constraint(constraint, place)
        }
        Err(error) => draft.skip(error.at(place())),
    }
}

/// A place within a string is no place in the file, so an error has it in words.
fn parse(text: &str, draft: &mut Draft) -> Result<Constraint> {
    uvl::parse_constraint(text, draft).map_err(|error| match error.place.column {
        Some(column) => Error::new(
            error.code,
            format!("at character {column}, {}", error.detail),
        ),
        None => error,
    })
}

fn read_adjustment(value: Value, draft: &mut Draft) -> Result<DraftAdjustment> {
    let written: ModelAdjustment = value.read()?;
    let condition = value.open(written.when);
    let text = condition.string()?;
    let mut faults = Faults::default();
    let when = faults.note(condition.blame(parse(&text, draft)))?;
    let owner = written
        .owner
        .map(|name| read_feature(value.open(name), draft));
    let owner = faults.note(owner.transpose())?.flatten();
    let attributes = written
        .attributes
        .map(|amounts| read_amounts(value.open(amounts)));
    let attributes = faults.note(attributes.transpose())?.flatten();
    let per_unit = written
        .per_unit
        .map(|features| read_per_unit(value.open(features), draft));
    let per_unit = faults.note(per_unit.transpose())?.flatten();
    faults.finish()?;
    Ok(DraftAdjustment {
        name: written.name.unwrap_or_else(|| text.into_owned()),
        when: when.ok_or_else(|| condition.expected("a condition"))?,
        owner,
        attributes: attributes.unwrap_or_default(),
        per_unit: per_unit.unwrap_or_default(),
    })
}

/// The feature that a string names.
pub(super) fn read_feature(name: Value, draft: &Draft) -> Result<FeatureId> {
    name.blame(named_feature(draft, &name.string()?))
}

fn read_per_unit(features: Value, draft: &Draft) -> Result<Vec<(FeatureId, NamedAmounts)>> {
    let mut faults = Faults::default();
    let mut per_unit = Vec::new();
    for (name, amounts) in features.entries()? {
        if amounts.kind() == Kind::Number {
            let detail =
                r#"an adjustment's per_unit goes by feature, as in {"Disks": {"price": -15}}"#;
            return Err(amounts.error(detail));
        }
        let feature = faults.note(amounts.blame(named_feature(draft, &name)))?;
        let amounts = faults.note(read_amounts(amounts))?;
        per_unit.extend(feature.zip(amounts));
    }
    faults.finish()?;
    Ok(per_unit)
}

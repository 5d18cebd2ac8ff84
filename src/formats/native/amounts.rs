//! Reads objects such as `{"price": 3}`: a feature's attributes, and amounts that must be numbers.

use crate::formats::json::{Kind, Value};
use crate::model::{Draft, Faults, FeatureId, NamedAmounts, Result};

/// Puts what a value says of a feature into the draft.
pub type Setter = fn(FeatureId, Value, &mut Draft) -> Result<()>;

pub fn set_attributes(feature: FeatureId, attributes: Value, draft: &mut Draft) -> Result<()> {
    for (name, value) in attributes.entries()? {
        set_attribute(feature, &name, value, draft)?;
    }
    Ok(())
}

/// A row of an attribute table, where the numbers of a feature with a range are per unit.
pub fn set_row(feature: FeatureId, row: Value, draft: &mut Draft) -> Result<()> {
    if draft.range_of(feature).is_none() {
        return set_attributes(feature, row, draft);
    }
    for (name, value) in row.entries()? {
        check_name(&name, value)?;
        // Kept as text, a number in quotes would later be read as an amount that is added once.
        let is_amount = value.kind() == Kind::Number || draft.is_numeric(&name);
        if is_amount && value.kind() != Kind::Null {
            value.blame(draft.set_per_unit(feature, &name, value.number()?))?;
        } else {
            set_attribute(feature, &name, value, draft)?;
        }
    }
    Ok(())
}

fn set_attribute(feature: FeatureId, name: &str, value: Value, draft: &mut Draft) -> Result<()> {
    check_name(name, value)?;
    match value.kind() {
        Kind::Null => {}
        Kind::Number => value.blame(draft.set_number(feature, name, value.number()?))?,
        _ if value.depth() > draft.caps.depth => {
            return Err(draft.too_deep("the attribute's value").at(value.place()));
        }
        _ => draft.set_extra(feature, name, value.raw().to_owned()),
    }
    Ok(())
}

pub fn set_per_unit(feature: FeatureId, amounts: Value, draft: &mut Draft) -> Result<()> {
    for (name, amount) in read_amounts(amounts)? {
        amounts.blame(draft.set_per_unit(feature, &name, amount))?;
    }
    Ok(())
}

/// An amount of `null` is left out.
pub fn read_amounts(amounts: Value) -> Result<NamedAmounts> {
    let mut faults = Faults::default();
    let mut named = NamedAmounts::new();
    for (name, value) in amounts.entries()? {
        if value.kind() == Kind::Null {
            continue;
        }
        let number = check_name(&name, value).and_then(|()| value.number());
        if let Some(number) = faults.note(number)? {
            named.push((name.into_owned(), number));
        }
    }
    faults.finish()?;
    Ok(named)
}

fn check_name(name: &str, value: Value) -> Result<()> {
    if name.is_empty() {
        return Err(value.error("an attribute's name cannot be empty"));
    }
    Ok(())
}

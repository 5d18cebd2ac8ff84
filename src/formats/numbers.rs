//! Numbers that a file does not write as numbers: in a string, or wrapped with their unit as FeatureIDE does.

use indexmap::IndexMap;

use super::amount::Amount;
use super::json::{Document, Kind, Value};
use super::table::names_codes;
use super::unit::{are_same, may_be_multiplier};
use crate::model::{Code, Decimal, Draft, Result, shown};

/// The fields that FeatureIDE writes for an attribute that has more than a value.
pub const WRAPPER_FIELDS: [&str; 5] = ["value", "unit", "type", "recursive", "configurable"];

/// Keeps the first unit of an attribute, and warns of a different one.
pub fn set_unit(draft: &mut Draft, attribute: &str, unit: &str) {
    let first = draft
        .units
        .entry(attribute.to_owned())
        .or_insert_with(|| unit.to_owned());
    if !are_same(first, unit) {
        let both = format!("{} and {}", shown(first), shown(unit));
        draft.warn(
            "mixed_units",
            format!(
                "{} is in both {both}; its numbers are added as they stand",
                shown(attribute)
            ),
        );
    }
}

/// An attribute as FeatureIDE saves it, such as `{"value": 5, "unit": "EUR"}`.
pub struct Wrapped {
    /// As JSON. `None` if the attribute is only declared.
    pub value: Option<String>,
    pub unit: Option<String>,
}

impl Wrapped {
    pub fn read(json: &str) -> Option<Wrapped> {
        if !json.starts_with('{') {
            return None;
        }
        let document = Document::parse(json, 1, (Code::Internal, Code::Internal)).ok()?;
        let fields = document.root().fields(&WRAPPER_FIELDS).ok()?;
        let is_typed = |kind: Value| {
            ["\"double\"", "\"long\"", "\"string\"", "\"boolean\""].contains(&kind.raw())
        };
        let value = fields.get("value");
        if value.is_none() && !fields.get("type").is_some_and(is_typed) {
            return None;
        }
        let unit = fields
            .optional("unit", Value::string)
            .ok()?
            .filter(|unit| !unit.is_empty());
        Some(Wrapped {
            value: value.map(|value| value.raw().to_owned()),
            unit: unit.map(Into::into),
        })
    }
}

/// A number that was written as something else.
struct Spelt {
    value: Decimal,
    unit: Option<String>,
    /// What a string such as `"1.000"` could mean as well.
    other_reading: Option<Decimal>,
}

fn spelt(json: &str) -> Option<Spelt> {
    let wrapped = Wrapped::read(json);
    let (json, unit) = match &wrapped {
        Some(Wrapped { value, unit }) => (value.as_deref()?, unit.clone()),
        None => (json, None),
    };
    let document = Document::parse(json, 0, (Code::Internal, Code::Internal)).ok()?;
    let written = document.root();
    if written.kind() == Kind::Number {
        return Some(Spelt {
            value: written.number().ok()?,
            unit,
            other_reading: None,
        });
    }
    let text = written.string().ok()?;
    let amount = Amount::read(&text);
    let readings = amount.as_ref().map(|amount| amount.value(None));
    let (value, other_reading) = match (Decimal::parse(text.trim()), readings) {
        // Beside numbers that have a decimal point, the point is one.
        (Some(plain), Some(Err([_, thousands]))) => (plain, Some(thousands)),
        (Some(plain), _) => (plain, None),
        (None, readings) => (readings?.ok()?, None),
    };
    let own_unit = amount.and_then(|amount| amount.unit.or(amount.currency.map(str::to_owned)));
    Some(Spelt {
        value,
        unit: own_unit.or(unit),
        other_reading,
    })
}

/// Where an attribute is a number on some features, reads the values on the others that spell one.
///
/// A value in another unit, or one that could be two numbers, stays text, and gets the warning for that.
pub fn read_spelt_numbers(draft: &mut Draft) -> Result<()> {
    let mut by_attribute: IndexMap<String, Vec<(u32, Spelt)>> = IndexMap::new();
    for (feature, attribute, json) in draft
        .extras()
        .filter(|(_, attribute, _)| draft.is_numeric(attribute))
    {
        // The zeros of a code such as "007" would be lost.
        let is_code = json.starts_with("\"0") && names_codes(attribute);
        if let Some(spelt) = spelt(json).filter(|_| !is_code) {
            by_attribute
                .entry(attribute.to_owned())
                .or_default()
                .push((feature, spelt));
        }
    }
    for (attribute, values) in by_attribute {
        let unit = draft
            .units
            .get(&attribute)
            .cloned()
            .or_else(|| agreed_unit(&values));
        let is_in_unit = |own: &String| unit.as_ref().is_some_and(|unit| are_same(own, unit));
        let mut doubt = None;
        for (feature, spelt) in values
            .iter()
            .filter(|(_, spelt)| spelt.unit.as_ref().is_none_or(is_in_unit))
        {
            draft.set_number(*feature, &attribute, spelt.value)?;
            doubt = doubt.or(spelt
                .other_reading
                .map(|other| (*feature, spelt.value, other)));
        }
        if let Some((feature, value, other)) = doubt {
            let place = format!("{} of {}", shown(&attribute), shown(draft.name_of(feature)));
            let message = format!(
                "the string for {place} was read as {value}; if it means {other}, write that"
            );
            draft.warn("decimal_point", message);
        }
        draft.units.extend(unit.map(|unit| (attribute, unit)));
    }
    Ok(())
}

/// The one unit that the values name, unless it may scale them against the plain numbers beside them.
fn agreed_unit(values: &[(u32, Spelt)]) -> Option<String> {
    let mut units = values.iter().filter_map(|(_, spelt)| spelt.unit.as_ref());
    let first = units.next().filter(|unit| !may_be_multiplier(unit))?;
    units
        .all(|unit| are_same(unit, first))
        .then(|| first.clone())
}

//! Numbers that a file does not write as numbers: in a string, or wrapped with their unit as FeatureIDE does.

use indexmap::IndexMap;

use super::amount::Amount;
use super::codes::names_codes;
use super::unit::{are_same, may_be_multiplier};
use super::wrapped::Wrapped;
use crate::formats::json::{Document, Kind};
use crate::model::{Code, Decimal, Draft, FeatureId, Result, shown};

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
    let mut by_attribute: IndexMap<String, Vec<(FeatureId, Spelt)>> = IndexMap::new();
    for (feature, attribute, json) in draft.extras() {
        if !draft.is_numeric(attribute) {
            continue;
        }
        // The zeros of a code such as "007" would be lost.
        let is_code = json.starts_with("\"0") && names_codes(attribute);
        if !is_code && let Some(spelt) = spelt(json) {
            let values = by_attribute.entry(attribute.to_owned()).or_default();
            values.push((feature, spelt));
        }
    }
    for (attribute, values) in by_attribute {
        set_numbers(attribute, values, draft)?;
    }
    Ok(())
}

fn set_numbers(
    attribute: String,
    mut values: Vec<(FeatureId, Spelt)>,
    draft: &mut Draft,
) -> Result<()> {
    let known_unit = draft.units.get(&attribute).cloned();
    let unit = known_unit.or_else(|| agreed_unit(&values));
    let is_in_unit = |own: &String| unit.as_ref().is_some_and(|unit| are_same(own, unit));
    values.retain(|(_, spelt)| spelt.unit.as_ref().is_none_or(is_in_unit));
    for (feature, spelt) in &values {
        draft.set_number(*feature, &attribute, spelt.value)?;
    }
    let first_doubt = values
        .iter()
        .find_map(|(feature, spelt)| Some((*feature, spelt.value, spelt.other_reading?)));
    if let Some((feature, value, other)) = first_doubt {
        let place = format!("{} of {}", shown(&attribute), shown(draft.name_of(feature)));
        let message =
            format!("the string for {place} was read as {value}; if it means {other}, write that");
        draft.warn("decimal_point", message);
    }
    if let Some(unit) = unit {
        draft.units.insert(attribute, unit);
    }
    Ok(())
}

/// The one unit that the values name, unless it may scale them against the plain numbers beside them.
fn agreed_unit(values: &[(FeatureId, Spelt)]) -> Option<String> {
    let mut units = values.iter().filter_map(|(_, spelt)| spelt.unit.as_ref());
    let first = units.next().filter(|unit| !may_be_multiplier(unit))?;
    units
        .all(|unit| are_same(unit, first))
        .then(|| first.clone())
}

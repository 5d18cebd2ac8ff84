//! An attribute as FeatureIDE saves it, such as `{"value": 5, "unit": "EUR"}`.

use crate::formats::json::{Document, Value};
use crate::model::Code;

/// The fields that FeatureIDE writes for an attribute that has more than a value.
pub const WRAPPER_FIELDS: [&str; 5] = ["value", "unit", "type", "recursive", "configurable"];
const TYPES: [&str; 4] = ["\"double\"", "\"long\"", "\"string\"", "\"boolean\""];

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
        let wrapper = document.root();
        wrapper.fields(&WRAPPER_FIELDS).ok()?;
        let value = wrapper.field("value");
        let has_type = wrapper
            .field("type")
            .is_some_and(|name| TYPES.contains(&name.raw()));
        if value.is_none() && !has_type {
            return None;
        }
        let unit = wrapper.field("unit").map(Value::string).transpose().ok()?;
        Some(Wrapped {
            value: value.map(|value| value.raw().to_owned()),
            unit: unit.filter(|unit| !unit.is_empty()).map(Into::into),
        })
    }
}

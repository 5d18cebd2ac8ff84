//! Refines the derived schemas, so that a generated client has one type for each shape and survives new words.

use serde_json::{Value, json};

use crate::formats::format_names;

/// The fields of answers that a later release may give new words. A generated enum refuses a word that it does not
/// know, and with it the whole answer.
const OPEN_FIELDS: [(&str, &str); 8] = [
    ("Fault", "code"),
    ("MmkpSummary", "filter"),
    ("Rule", "kind"),
    ("Stats", "algorithm"),
    ("Stats", "filter"),
    ("Stats", "stopped_by"),
    ("Stats", "winner"),
    ("Summary", "format"),
];

pub fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

pub fn refine(spec: &mut Value) {
    for_each_object(spec, drop_integer_format);
    let schemas = &mut spec["components"]["schemas"];
    list_words(schemas);
    for (schema, field) in OPEN_FIELDS {
        allow_new_words(&mut schemas[schema]["properties"][field]);
    }
    name_maps(schemas);
    if let Some(schemas) = schemas.as_object_mut() {
        schemas.sort_keys();
    }
}

fn for_each_object(root: &mut Value, change: impl Fn(&mut Value)) {
    let mut pending = vec![root];
    while let Some(value) = pending.pop() {
        if value.is_object() {
            change(value);
        }
        match value {
            Value::Object(fields) => pending.extend(fields.values_mut()),
            Value::Array(items) => pending.extend(items),
            _ => {}
        }
    }
}

/// Whole numbers of any size are read, so a format such as int32 would promise a refusal that never comes.
fn drop_integer_format(schema: &mut Value) {
    let format = schema["format"].as_str();
    if format.is_some_and(|name| name.starts_with("int"))
        && let Some(fields) = schema.as_object_mut()
    {
        fields.shift_remove("format");
    }
}

/// For the fields that are plain text in Rust.
fn list_words(schemas: &mut Value) {
    schemas["ModelFormat"] = json!({"type": "string", "enum": format_names()});
    reshape(
        &mut schemas["Summary"]["properties"]["format"],
        reference("ModelFormat"),
    );
    schemas["Filters"]["oneOf"] =
        json!([reference("Filter"), {"type": "array", "items": reference("Filter")}]);
    schemas["Maximum"]["oneOf"][1]["const"] = "*".into();
}

fn allow_new_words(field: &mut Value) {
    let mut options = match field["oneOf"].as_array() {
        Some(options) => options.clone(),
        None => vec![json!({"$ref": field["$ref"]})],
    };
    options.push(json!({"type": "string"}));
    reshape(field, json!({"anyOf": options}));
}

/// Generators make a new type for each map that has no name.
fn name_maps(schemas: &mut Value) {
    // Each map's name and values. One that holds maps comes after them.
    let maps = [
        ("Numbers", json!({"type": "number", "format": "double"})),
        ("Counts", json!({"type": "integer", "minimum": 0})),
        ("Texts", json!({"type": "string"})),
        ("Attributes", json!({})),
        (
            "Instances",
            json!({"type": "array", "items": reference("Instance")}),
        ),
        ("Limits", reference("Limit")),
        ("Quantities", reference("Quantity")),
        ("Spans", reference("Span")),
        ("Ranges", reference("Range")),
        ("NumbersByFeature", reference("Numbers")),
        ("AttributesByFeature", reference("Attributes")),
    ];
    for (name, values) in maps {
        for_each_object(schemas, |schema| {
            if schema.get("additionalProperties") != Some(&values) {
                return;
            }
            let shape = if schema["type"] == "object" {
                reference(name)
            } else {
                json!({"oneOf": [reference(name), {"type": "null"}]})
            };
            reshape(schema, shape);
        });
        schemas[name] = json!({"type": "object", "additionalProperties": values});
    }
}

/// Keeps the description.
fn reshape(schema: &mut Value, mut shape: Value) {
    if let Some(description) = schema.get("description") {
        shape["description"] = description.clone();
    }
    *schema = shape;
}

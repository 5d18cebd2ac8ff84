//! Writes a model as our JSON.

use std::fmt::Write;

use super::catalogue::{self, has_content, list};
use super::walk::{Event, flags, numbers, texts, units, walk};
use crate::formats::json::quoted;
use crate::model::{Bounds, Constraint, FeatureId, Group, GroupKind, Model, spell};

pub fn to_json(model: &Model) -> String {
    let mut json = String::from("{");
    if let Some(name) = &model.name {
        _ = write!(json, r#""name":{},"#, quoted(name));
    }
    if let Some(units) = units(model) {
        _ = write!(json, r#""units":{units},"#);
    }
    json += r#""root":"#;
    write_tree(&mut json, model);
    let spelling = |constraint: &Constraint| spell(model, &constraint.formula);
    let plain = model
        .constraints
        .iter()
        .filter(|constraint| constraint.message.is_none());
    let constraints = list(plain.map(|constraint| quoted(&spelling(constraint))), ",\n");
    _ = write!(json, ",\n\"constraints\":{constraints}");
    let rules = ("rules", catalogue::rules(model, spelling));
    let fields = [rules].into_iter().chain(catalogue::lists(model));
    for (key, value) in fields.filter(has_content) {
        _ = write!(json, ",\n\"{key}\":{value}");
    }
    json + "}\n"
}

fn write_tree(json: &mut String, model: &Model) {
    let mut closers = Vec::new();
    for event in walk(model) {
        let follows_sibling = json.ends_with('}') && !matches!(event, Event::Close);
        if follows_sibling {
            json.push(',');
        }
        match event {
            Event::Feature(feature) if model.groups_of(feature).is_empty() => {
                open_feature(json, model, feature);
                closers.push("}");
            }
            Event::Feature(feature) => {
                open_feature(json, model, feature);
                json.push_str(r#","groups":["#);
                closers.push("]}");
            }
            Event::Group(group) => {
                open_group(json, group);
                closers.push("]}");
            }
            Event::Close => json.extend(closers.pop()),
        }
    }
}

fn open_group(json: &mut String, group: &Group) {
    _ = write!(json, r#"{{"kind":"{}""#, group.kind.keyword());
    if let GroupKind::Cardinality(Bounds { min, .. }) = group.kind {
        let max = group.bounds().max.max(min);
        _ = write!(json, r#","min":{min},"max":{max}"#);
    }
    json.push_str(r#","features":["#);
}

fn open_feature(json: &mut String, model: &Model, feature: FeatureId) {
    let own = model.feature(feature);
    _ = write!(json, "\n{{\"name\":{}", quoted(model.name_of(feature)));
    if let Some(Bounds { min, max }) = own.cardinality {
        _ = write!(json, r#","cardinality":{{"min":{min},"max":{max}}}"#);
    }
    if let Some(range) = model.catalogue.ranges.get(&feature) {
        _ = write!(json, r#","range":{}"#, catalogue::range(range));
    }
    if let Some(amounts) = model.catalogue.per_unit.get(&feature) {
        _ = write!(
            json,
            r#","per_unit":{}"#,
            catalogue::amounts(model, amounts)
        );
    }
    if let Some(&value) = model.catalogue.defaults.get(&feature) {
        _ = write!(json, r#","default":{}"#, catalogue::default(value));
    }
    let mut attributes: Vec<String> = numbers(model, feature)
        .map(|(name, value)| format!("{}:{value}", quoted(name)))
        .collect();
    if let Some(display) = &own.display {
        for (key, text) in texts(display) {
            _ = write!(json, r#","{key}":{}"#, quoted(text));
        }
        for key in flags(display) {
            _ = write!(json, r#","{key}":true"#);
        }
        for (name, value) in &display.extras {
            attributes.push(format!("{}:{value}", quoted(name)));
        }
    }
    if !attributes.is_empty() {
        _ = write!(json, r#","attributes":{{{}}}"#, attributes.join(","));
    }
}

//! Writes a model as our JSON or as UVL. Either uploads again to the same meaning.

use std::fmt::Write;

use super::json::{Document, Kind, Value};
use super::json_string;
use super::numbers::WRAPPER_FIELDS;
use super::uvl_attributes::UNITS;
use crate::model::{Bounds, Code, Display, Group, GroupKind, Model, quoted, spell, spell_name};

enum Event<'a> {
    Feature(u32),
    Group(&'a Group),
    /// The end of the feature or group last opened.
    Close,
}

/// The tree, depth first.
fn walk<'a>(model: &'a Model) -> impl Iterator<Item = Event<'a>> {
    let mut pending = vec![Event::Feature(0)];
    std::iter::from_fn(move || {
        let event = pending.pop()?;
        pending.extend((!matches!(event, Event::Close)).then_some(Event::Close));
        match event {
            Event::Feature(feature) => {
                pending.extend(model.groups_of(feature).iter().rev().map(Event::Group))
            }
            Event::Group(group) => pending.extend(
                group
                    .members
                    .iter()
                    .rev()
                    .map(|&member| Event::Feature(member)),
            ),
            Event::Close => {}
        }
        Some(event)
    })
}

fn numbers(model: &Model, feature: u32) -> impl Iterator<Item = (&str, String)> {
    let attributes = &model.attributes;
    attributes.of(feature).iter().map(|&(at, units)| {
        (
            attributes.names[at as usize].as_str(),
            attributes.decimal(at as usize, units).to_string(),
        )
    })
}

fn texts(display: &Display) -> impl Iterator<Item = (&'static str, &str)> {
    [
        ("label", &display.label),
        ("description", &display.description),
    ]
    .into_iter()
    .filter_map(|(key, text)| Some((key, text.as_deref()?)))
}

fn flags(display: &Display) -> impl Iterator<Item = &'static str> {
    [
        ("abstract", display.is_abstract),
        ("hidden", display.hidden),
    ]
    .into_iter()
    .filter(|(_, is_set)| *is_set)
    .map(|(key, _)| key)
}

pub fn to_json(model: &Model) -> String {
    let mut json = String::from("{");
    json.extend(
        model
            .name
            .iter()
            .map(|name| format!("\"name\":{},", json_string(name))),
    );
    json.extend((!model.units.is_empty()).then(|| {
        format!(
            "\"units\":{},",
            serde_json::to_string(&model.units).unwrap_or_default()
        )
    }));
    json += "\"root\":";
    let mut closers = Vec::new();
    for event in walk(model) {
        if json.ends_with('}') && !matches!(event, Event::Close) {
            json += ",";
        }
        match event {
            Event::Feature(feature) => {
                write_json_feature(&mut json, model, feature);
                let has_groups = !model.groups_of(feature).is_empty();
                json += if has_groups { ",\"groups\":[" } else { "" };
                closers.push(if has_groups { "]}" } else { "}" });
            }
            Event::Group(group) => {
                _ = write!(json, "{{\"kind\":\"{}\"", group.kind.keyword());
                if let GroupKind::Cardinality(Bounds { min, max }) = group.kind {
                    _ = write!(
                        json,
                        ",\"min\":{min},\"max\":{}",
                        max.min(min.max(group.members.len() as u32))
                    );
                }
                json += ",\"features\":[";
                closers.push("]}");
            }
            Event::Close => json.extend(closers.pop()),
        }
    }
    let constraints: Vec<String> = model
        .constraints
        .iter()
        .map(|constraint| json_string(&spell(model, &constraint.formula)))
        .collect();
    json + ",\n\"constraints\":[" + &constraints.join(",\n") + "]}\n"
}

fn write_json_feature(json: &mut String, model: &Model, feature: u32) {
    let own = model.feature(feature);
    _ = write!(json, "\n{{\"name\":{}", json_string(model.name_of(feature)));
    json.extend(
        own.cardinality
            .map(|Bounds { min, max }| format!(",\"cardinality\":{{\"min\":{min},\"max\":{max}}}")),
    );
    let mut attributes: Vec<String> = numbers(model, feature)
        .map(|(name, value)| format!("{}:{value}", json_string(name)))
        .collect();
    if let Some(display) = &own.display {
        json.extend(texts(display).map(|(key, text)| format!(",\"{key}\":{}", json_string(text))));
        json.extend(flags(display).map(|key| format!(",\"{key}\":true")));
        attributes.extend(
            display
                .extras
                .iter()
                .map(|(name, value)| format!("{}:{value}", json_string(name))),
        );
    }
    json.extend(
        (!attributes.is_empty()).then(|| format!(",\"attributes\":{{{}}}", attributes.join(","))),
    );
}

pub fn to_uvl(model: &Model) -> String {
    let mut uvl: String = model
        .name
        .iter()
        .map(|name| format!("namespace {}\n\n", spell_name(name)))
        .collect();
    uvl += "features";
    let mut depth = 0;
    for event in walk(model) {
        let line = match event {
            Event::Feature(feature) => uvl_feature(model, feature),
            Event::Group(Group {
                kind: GroupKind::Cardinality(bounds),
                ..
            }) => uvl_bounds(*bounds),
            Event::Group(group) => group.kind.keyword().to_owned(),
            Event::Close => {
                depth -= 1;
                continue;
            }
        };
        depth += 1;
        _ = write!(uvl, "\n{:\t<depth$}{line}", "");
    }
    uvl += if model.constraints.is_empty() {
        "\n"
    } else {
        "\n\nconstraints\n"
    };
    uvl.extend(
        model
            .constraints
            .iter()
            .map(|constraint| format!("\t{}\n", spell(model, &constraint.formula))),
    );
    uvl
}

fn uvl_bounds(Bounds { min, max }: Bounds) -> String {
    if max == u32::MAX {
        format!("[{min}..*]")
    } else {
        format!("[{min}..{max}]")
    }
}

/// UVL's own strings have no escapes, so some text needs the double quotes of older files.
fn uvl_string(text: &str) -> String {
    if text.is_empty() || text.contains(['\'', '\n', '\r']) {
        quoted(text)
    } else {
        format!("'{text}'")
    }
}

fn uvl_feature(model: &Model, feature: u32) -> String {
    let own = model.feature(feature);
    let mut attributes: Vec<String> = numbers(model, feature)
        .map(|(name, value)| format!("{} {value}", spell_name(name)))
        .collect();
    if let Some(display) = &own.display {
        attributes.extend(flags(display).map(|key| format!("{key} true")));
        attributes.extend(texts(display).map(|(key, text)| format!("{key} {}", uvl_string(text))));
        for (name, json) in &display.extras {
            let is_special = [
                "label",
                "description",
                "abstract",
                "hidden",
                "featureDescription__",
                UNITS,
            ]
            .contains(&name.as_str());
            attributes.push(format!(
                "{} {}",
                if is_special {
                    quoted(name).into()
                } else {
                    spell_name(name)
                },
                uvl_value(json)
            ));
        }
    }
    if feature == 0 && !model.units.is_empty() {
        attributes.push(format!(
            "{UNITS} {}",
            uvl_value(&serde_json::to_string(&model.units).unwrap_or_default())
        ));
    }
    let mut line = spell_name(model.name_of(feature)).into_owned();
    line.extend(
        own.cardinality
            .map(|bounds| format!(" cardinality {}", uvl_bounds(bounds))),
    );
    line.extend((!attributes.is_empty()).then(|| format!(" {{{}}}", attributes.join(", "))));
    line
}

fn uvl_value(json: &str) -> String {
    enum Task<'a> {
        Write(&'static str),
        Key(Value<'a>),
        Value(Value<'a>),
    }
    let Ok(document) = Document::parse(json, usize::MAX, (Code::Internal, Code::Internal)) else {
        return uvl_string(json);
    };
    let (mut uvl, mut tasks) = (String::new(), vec![Task::Value(document.root())]);
    while let Some(task) = tasks.pop() {
        match task {
            Task::Write(piece) => uvl += piece,
            Task::Key(key) => {
                let name = key.string().unwrap_or_default();
                // Bare, these would make the value an attribute as FeatureIDE writes one.
                uvl += &if WRAPPER_FIELDS.contains(&&*name) {
                    quoted(&name).into()
                } else {
                    spell_name(&name)
                };
            }
            Task::Value(value) if value.kind() == Kind::String => {
                uvl += &uvl_string(&value.string().unwrap_or_default())
            }
            Task::Value(value) if matches!(value.kind(), Kind::Array | Kind::Object) => {
                let is_object = value.kind() == Kind::Object;
                uvl += if is_object { "{" } else { "[" };
                tasks.push(Task::Write(if is_object { "}" } else { "]" }));
                for (index, inner) in value
                    .inner()
                    .enumerate()
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev()
                {
                    tasks.push(if is_object && index % 2 == 0 {
                        Task::Key(inner)
                    } else {
                        Task::Value(inner)
                    });
                    tasks.extend((index > 0).then_some(Task::Write(
                        if is_object && index % 2 == 1 {
                            " "
                        } else {
                            ", "
                        },
                    )));
                }
            }
            Task::Value(value) => uvl += value.raw(),
        }
    }
    uvl
}

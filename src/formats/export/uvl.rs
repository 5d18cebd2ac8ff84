//! Writes a model as UVL.

use std::borrow::Cow;
use std::fmt::Write;

use super::walk::{Event, flags, numbers, texts, units, walk};
use crate::formats::json::{Document, Kind, Value};
use crate::formats::numbers::WRAPPER_FIELDS;
use crate::formats::uvl::{SPECIAL_ATTRIBUTES, UNITS};
use crate::model::{Bounds, Code, FeatureId, GroupKind, Model, quoted, spell, spell_name};

pub fn to_uvl(model: &Model) -> String {
    let mut uvl = String::new();
    if let Some(name) = &model.name {
        _ = write!(uvl, "namespace {}\n\n", spell_name(name));
    }
    uvl += "features\n";
    let mut depth = 0;
    for event in walk(model) {
        let line = match event {
            Event::Feature(feature) => feature_line(model, feature),
            Event::Group(group) => match group.kind {
                GroupKind::Cardinality(bounds) => interval(bounds),
                kind => kind.keyword().to_owned(),
            },
            Event::Close => {
                depth -= 1;
                continue;
            }
        };
        depth += 1;
        _ = writeln!(uvl, "{:\t<depth$}{line}", "");
    }
    if !model.constraints.is_empty() {
        uvl += "\nconstraints\n";
    }
    for constraint in &model.constraints {
        _ = writeln!(uvl, "\t{}", spell(model, &constraint.formula));
    }
    uvl
}

fn interval(Bounds { min, max }: Bounds) -> String {
    if max == u32::MAX {
        format!("[{min}..*]")
    } else {
        format!("[{min}..{max}]")
    }
}

fn feature_line(model: &Model, feature: FeatureId) -> String {
    let mut line = spell_name(model.name_of(feature)).into_owned();
    if let Some(bounds) = model.feature(feature).cardinality {
        _ = write!(line, " cardinality {}", interval(bounds));
    }
    let attributes = attributes(model, feature);
    if !attributes.is_empty() {
        _ = write!(line, " {{{}}}", attributes.join(", "));
    }
    line
}

fn attributes(model: &Model, feature: FeatureId) -> Vec<String> {
    let mut attributes: Vec<String> = numbers(model, feature)
        .map(|(name, value)| format!("{} {value}", spell_name(name)))
        .collect();
    if let Some(display) = &model.feature(feature).display {
        attributes.extend(flags(display).map(|key| format!("{key} true")));
        attributes.extend(texts(display).map(|(key, text)| format!("{key} {}", string(text))));
        for (name, json) in &display.extras {
            let name = plain_name(name, &SPECIAL_ATTRIBUTES);
            attributes.push(format!("{name} {}", value(json)));
        }
    }
    if feature == FeatureId::ROOT
        && let Some(units) = units(model)
    {
        attributes.push(format!("{UNITS} {}", value(&units)));
    }
    attributes
}

/// In quotes, a name that is `special` means nothing more than any other.
fn plain_name<'a>(name: &'a str, special: &[&str]) -> Cow<'a, str> {
    if special.contains(&name) {
        quoted(name).into()
    } else {
        spell_name(name)
    }
}

/// UVL's own strings have no escapes, so some text needs the double quotes of older files.
fn string(text: &str) -> String {
    if text.is_empty() || text.contains(['\'', '\n', '\r']) {
        quoted(text)
    } else {
        format!("'{text}'")
    }
}

/// A part of a nested value that is still to be written.
enum Piece<'a> {
    Sign(&'static str),
    Key(Value<'a>),
    Value(Value<'a>),
}

/// Any JSON value, in UVL's syntax.
fn value(json: &str) -> String {
    let Ok(document) = Document::parse(json, usize::MAX, (Code::Internal, Code::Internal)) else {
        return string(json);
    };
    let mut uvl = String::new();
    let mut pending = vec![Piece::Value(document.root())];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Sign(sign) => uvl += sign,
            Piece::Key(key) => {
                uvl += &plain_name(&key.string().unwrap_or_default(), &WRAPPER_FIELDS)
            }
            Piece::Value(value) => match value.kind() {
                Kind::String => uvl += &string(&value.string().unwrap_or_default()),
                Kind::Array | Kind::Object => pending.extend(pieces(value).into_iter().rev()),
                _ => uvl += value.raw(),
            },
        }
    }
    uvl
}

/// Those of a list or an object.
fn pieces(container: Value) -> Vec<Piece> {
    let is_object = container.kind() == Kind::Object;
    let mut pieces = vec![Piece::Sign(if is_object { "{" } else { "[" })];
    let mut inner = container.inner();
    while let Some(first) = inner.next() {
        if pieces.len() > 1 {
            pieces.push(Piece::Sign(", "));
        }
        if is_object && let Some(value) = inner.next() {
            pieces.extend([Piece::Key(first), Piece::Sign(" "), Piece::Value(value)]);
        } else {
            pieces.push(Piece::Value(first));
        }
    }
    pieces.push(Piece::Sign(if is_object { "}" } else { "]" }));
    pieces
}

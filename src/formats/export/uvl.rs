//! Writes a model as UVL.

use std::borrow::Cow;
use std::fmt::Write;

use super::catalogue::{self, has_content, object};
use super::walk::{Event, flags, numbers, texts, units, walk};
use crate::formats::json::{Document, Kind, Value};
use crate::formats::numbers::WRAPPER_FIELDS;
use crate::formats::uvl::{CATALOGUE_OPENER, SPECIAL_ATTRIBUTES, UNITS};
use crate::model::{
    Aggregate, Bounds, Code, Constraint, Decimal, FeatureId, GroupKind, Model, Op, Relation, Span,
    quoted, spell, spell_name,
};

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
        _ = writeln!(uvl, "\t{}", spelling(model, constraint));
    }
    uvl.extend(catalogue_comment(model));
    uvl
}

/// In UVL, `X.a == 5` defines an attribute that `X` lacks. `X.a + 0 == 5` only compares.
fn spelling(model: &Model, constraint: &Constraint) -> String {
    let formula = &constraint.formula;
    let is_missing = |op: &Op| match op {
        Op::Total(aggregate)
            if let Aggregate {
                attribute,
                span: Span::Own(owner),
            } = **aggregate =>
        {
            model.attributes.get(owner, attribute).is_none()
        }
        _ => false,
    };
    let mut is_equated = vec![false; formula.len()];
    // The positions at which the operands so far end.
    let mut ends: Vec<usize> = Vec::new();
    for (position, op) in formula.iter().enumerate() {
        for end in ends.drain(ends.len() - op.operands()..) {
            is_equated[end] = *op == Op::Compare(Relation::Equal);
        }
        ends.push(position);
    }
    let mut guarded = Vec::with_capacity(formula.len());
    for (op, is_equated) in formula.iter().zip(is_equated) {
        guarded.push(op.clone());
        if is_equated && is_missing(op) {
            guarded.extend([Op::Number(Decimal::default().into()), Op::Add]);
        }
    }
    spell(model, &guarded)
}

/// All that UVL cannot say, if there is any.
fn catalogue_comment(model: &Model) -> Option<String> {
    let name = |feature: &FeatureId| model.name_of(*feature);
    let own = &model.catalogue;
    let ranges = own
        .ranges
        .iter()
        .map(|(feature, range)| (name(feature), catalogue::range(range)));
    let per_unit = own
        .per_unit
        .iter()
        .map(|(feature, amounts)| (name(feature), catalogue::amounts(model, amounts)));
    let defaults = own
        .defaults
        .iter()
        .map(|(feature, &value)| (name(feature), catalogue::default(value)));
    let mut fields = vec![
        ("ranges", object(ranges, ",\n")),
        ("per_unit", object(per_unit, ",\n")),
        ("defaults", object(defaults, ",\n")),
        (
            "messages",
            catalogue::rules(model, |constraint| spelling(model, constraint)),
        ),
    ];
    fields.extend(catalogue::lists(model));
    fields.retain(has_content);
    if fields.is_empty() {
        return None;
    }
    // These two signs can only be in a string, where the slash has an escape.
    let json = object(fields, ",\n").replace("*/", r"*\/");
    Some(format!("\n{CATALOGUE_OPENER}\n{json}\n*/\n"))
}

fn interval(Bounds { min, max }: Bounds) -> String {
    if max == u32::MAX {
        format!("[{min}..*]")
    } else {
        format!("[{min}..{max}]")
    }
}

fn feature_line(model: &Model, feature: FeatureId) -> String {
    let type_name = match model.catalogue.ranges.get(&feature) {
        Some(range) if range.scale() == 0 => "Integer ",
        Some(_) => "Real ",
        None => "",
    };
    let mut line = format!("{type_name}{}", spell_name(model.name_of(feature)));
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

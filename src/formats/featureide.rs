//! Reads FeatureIDE's XML, plain and extended.

use std::collections::HashMap;

use super::text::Source;
use super::xml::{Element, Xml};
use super::{json_string, named_feature};
use crate::model::{Constraint, Decimal, Draft, Error, GroupKind, Op, Result, shown};

/// Elements that say nothing about which configurations are valid.
const DECORATIONS: [&str; 5] = ["graphics", "property", "properties", "tags", "description"];

pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    // Rules need the features, so any that stand before the tree take a second reading.
    let (mut has_tree, mut early_rules) = (false, 0);
    sections(source, |name, xml| match name {
        "struct" => {
            has_tree = true;
            read_tree(xml, draft)
        }
        "constraints" if has_tree => read_rules(xml, draft),
        _ => {
            early_rules += usize::from(name == "constraints");
            xml.skip()
        }
    })?;
    if !has_tree {
        return Err(
            Error::invalid_model("the file has no <struct> with the tree of features")
                .at(source.place(0)),
        );
    } else if early_rules == 0 {
        return Ok(());
    }
    sections(source, |name, xml| {
        if name != "constraints" || early_rules == 0 {
            return xml.skip();
        }
        early_rules -= 1;
        read_rules(xml, draft)
    })
}

fn sections(source: &Source, mut read: impl FnMut(&str, &mut Xml) -> Result<()>) -> Result<()> {
    let mut xml = Xml::new(source);
    let mut read_all = |xml: &mut Xml| {
        match xml.child()?.as_ref().map_or("", Element::name) {
            "featureModel" | "extendedFeatureModel" => {}
            other => {
                return Err(Error::invalid_model(format!(
                    "the XML's root is {}, not featureModel (FeatureIDE) or feature_model (SXFM)",
                    shown(other)
                )));
            }
        }
        while let Some(section) = xml.child()? {
            read(section.name(), xml)?;
        }
        xml.child()?.map_or(Ok(()), |_| {
            Err(Error::invalid_model("there is a second root element"))
        })
    };
    read_all(&mut xml).map_err(|error| error.at(xml.place()))
}

fn unexpected(element: &Element, place: &str) -> Error {
    Error::invalid_model(format!(
        "the element {} cannot stand in {place}",
        shown(element.name())
    ))
}

fn description(xml: &mut Xml) -> Result<Option<String>> {
    // FeatureIDE indents each line to the depth of the element.
    let lines: Vec<String> = xml
        .text()?
        .trim()
        .lines()
        .map(|line| line.trim().to_owned())
        .collect();
    Ok(Some(lines.join("\n")).filter(|text| !text.is_empty()))
}

struct OpenFeature {
    feature: u32,
    /// `None` under `<and>`, where each child says whether it is mandatory.
    kind: Option<GroupKind>,
    last_group: Option<u32>,
    /// The attributes whose type this feature declares.
    declared: Vec<String>,
}

fn read_tree(xml: &mut Xml, draft: &mut Draft) -> Result<()> {
    let mut open: Vec<OpenFeature> = Vec::new();
    let mut types: HashMap<String, Vec<String>> = HashMap::new();
    loop {
        let Some(element) = xml.child()? else {
            let Some(closed) = open.pop() else {
                return Ok(());
            };
            closed
                .declared
                .iter()
                .for_each(|name| _ = types.get_mut(name).map(Vec::pop));
            continue;
        };
        match (element.name(), open.last_mut()) {
            (tag @ ("and" | "or" | "alt" | "feature"), mut parent) => {
                if let Some(parent) = &mut parent {
                    parent.last_group = Some(match (parent.kind, parent.last_group) {
                        (None, previous) => draft.group_after(
                            previous,
                            parent.feature,
                            element.flag("mandatory")?,
                        )?,
                        (Some(kind), None) => draft.add_group(parent.feature, kind)?,
                        (Some(_), Some(group)) => group,
                    });
                }
                let feature = draft.add_feature(
                    &element.required("name")?,
                    parent.and_then(|parent| parent.last_group),
                )?;
                let (is_abstract, hidden) = (element.flag("abstract")?, element.flag("hidden")?);
                if is_abstract || hidden {
                    let display = draft.display(feature);
                    (display.is_abstract, display.hidden) = (is_abstract, hidden);
                }
                let kind = GroupKind::named(if tag == "alt" { "alternative" } else { tag });
                open.push(OpenFeature {
                    feature,
                    kind,
                    last_group: None,
                    declared: Vec::new(),
                });
            }
            ("description", Some(owner)) => {
                draft.display(owner.feature).description = description(xml)?
            }
            ("attribute", Some(owner)) => {
                let name = element.required("name")?;
                if let Some(declared) = element.get("type")?.filter(|declared| !declared.is_empty())
                {
                    types
                        .entry(name.to_string())
                        .or_default()
                        .push(declared.to_lowercase());
                    owner.declared.push(name.to_string());
                }
                let declared = types.get(&*name).and_then(|types| types.last());
                read_attribute(
                    &element,
                    owner.feature,
                    &name,
                    declared.map(String::as_str),
                    draft,
                )?;
                xml.skip()?;
            }
            (tag, _) if DECORATIONS.contains(&tag) => xml.skip()?,
            _ => return Err(unexpected(&element, "the tree of features")),
        }
    }
}

fn read_attribute(
    element: &Element,
    feature: u32,
    name: &str,
    declared: Option<&str>,
    draft: &mut Draft,
) -> Result<()> {
    if let Some(unit) = element.get("unit")?.filter(|unit| !unit.is_empty()) {
        super::numbers::set_unit(draft, name, &unit);
    }
    let Some(value) = element
        .get("value")?
        .filter(|value| !value.trim().is_empty())
    else {
        return Ok(());
    };
    match (declared, Decimal::parse(value.trim())) {
        _ if name.is_empty() => {
            return Err(Error::invalid_model("an attribute's name cannot be empty"));
        }
        (Some("boolean"), _) => draft.set_extra(
            feature,
            name,
            value.trim().eq_ignore_ascii_case("true").to_string(),
        ),
        (Some("double" | "long" | "float" | "int" | "integer"), None) => {
            return Err(Error::invalid_model(format!(
                "the attribute {} must be a number, not {}",
                shown(name),
                shown(&value)
            )));
        }
        (Some("string"), _) | (_, None) => draft.set_extra(feature, name, json_string(&value)),
        (_, Some(number)) => draft.set_number(feature, name, number)?,
    }
    Ok(())
}

fn read_rules(xml: &mut Xml, draft: &mut Draft) -> Result<()> {
    while let Some(element) = xml.child()? {
        match element.name() {
            "rule" => {
                let constraint = read_rule(xml, draft)?;
                draft.add_constraint(constraint, || xml.place())?;
            }
            tag if DECORATIONS.contains(&tag) => xml.skip()?,
            _ => return Err(unexpected(&element, "<constraints>")),
        }
    }
    Ok(())
}

fn read_rule(xml: &mut Xml, draft: &mut Draft) -> Result<Constraint> {
    const OPERATORS: [&str; 6] = ["not", "conj", "disj", "imp", "eq", "atmost1"];
    let mut constraint = Constraint::new(Vec::new());
    let formula = &mut constraint.formula;
    // Each open operator with the number of its operands, which are the last entries of `starts`.
    let (mut open, mut starts) = (vec![("rule", 0, 0)], Vec::new());
    while let Some(&(tag, count, start)) = open.last() {
        let mut operands = 1;
        match xml.child()? {
            Some(element) if element.name() == "var" => {
                let (offset, name) = (xml.offset, xml.text()?);
                xml.offset = offset;
                starts.push(formula.len());
                let found = draft.lookup(&name).or_else(|| draft.lookup(name.trim()));
                formula.push(Op::Feature(
                    found.map_or_else(|| named_feature(draft, &name), Ok)?,
                ));
            }
            Some(element) => {
                match OPERATORS
                    .iter()
                    .find(|&&operator| operator == element.name())
                {
                    Some(operator) => open.push((operator, 0, formula.len())),
                    None if element.name() == "description" => {
                        constraint.description = description(xml)?.map(Into::into)
                    }
                    None if DECORATIONS.contains(&element.name()) => xml.skip()?,
                    None => return Err(unexpected(&element, "a rule")),
                }
                continue;
            }
            None => {
                open.pop();
                // FeatureIDE writes a long conjunction as nested pairs.
                if matches!(tag, "conj" | "disj")
                    && open.last().is_some_and(|parent| parent.0 == tag)
                {
                    operands = count;
                } else {
                    close(tag, &starts.split_off(starts.len() - count), formula, draft)?;
                    starts.push(start);
                }
            }
        }
        open.last_mut()
            .into_iter()
            .for_each(|parent| parent.1 += operands);
    }
    Ok(constraint)
}

/// Adds the operator, whose operands start at `starts`.
fn close(tag: &str, starts: &[usize], formula: &mut Vec<Op>, draft: &Draft) -> Result<()> {
    match (tag, starts.len() as u32) {
        ("rule" | "conj" | "disj", 1) => {}
        ("not", 1) => formula.push(Op::Not),
        ("imp", 2) => formula.push(Op::Implies),
        ("eq", 2) => formula.push(Op::Iff),
        ("conj", count) => formula.push(Op::And(count)),
        ("disj", count) => formula.push(Op::Or(count)),
        ("atmost1", _) => at_most_one(starts, formula, draft)?,
        (_, count) => {
            return Err(Error::invalid_model(format!(
                "<{tag}> cannot have {count} operands"
            )));
        }
    }
    Ok(())
}

/// Two different operands differ in some bit of their positions. So for each bit, one side must be all false.
fn at_most_one(starts: &[usize], formula: &mut Vec<Op>, draft: &Draft) -> Result<()> {
    let first = starts.first().copied().unwrap_or(formula.len());
    let (ops, bits) = (
        formula.split_off(first),
        starts.len().next_power_of_two().ilog2(),
    );
    if first + (ops.len() + 4) * bits as usize > draft.caps.formula_size() {
        return Err(draft.too_many_terms());
    }
    let operand = |at: usize| {
        &ops[starts[at] - first..starts.get(at + 1).map_or(ops.len(), |next| next - first)]
    };
    for bit in 0..bits {
        for side in [0, 1] {
            let members = (0..starts.len()).filter(|at| at >> bit & 1 == side);
            members
                .clone()
                .for_each(|at| formula.extend_from_slice(operand(at)));
            formula.extend(
                Some(members.count() as u32)
                    .filter(|&count| count > 1)
                    .map(Op::Or),
            );
        }
        formula.extend([Op::And(2), Op::Not]);
    }
    formula.extend((bits != 1).then_some(Op::And(bits)));
    Ok(())
}

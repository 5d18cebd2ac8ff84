//! Reads `<struct>`: the features and their attributes.

use std::collections::HashMap;

use super::remarks::{read_description, skip_remark};
use crate::formats::json;
use crate::formats::numbers::set_unit;
use crate::formats::xml::elements::{Element, Xml};
use crate::model::{Decimal, Draft, Error, FeatureId, GroupId, GroupKind, Result, shown};

struct OpenFeature {
    feature: FeatureId,
    /// `None` under `<and>`, where each child says whether it is mandatory.
    kind: Option<GroupKind>,
    last_group: Option<GroupId>,
    /// The attributes whose type this feature declares.
    declared: Vec<String>,
}

impl OpenFeature {
    fn group_for(&mut self, child: &Element, draft: &mut Draft) -> Result<GroupId> {
        let group = match (self.kind, self.last_group) {
            (None, previous) => {
                draft.group_after(previous, self.feature, child.flag("mandatory")?)?
            }
            (Some(kind), None) => draft.add_group(self.feature, kind)?,
            (Some(_), Some(group)) => group,
        };
        self.last_group = Some(group);
        Ok(group)
    }
}

/// By attribute, the types that the open features declare. The innermost holds.
#[derive(Default)]
struct DeclaredTypes(HashMap<String, Vec<String>>);

impl DeclaredTypes {
    fn declare(&mut self, attribute: &str, type_name: &str, owner: &mut OpenFeature) {
        let types = self.0.entry(attribute.to_owned()).or_default();
        types.push(type_name.to_lowercase());
        owner.declared.push(attribute.to_owned());
    }

    fn forget(&mut self, closed: &OpenFeature) {
        for attribute in &closed.declared {
            if let Some(types) = self.0.get_mut(attribute) {
                types.pop();
            }
        }
    }

    fn of(&self, attribute: &str) -> Option<&str> {
        self.0.get(attribute)?.last().map(String::as_str)
    }
}

pub fn read(xml: &mut Xml, draft: &mut Draft) -> Result<()> {
    let mut open: Vec<OpenFeature> = Vec::new();
    let mut types = DeclaredTypes::default();
    loop {
        let Some(element) = xml.child()? else {
            match open.pop() {
                Some(closed) => types.forget(&closed),
                None => return Ok(()),
            }
            continue;
        };
        match (element.name(), open.last_mut()) {
            ("and" | "or" | "alt" | "feature", parent) => {
                let feature = open_feature(&element, parent, draft)?;
                open.push(feature);
            }
            ("description", Some(owner)) => {
                draft.display(owner.feature).description = read_description(xml)?;
            }
            ("attribute", Some(owner)) => {
                read_attribute(&element, owner, &mut types, draft)?;
                xml.skip()?;
            }
            _ => skip_remark(&element, xml, "the tree of features")?,
        }
    }
}

fn open_feature(
    element: &Element,
    parent: Option<&mut OpenFeature>,
    draft: &mut Draft,
) -> Result<OpenFeature> {
    let group = match parent {
        Some(parent) => Some(parent.group_for(element, draft)?),
        None => None,
    };
    let feature = draft.add_feature(&element.required("name")?, group)?;
    if element.flag("abstract")? {
        draft.display(feature).is_abstract = true;
    }
    if element.flag("hidden")? {
        draft.display(feature).hidden = true;
    }
    let kind = match element.name() {
        "alt" => Some(GroupKind::Alternative),
        "or" => Some(GroupKind::Or),
        _ => None,
    };
    Ok(OpenFeature {
        feature,
        kind,
        last_group: None,
        declared: Vec::new(),
    })
}

fn read_attribute(
    element: &Element,
    owner: &mut OpenFeature,
    types: &mut DeclaredTypes,
    draft: &mut Draft,
) -> Result<()> {
    let name = element.required("name")?;
    if let Some(type_name) = element.get("type")?.filter(|text| !text.is_empty()) {
        types.declare(&name, &type_name, owner);
    }
    if let Some(unit) = element.get("unit")?.filter(|text| !text.is_empty()) {
        set_unit(draft, &name, &unit);
    }
    match element.get("value")?.filter(|text| !text.trim().is_empty()) {
        Some(value) => set_value(owner.feature, &name, &value, types.of(&name), draft),
        None => Ok(()),
    }
}

fn set_value(
    feature: FeatureId,
    name: &str,
    value: &str,
    type_name: Option<&str>,
    draft: &mut Draft,
) -> Result<()> {
    if name.is_empty() {
        return Err(Error::invalid_model("an attribute's name cannot be empty"));
    }
    match (type_name, Decimal::parse(value.trim())) {
        (Some("boolean"), _) => {
            let is_true = value.trim().eq_ignore_ascii_case("true");
            draft.set_extra(feature, name, is_true.to_string());
        }
        (Some("double" | "long" | "float" | "int" | "integer"), None) => {
            let detail = format!(
                "the attribute {} must be a number, not {}",
                shown(name),
                shown(value)
            );
            return Err(Error::invalid_model(detail));
        }
        (Some("string"), _) | (_, None) => draft.set_extra(feature, name, json::quoted(value)),
        (_, Some(number)) => draft.set_number(feature, name, number)?,
    }
    Ok(())
}

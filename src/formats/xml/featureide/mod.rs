//! Reads FeatureIDE's XML, plain and extended.

mod remarks;
mod rules;
mod tree;

use super::elements::{Element, Xml};
use crate::formats::text::Source;
use crate::model::{Draft, Error, Result, shown};

pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    let mut has_tree = false;
    let mut early_rules = 0;
    for_each_section(source, |name, xml| match name {
        "struct" => {
            has_tree = true;
            tree::read(xml, draft)
        }
        "constraints" if has_tree => rules::read(xml, draft),
        "constraints" => {
            early_rules += 1;
            xml.skip()
        }
        _ => xml.skip(),
    })?;
    if !has_tree {
        let detail = "the file has no <struct> with the tree of features";
        return Err(Error::invalid_model(detail).at(source.place(0)));
    }
    if early_rules == 0 {
        return Ok(());
    }
    // Rules need the features, so any that stand before the tree take a second reading.
    for_each_section(source, |name, xml| match name {
        "constraints" if early_rules > 0 => {
            early_rules -= 1;
            rules::read(xml, draft)
        }
        _ => xml.skip(),
    })
}

/// `read` gets each element below the root by its name, and must close it.
fn for_each_section(source: &Source, read: impl FnMut(&str, &mut Xml) -> Result<()>) -> Result<()> {
    let mut xml = Xml::new(source);
    read_root(&mut xml, read).map_err(|error| error.at(xml.place()))
}

fn read_root(xml: &mut Xml, mut read: impl FnMut(&str, &mut Xml) -> Result<()>) -> Result<()> {
    let root = xml.child()?;
    let name = root.as_ref().map_or("", Element::name);
    if !matches!(name, "featureModel" | "extendedFeatureModel") {
        return Err(Error::invalid_model(format!(
            "the XML's root is {}, not featureModel (FeatureIDE) or feature_model (SXFM)",
            shown(name)
        )));
    }
    while let Some(section) = xml.child()? {
        read(section.name(), xml)?;
    }
    match xml.child()? {
        Some(_) => Err(Error::invalid_model("there is a second root element")),
        None => Ok(()),
    }
}

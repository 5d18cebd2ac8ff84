//! The elements that say nothing about which configurations are valid.

use crate::formats::xml::elements::{Element, Xml};
use crate::model::{Error, Result, shown};

const REMARKS: [&str; 5] = ["graphics", "property", "properties", "tags", "description"];

/// Passes over an element that has no meaning in `place`, if nothing is lost by that.
pub fn skip_remark(element: &Element, xml: &mut Xml, place: &str) -> Result<()> {
    if REMARKS.contains(&element.name()) {
        return xml.skip();
    }
    let detail = format!(
        "the element {} cannot stand in {place}",
        shown(element.name())
    );
    Err(Error::invalid_model(detail))
}

pub fn read_description(xml: &mut Xml) -> Result<Option<String>> {
    let text = xml.text()?;
    // FeatureIDE indents each line to the depth of the element.
    let lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
    Ok(Some(lines.join("\n")).filter(|text| !text.is_empty()))
}

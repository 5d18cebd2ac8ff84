//! Lays the top-level `attributes` and `per_unit` of an upload over a model's own numbers.

use super::amounts::{Setter, set_attributes, set_per_unit, set_row};
use super::types::UploadFields;
use crate::formats::json::Value;
use crate::formats::table::Matcher;
use crate::formats::upload::Settings;
use crate::model::{Draft, Faults, Result};

pub(in crate::formats) fn read_overlays(
    top: Value,
    fields: &UploadFields,
    settings: &Settings,
    draft: &mut Draft,
) -> Result<()> {
    let mut faults = Faults::default();
    if let Some(rows) = fields.attributes {
        faults.note(lay_over(top.open(rows), set_attributes, settings, draft))?;
    }
    if let Some(rows) = fields.per_unit {
        faults.note(lay_over(top.open(rows), set_per_unit, settings, draft))?;
    }
    faults.finish()
}

/// An attribute table in JSON.
pub(in crate::formats) fn overlay(
    rows: Value,
    settings: &Settings,
    draft: &mut Draft,
) -> Result<()> {
    lay_over(rows, set_row, settings, draft)
}

/// Reads `{"Feature": {"cost": 3}}`.
fn lay_over(rows: Value, set: Setter, settings: &Settings, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    let mut matcher = Matcher::new(settings, draft)?;
    for (name, amounts) in rows.entries()? {
        let features = faults.note(amounts.blame(matcher.take(&name, draft)))?;
        let mut features = features.into_iter().flatten();
        faults.note(features.try_for_each(|feature| set(feature, amounts, draft)))?;
    }
    faults.finish()
}

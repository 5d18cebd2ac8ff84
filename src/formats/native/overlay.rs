//! Lays the top-level `attributes` and `per_unit` of an upload over a model's own numbers.

use super::amounts::{set_attributes, set_per_unit};
use super::types::UploadFields;
use crate::formats::json::Value;
use crate::formats::upload::Settings;
use crate::model::{Draft, Faults, FeatureId, Result};

type Setter = fn(FeatureId, Value, &mut Draft) -> Result<()>;

pub(in crate::formats) fn read_overlays(
    top: Value,
    fields: &UploadFields,
    _settings: &Settings,
    draft: &mut Draft,
) -> Result<()> {
    let mut faults = Faults::default();
    if let Some(rows) = fields.attributes {
        faults.note(lay_over(top.open(rows), set_attributes, draft))?;
    }
    if let Some(rows) = fields.per_unit {
        faults.note(lay_over(top.open(rows), set_per_unit, draft))?;
    }
    faults.finish()
}

/// An attribute table in JSON.
pub(in crate::formats) fn overlay(rows: Value, draft: &mut Draft) -> Result<()> {
    lay_over(rows, set_attributes, draft)
}

/// Reads `{"Feature": {"cost": 3}}`.
fn lay_over(rows: Value, set: Setter, draft: &mut Draft) -> Result<()> {
    let mut faults = Faults::default();
    for (name, amounts) in rows.entries()? {
        if let Some(feature) = faults.note(amounts.blame(draft.find(&name)))? {
            faults.note(set(feature, amounts, draft))?;
        }
    }
    faults.finish()
}

//! Reads what an upload adds to its model, whether that came from a `root`, a `source` or a `base`.

use super::overlay::read_overlays;
use super::rules::{read_adjustments, read_constraints, read_rules};
use super::tables::read_tables;
use super::types::UploadFields;
use crate::formats::json::Value;
use crate::formats::upload::Settings;
use crate::model::{Draft, Faults, Result};

type ListReader = fn(Value, &mut Draft) -> Result<()>;

/// Reads `constraints`, `rules`, `tables`, `adjustments`, `units`, `attributes` and `per_unit`. The tree must be whole.
pub(in crate::formats) fn read_additions(
    top: Value,
    fields: &UploadFields,
    settings: &Settings,
    draft: &mut Draft,
) -> Result<()> {
    let lists: [(_, ListReader); 4] = [
        (fields.constraints, read_constraints),
        (fields.rules, read_rules),
        (fields.tables, read_tables),
        (fields.adjustments, read_adjustments),
    ];
    let mut faults = Faults::default();
    for (list, read) in lists {
        if let Some(list) = list {
            faults.note(read(top.open(list), draft))?;
        }
    }
    draft.units.extend(fields.units.clone().unwrap_or_default());
    faults.note(read_overlays(top, fields, settings, draft))?;
    faults.finish()
}

//! Reads an upload that has a base: new numbers, laid over a model whose rules stay as they are.

use super::{Format, Reader};
use crate::formats::json::Value;
use crate::formats::native::{self, NUMBER_FIELDS, RULE_FIELDS};
use crate::formats::upload::{File, Upload};
use crate::model::{Draft, Error, Faults, Model, Result, listed};

/// The columns that give rules in a catalogue. In a table of attributes they are mere text.
const RULE_COLUMNS: [&str; 4] = ["choose", "quantity", "requires", "excludes"];
/// How much of a file is searched for the signs of a model.
const HEAD_BYTES: usize = 1 << 16;

/// A model that new numbers are laid over.
#[derive(Clone, Copy)]
pub struct Base<'a> {
    pub model: &'a Model,
    /// The format that it was read from.
    pub format: &'a str,
}

fn not_with_base(what: &str) -> Error {
    Error::invalid_request(format!(
        "{what} cannot go with \"base\", whose rules are kept as they are; to change them, upload the whole model"
    ))
}

/// Refuses what was sent beside the body, and would be passed over.
pub(super) fn check_parts(upload: &Upload) -> Result<()> {
    let settings = &upload.settings;
    let parts = [
        ("an import", !upload.imports.is_empty()),
        ("a further sheet", !upload.tables.is_empty()),
        ("a model file", is_model(&upload.model.bytes)),
        ("skip_unsupported", settings.skip_unsupported == Some(true)),
        ("max_instances", settings.max_instances.is_some()),
        ("max_value", settings.max_value.is_some()),
        ("columns", settings.columns.is_some()),
    ];
    let mut faults = Faults::default();
    for (what, _) in parts.into_iter().filter(|&(_, is_given)| is_given) {
        faults.note::<()>(Err(not_with_base(what)))?;
    }
    faults.finish()
}

/// XML, UVL or DIMACS, which would otherwise be refused only as a poor table.
fn is_model(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let head = head.trim_start_matches('\u{feff}').trim_start();
    let opens_model = |line: &str| line.trim_end() == "features" || line.starts_with("p cnf ");
    head.starts_with('<') || head.lines().any(opens_model)
}

/// A catalogue's own sheet can serve as its price list, and whoever sends it may have changed its rules too.
pub(super) fn warn_of_rule_columns(draft: &mut Draft) {
    let is_given = |column: &&str| {
        let mut texts = draft.extras();
        texts.any(|(_, name, _)| name.eq_ignore_ascii_case(column))
    };
    let given: Vec<&str> = RULE_COLUMNS.into_iter().filter(is_given).collect();
    if !given.is_empty() {
        let message = format!(
            "what stands under {} is kept as text, since the rules are the base's; to change them, upload the whole catalogue",
            listed(given)
        );
        draft.warn("rules_kept", message);
    }
}

impl Reader<'_> {
    /// An upload's fields or, if it has none of them, an attribute table in JSON.
    pub(super) fn read_new_json(&mut self, top: Value) -> Result<()> {
        let mut known = NUMBER_FIELDS.iter().chain(&RULE_FIELDS);
        // In a table, `public` is a feature's name, and has an object.
        let is_setting = |value: Value| !value.raw().starts_with('{');
        let has_fields = known.any(|field| top.field(field).is_some())
            || top.field("public").is_some_and(is_setting);
        if !has_fields {
            return native::overlay(top, &self.settings, &mut self.draft);
        }
        let fields = self.read_fields(top)?;
        let mut faults = Faults::default();
        for field in RULE_FIELDS {
            if let Some(value) = top.field(field).filter(|value| value.raw() != "false") {
                faults.note::<()>(value.blame(Err(not_with_base(&format!("\"{field}\"")))))?;
            }
        }
        faults.finish()?;
        self.read_additions(top, &fields, Faults::default())
    }

    /// The file may be empty, as when only what is unavailable changes.
    pub(super) fn read_new_table(&mut self, file: File, format: Format) -> Result<()> {
        if file.bytes.trim_ascii().is_empty() {
            return Ok(());
        }
        self.read_table(file, format)
    }
}

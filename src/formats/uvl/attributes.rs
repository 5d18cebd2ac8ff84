//! Reads what stands in a UVL feature's braces.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::lexer::{Lexer, Token};
use super::values;
use crate::formats::numbers::{WRAPPER_FIELDS, Wrapped, set_unit};
use crate::model::{Decimal, Draft, Error, FeatureId, Result, shown};

/// UVL has no place for units, so our export keeps them on the root under this name.
pub const UNITS: &str = "units__";
const FEATUREIDE_DESCRIPTION: &str = "featureDescription__";
/// These mean more than an attribute, unless they are in quotes.
pub const SPECIAL_ATTRIBUTES: [&str; 6] = [
    "label",
    "description",
    "abstract",
    "hidden",
    FEATUREIDE_DESCRIPTION,
    UNITS,
];

/// Reads from after the opening brace. The offsets of constraints are added to `deferred`.
pub fn read(
    lexer: &mut Lexer,
    feature: FeatureId,
    draft: &mut Draft,
    deferred: &mut Vec<usize>,
) -> Result<()> {
    let mut seen = HashMap::new();
    while !lexer.accept(Token::Symbol("}"))? {
        let start = lexer.start()?;
        if lexer.accept(Token::Word("constraint"))? {
            deferred.push(pass_constraint(lexer)?);
        } else if lexer.accept(Token::Word("constraints"))? {
            lexer.expect(Token::Symbol("["), "\"[\"")?;
            while !lexer.accept(Token::Symbol("]"))? {
                deferred.push(pass_constraint(lexer)?);
                lexer.separator("]")?;
            }
        } else {
            read_attribute(lexer, feature, &mut seen, draft)
                .map_err(|error| error.at(lexer.source.place(start)))?;
        }
        lexer.separator("}")?;
    }
    Ok(())
}

/// `seen` has the names met in these braces, each with whether it was a number.
fn read_attribute(
    lexer: &mut Lexer,
    feature: FeatureId,
    seen: &mut HashMap<String, bool>,
    draft: &mut Draft,
) -> Result<()> {
    let is_bare = matches!(lexer.peek()?, Token::Word(_));
    let name = lexer.name("an attribute's name")?;
    if name.is_empty() {
        return Err(Error::invalid_model("an attribute's name cannot be empty"));
    }
    let may_be_wrapped = !(is_bare && name == UNITS) && opens_wrapper(lexer.clone())?;
    let mut json = values::read_as_json(lexer, draft)?;
    if may_be_wrapped && let Some(Wrapped { value, unit }) = Wrapped::read(&json) {
        if let Some(unit) = unit {
            set_unit(draft, &name, &unit);
        }
        let Some(value) = value else { return Ok(()) };
        json = value;
    }
    let number = Decimal::parse(&json);
    match seen.insert(name.to_string(), number.is_some()) {
        Some(true) => {
            return Err(Error::invalid_model(format!(
                "{} is given twice",
                shown(&name)
            )));
        }
        Some(false) => {}
        None => warn_of_override(feature, &name, &json, draft),
    }
    match number {
        Some(value) => draft.set_number(feature, &name, value)?,
        None if is_bare => set_special_or_extra(feature, &name, json, draft),
        None => draft.set_extra(feature, &name, json),
    }
    Ok(())
}

/// Whether a brace and one of FeatureIDE's fields come next. In quotes, a field's name has no special meaning.
fn opens_wrapper(mut lexer: Lexer) -> Result<bool> {
    Ok(lexer.accept(Token::Symbol("{"))?
        && matches!(lexer.peek()?, Token::Word(word) if WRAPPER_FIELDS.contains(word)))
}

/// A feature has a value before its braces are read only if it is the root of an imported file.
fn warn_of_override(feature: FeatureId, name: &str, json: &str, draft: &mut Draft) {
    let imported = match draft.extra_of(feature, name) {
        Some(extra) => Some(extra.to_owned()).filter(|extra| extra != json),
        None => {
            let own = Decimal::parse(json).map(Decimal::rounded);
            draft
                .number_of(feature, name)
                .filter(|&number| Some(number) != own)
                .map(|number| number.to_string())
        }
    };
    if let Some(imported) = imported {
        let place = format!("{} of {}", shown(name), shown(draft.name_of(feature)));
        let values = format!(
            "{} in the imported file and {} where it is imported",
            shown(&imported),
            shown(json)
        );
        let message = format!(
            "{place} is {values}; the latter holds here, but other UVL tools take the former"
        );
        draft.warn("import_overridden", message);
    }
}

fn set_special_or_extra(feature: FeatureId, name: &str, json: String, draft: &mut Draft) {
    let text = || serde_json::from_str::<String>(&json).ok();
    let units = || serde_json::from_str::<IndexMap<String, String>>(&json).ok();
    match name {
        "abstract" if let Ok(flag) = json.parse() => draft.display(feature).is_abstract = flag,
        "hidden" if let Ok(flag) = json.parse() => draft.display(feature).hidden = flag,
        "label" if let Some(text) = text() => draft.display(feature).label = Some(text),
        "description" if let Some(text) = text() => draft.display(feature).description = Some(text),
        // FeatureIDE writes a line break as these two characters, and escapes nothing else.
        FEATUREIDE_DESCRIPTION if let Some(text) = text() => {
            draft.display(feature).description = Some(text.replace("\\n", "\n"));
        }
        UNITS if let Some(units) = units() => draft.units.extend(units),
        _ => draft.set_extra(feature, name, json),
    }
}

/// Returns the offset at which the constraint starts.
fn pass_constraint(lexer: &mut Lexer) -> Result<usize> {
    let start = lexer.start()?;
    let mut brackets = 0usize;
    loop {
        match lexer.peek()? {
            Token::Symbol(",") if brackets == 0 => return Ok(start),
            Token::Symbol("]" | "}") | Token::End | Token::LineEnd => return Ok(start),
            Token::Symbol("(") => brackets += 1,
            Token::Symbol(")") => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        lexer.take()?;
    }
}

//! Reads what stands in a UVL feature's braces.

use std::collections::HashMap;

use super::json_string;
use super::lexer::{Lexer, Token};
use super::numbers::{WRAPPER_FIELDS, Wrapped, set_unit};
use crate::model::{Decimal, Draft, Error, Result, shown};

/// UVL has no place for units, so our export keeps them on the root under this name.
pub const UNITS: &str = "units__";

/// Reads from after the opening brace. The offsets of constraints are added to `deferred`.
pub fn read(
    lexer: &mut Lexer,
    feature: u32,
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
                separator(lexer, "]")?;
            }
        } else {
            read_attribute(lexer, feature, &mut seen, draft)
                .map_err(|error| error.at(lexer.source.place(start)))?;
        }
        separator(lexer, "}")?;
    }
    Ok(())
}

/// `seen` has the names met in these braces, each with whether it was a number.
fn read_attribute(
    lexer: &mut Lexer,
    feature: u32,
    seen: &mut HashMap<String, bool>,
    draft: &mut Draft,
) -> Result<()> {
    let is_bare = matches!(lexer.peek()?, Token::Word(_));
    let name = lexer.name("an attribute's name")?;
    if name.is_empty() {
        return Err(Error::invalid_model("an attribute's name cannot be empty"));
    }
    let may_be_wrapped = !(is_bare && name == UNITS) && opens_wrapper(lexer.clone())?;
    let mut json = value_as_json(lexer, draft)?;
    if let Some(Wrapped { value, unit }) = may_be_wrapped.then(|| Wrapped::read(&json)).flatten() {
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
        None => set_other(feature, &name, is_bare, json, draft),
    }
    Ok(())
}

/// Whether a brace and one of FeatureIDE's fields come next. In quotes, a field's name has no special meaning.
fn opens_wrapper(mut lexer: Lexer) -> Result<bool> {
    Ok(lexer.accept(Token::Symbol("{"))?
        && matches!(lexer.peek()?, Token::Word(word) if WRAPPER_FIELDS.contains(word)))
}

/// A feature has a value before its braces are read only if it is the root of an imported file.
fn warn_of_override(feature: u32, name: &str, json: &str, draft: &mut Draft) {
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

/// A name in quotes has no special meaning.
fn set_other(feature: u32, name: &str, is_bare: bool, json: String, draft: &mut Draft) {
    let text = || serde_json::from_str::<String>(&json).ok();
    match (if is_bare { name } else { "" }, json.as_str()) {
        ("abstract", "true" | "false") => draft.display(feature).is_abstract = json == "true",
        ("hidden", "true" | "false") => draft.display(feature).hidden = json == "true",
        ("label", _) if let Some(text) = text() => draft.display(feature).label = Some(text),
        ("description", _) if let Some(text) = text() => {
            draft.display(feature).description = Some(text)
        }
        // FeatureIDE writes a line break as these two characters, and escapes nothing else.
        ("featureDescription__", _) if let Some(text) = text() => {
            draft.display(feature).description = Some(text.replace("\\n", "\n"))
        }
        (UNITS, _)
            if let Ok(units) =
                serde_json::from_str::<indexmap::IndexMap<String, String>>(&json) =>
        {
            draft.units.extend(units)
        }
        _ => draft.set_extra(feature, name, json),
    }
}

/// Takes a comma, unless the list ends here.
fn separator(lexer: &mut Lexer, close: &'static str) -> Result<()> {
    if *lexer.peek()? == Token::Symbol(close) {
        Ok(())
    } else {
        lexer.expect(Token::Symbol(","), &format!("\",\" or \"{close}\""))
    }
}

fn pass_constraint(lexer: &mut Lexer) -> Result<usize> {
    let (start, mut brackets) = (lexer.start()?, 0usize);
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

fn number(lexer: &mut Lexer) -> Result<Option<Decimal>> {
    let is_negative = lexer.accept(Token::Symbol("-"))?;
    let is_signed = is_negative || lexer.accept(Token::Symbol("+"))?;
    match *lexer.peek()? {
        Token::Number(digits) => lexer.take().map(|_| {
            Decimal::parse(digits).map(|size| if is_negative { size.negated() } else { size })
        }),
        _ if is_signed => Err(lexer.unexpected("a number")),
        _ => Ok(None),
    }
}

/// Any value, however nested. A key with no value is true.
fn value_as_json(lexer: &mut Lexer, draft: &Draft) -> Result<String> {
    let (mut json, mut closers) = (String::new(), Vec::new());
    loop {
        let depth = closers.len();
        match number(lexer)?.map(|number| number.to_string()) {
            Some(number) => json += &number,
            None if matches!(lexer.peek()?, Token::Symbol("," | "}"))
                && closers.last() != Some(&"]") =>
            {
                json += "true"
            }
            None => {
                match lexer.peek()? {
                    Token::Word(word @ ("true" | "false" | "null")) => json += word,
                    Token::Text(text) => json += &json_string(text),
                    Token::Quoted(text) => json += &json_string(text),
                    Token::Symbol(open @ ("[" | "{")) => {
                        json += open;
                        closers.push(if *open == "[" { "]" } else { "}" });
                    }
                    _ => {
                        return Err(lexer.unexpected(
                            "a value (a number, a string in single quotes, true, false or a list)",
                        ));
                    }
                }
                lexer.take()?;
            }
        }
        if closers.len() > draft.caps.depth {
            return Err(draft
                .too_deep("the attribute's value")
                .at(lexer.source.place(lexer.offset)));
        }
        let mut is_first = closers.len() > depth;
        loop {
            let Some(&close) = closers.last() else {
                return Ok(json);
            };
            if !is_first {
                separator(lexer, close)?;
            }
            if !lexer.accept(Token::Symbol(close))? {
                break;
            }
            json += close;
            closers.pop();
            is_first = false;
        }
        json += if is_first { "" } else { "," };
        if closers.last() == Some(&"}") {
            if matches!(lexer.peek()?, Token::Word("constraint" | "constraints")) {
                return Err(lexer.unexpected(
                    "an attribute's name (a constraint cannot stand in a nested attribute)",
                ));
            }
            json += &(json_string(&lexer.name("an attribute's name")?) + ":");
        }
    }
}

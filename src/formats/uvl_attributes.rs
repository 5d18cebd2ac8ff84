//! Reads what stands in a UVL feature's braces.

use std::collections::HashSet;

use super::json_string;
use super::lexer::{Lexer, Token};
use crate::model::{Decimal, Draft, Result, shown};

/// UVL has no place for units, so our export keeps them on the root under this name.
pub const UNITS: &str = "units__";

/// Reads from after the opening brace. The offsets of constraints are added to `deferred`.
pub fn read(lexer: &mut Lexer, feature: u32, draft: &mut Draft, deferred: &mut Vec<usize>) -> Result<()> {
    let mut numbered = HashSet::new();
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
            let is_bare = matches!(lexer.peek()?, Token::Word(_));
            let name = lexer.name("an attribute's name")?;
            match number(lexer)? {
                _ if name.is_empty() => return Err(lexer.error_at(start, "an attribute's name cannot be empty")),
                Some(_) if !numbered.insert(name.clone()) => {
                    return Err(lexer.error_at(start, format!("{} is given twice", shown(&name))));
                }
                Some(value) => {
                    draft.set_number(feature, &name, value).map_err(|error| error.at(lexer.source.place(start)))?
                }
                None => set_other(feature, &name, is_bare, value_as_json(lexer, draft)?, draft),
            }
        }
        separator(lexer, "}")?;
    }
    Ok(())
}

/// A name in quotes has no special meaning.
fn set_other(feature: u32, name: &str, is_bare: bool, json: String, draft: &mut Draft) {
    let text = || serde_json::from_str::<String>(&json).ok();
    match (if is_bare { name } else { "" }, json.as_str()) {
        ("abstract", "true" | "false") => draft.display(feature).is_abstract = json == "true",
        ("hidden", "true" | "false") => draft.display(feature).hidden = json == "true",
        ("label", _) if let Some(text) = text() => draft.display(feature).label = Some(text),
        ("description" | "featureDescription__", _) if let Some(text) = text() => {
            draft.display(feature).description = Some(text)
        }
        (UNITS, _) if let Ok(units) = serde_json::from_str::<indexmap::IndexMap<String, String>>(&json) => {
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
        Token::Number(digits) => {
            lexer.take().map(|_| Decimal::parse(digits).map(|size| if is_negative { size.negated() } else { size }))
        }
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
            None if matches!(lexer.peek()?, Token::Symbol("," | "}")) && closers.last() != Some(&"]") => json += "true",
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
                        return Err(
                            lexer.unexpected("a value (a number, a string in single quotes, true, false or a list)")
                        );
                    }
                }
                lexer.take()?;
            }
        }
        if closers.len() > draft.caps.depth {
            return Err(draft.too_deep("the attribute's value").at(lexer.source.place(lexer.offset)));
        }
        let mut is_first = closers.len() > depth;
        loop {
            let Some(&close) = closers.last() else { return Ok(json) };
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
                return Err(lexer.unexpected("an attribute's name (a constraint cannot stand in a nested attribute)"));
            }
            json += &(json_string(&lexer.name("an attribute's name")?) + ":");
        }
    }
}

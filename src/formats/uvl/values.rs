//! Turns an attribute's value into JSON, however it nests, without recursion.

use super::lexer::{Lexer, Token};
use crate::formats::json::quoted;
use crate::model::{Decimal, Draft, Result};

pub fn read_as_json(lexer: &mut Lexer, draft: &Draft) -> Result<String> {
    let mut writer = Writer {
        lexer,
        json: String::new(),
        closers: Vec::new(),
    };
    loop {
        let has_opened = writer.start_value()?;
        if writer.closers.len() > draft.caps.depth {
            let place = lexer.source.place(lexer.offset);
            return Err(draft.too_deep("the attribute's value").at(place));
        }
        if !writer.move_to_next_value(has_opened)? {
            return Ok(writer.json);
        }
    }
}

struct Writer<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    json: String,
    /// For each open list or object, the bracket that closes it.
    closers: Vec<&'static str>,
}

impl Writer<'_, '_> {
    /// Copies a plain value or an opening bracket, and returns whether it was a bracket.
    fn start_value(&mut self) -> Result<bool> {
        if let Some(number) = read_number(self.lexer)? {
            self.json += &number.to_string();
            return Ok(false);
        }
        let depth = self.closers.len();
        match self.lexer.peek()? {
            // A key with no value is true.
            Token::Symbol("," | "}") if self.closers.last() != Some(&"]") => {
                self.json += "true";
                return Ok(false);
            }
            Token::Word(word @ ("true" | "false" | "null")) => self.json += word,
            Token::Text(text) => self.json += &quoted(text),
            Token::Quoted(text) => self.json += &quoted(text),
            Token::Symbol(opener @ ("[" | "{")) => {
                self.json += opener;
                self.closers.push(if *opener == "[" { "]" } else { "}" });
            }
            _ => {
                let what = "a value (a number, a string in single quotes, true, false or a list)";
                return Err(self.lexer.unexpected(what));
            }
        }
        self.lexer.take()?;
        Ok(self.closers.len() > depth)
    }

    /// Copies the closing brackets, the comma and the key before the next value. Returns whether there is one.
    fn move_to_next_value(&mut self, mut is_first: bool) -> Result<bool> {
        while let Some(&closer) = self.closers.last() {
            if !is_first {
                self.lexer.separator(closer)?;
            }
            if self.lexer.accept(Token::Symbol(closer))? {
                self.json += closer;
                self.closers.pop();
                is_first = false;
                continue;
            }
            if !is_first {
                self.json += ",";
            }
            if closer == "}" {
                self.copy_key()?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn copy_key(&mut self) -> Result<()> {
        if matches!(
            self.lexer.peek()?,
            Token::Word("constraint" | "constraints")
        ) {
            let what = "an attribute's name (a constraint cannot stand in a nested attribute)";
            return Err(self.lexer.unexpected(what));
        }
        self.json += &quoted(&self.lexer.name("an attribute's name")?);
        self.json += ":";
        Ok(())
    }
}

fn read_number(lexer: &mut Lexer) -> Result<Option<Decimal>> {
    let is_negative = lexer.accept(Token::Symbol("-"))?;
    let is_signed = is_negative || lexer.accept(Token::Symbol("+"))?;
    match *lexer.peek()? {
        Token::Number(digits) => {
            lexer.take()?;
            let size = Decimal::parse(digits);
            Ok(if is_negative {
                size.map(Decimal::negated)
            } else {
                size
            })
        }
        _ if is_signed => Err(lexer.unexpected("a number")),
        _ => Ok(None),
    }
}

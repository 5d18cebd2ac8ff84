//! The tokens of UVL, which are also those of constraints in our JSON.

use std::borrow::Cow;

use super::text::Source;
use crate::model::{Error, Result, shown};

/// Longer ones first.
const SYMBOLS: [&str; 25] = [
    "<=>", "=>", "==", "!=", "<=", ">=", "..", "<", ">", "!", "&", "|", "+", "-", "*", "/", "(",
    ")", "[", "]", "{", "}", ",", ".", "=",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    /// In double quotes: a name, or in older files a string.
    Quoted(Cow<'a, str>),
    /// In single quotes.
    Text(&'a str),
    Number(&'a str),
    Symbol(&'static str),
    /// Never inside brackets.
    LineEnd,
    End,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    pub source: &'a Source<'a>,
    /// After the last token taken.
    pub offset: usize,
    brackets: usize,
    /// The next token, with its start and end.
    peeked: Option<(Token<'a>, usize, usize)>,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source<'a>) -> Lexer<'a> {
        Lexer {
            source,
            offset: 0,
            brackets: 0,
            peeked: None,
        }
    }

    /// Starts at `offset` as if inside brackets, where line ends are only space.
    pub fn enclosed(source: &'a Source<'a>, offset: usize) -> Lexer<'a> {
        Lexer {
            source,
            offset,
            brackets: 1,
            peeked: None,
        }
    }

    fn look(&mut self) -> Result<&(Token<'a>, usize, usize)> {
        let ahead = self.peeked.take().map_or_else(|| self.scan(), Ok)?;
        Ok(self.peeked.insert(ahead))
    }

    pub fn peek(&mut self) -> Result<&Token<'a>> {
        self.look().map(|(token, ..)| token)
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> Result<usize> {
        self.look().map(|&(_, start, _)| start)
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        let (token, _, end) = self.peeked.take().map_or_else(|| self.scan(), Ok)?;
        self.offset = end;
        match token {
            Token::Symbol("(" | "[" | "{") => self.brackets += 1,
            Token::Symbol(")" | "]" | "}") => self.brackets = self.brackets.saturating_sub(1),
            _ => {}
        }
        Ok(token)
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, token: Token) -> Result<bool> {
        Ok(*self.peek()? == token && self.take().map(|_| true)?)
    }

    pub fn expect(&mut self, token: Token, what: &str) -> Result<()> {
        if self.accept(token)? {
            Ok(())
        } else {
            Err(self.unexpected(what))
        }
    }

    pub fn end_line(&mut self) -> Result<()> {
        if *self.peek()? == Token::End {
            Ok(())
        } else {
            self.expect(Token::LineEnd, "the end of the line")
        }
    }

    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        match self.peek()?.clone() {
            Token::Word(word) => self.take().map(|_| word.into()),
            Token::Quoted(name) => self.take().map(|_| name),
            _ => Err(self.unexpected(what)),
        }
    }

    /// Names joined by dots.
    pub fn path(&mut self, what: &str) -> Result<Vec<Cow<'a, str>>> {
        let mut path = vec![self.name(what)?];
        while self.accept(Token::Symbol("."))? {
            path.push(self.name("a name after the dot")?);
        }
        Ok(path)
    }

    pub fn error_at(&self, offset: usize, detail: impl Into<String>) -> Error {
        Error::invalid_model(detail).at(self.source.place(offset))
    }

    /// The error for a next token that is not `what`.
    pub fn unexpected(&mut self, what: &str) -> Error {
        let (text, offset) = (self.source.text, self.offset);
        let (found, start) = match self.look() {
            Ok((Token::End, ..)) => ("the end of the text".to_owned(), offset),
            Ok((Token::LineEnd, start, _)) => ("the end of the line".to_owned(), *start),
            Ok((_, start, end)) => (shown(&text[*start..*end]), *start),
            Err(error) => return error,
        };
        self.error_at(start, format!("expected {what}, but found {found}"))
    }

    fn scan(&self) -> Result<(Token<'a>, usize, usize)> {
        let start = self.skip_space()?;
        let rest = &self.source.text[start..];
        let (token, length) = match rest.as_bytes() {
            [] => (Token::End, 0),
            [b'\n' | b'\r', ..] => (Token::LineEnd, 1),
            [b'"', ..] => {
                let name = if self.source.has_escapes {
                    quoted(rest)
                } else {
                    verbatim(rest)
                };
                name.ok_or_else(|| self.error_at(start, "this double quote is never closed"))?
            }
            [b'\'', ..] => match rest[1..]
                .find(['\'', '\n', '\r'])
                .filter(|&end| rest[1 + end..].starts_with('\''))
            {
                Some(end) => (Token::Text(&rest[1..=end]), end + 2),
                None => {
                    return Err(self.error_at(start, "this single quote is not closed on its line"));
                }
            },
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                let length = number_length(rest.as_bytes());
                if rest[length..].starts_with(char::is_alphabetic) {
                    return Err(self.error_at(
                        start,
                        "a name that starts with a digit must be in double quotes",
                    ));
                }
                (Token::Number(&rest[..length]), length)
            }
            _ if rest.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
                let length = rest
                    .find(|next: char| !next.is_alphanumeric() && !"_#§%?\\';".contains(next))
                    .unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => {
                    let character = rest.chars().next().unwrap_or(' ');
                    return Err(self.error_at(
                        start,
                        format!("the character {character:?} can only stand in quotes"),
                    ));
                }
            },
        };
        Ok((token, start, start + length))
    }

    /// Passes space and comments.
    fn skip_space(&self) -> Result<usize> {
        let text = self.source.text;
        // Ctrl-Z ends files from old Windows editors.
        let is_space = |next: char| {
            (next.is_whitespace() || next == '\u{1a}')
                && (self.brackets > 0 || !matches!(next, '\n' | '\r'))
        };
        let mut rest = &text[self.offset..];
        loop {
            rest = rest.trim_start_matches(is_space);
            if rest.starts_with("//") {
                rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed =
                    || self.error_at(text.len() - rest.len(), "this comment is never closed");
                rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
            } else {
                return Ok(text.len() - rest.len());
            }
        }
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| {
        from + bytes[from..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
    };
    let whole = digits(0);
    let end = if matches!(bytes[whole..], [b'.', b'0'..=b'9', ..]) {
        digits(whole + 1)
    } else {
        whole
    };
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

fn verbatim(text: &str) -> Option<(Token<'_>, usize)> {
    let (name, _) = text[1..].split_once('"')?;
    Some((Token::Quoted(name.into()), name.len() + 2))
}

/// `\"` and `\\` are escapes. Any other backslash stands for itself.
fn quoted(text: &str) -> Option<(Token<'_>, usize)> {
    let (mut name, mut from) = (Cow::Borrowed(""), 1);
    loop {
        let at = from + text[from..].find(['"', '\\'])?;
        name += &text[from..at];
        from = match text.as_bytes()[at..] {
            [b'"', ..] => return Some((Token::Quoted(name), at + 1)),
            [_, b'"' | b'\\', ..] => at + 2,
            _ => at + 1,
        };
        name += &text[from - 1..from];
    }
}

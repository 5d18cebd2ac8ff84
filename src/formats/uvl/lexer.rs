//! The tokens of UVL, which are also those of constraints in our JSON.

use std::borrow::Cow;

use crate::formats::text::Source;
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
    peeked: Option<Scanned<'a>>,
}

/// A token, and where it stands in the text.
#[derive(Clone)]
struct Scanned<'a> {
    token: Token<'a>,
    start: usize,
    end: usize,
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

    fn look(&mut self) -> Result<&Scanned<'a>> {
        let ahead = self.peeked.take().map_or_else(|| self.scan(), Ok)?;
        Ok(self.peeked.insert(ahead))
    }

    pub fn peek(&mut self) -> Result<&Token<'a>> {
        Ok(&self.look()?.token)
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> Result<usize> {
        Ok(self.look()?.start)
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        let Scanned { token, end, .. } = self.peeked.take().map_or_else(|| self.scan(), Ok)?;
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
        let is_next = *self.peek()? == token;
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, token: Token, what: &str) -> Result<()> {
        if self.accept(token)? {
            Ok(())
        } else {
            Err(self.unexpected(what))
        }
    }

    /// Takes a comma, unless the list ends here.
    pub fn separator(&mut self, closer: &'static str) -> Result<()> {
        if *self.peek()? == Token::Symbol(closer) || self.accept(Token::Symbol(","))? {
            return Ok(());
        }
        Err(self.unexpected(&format!("\",\" or \"{closer}\"")))
    }

    pub fn is_at_line_end(&mut self) -> Result<bool> {
        Ok(matches!(self.peek()?, Token::LineEnd | Token::End))
    }

    pub fn skip_blank_lines(&mut self) -> Result<()> {
        while self.accept(Token::LineEnd)? {}
        Ok(())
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
        let next = match self.look() {
            Ok(next) => next.clone(),
            Err(error) => return error,
        };
        let (found, offset) = match next.token {
            Token::End => ("the end of the text".to_owned(), self.offset),
            Token::LineEnd => ("the end of the line".to_owned(), next.start),
            _ => (shown(&self.source.text[next.start..next.end]), next.start),
        };
        self.error_at(offset, format!("expected {what}, but found {found}"))
    }

    fn scan(&self) -> Result<Scanned<'a>> {
        let start = self.skip_space()?;
        let rest = &self.source.text[start..];
        let found = match rest.as_bytes() {
            [] => Ok((Token::End, 0)),
            [b'\n' | b'\r', ..] => Ok((Token::LineEnd, 1)),
            [b'"', ..] if self.source.has_escapes => escaped_name(rest),
            [b'"', ..] => verbatim_name(rest),
            [b'\'', ..] => string(rest),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(rest),
            _ if rest.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
                word(rest)
            }
            _ => symbol(rest),
        };
        let (token, length) = found.map_err(|detail| self.error_at(start, detail))?;
        Ok(Scanned {
            token,
            start,
            end: start + length,
        })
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

/// The token that a text begins with and its length, or what is wrong with it.
type Found<'a> = std::result::Result<(Token<'a>, usize), String>;

const UNCLOSED_NAME: &str = "this double quote is never closed";

fn word(text: &str) -> Found<'_> {
    let ends_word = |next: char| !next.is_alphanumeric() && !"_#§%?\\';".contains(next);
    let length = text.find(ends_word).unwrap_or(text.len());
    Ok((Token::Word(&text[..length]), length))
}

fn symbol(text: &str) -> Found<'_> {
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        return Ok((Token::Symbol(symbol), symbol.len()));
    }
    let character = text.chars().next().unwrap_or(' ');
    Err(format!(
        "the character {character:?} can only stand in quotes"
    ))
}

fn string(text: &str) -> Found<'_> {
    let inside = &text[1..];
    match inside.find(['\'', '\n', '\r']) {
        Some(end) if inside[end..].starts_with('\'') => Ok((Token::Text(&inside[..end]), end + 2)),
        _ => Err("this single quote is not closed on its line".to_owned()),
    }
}

fn number(text: &str) -> Found<'_> {
    let (digits, after) = text.split_at(number_length(text.as_bytes()));
    if after.starts_with(char::is_alphabetic) {
        return Err("a name that starts with a digit must be in double quotes".to_owned());
    }
    Ok((Token::Number(digits), digits.len()))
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

fn verbatim_name(text: &str) -> Found<'_> {
    let (name, _) = text[1..].split_once('"').ok_or(UNCLOSED_NAME)?;
    Ok((Token::Quoted(name.into()), name.len() + 2))
}

/// `\"` and `\\` are escapes. Any other backslash stands for itself.
fn escaped_name(text: &str) -> Found<'_> {
    let mut name = Cow::Borrowed("");
    let mut from = 1;
    loop {
        let at = from + text[from..].find(['"', '\\']).ok_or(UNCLOSED_NAME)?;
        name += &text[from..at];
        from = match text.as_bytes()[at..] {
            [b'"', ..] => return Ok((Token::Quoted(name), at + 1)),
            [_, b'"' | b'\\', ..] => at + 2,
            _ => at + 1,
        };
        name += &text[from - 1..from];
    }
}

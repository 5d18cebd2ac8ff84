//! Scans a JSON text into a flat list of its values, without recursion.

use jiter::{Jiter, JiterError, Peek};

use crate::formats::text::Source;
use crate::model::{Caps, Code, Error, IdVec, Place, Result, id_type};

id_type! {
    /// A value or a key, in the order of the text.
    pub(super) EntryId
}

pub(super) struct Entry {
    start: u32,
    end: u32,
    /// The entry after all that is inside this one. In an object, keys and values alternate.
    pub next: EntryId,
}

pub struct Document<'a> {
    source: Source<'a>,
    pub(super) entries: IdVec<EntryId, Entry>,
    /// For a value that is not what it should be.
    pub(super) code: Code,
}

/// A document without its text, so that both can be owned and moved.
pub struct Outline {
    entries: IdVec<EntryId, Entry>,
    code: Code,
}

impl<'a> Document<'a> {
    /// `codes` are for text that is not JSON, and for values that turn out wrong.
    pub fn parse(text: &'a str, deepest: usize, codes: (Code, Code)) -> Result<Document<'a>> {
        let (syntax_code, code) = codes;
        let mut scanner = Scanner {
            text,
            parser: Jiter::new(text.as_bytes()),
            entries: IdVec::new(),
            open: Vec::new(),
            deepest,
            // Each value takes 12 bytes here. No real model has them closer together than this.
            most_values: (text.len() / 5).max(1 << 22),
        };
        let (error, offset) = match scanner.scan() {
            Ok(()) => {
                let entries = scanner.entries;
                return Ok(Document {
                    source: Source::new(text),
                    entries,
                    code,
                });
            }
            Err(Refusal::Syntax(error)) => {
                let detail = format!("this is not valid JSON: {}", error.error_type);
                (Error::new(syntax_code, detail), error.index)
            }
            Err(Refusal::Excess { detail, offset }) => (Error::limit_exceeded(detail), offset),
        };
        Err(error.at(Source::new(text).place(offset)))
    }

    pub fn into_outline(self) -> Outline {
        Outline {
            entries: self.entries,
            code: self.code,
        }
    }

    /// `text` must be the one that the outline was made from.
    pub fn with_outline(text: &'a str, outline: Outline) -> Document<'a> {
        Document {
            source: Source::new(text),
            entries: outline.entries,
            code: outline.code,
        }
    }

    pub(super) fn text_of(&self, id: EntryId) -> &'a str {
        let entry = &self.entries[id];
        &self.source.text[entry.start as usize..entry.end as usize]
    }

    pub(super) fn line_and_column(&self, id: EntryId) -> Place {
        self.source.place(self.entries[id].start as usize)
    }
}

/// Each level of features takes four of JSON, and an attribute's value may be as deep as the tree.
pub fn parse_upload<'a>(text: &'a str, caps: &Caps) -> Result<Document<'a>> {
    let codes = (Code::InvalidModel, Code::InvalidModel);
    Document::parse(text, 5 * caps.depth + 8, codes)
}

enum Refusal {
    Syntax(JiterError),
    Excess { detail: String, offset: usize },
}

impl From<JiterError> for Refusal {
    fn from(error: JiterError) -> Refusal {
        Refusal::Syntax(error)
    }
}

struct Scanner<'a> {
    text: &'a str,
    parser: Jiter<'a>,
    entries: IdVec<EntryId, Entry>,
    /// The values that have begun and not ended, from the outside in.
    open: Vec<EntryId>,
    deepest: usize,
    most_values: usize,
}

type Scanned<T> = std::result::Result<T, Refusal>;

impl Scanner<'_> {
    fn scan(&mut self) -> Scanned<()> {
        loop {
            let mut has_more = self.open_value()?;
            while !has_more {
                self.close_value();
                let Some(&parent) = self.open.last() else {
                    return Ok(self.parser.finish()?);
                };
                has_more = self.step_within(parent)?;
            }
        }
    }

    /// Whether the value has another inside it.
    fn open_value(&mut self) -> Scanned<bool> {
        let peek = self.parser.peek()?;
        let start = self.parser.current_index();
        let excess = |detail| Refusal::Excess {
            detail,
            offset: start,
        };
        if matches!(peek, Peek::Array | Peek::Object) && self.open.len() >= self.deepest {
            return Err(excess(format!(
                "the JSON is nested more than {} deep",
                self.deepest
            )));
        }
        if self.entries.len() > self.most_values {
            return Err(excess(format!(
                "the JSON has more than {} values",
                self.most_values
            )));
        }
        let id = self.push(start, start);
        self.open.push(id);
        Ok(match peek {
            Peek::Array => self.parser.known_array()?.is_some(),
            Peek::Object => {
                let has_key = self.parser.known_object()?.is_some();
                if has_key {
                    self.push_key_after(start);
                }
                has_key
            }
            Peek::String => self.parser.known_str().map(|_| false)?,
            _ => self.parser.known_skip(peek).map(|()| false)?,
        })
    }

    fn close_value(&mut self) {
        let next = self.entries.next_key();
        if let Some(id) = self.open.pop() {
            self.entries[id].end = self.parser.current_index() as u32;
            self.entries[id].next = next;
        }
    }

    /// Moves to the next value of an array or object, if it has one.
    fn step_within(&mut self, parent: EntryId) -> Scanned<bool> {
        if self.text.as_bytes()[self.entries[parent].start as usize] == b'[' {
            return Ok(self.parser.array_step()?.is_some());
        }
        let before = self.parser.current_index();
        let has_key = self.parser.next_key()?.is_some();
        if has_key {
            self.push_key_after(before);
        }
        Ok(has_key)
    }

    /// Records the key that the parser has passed since this offset.
    fn push_key_after(&mut self, from: usize) {
        let passed = &self.text.as_bytes()[from..self.parser.current_index()];
        let first = passed.iter().position(|&byte| byte == b'"').unwrap_or(0);
        let last = passed.iter().rposition(|&byte| byte == b'"').unwrap_or(0);
        self.push(from + first, from + last + 1);
    }

    fn push(&mut self, start: usize, end: usize) -> EntryId {
        self.entries.push_and_get_key(Entry {
            start: start as u32,
            end: end as u32,
            next: EntryId::from(self.entries.len() + 1),
        })
    }
}

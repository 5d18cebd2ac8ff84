//! A JSON document as a flat list of values: any depth without recursion, exact numbers, and a pointer in every error.

use std::borrow::Cow;
use std::collections::HashSet;

use jiter::{Jiter, JiterError, Peek};

use super::text::Source;
use crate::model::{Code, Decimal, Error, Place, Result, hint, shown};

struct Entry {
    /// The value's bytes.
    start: u32,
    end: u32,
    /// The entry after all that is inside this one. In an object, keys and values alternate.
    next: u32,
}

pub struct Document<'a> {
    text: &'a str,
    entries: Vec<Entry>,
    /// For a value that is not what it should be.
    code: Code,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    index: usize,
}

/// An object with a fixed set of fields.
pub struct Fields<'a> {
    pub whole: Value<'a>,
    present: Vec<(&'static str, Value<'a>)>,
}

impl<'a> Document<'a> {
    /// `codes` are for text that is not JSON, and for values that turn out wrong.
    pub fn parse(text: &'a str, deepest: usize, codes: (Code, Code)) -> Result<Document<'a>> {
        let mut document = Document {
            text,
            entries: Vec::new(),
            code: codes.1,
        };
        match document.scan(deepest) {
            Ok(None) => Ok(document),
            Ok(Some(excess)) => Err(excess),
            Err(error) => Err(Error::new(
                codes.0,
                format!("this is not valid JSON: {}", error.error_type),
            )
            .at(Source::new(text).place(error.index))),
        }
    }

    /// Returns the limit that is exceeded, if one is.
    fn scan(&mut self, deepest: usize) -> std::result::Result<Option<Error>, JiterError> {
        let (mut parser, mut open) = (Jiter::new(self.text.as_bytes()), Vec::<usize>::new());
        // Each value takes 12 bytes here. No real model has them closer together than this.
        let most = (self.text.len() / 5).max(1 << 22);
        loop {
            let (peek, index) = (parser.peek()?, self.entries.len());
            let start = parser.current_index();
            self.entries.push(Entry {
                start: start as u32,
                end: 0,
                next: 0,
            });
            open.push(index);
            let excess = |words: String| {
                Some(
                    Error::limit_exceeded(format!("the JSON {words}"))
                        .at(Source::new(self.text).place(start)),
                )
            };
            let mut has_more = match peek {
                Peek::Array | Peek::Object if open.len() > deepest => {
                    return Ok(excess(format!("is nested more than {deepest} deep")));
                }
                _ if index > most => return Ok(excess(format!("has more than {most} values"))),
                Peek::Array => parser.known_array()?.is_some(),
                Peek::Object => {
                    parser.known_object()?.is_some() && self.key(start, parser.current_index())
                }
                Peek::String => parser.known_str().map(|_| false)?,
                _ => parser.known_skip(peek).map(|()| false)?,
            };
            while !has_more {
                let (next, end) = (self.entries.len() as u32, parser.current_index());
                let closed = &mut self.entries[open.pop().unwrap_or(0)];
                (closed.end, closed.next) = (end as u32, next);
                has_more = match open
                    .last()
                    .map(|&parent| self.text.as_bytes()[self.entries[parent].start as usize])
                {
                    None => return parser.finish().map(|()| None),
                    Some(b'[') => parser.array_step()?.is_some(),
                    Some(_) => {
                        parser.next_key()?.is_some() && self.key(end, parser.current_index())
                    }
                };
            }
        }
    }

    /// Records the key that the parser passed between these offsets.
    fn key(&mut self, from: usize, to: usize) -> bool {
        let passed = &self.text.as_bytes()[from..to];
        let first = passed.iter().position(|&byte| byte == b'"').unwrap_or(0);
        let last = passed.iter().rposition(|&byte| byte == b'"').unwrap_or(0);
        let next = self.entries.len() as u32 + 1;
        self.entries.push(Entry {
            start: (from + first) as u32,
            end: (from + last + 1) as u32,
            next,
        });
        true
    }

    pub fn root(&self) -> Value<'_> {
        Value {
            document: self,
            index: 0,
        }
    }
}

impl<'a> Value<'a> {
    /// The value as it was written.
    pub fn raw(self) -> &'a str {
        let entry = &self.document.entries[self.index];
        &self.document.text[entry.start as usize..entry.end as usize]
    }

    pub fn kind(self) -> Kind {
        match self.raw().as_bytes()[0] {
            b'n' => Kind::Null,
            b't' | b'f' => Kind::Boolean,
            b'"' => Kind::String,
            b'[' => Kind::Array,
            b'{' => Kind::Object,
            _ => Kind::Number,
        }
    }

    /// An array's items, or an object's keys and values in turn.
    pub fn inner(self) -> impl Iterator<Item = Value<'a>> + Clone {
        let (document, end) = (
            self.document,
            self.document.entries[self.index].next as usize,
        );
        let inside = move |index: usize| (index < end).then_some(Value { document, index });
        std::iter::successors(inside(self.index + 1), move |value| {
            inside(document.entries[value.index].next as usize)
        })
    }

    fn pairs(self) -> impl Iterator<Item = (Cow<'a, str>, Value<'a>)> + Clone {
        self.inner().step_by(2).map(|key| {
            (
                key.unescaped(),
                Value {
                    index: key.index + 1,
                    ..key
                },
            )
        })
    }

    fn unescaped(self) -> Cow<'a, str> {
        let raw = self.raw();
        if raw.contains('\\') {
            Jiter::new(raw.as_bytes())
                .next_str()
                .unwrap_or_default()
                .to_owned()
                .into()
        } else {
            raw[1..raw.len() - 1].into()
        }
    }

    /// How many levels lie inside the value.
    pub fn depth(self) -> usize {
        let (entries, mut open, mut deepest) = (&self.document.entries, Vec::new(), 0);
        for (index, entry) in entries
            .iter()
            .enumerate()
            .take(entries[self.index].next as usize)
            .skip(self.index)
        {
            while open.pop_if(|end| *end <= index).is_some() {}
            deepest = deepest.max(open.len());
            open.push(entry.next as usize);
        }
        deepest
    }

    /// It takes a walk from the root, so it is only for errors.
    pub fn place(self) -> Place {
        let (mut pointer, mut at) = (String::new(), self.document.root());
        let holds = |value: &Value| {
            (value.index..self.document.entries[value.index].next as usize).contains(&self.index)
        };
        while at.index != self.index {
            let step = match at.kind() {
                Kind::Object => at
                    .pairs()
                    .find(|(_, value)| holds(value))
                    .map(|(key, value)| (key.replace('~', "~0").replace('/', "~1"), value)),
                _ => at
                    .inner()
                    .enumerate()
                    .find(|(_, value)| holds(value))
                    .map(|(index, value)| (index.to_string(), value)),
            };
            let Some((token, inner)) = step else { break };
            pointer.extend(["/", &token]);
            at = inner;
        }
        Source::new(self.document.text)
            .place(self.document.entries[self.index].start as usize)
            .within(Place::pointer(&pointer))
    }

    pub fn error(self, detail: impl Into<String>) -> Error {
        Error::new(self.document.code, detail).at(self.place())
    }

    /// Places an error at this value.
    pub fn blame<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.place()))
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self.kind() {
            Kind::Array => "a list".to_owned(),
            Kind::Object => "an object".to_owned(),
            Kind::String => format!("the string {}", shown(&self.unescaped())),
            _ => self.raw().chars().take(40).collect(),
        };
        self.error(format!("expected {what}, but found {found}"))
    }

    fn of_kind(self, kind: Kind, what: &str) -> Result<Value<'a>> {
        if self.kind() == kind {
            Ok(self)
        } else {
            Err(self.expected(what))
        }
    }

    pub fn string(self) -> Result<Cow<'a, str>> {
        self.of_kind(Kind::String, "a string").map(Value::unescaped)
    }

    pub fn boolean(self) -> Result<bool> {
        self.of_kind(Kind::Boolean, "true or false")
            .map(|value| value.raw() == "true")
    }

    pub fn number(self) -> Result<Decimal> {
        Decimal::parse(self.raw()).ok_or_else(|| self.expected("a number"))
    }

    /// A whole number of at least `least`. One past the range of a `u64` becomes its end.
    pub fn whole(self, least: u64) -> Result<u64> {
        let whole = Decimal::parse(self.raw())
            .filter(|number| number.floor(0) == number.ceil(0) && number.floor(0) >= least.into());
        whole
            .map(|number| number.floor(0).try_into().unwrap_or(u64::MAX))
            .ok_or_else(|| self.expected(&format!("a whole number of {least} or more")))
    }

    pub fn count(self) -> Result<u32> {
        Ok(self.whole(0)?.try_into().unwrap_or(u32::MAX))
    }

    /// The option that the string names.
    pub fn one_of<T: Copy>(self, options: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
        let (text, names) = (self.string()?, options.iter().map(|&option| name(option)));
        options
            .iter()
            .copied()
            .find(|&option| name(option) == text)
            .ok_or_else(|| {
                self.error(format!(
                    "{} is not one of {}{}",
                    shown(&text),
                    names.clone().collect::<Vec<_>>().join(", "),
                    hint(&text, names)
                ))
            })
    }

    pub fn items(self) -> Result<impl Iterator<Item = Value<'a>> + Clone> {
        self.of_kind(Kind::Array, "a list").map(Value::inner)
    }

    /// An object's keys and values. A repeated key is an error, since one of its values would be lost.
    pub fn entries(self) -> Result<Vec<(Cow<'a, str>, Value<'a>)>> {
        let entries: Vec<_> = self.of_kind(Kind::Object, "an object")?.pairs().collect();
        let mut seen = HashSet::new();
        let mut is_repeat = |at: usize| {
            if entries.len() > 16 {
                !seen.insert(&entries[at].0)
            } else {
                entries[..at].iter().any(|(key, _)| *key == entries[at].0)
            }
        };
        match (0..entries.len()).find(|&at| is_repeat(at)) {
            Some(at) => Err(entries[at]
                .1
                .error(format!("{} is given twice", shown(&entries[at].0)))),
            None => Ok(entries),
        }
    }

    /// An object that has no field but those `known`. A field that is `null` counts as absent.
    pub fn fields(self, known: &[&'static str]) -> Result<Fields<'a>> {
        let mut present = Vec::new();
        for (key, value) in self.entries()? {
            let Some(name) = known.iter().find(|name| **name == key) else {
                let hint = Some(hint(&key, known.iter().copied())).filter(|hint| !hint.is_empty());
                let hint = hint.unwrap_or_else(|| format!("; the fields are {}", known.join(", ")));
                return Err(value.error(format!("there is no field {}{hint}", shown(&key))));
            };
            present.extend((value.kind() != Kind::Null).then_some((*name, value)));
        }
        Ok(Fields {
            whole: self,
            present,
        })
    }
}

impl<'a> Fields<'a> {
    pub fn get(&self, name: &str) -> Option<Value<'a>> {
        self.present
            .iter()
            .find(|(key, _)| *key == name)
            .map(|&(_, value)| value)
    }

    pub fn required(&self, name: &str) -> Result<Value<'a>> {
        self.get(name)
            .ok_or_else(|| self.whole.error(format!("the field \"{name}\" is missing")))
    }

    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// Reads each item of a list that may be absent.
    pub fn list<T>(&self, name: &str, read: impl FnMut(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(name)
            .map_or(Ok(Vec::new()), |list| list.items()?.map(read).collect())
    }

    /// The entries of an object that may be absent.
    pub fn entries(&self, name: &str) -> Result<Vec<(Cow<'a, str>, Value<'a>)>> {
        self.get(name).map_or(Ok(Vec::new()), Value::entries)
    }
}

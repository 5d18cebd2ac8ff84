//! One value of a document: what it holds, and where it stands.

use std::borrow::Cow;
use std::collections::HashSet;

use jiter::Jiter;

use super::document::{Document, EntryId};
use crate::model::{Decimal, Error, Id, Place, Result, hint, shown};

/// Up to this many keys are checked for repeats pair by pair.
const FEW_KEYS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

impl Kind {
    /// The kind of a valid JSON text.
    pub(super) fn of(text: &str) -> Kind {
        match text.bytes().next() {
            Some(b'n') => Kind::Null,
            Some(b't' | b'f') => Kind::Boolean,
            Some(b'"') => Kind::String,
            Some(b'[') => Kind::Array,
            Some(b'{') => Kind::Object,
            _ => Kind::Number,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    pub(super) id: EntryId,
}

impl Document<'_> {
    pub fn root(&self) -> Value<'_> {
        Value {
            document: self,
            id: EntryId::default(),
        }
    }
}

impl<'a> Value<'a> {
    /// Another value of the same document.
    pub(super) fn with_id(self, id: EntryId) -> Value<'a> {
        Value { id, ..self }
    }

    /// The entry after all that is inside this value.
    fn end(self) -> EntryId {
        self.document.entries[self.id].next
    }

    /// The value as it was written.
    pub fn raw(self) -> &'a str {
        self.document.text_of(self.id)
    }

    pub fn kind(self) -> Kind {
        Kind::of(self.raw())
    }

    /// An array's items, or an object's keys and values in turn.
    pub fn inner(self) -> impl Iterator<Item = Value<'a>> + Clone {
        let end = self.end();
        let inside = move |id: EntryId| (id < end).then_some(self.with_id(id));
        std::iter::successors(inside(self.id.next()), move |value| inside(value.end()))
    }

    /// An object's keys and values.
    pub(super) fn pairs(self) -> impl Iterator<Item = (Cow<'a, str>, Value<'a>)> + Clone {
        let keys = self.inner().step_by(2);
        keys.map(|key| (key.unescaped(), key.with_id(key.id.next())))
    }

    fn unescaped(self) -> Cow<'a, str> {
        let raw = self.raw();
        if !raw.contains('\\') {
            return raw[1..raw.len() - 1].into();
        }
        let mut parser = Jiter::new(raw.as_bytes());
        parser.next_str().unwrap_or_default().to_owned().into()
    }

    /// How many levels lie inside the value.
    pub fn depth(self) -> usize {
        let mut open_ends = Vec::new();
        let mut deepest = 0;
        for id in self.id.up_to(self.end()) {
            while open_ends.pop_if(|end| *end <= id).is_some() {}
            deepest = deepest.max(open_ends.len());
            open_ends.push(self.with_id(id).end());
        }
        deepest
    }

    /// An object's field, unless it is absent or `null`.
    pub fn field(self, name: &str) -> Option<Value<'a>> {
        self.child(name).filter(|value| value.kind() != Kind::Null)
    }

    /// The value with this key or index.
    fn child(self, token: &str) -> Option<Value<'a>> {
        match self.kind() {
            Kind::Object => self
                .pairs()
                .find(|(key, _)| key == token)
                .map(|(_, value)| value),
            _ => self.inner().nth(token.parse().ok()?),
        }
    }

    /// Where a JSON pointer leads from here, or the last value on its way that exists.
    pub fn at(self, pointer: &str) -> Value<'a> {
        let mut reached = self;
        for token in pointer.split('/').skip(1) {
            match reached.child(&token.replace("~1", "/").replace("~0", "~")) {
                Some(child) => reached = child,
                None => break,
            }
        }
        reached
    }

    /// The line and column alone, which are quick to find.
    pub fn position(self) -> Place {
        self.document.line_and_column(self.id)
    }

    /// It takes a walk from the root, so it is only for errors.
    pub fn place(self) -> Place {
        let mut pointer = String::new();
        let mut reached = self.document.root();
        while let Some((token, child)) = reached.step_towards(self.id) {
            pointer.extend(["/", &token]);
            reached = child;
        }
        self.position().within(Place::pointer(&pointer))
    }

    /// The child that is or holds `target`, with its token in a pointer.
    fn step_towards(self, target: EntryId) -> Option<(String, Value<'a>)> {
        let holds = |value: &Value| (value.id..value.end()).contains(&target);
        if self.kind() == Kind::Object {
            let (key, value) = self.pairs().find(|(_, value)| holds(value))?;
            return Some((key.replace('~', "~0").replace('/', "~1"), value));
        }
        let (index, value) = self.inner().enumerate().find(|(_, value)| holds(value))?;
        Some((index.to_string(), value))
    }

    pub fn error(self, detail: impl Into<String>) -> Error {
        Error::new(self.document.code, detail).at(self.place())
    }

    /// Places an error at this value.
    pub fn blame<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.place()))
    }

    /// Places an error where the pointer leads from here.
    pub fn blame_at<T>(self, pointer: &str, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.at(pointer).place()))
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
        Ok(self.of_kind(Kind::Boolean, "true or false")?.raw() == "true")
    }

    pub fn number(self) -> Result<Decimal> {
        Decimal::parse(self.raw()).ok_or_else(|| self.expected("a number"))
    }

    /// The option that the string names.
    pub fn one_of<T: Copy>(self, options: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
        let text = self.string()?;
        if let Some(&option) = options.iter().find(|&&option| name(option) == text) {
            return Ok(option);
        }
        let names: Vec<&str> = options.iter().map(|&option| name(option)).collect();
        let hint = hint(&text, names.iter().copied());
        Err(self.error(format!(
            "{} is not one of {}{hint}",
            shown(&text),
            names.join(", ")
        )))
    }

    pub fn items(self) -> Result<impl Iterator<Item = Value<'a>> + Clone> {
        self.of_kind(Kind::Array, "a list").map(Value::inner)
    }

    /// An object's keys and values. A repeated key is an error, since one of its values would be lost.
    pub fn entries(self) -> Result<Vec<(Cow<'a, str>, Value<'a>)>> {
        let entries: Vec<_> = self.of_kind(Kind::Object, "an object")?.pairs().collect();
        let mut seen = HashSet::new();
        for (index, (key, value)) in entries.iter().enumerate() {
            let is_repeat = if entries.len() > FEW_KEYS {
                !seen.insert(key)
            } else {
                entries[..index].iter().any(|(earlier, _)| earlier == key)
            };
            if is_repeat {
                return Err(value.error(format!("{} is given twice", shown(key))));
            }
        }
        Ok(entries)
    }

    /// The entries of an object that may have no field but those `known`, less those that are `null`.
    pub fn fields(self, known: &[&str]) -> Result<Vec<(Cow<'a, str>, Value<'a>)>> {
        let mut entries = self.entries()?;
        if let Some((key, value)) = entries
            .iter()
            .find(|(key, _)| !known.contains(&key.as_ref()))
        {
            let mut help = hint(key, known.iter().copied());
            if help.is_empty() {
                help = format!("; the fields are {}", known.join(", "));
            }
            return Err(value.error(format!("there is no field {}{help}", shown(key))));
        }
        entries.retain(|(_, value)| value.kind() != Kind::Null);
        Ok(entries)
    }
}

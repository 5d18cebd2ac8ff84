//! Types for the fields that serde's own would read wrongly, or too early.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, SeqAccess, Unexpected, Visitor};

use super::document::EntryId;
use super::value::{Kind, Value};
use crate::model::Decimal;

/// Asked for a newtype of this name, a value answers with a sequence: its id, its text, and itself.
pub(super) const INSPECT: &str = "$inspect";

/// In a `Deserialize`, the error "expected `what`, but found …".
pub fn expected<E: de::Error>(what: &str) -> E {
    E::invalid_value(Unexpected::Other("another value"), &what)
}

/// A value that is left unread until [`Value::open`]. It takes four bytes, however large the value is.
#[derive(Clone, Copy, Debug)]
pub struct Raw(EntryId);

impl<'a> Value<'a> {
    /// The value behind a field of something that was read from the same document.
    pub fn open(self, raw: Raw) -> Value<'a> {
        self.with_id(raw.0)
    }
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(value: D) -> Result<Raw, D::Error> {
        inspect(value).map(|(id, _)| Raw(id))
    }
}

/// A number, digit for digit. `Decimal`'s own serde form is the stored one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exact(pub Decimal);

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(value: D) -> Result<Exact, D::Error> {
        let (_, text) = inspect(value)?;
        Decimal::parse(text)
            .map(Exact)
            .ok_or_else(|| expected("a number"))
    }
}

/// A whole number of `LEAST` or more, in any spelling. One past the range of a `u64` becomes its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AtLeast<const LEAST: u64>(pub u64);

impl<'de, const LEAST: u64> Deserialize<'de> for AtLeast<LEAST> {
    fn deserialize<D: Deserializer<'de>>(value: D) -> Result<Self, D::Error> {
        let (_, text) = inspect(value)?;
        match Decimal::parse(text).map(|number| (number.floor(0), number.ceil(0))) {
            Some((floor, ceiling)) if floor == ceiling && floor >= LEAST.into() => {
                Ok(AtLeast(floor.try_into().unwrap_or(u64::MAX)))
            }
            _ => Err(expected(&format!("a whole number of {LEAST} or more"))),
        }
    }
}

fn inspect<'de, D: Deserializer<'de>>(value: D) -> Result<(EntryId, &'de str), D::Error> {
    value.deserialize_newtype_struct(INSPECT, IdAndText)
}

struct IdAndText;

impl<'de> Visitor<'de> for IdAndText {
    type Value = (EntryId, &'de str);

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value of a document")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Self::Value, A::Error> {
        let id = parts.next_element()?.ok_or_else(|| expected("an id"))?;
        let text = parts.next_element()?.ok_or_else(|| expected("a text"))?;
        Ok((id, text))
    }
}

/// A type whose reading depends on the kind of the value. [`by_kind!`] implements it.
pub trait ByKind: Sized {
    fn read<'de, D: Deserializer<'de>>(kind: Kind, value: D) -> Result<Self, D::Error>;
}

pub fn read_by_kind<'de, T: ByKind, D: Deserializer<'de>>(value: D) -> Result<T, D::Error> {
    value.deserialize_newtype_struct(INSPECT, KindFinder(PhantomData))
}

struct KindFinder<T>(PhantomData<T>);

impl<'de, T: ByKind> Visitor<'de> for KindFinder<T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        IdAndText.expecting(out)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<T, A::Error> {
        let (_, text) = IdAndText.visit_seq(&mut parts)?;
        let seed = OfKind(Kind::of(text), PhantomData);
        parts
            .next_element_seed(seed)?
            .ok_or_else(|| expected("a value"))
    }
}

struct OfKind<T>(Kind, PhantomData<T>);

impl<'de, T: ByKind> DeserializeSeed<'de> for OfKind<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<T, D::Error> {
        T::read(self.0, value)
    }
}

/// Implements `Deserialize` for an enum with a variant for each [`Kind`] of value, as in
/// `by_kind!(Limit { Kind::Number => Maximum, Kind::Object => Range } else "a number or an object")`.
/// Each variant holds one value. A last arm of `_` takes the place of `else`.
macro_rules! by_kind {
    ($name:ident { $($kind:pat => $variant:ident),+ $(,)? } $(else $expected:expr)?) => {
        impl $crate::formats::json::ByKind for $name {
            fn read<'de, D: serde::Deserializer<'de>>(
                kind: $crate::formats::json::Kind,
                value: D,
            ) -> std::result::Result<Self, D::Error> {
                match kind {
                    $($kind => serde::Deserialize::deserialize(value).map($name::$variant),)+
                    $(_ => Err($crate::formats::json::expected($expected)),)?
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                value: D,
            ) -> std::result::Result<Self, D::Error> {
                $crate::formats::json::read_by_kind(value)
            }
        }
    };
}
pub(crate) use by_kind;

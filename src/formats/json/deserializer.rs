//! Lets serde's derived types read a value, in our words and with the place of each fault.

use std::borrow::Cow;
use std::fmt;

use serde::de::value::{BorrowedStrDeserializer, CowStrDeserializer};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Expected, IntoDeserializer, MapAccess,
    SeqAccess, Unexpected, Visitor,
};

use super::fields::{AtLeast, INSPECT};
use super::value::{Kind, Value};
use crate::model::{self, Code, Error, Id};

impl<'a> Value<'a> {
    pub fn read<T: Deserialize<'a>>(self) -> model::Result<T> {
        T::deserialize(Reading(self)).map_err(|fault| fault.placed_at(self))
    }

    fn read_with<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(Reading(self))
            .map_err(|fault| fault.placed_at(self).into())
    }
}

/// Serde makes errors without knowing the value, so the innermost value that one passes gives it its place.
#[derive(Debug)]
enum Fault {
    Placed(Box<Error>),
    Expected(String),
    Other(String),
}

impl Fault {
    fn placed_at(self, value: Value) -> Error {
        match self {
            Fault::Placed(error) => *error,
            Fault::Expected(what) => value.expected(&what),
            Fault::Other(detail) => value.error(detail),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Placed(Box::new(error))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Fault::Placed(error) => error.fmt(out),
            Fault::Expected(what) => write!(out, "expected {what}"),
            Fault::Other(detail) => out.write_str(detail),
        }
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(detail: T) -> Fault {
        Fault::Other(detail.to_string())
    }

    fn invalid_type(_: Unexpected, what: &dyn Expected) -> Fault {
        Fault::Expected(what.to_string())
    }

    fn invalid_value(_: Unexpected, what: &dyn Expected) -> Fault {
        Fault::Expected(what.to_string())
    }

    fn missing_field(name: &'static str) -> Fault {
        Fault::Other(format!("the field \"{name}\" is missing"))
    }
}

#[derive(Clone, Copy)]
struct Reading<'a>(Value<'a>);

impl Reading<'_> {
    fn whole(self) -> Result<u64, Fault> {
        Ok(AtLeast::<0>::deserialize(self)?.0)
    }
}

impl<'de> Deserializer<'de> for Reading<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Fault> {
        Err(Error::new(Code::Internal, "this type cannot be read from JSON exactly").into())
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u128 f32 f64 char bytes byte_buf
        unit unit_struct tuple tuple_struct identifier
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_bool(self.0.boolean()?)
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u32(self.whole()?.try_into().unwrap_or(u32::MAX))
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u64(self.whole()?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0.string()? {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0.kind() {
            Kind::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name == INSPECT {
            visitor.visit_seq(Inspection {
                value: self.0,
                parts_given: 0,
            })
        } else {
            visitor.visit_newtype_struct(self)
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_seq(Items(self.0.items()?))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_map(Entries {
            rest: self.0.entries()?.into_iter(),
            current: self.0,
        })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_map(Entries {
            rest: self.0.fields(fields)?.into_iter(),
            current: self.0,
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let variant = self.0.one_of(variants, |name| name)?;
        visitor.visit_enum(BorrowedStrDeserializer::new(variant))
    }
}

struct Items<I>(I);

impl<'de, I: Iterator<Item = Value<'de>>> SeqAccess<'de> for Items<I> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        self.0.next().map(|item| item.read_with(seed)).transpose()
    }
}

struct Entries<'a> {
    rest: std::vec::IntoIter<(Cow<'a, str>, Value<'a>)>,
    /// The value of the last key.
    current: Value<'a>,
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some((key, value)) = self.rest.next() else {
            return Ok(None);
        };
        self.current = value;
        seed.deserialize(CowStrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        self.current.read_with(seed)
    }
}

/// The answer to [`INSPECT`].
struct Inspection<'a> {
    value: Value<'a>,
    parts_given: u8,
}

impl<'de> SeqAccess<'de> for Inspection<'de> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        self.parts_given += 1;
        let part = match self.parts_given {
            1 => seed.deserialize(self.value.id.index().into_deserializer()),
            2 => seed.deserialize(BorrowedStrDeserializer::new(self.value.raw())),
            _ => self.value.read_with(seed),
        };
        part.map(Some)
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexMap;
    use serde::Deserialize;

    use crate::formats::json::{AtLeast, Document, Exact, Kind, Raw, by_kind};
    use crate::model::{Code, Decimal, Place};

    #[derive(Debug, Deserialize)]
    struct Order {
        name: String,
        count: Option<u32>,
        points: Option<AtLeast<2>>,
        size: Option<Size>,
        #[serde(default)]
        limits: IndexMap<String, Limit>,
        #[serde(default)]
        parts: Vec<Raw>,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Size {
        Small,
        Large,
    }

    #[derive(Debug, PartialEq)]
    enum Limit {
        Maximum(Exact),
        Range(Range),
    }

    by_kind!(Limit { Kind::Number => Maximum, Kind::Object => Range } else "a limit");

    #[derive(Debug, PartialEq, Deserialize)]
    struct Range {
        min: Exact,
    }

    fn parse(text: &str) -> Document<'_> {
        Document::parse(
            text,
            1_000_000,
            (Code::MalformedRequest, Code::InvalidRequest),
        )
        .unwrap()
    }

    #[test]
    fn numbers_are_exact_counts_saturate_and_null_is_absent() {
        let text = r#"{"name": "\u00e9", "count": 1e30, "points": 2.0, "size": "large", "parts": null,
            "limits": {"a": 0.1000000000000000000001, "b": {"min": 9007199254740993}}}"#;
        let order: Order = parse(text).root().read().unwrap();
        let exact = |text| Exact(Decimal::parse(text).unwrap());
        assert_eq!(order.name, "é");
        assert_eq!(order.count, Some(u32::MAX));
        assert_eq!(order.points, Some(AtLeast(2)));
        assert_eq!(order.size, Some(Size::Large));
        assert!(order.parts.is_empty());
        assert_eq!(
            order.limits["a"],
            Limit::Maximum(exact("0.1000000000000000000001"))
        );
        assert_eq!(
            order.limits["b"],
            Limit::Range(Range {
                min: exact("9007199254740993")
            })
        );
    }

    #[test]
    fn each_fault_is_told_with_its_place() {
        let cases = [
            (r#"{"name": null}"#, "", 1, r#"the field "name" is missing"#),
            (
                r#"{"nme": null}"#,
                "/nme",
                9,
                r#"there is no field "nme"; did you mean "name"?"#,
            ),
            (
                r#"{"size": 1, "size": 2}"#,
                "/size",
                21,
                r#""size" is given twice"#,
            ),
            (
                r#"{"size": "smal"}"#,
                "/size",
                10,
                r#""smal" is not one of small, large; did you mean "small"?"#,
            ),
            (
                r#"{"count": 1.5}"#,
                "/count",
                11,
                "expected a whole number of 0 or more, but found 1.5",
            ),
            (
                r#"{"points": 1}"#,
                "/points",
                12,
                "expected a whole number of 2 or more, but found 1",
            ),
            (
                r#"{"limits": {"a/b": []}}"#,
                "/limits/a~1b",
                20,
                "expected a limit, but found a list",
            ),
            (
                r#"{"limits": {"a": {"min": true}}}"#,
                "/limits/a/min",
                26,
                "expected a number, but found true",
            ),
        ];
        for (text, pointer, column, detail) in cases {
            let document = parse(text);
            let error = document.root().read::<Order>().unwrap_err();
            assert_eq!(error.code, Code::InvalidRequest);
            assert_eq!(error.detail, detail);
            assert_eq!(error.place.pointer.as_deref(), Some(pointer));
            assert_eq!(error.place.column, Some(column), "{text}");
        }
    }

    #[test]
    fn a_pointer_leads_to_its_value_or_to_the_last_on_its_way() {
        let document = parse("{\"a/b\": [1,\n {\"~\": true}]}");
        let root = document.root();
        let place = Place::at(2, 8).within(Place::pointer("/a~1b/1/~0"));
        assert_eq!(root.at("/a~1b/1/~0").place(), place);
        assert_eq!(root.at("/a~1b/1/absent/0").raw(), r#"{"~": true}"#);
        assert_eq!(root.at("/a~1b/2").kind(), Kind::Array);
    }

    #[test]
    fn raw_values_nest_without_recursion() {
        let levels = 50_000;
        let text = r#"{"name": "a", "parts": ["#.repeat(levels) + &"]}".repeat(levels);
        let document = parse(&text);
        let mut pending = vec![document.root()];
        let mut count = 0;
        while let Some(value) = pending.pop() {
            let order: Order = value.read().unwrap();
            pending.extend(order.parts.into_iter().map(|part| value.open(part)));
            count += 1;
        }
        assert_eq!(count, levels);
    }
}

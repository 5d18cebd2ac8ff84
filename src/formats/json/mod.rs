//! JSON of any depth, with exact numbers and with a pointer, line and column in every error.
//!
//! [`Document::parse`] lists the values, and [`Value::read`] fills a type that derives `Deserialize`:
//!
//! - A struct refuses unknown fields, and takes a `null` field as absent. Any object refuses a repeated key.
//! - An enum of bare names is a string. Misspelt names and fields get a hint.
//! - An unsigned integer too large for its type becomes the largest. [`AtLeast`] has a minimum.
//! - [`Exact`] is a decimal, digit for digit.
//! - [`Raw`] leaves a value for later, which is how a type nests without recursion.
//! - [`by_kind!`] reads an enum such as "a number or an object". Serde's own way of reading `untagged` and `flatten`
//!   copies values through floats and loses their places, so it is refused.
//!
//! For a fault found after reading, [`Value::at`] leads from a pointer back to the value and its place.

mod deserializer;
mod document;
mod fields;
mod value;

pub use document::{Document, Outline, parse_upload};
pub(crate) use fields::by_kind;
pub use fields::{AtLeast, ByKind, Exact, Raw, expected, read_by_kind};
pub use value::{Kind, Value};

/// The text as a JSON string.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

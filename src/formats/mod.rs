//! Reads an upload in any format into a model, and writes a model out again.
//!
//! `reader` takes an `upload` through the stages: bytes to `text`, the text through its format's reader (`native`
//! for our JSON, `uvl`, `xml`, `dimacs`, `khan` or `catalogue`) into a draft, then the attribute `table`, then the `numbers` that
//! were written as something else.

mod catalogue;
mod dimacs;
mod export;
pub mod json;
mod khan;
mod mistaken;
mod names;
mod native;
mod numbers;
mod reader;
mod table;
mod text;
mod upload;
mod uvl;
mod workbook;
mod xml;

pub use export::{to_json, to_uvl};
pub use native::FlattenOptions;
#[cfg(feature = "server")]
pub use native::{JsonModel, JsonUpload, UnknownRows};
#[cfg(feature = "server")]
pub use reader::format_names;
pub use reader::{Base, BaseName, Loaded, Opened, format_named, read};
#[cfg(feature = "server")]
pub use text::{decode, gunzip};
pub use upload::{Fetch, File, Settings, Upload};

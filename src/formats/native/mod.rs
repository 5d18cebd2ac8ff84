//! Our own JSON: its types, and how they go into a draft.

mod additions;
mod amounts;
mod embedded;
mod flatten;
mod overlay;
mod rules;
#[cfg(feature = "server")]
mod spec;
mod tables;
mod tree;
mod types;

pub(in crate::formats) use additions::read_additions;
pub(in crate::formats) use embedded::{Messages, read_embedded};
pub use flatten::FlattenOptions;
pub(in crate::formats) use overlay::overlay;
#[cfg(feature = "server")]
pub use spec::{JsonModel, JsonUpload};
pub use tree::read_tree;
#[cfg(feature = "server")]
pub use types::UnknownRows;
pub use types::{NUMBER_FIELDS, RULE_FIELDS, UploadFields};

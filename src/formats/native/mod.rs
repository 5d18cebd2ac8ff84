//! Our own JSON: its types, and how they go into a draft.

mod flatten;
#[cfg(feature = "server")]
mod spec;
mod tree;
mod types;

pub use flatten::FlattenOptions;
#[cfg(feature = "server")]
pub use spec::{JsonModel, JsonUpload};
pub use tree::{overlay, read_constraints, read_tree};
pub use types::UploadFields;

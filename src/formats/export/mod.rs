//! Writes a model as our JSON or as UVL. Either uploads again to the same meaning.

mod catalogue;
mod json;
mod uvl;
mod walk;

pub use json::to_json;
pub use uvl::to_uvl;

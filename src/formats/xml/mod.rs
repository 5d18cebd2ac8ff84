//! The formats that come as XML.

mod elements;
pub mod featureide;
pub mod sxfm;

pub use elements::root_name;

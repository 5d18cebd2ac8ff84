//! The routes about the service itself.

pub mod etag;
pub mod openapi;
pub mod pages;
mod shapes;
pub mod status;
pub mod viewer;

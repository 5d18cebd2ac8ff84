//! The routes about the service itself.

pub mod etag;
pub mod openapi;
pub mod pages;
pub mod status;

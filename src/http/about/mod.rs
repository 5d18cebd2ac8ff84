//! The routes about the service itself.

pub mod openapi;
pub mod pages;
pub mod status;

//! The HTTP service. `server/router.rs` lists its routes.

mod about;
mod access;
mod body;
mod models;
mod observe;
mod problem;
mod public;
mod queries;
mod server;
mod service;
mod settings;
mod upload;
pub mod wire;
mod workers;

pub use observe::Log;
pub use problem::{Failure, Problem};
pub use server::serve;
pub use settings::{CapSettings, Settings};

use service::{Service, Shared};

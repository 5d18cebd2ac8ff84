//! featurefit finds the best valid configuration of a feature model within limits.
//!
//! Its interfaces are HTTP and the command line; see the README. Each module below uses only those listed before it in
//! `docs/architecture.md`.
#![forbid(unsafe_code)]

mod cli;
mod formats;
mod graph;
mod http;
mod mmkp;
mod model;
mod solve;
mod store;
mod web;

/// Runs the `featurefit` command with the process's arguments and environment.
pub fn run() -> std::process::ExitCode {
    cli::run()
}

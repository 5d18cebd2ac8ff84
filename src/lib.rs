//! Finds the best valid configuration of a feature model within limits, and proves how good it is.
//!
//! Read a model from a [`Source`], compile it once, and then ask the [`CompiledModel`] as often as you like:
//!
//! ```
//! use featurefit::{PropagateRequest, Selection, SolveRequest, Source, Status, ValidateRequest};
//!
//! const BIKE: &str = "
//! features
//!     Bike {price 400}
//!         alternative
//!             SmallBattery {price 250, range 40}
//!             LargeBattery {price 480.5, range 90}
//!         optional
//!             Rack {price 35, range -2}
//! constraints
//!     LargeBattery => Rack
//! ";
//!
//! fn main() -> featurefit::Result<()> {
//!     let bike = Source::new(BIKE).read()?.compile()?;
//!
//!     // The longest range for at most 1,000.
//!     let best = bike.solve(&SolveRequest::new().maximize("range").limit("price", ..=1000))?;
//!     assert_eq!(best.status, Status::Optimal);
//!     assert_eq!(best.selected.unwrap(), ["Bike", "LargeBattery", "Rack"]);
//!     assert_eq!(best.totals.unwrap().get("price").unwrap().to_string(), "915.5");
//!
//!     // What follows from one click.
//!     let options = bike.propagate(&PropagateRequest::new().exclude("Rack"))?;
//!     assert_eq!(options.selected.unwrap(), ["Bike", "SmallBattery"]);
//!
//!     // Whether an order can be built.
//!     let order = Selection::new(["Bike", "LargeBattery"]);
//!     let verdict = bike.validate(&ValidateRequest::new(order))?;
//!     assert_eq!(verdict.violations[0].features, ["LargeBattery", "Rack"]);
//!     Ok(())
//! }
//! ```
//!
//! Features and attributes go by their names, and numbers are exact [`Decimal`]s. Every configuration is checked against
//! the model before it is returned. Each request can also be read from the JSON of its HTTP route, and each answer
//! serialises with `serde_json` to that route's answer.
//!
//! All calls block. To end one early, give it a [`Stop`].
//!
//! # Cargo features
//!
//! `server`, which is on by default, adds the HTTP service, its storage and the command line. With
//! `default-features = false` the crate is the engine alone, with no async runtime, web framework or database driver.
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "server"),
    allow(
        dead_code,
        unused_imports,
        reason = "the server uses more of the engine than the library does"
    )
)]

// `docs/architecture.md` says which of these may use which.
mod api;
#[cfg(feature = "server")]
mod cli;
mod formats;
mod graph;
#[cfg(feature = "server")]
mod http;
#[doc(hidden)]
pub mod internals;
mod mmkp;
mod model;
mod solve;
#[cfg(feature = "server")]
mod store;
#[cfg(feature = "server")]
mod web;

pub use api::answer::{
    Adjustment, Alternative, ByName, Changes, CheckAnswer, Conflict, Finding, FindingKind,
    Instance, Instances, Point, Preview, PreviewAnswer, PropagateAnswer, Range, Rule, RuleKind,
    SolveAnswer, Stats, Status, StoppedBy, TradeoffAnswer, ValidateAnswer, Violation,
};
pub use api::request::{
    Basket, Limit, Objective, PreviewRequest, PropagateRequest, Selection, SolveRequest,
    TradeoffRequest, ValidateRequest, Wish,
};
pub use api::{Algorithm, CompiledModel, Filter, Model, Source};
pub use model::{Caps, Code, Decimal, Error, Place, Result, Stop, Warning};

/// Runs the `featurefit` command with the process's arguments and environment.
#[cfg(feature = "server")]
pub fn run() -> std::process::ExitCode {
    cli::run()
}

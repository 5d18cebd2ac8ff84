//! The answers. The library returns them, and HTTP and the command line serialise the same types.
//!
//! Their doc comments are also the descriptions in the OpenAPI document, so they hold no links.

mod adjustment;
mod alternative;
mod changes;
mod check;
mod conflict;
mod instances;
mod named;
mod preview;
mod propagate;
mod solve;
mod validate;

pub use adjustment::Adjustment;
pub use alternative::Alternative;
pub use changes::Changes;
pub use check::{CheckAnswer, Finding, FindingKind};
pub use conflict::{Conflict, Rule, RuleKind};
pub use instances::{Instance, Instances};
pub use named::{ByName, Selected};
pub use preview::{Preview, PreviewAnswer};
pub use propagate::{PropagateAnswer, Range};
pub use solve::{Point, SolveAnswer, Stats, Status, StoppedBy, TradeoffAnswer};
pub use validate::{ValidateAnswer, Violation};

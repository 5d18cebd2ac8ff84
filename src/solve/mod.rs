//! Answers requests on a prepared model.
//!
//! A request flows one way, as `pipeline.rs` spells out:
//!
//! | stage | folder | gives |
//! |---|---|---|
//! | request | `request/` | an objective and demands, over features and attributes |
//! | lowering | `lower/` | a query: pinned marks and linear rows |
//! | search | `algorithm/`, which calls `optimise/`, which calls `search/` | an incumbent and a bound |
//! | series | `series/`, for a request with preferences | one search for each wish, criterion and alternative |
//! | final check and answer | `answer/` | the configuration, tested against the model itself |
//! | explanation | `explain/` | for an infeasible request, the demands and rules that clash |
//!
//! `preview/`, `propagate/`, `validate/`, `tradeoff/`, `check/` and `lp/` answer the other kinds of question with the same stages.

mod algorithm;
mod answer;
mod check;
mod explain;
mod lower;
mod lp;
mod optimise;
mod pipeline;
mod prepared;
mod preview;
mod pricing;
mod propagate;
mod request;
mod schedule;
mod search;
mod series;
#[cfg(test)]
mod testing;
mod tradeoff;
mod tuning;
mod validate;

pub use answer::{Answer, Found, Status};
pub use check::{FLAW_CODES, Finding, Flaw, Report, check, quick_warnings};
pub use explain::{Conflict, Labels, RuleKind, RuleText, wording};
pub use lp::to_lp;
pub use pipeline::solve;
pub use prepared::{Derived, Prepared};
pub use preview::{Preview, preview};
pub use pricing::Pricing;
pub use propagate::{Propagation, State, propagate};
pub use request::{
    Algorithm, Alternatives, Basket, ChangeLimit, Changes, Count, Demands, Limit, Objective,
    Preferences, Request, ValueSpan,
};
pub use search::StoppedBy;
pub use tradeoff::{Sweep, tradeoff};
pub use validate::{Selection, Verdict, validate};

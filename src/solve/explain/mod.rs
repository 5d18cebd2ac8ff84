//! Why a request is infeasible: a smallest part of it that is so by itself, and the model's rules behind that.

mod conflict;
mod labels;
mod message;
mod rule_text;
mod shrink;
mod unsatisfiable_core;

pub use conflict::{Conflict, explain};
pub use labels::Labels;
pub use message::wording;
pub use rule_text::{RuleKind, RuleText, broken_rule, sentence_for_author, shortened};
pub use unsatisfiable_core::clashing_rules;

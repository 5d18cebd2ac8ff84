//! The answer of `validate`.

use serde::Serialize;

use super::adjustment::Adjustment;
use super::named::{ByName, names};
use crate::model::{Decimal, Model};
use crate::solve::Verdict;

/// The verdict on a selection.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ValidateAnswer<'a> {
    /// Whether there is no violation.
    pub valid: bool,
    /// Each rule or limit that the selection breaks.
    pub violations: Vec<Violation<'a>>,
    /// Every numeric attribute, whether or not the selection is valid.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, f64>))]
    pub totals: ByName<'a, Decimal>,
    /// The adjustments that apply, in the model's order.
    pub adjustments: Vec<Adjustment<'a>>,
}

/// One broken rule or limit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Violation<'a> {
    /// What is broken, in words.
    pub message: String,
    /// The features that it is about.
    pub features: Vec<&'a str>,
}

impl<'a> ValidateAnswer<'a> {
    pub(crate) fn new(model: &'a Model, verdict: Verdict) -> ValidateAnswer<'a> {
        let valid = verdict.violations.is_empty();
        let violations = verdict
            .violations
            .into_iter()
            .map(|(message, features)| Violation {
                message,
                features: names(model, features),
            });
        ValidateAnswer {
            valid,
            violations: violations.collect(),
            totals: ByName::totals(model, &verdict.totals),
            adjustments: Adjustment::all(model, &verdict.adjustments),
        }
    }
}

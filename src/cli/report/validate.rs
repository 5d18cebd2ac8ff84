//! The report of a validation: the totals, and then the violations.

use super::parts::{self, joined, line};
use crate::api::CompiledModel;
use crate::api::answer::ValidateAnswer;

pub fn validate(model: &CompiledModel, answer: &ValidateAnswer) -> String {
    let totals = answer.totals.iter();
    let rows = totals.map(|(name, total)| {
        [
            parts::attribute(model, name),
            total.to_string(),
            String::new(),
        ]
    });
    let violations = answer.violations.iter();
    let verdict = match answer.valid {
        true => line("valid"),
        false => violations
            .map(|own| line(format!("invalid: {}", own.message)))
            .collect(),
    };
    joined([
        parts::adjustments(model, &answer.adjustments),
        parts::table(["attribute", "total", ""], rows),
        verdict,
    ])
}

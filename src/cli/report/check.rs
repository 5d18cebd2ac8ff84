//! The report of a check: a line for each flaw, what is undecided, and the counts.

use super::parts::{joined, line};
use crate::api::answer::{CheckAnswer, Finding};

/// A partly compiled model can leave thousands of questions open, which would bury the flaws.
const MOST_UNDECIDED_SHOWN: usize = 10;

pub fn check(answer: &CheckAnswer) -> String {
    let message = |finding: &Finding| line(&finding.message);
    let mut verdict = match answer.findings.len() {
        0 => "no flaw found".to_owned(),
        1 => "1 flaw".to_owned(),
        count => format!("{count} flaws"),
    };
    match answer.undecided.len() {
        0 => {}
        count @ ..=MOST_UNDECIDED_SHOWN => verdict += &format!(", {count} undecided"),
        count => verdict += &format!(", {count} undecided (--json lists them all)"),
    }
    let undecided = answer.undecided.iter().take(MOST_UNDECIDED_SHOWN);
    joined([
        answer.findings.iter().map(message).collect(),
        undecided.map(message).collect(),
        line(verdict),
    ])
}

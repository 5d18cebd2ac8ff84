//! What a search is asked for, and why it stopped.

use crate::solve::tuning::effort::{
    MOST_PATIENCE, NARROW_GAP, NO_ANSWER_PATIENCE, USUAL_PASSES, USUAL_STEPS,
};

/// The share of the gap that the target uses, so that rounding never puts the reported gap above the one asked for.
pub const USED_GAP: f64 = 1.0 - 1e-9;

#[derive(Clone, Copy)]
pub struct Aim {
    /// The relative gap at which the search may stop.
    pub gap: f64,
    pub effort: Effort,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Only the bound of the relaxation.
    Bound,
    /// Until more work is unlikely to pay.
    Usual,
    Steps(u64),
    /// Until the gap is proven or the meter stops it.
    Unlimited,
    /// As `Unlimited`, for a model with so few configurations that the search may list them all.
    Listing,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoppedBy {
    /// The answer is proven to be within the gap that was asked for.
    Gap,
    /// Nothing is left to search: the answer is optimal, or there is none.
    Exhausted,
    /// The budget of steps was used up.
    Steps,
    /// The time limit was reached, or the caller stopped it.
    Time,
}

impl Effort {
    /// Whether a search may go on after `spent` steps. The `gap` still open is infinite while there is no answer.
    pub(super) fn allows(self, spent: u64, gap: f64, pass_steps: u64) -> bool {
        match self {
            Effort::Bound => false,
            Effort::Steps(steps) => spent < steps,
            Effort::Unlimited | Effort::Listing => true,
            Effort::Usual => {
                let width = gap / NARROW_GAP;
                let patience = match gap {
                    f64::INFINITY => NO_ANSWER_PATIENCE,
                    _ => (width * width).clamp(1.0, MOST_PATIENCE),
                };
                let usual = USUAL_STEPS + USUAL_PASSES * pass_steps;
                (spent as f64) < patience * usual as f64
            }
        }
    }
}

/// `abs(bound - value) / max(abs(bound), abs(value))`, and 0 when both are 0.
pub fn relative_gap(value: f64, bound: f64) -> f64 {
    if value == bound {
        0.0
    } else {
        (bound - value).abs() / bound.abs().max(value.abs())
    }
}

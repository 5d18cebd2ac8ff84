//! Kernels: cores that are large enough to branch in, yet far smaller than the problem.
//!
//! A beam does badly while a large item is undecided, since leaving it out changes all prices. Branching mends that, but
//! on a large graph the usual effort buys only a few branches. In a kernel it buys hundreds.

use std::rc::Rc;

use super::Core;
use crate::graph::Meter;
use crate::solve::search::problem::PathProblem;
use crate::solve::search::share::Share;
use crate::solve::tuning::{kernels as tuning, shares};

pub struct Kernels {
    last_size: usize,
    /// Of their searches.
    pub share: Share,
}

impl Kernels {
    pub fn new() -> Kernels {
        Kernels {
            last_size: 0,
            share: Share::new(shares::KERNELS),
        }
    }

    /// One that is twice as large as the last, if it is due. `reduced` is what can still reach the target.
    pub fn next(
        &mut self,
        core: &mut Core,
        reduced: &PathProblem,
        spent: u64,
        meter: &Meter,
    ) -> Option<Rc<PathProblem>> {
        let choices = reduced.shape.choice_count();
        let least_size = tuning::LEAST_SIZE.max(choices / tuning::MOST_SHRINKING);
        let size = least_size.max(2 * self.last_size);
        if !self.share.is_due(spent) || tuning::LEAST_SHRINKING * size > choices {
            return None;
        }
        self.last_size = size;
        let highest_cost = core.cost_above(size as f64).max(core.tie);
        meter.spend(2 * core.problem.pass_steps());
        core.problem
            .restrict(|choice| core.costs.of_choice[choice] <= highest_cost)
    }
}

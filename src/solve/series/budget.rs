//! What all the searches of one request may take together.

use crate::graph::Meter;
use crate::solve::prepared::Prepared;
use crate::solve::request::Request;
use crate::solve::schedule::Schedule;
use crate::solve::tuning::series::SMALL_MODEL_FACTOR;

/// Each search has an effort of its own, and ends sooner if it has used up its share of this.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub meter: &'a Meter,
    last_step: Option<u64>,
}

impl<'a> Budget<'a> {
    /// A request with a time limit has that in place of the steps.
    pub fn new(prepared: &Prepared, request: &Request, steps: u64, meter: &'a Meter) -> Budget<'a> {
        let factor = match prepared.compiled().is_small {
            true => SMALL_MODEL_FACTOR,
            false => 1,
        };
        let last_step = (request.time_limit.is_none()).then(|| meter.steps() + factor * steps);
        Budget { meter, last_step }
    }

    pub fn schedule(self) -> Schedule<'a> {
        Schedule::until(self.last_step, self.meter)
    }

    /// No further search should start.
    pub fn is_spent(self) -> bool {
        self.last_step
            .is_some_and(|last| self.meter.steps() >= last)
            || self.meter.is_interrupted()
    }
}

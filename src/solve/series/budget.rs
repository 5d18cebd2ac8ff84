//! What all the searches of one request may take together.

use crate::graph::Meter;
use crate::solve::prepared::Prepared;
use crate::solve::request::Request;
use crate::solve::tuning::series::SMALL_MODEL_FACTOR;

/// It is consulted between searches. Each search has an effort of its own.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub meter: &'a Meter,
    last_step: u64,
}

impl<'a> Budget<'a> {
    /// A request with a time limit has that in place of the steps.
    pub fn new(prepared: &Prepared, request: &Request, steps: u64, meter: &'a Meter) -> Budget<'a> {
        let last_step = match request.time_limit {
            Some(_) => u64::MAX,
            None if prepared.compiled().is_small => meter.steps() + SMALL_MODEL_FACTOR * steps,
            None => meter.steps() + steps,
        };
        Budget { meter, last_step }
    }

    pub fn is_spent(self) -> bool {
        self.meter.steps() >= self.last_step || self.meter.is_interrupted()
    }
}

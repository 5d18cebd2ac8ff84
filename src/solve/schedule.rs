//! Shares one time limit among many searches.

use std::time::Instant;

use crate::graph::Meter;

pub struct Schedule<'a> {
    deadline: Option<Instant>,
    meter: &'a Meter,
}

impl<'a> Schedule<'a> {
    /// Shares out the time until the meter's deadline, which holds again once the schedule is dropped.
    pub fn new(meter: &'a Meter) -> Schedule<'a> {
        Schedule {
            deadline: meter.deadline(),
            meter,
        }
    }

    /// Gives the next search one of this many equal parts of the time left. What it does not use goes to the rest.
    pub fn allow_one_of(&self, parts: usize) {
        let share = |deadline: Instant| {
            let now = Instant::now();
            now + deadline.saturating_duration_since(now) / parts as u32
        };
        self.meter.set_deadline(self.deadline.map(share));
    }

    pub fn has_time(&self) -> bool {
        self.deadline.is_none_or(|end| Instant::now() < end)
    }
}

impl Drop for Schedule<'_> {
    fn drop(&mut self) {
        self.meter.set_deadline(self.deadline);
    }
}

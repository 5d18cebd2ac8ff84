//! Shares one time limit, or one budget of steps, among many searches.

use std::time::Instant;

use crate::graph::Meter;

pub struct Schedule<'a> {
    deadline: Option<Instant>,
    last_step: Option<u64>,
    /// What the meter had before.
    outer_share_end: Option<u64>,
    meter: &'a Meter,
}

impl<'a> Schedule<'a> {
    /// Shares out what the meter has left. All of that is the meter's again once the schedule is dropped.
    pub fn new(meter: &'a Meter) -> Schedule<'a> {
        Schedule {
            deadline: meter.deadline(),
            last_step: meter.share_end(),
            outer_share_end: meter.share_end(),
            meter,
        }
    }

    /// The same, but of no more than the steps up to `last_step`.
    pub fn until(last_step: Option<u64>, meter: &'a Meter) -> Schedule<'a> {
        let mut schedule = Schedule::new(meter);
        schedule.last_step = schedule.last_step.into_iter().chain(last_step).min();
        schedule.allow_one_of(1);
        schedule
    }

    /// Gives the next search one of this many equal parts of what is left. What it does not use goes to the rest.
    pub fn allow_one_of(&self, parts: usize) {
        let share = |deadline: Instant| {
            let now = Instant::now();
            now + deadline.saturating_duration_since(now) / parts as u32
        };
        self.meter.set_deadline(self.deadline.map(share));
        let spent = self.meter.steps();
        let share = |last: u64| spent + last.saturating_sub(spent) / parts as u64;
        self.meter.set_share_end(self.last_step.map(share));
    }

    pub fn has_time(&self) -> bool {
        self.deadline.is_none_or(|end| Instant::now() < end)
    }
}

impl Drop for Schedule<'_> {
    fn drop(&mut self) {
        self.meter.set_deadline(self.deadline);
        self.meter.set_share_end(self.outer_share_end);
    }
}

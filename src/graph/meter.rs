//! Counts work in steps, and tells it when time is up or the caller has gone.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::model::Stop;

/// About 0.1 ms of work.
const POLL_STEPS: u64 = 30_000;
/// Of a cap on steps, one part in this many is not shared out, so that searches with no answer yet can go on.
const RESERVE_PARTS: u64 = 4;

/// Budgets are in steps and never in time, so that the same input gives the same result on every machine.
#[derive(Default)]
pub struct Meter {
    steps: Cell<u64>,
    next_poll: Cell<u64>,
    deadline: Cell<Option<Instant>>,
    /// Where several searches share some steps: the last of the present one's share.
    share_end: Cell<Option<u64>>,
    is_interrupted: Cell<bool>,
    pub stop: Stop,
}

impl Meter {
    pub fn new(stop: Stop) -> Meter {
        let shared = stop.most_steps.map(|most| most - most / RESERVE_PARTS);
        Meter {
            share_end: shared.into(),
            stop,
            ..Meter::default()
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline.get()
    }

    pub fn set_deadline(&self, deadline: Option<Instant>) {
        self.deadline.set(deadline);
        self.is_interrupted.set(false);
        self.next_poll.set(0);
    }

    /// The time limit runs from now.
    pub fn start(&self, time_limit: Option<Duration>) {
        let longest = self.stop.longest_time_limit.unwrap_or(Duration::MAX);
        self.set_deadline(time_limit.map(|limit| Instant::now() + limit.min(longest)));
    }

    pub fn share_end(&self) -> Option<u64> {
        self.share_end.get()
    }

    pub fn set_share_end(&self, step: Option<u64>) {
        self.share_end.set(step);
    }

    /// A search that has an answer should then leave the rest to others. One that has none may go on.
    pub fn is_past_share(&self) -> bool {
        self.share_end().is_some_and(|end| self.steps() >= end)
    }

    pub fn spend(&self, steps: u64) {
        self.steps.set(self.steps.get() + steps);
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub fn is_out_of_steps(&self) -> bool {
        let most = self.stop.most_steps;
        most.is_some_and(|most| self.steps() >= most)
    }

    pub fn is_interrupted(&self) -> bool {
        if !self.is_interrupted.get() && self.steps() >= self.next_poll.get() {
            self.next_poll.set(self.steps() + POLL_STEPS);
            self.is_interrupted.set(
                self.stop.is_requested()
                    || self.is_out_of_steps()
                    || self
                        .deadline()
                        .is_some_and(|deadline| Instant::now() >= deadline),
            );
        }
        self.is_interrupted.get()
    }
}

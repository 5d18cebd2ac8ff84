//! Keeps one stage of the search to its share of all the work.

use crate::graph::Meter;

pub struct Share {
    pub share: f64,
    steps: u64,
}

impl Share {
    pub fn new(share: f64) -> Share {
        Share { share, steps: 0 }
    }

    /// Whether the stage has had no more than its share of the steps `spent`. So its first run is always due.
    pub fn is_due(&self, spent: u64) -> bool {
        self.steps as f64 <= self.share * spent as f64
    }

    pub fn charge(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Runs the stage if it is due, and charges what it takes.
    pub fn run<T>(&mut self, spent: u64, meter: &Meter, stage: impl FnOnce() -> T) -> Option<T> {
        let first_step = meter.steps();
        let outcome = self.is_due(spent).then(stage);
        self.charge(meter.steps() - first_step);
        outcome
    }
}

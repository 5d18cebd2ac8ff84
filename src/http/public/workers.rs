//! The workers and the queue of callers with no key, and the caps on each piece of their work.

use std::time::{Duration, Instant};

use crate::http::problem::{Failure, ProblemCode, Result};
use crate::http::settings::Settings;
use crate::http::workers::{Usage, Workers};
use crate::model::Stop;

/// A search that ends at the time limit has this long to check and write its answer.
const GRACE: Duration = Duration::from_secs(1);

pub struct CappedWorkers {
    workers: Workers,
    steps: u64,
    time_limit: Duration,
}

impl CappedWorkers {
    pub fn new(settings: &Settings) -> CappedWorkers {
        CappedWorkers {
            workers: Workers::new(
                settings.public_workers(),
                settings.public_queue_length(),
                settings.queue_wait(),
            ),
            steps: settings.public.steps,
            time_limit: Duration::from_millis(settings.public.time_limit_ms),
        }
    }

    pub fn usage(&self) -> Usage {
        self.workers.usage()
    }

    /// The steps usually end long work, and its answer is then the same each time. What the clock ends has no answer.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (steps, time_limit) = (self.steps, self.time_limit);
        let capped_work = move |stop: Stop| {
            let end = Instant::now() + time_limit + GRACE;
            let mut capped = Stop::when(move || stop.is_requested() || Instant::now() >= end);
            capped.most_steps = Some(steps);
            capped.longest_time_limit = Some(time_limit);
            let outcome = work(capped);
            if Instant::now() >= end {
                let detail =
                    "the request took longer than one with no key may; try again, or ask for less";
                return Err(Failure::new(ProblemCode::Overloaded, detail));
            }
            outcome
        };
        self.workers.run(capped_work).await
    }
}

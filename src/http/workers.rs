//! Runs computing work off the async threads: a bounded number at once, behind a bounded queue.
//!
//! Work that runs long gives up its turn at its next poll whenever other work waits, and new work goes ahead of it.
//! So a short solve waits for about one slice, whatever else is running.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::problem::panicked;
use crate::model::{Code, Error, Result, Stop};

const SLICE: Duration = Duration::from_millis(10);

fn overloaded() -> Error {
    Error::new(Code::Overloaded, "all workers are busy and the queue is full or too slow; try again shortly")
}

/// Permits, and a bounded line of those who wait for one.
struct Gate {
    permits: Arc<Semaphore>,
    waiting: AtomicUsize,
    longest_line: usize,
}

impl Gate {
    fn new(permits: usize, longest_line: usize) -> Gate {
        Gate { permits: Arc::new(Semaphore::new(permits)), waiting: 0.into(), longest_line }
    }

    /// The time spent waiting is taken from `patience`. One who `has_started` is never turned away for a full line.
    async fn pass(&self, patience: &mut Duration, has_started: bool) -> Result<OwnedSemaphorePermit> {
        struct InLine<'a>(&'a AtomicUsize);
        impl Drop for InLine<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Relaxed);
            }
        }
        if let Ok(permit) = self.permits.clone().try_acquire_owned() {
            return Ok(permit);
        }
        let (ahead, _place, since) = (self.waiting.fetch_add(1, Relaxed), InLine(&self.waiting), Instant::now());
        if ahead >= self.longest_line && !has_started {
            return Err(overloaded());
        }
        let permit = tokio::time::timeout(*patience, self.permits.clone().acquire_owned()).await;
        *patience = patience.saturating_sub(since.elapsed());
        permit.ok().and_then(|permit| permit.ok()).ok_or_else(overloaded)
    }
}

struct Gates {
    /// Passed by all work that computes.
    computing: Gate,
    /// Passed first by work that has used up a slice, so that little of it stands ahead of new work.
    long: Gate,
}

pub struct Workers {
    gates: Arc<Gates>,
    /// Compiling takes much memory, so only as many uploads as there are workers have started at a time.
    compiling: Gate,
    count: usize,
    longest_wait: Duration,
}

struct Job {
    gates: Arc<Gates>,
    runtime: Handle,
    is_stopped: AtomicBool,
    turn: Mutex<Turn>,
}

struct Turn {
    permits: [Option<OwnedSemaphorePermit>; 2],
    since: Instant,
    patience: Duration,
}

impl Job {
    fn should_stop(&self) -> bool {
        let (gates, mut turn) = (&self.gates, self.turn.lock().unwrap_or_else(PoisonError::into_inner));
        let is_awaited = gates.computing.waiting.load(Relaxed) + gates.long.waiting.load(Relaxed) > 0;
        if is_awaited && !self.is_stopped.load(Relaxed) && turn.since.elapsed() > SLICE {
            let (was_long, mut patience) = (std::mem::take(&mut turn.permits)[1].is_some(), turn.patience);
            let next = self.runtime.block_on(async {
                let long = gates.long.pass(&mut patience, was_long).await?;
                Ok::<_, Error>([Some(gates.computing.pass(&mut patience, true).await?), Some(long)])
            });
            self.is_stopped.fetch_or(next.is_err(), Relaxed);
            *turn = Turn { permits: next.unwrap_or_default(), since: Instant::now(), patience };
        }
        self.is_stopped.load(Relaxed)
    }
}

/// A started blocking task cannot be aborted, so a caller that hangs up sets its flag.
struct StopOnDrop(Arc<Job>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.is_stopped.store(true, Relaxed);
    }
}

impl Workers {
    pub fn new(count: usize, queue_length: usize, longest_wait: Duration) -> Workers {
        let gates = Arc::new(Gates { computing: Gate::new(count, queue_length), long: Gate::new(count, queue_length) });
        Workers { gates, compiling: Gate::new(count, queue_length), count, longest_wait }
    }

    /// The number of workers, how many are busy, and how many requests wait.
    pub fn usage(&self) -> [usize; 3] {
        let waiting = [&self.gates.computing, &self.gates.long, &self.compiling].map(|gate| gate.waiting.load(Relaxed));
        [self.count, self.count - self.gates.computing.permits.available_permits(), waiting.iter().sum()]
    }

    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce(Stop) -> Result<T> + Send + 'static) -> Result<T> {
        self.run_within(self.longest_wait, work).await
    }

    pub async fn compile<T: Send + 'static>(&self, work: impl FnOnce(Stop) -> Result<T> + Send + 'static) -> Result<T> {
        let mut patience = self.longest_wait;
        let permit = self.compiling.pass(&mut patience, false).await?;
        self.run_within(patience, move |stop| (work(stop), permit).0).await
    }

    async fn run_within<T: Send + 'static>(
        &self,
        mut patience: Duration,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let permit = self.gates.computing.pass(&mut patience, false).await?;
        let turn = Mutex::new(Turn { permits: [Some(permit), None], since: Instant::now(), patience });
        let job =
            Arc::new(Job { gates: self.gates.clone(), runtime: Handle::current(), is_stopped: false.into(), turn });
        let (guard, span) = (StopOnDrop(job.clone()), tracing::Span::current());
        let outcome =
            tokio::task::spawn_blocking(move || span.in_scope(|| work(Stop::when(move || job.should_stop())))).await;
        // What was cut short is not the answer that the same request would otherwise get.
        if guard.0.is_stopped.load(Relaxed) { Err(overloaded()) } else { outcome.map_err(|_| panicked())? }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let workers = Workers::new(1, 0, Duration::from_secs(1));
        let failed: Result<()> = workers.compile(|_| panic!("on purpose")).await;
        assert_eq!(failed.unwrap_err().code, Code::Internal);
        assert_eq!(workers.compile(|_| Ok(7)).await, Ok(7));
    }
}

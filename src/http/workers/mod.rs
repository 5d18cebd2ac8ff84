//! Runs computing work off the async threads: a bounded number at once, behind a bounded queue.

mod pool;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::timeout;

use super::problem::{Failure, ProblemCode, Result};
use crate::model::Stop;
pub use pool::Usage;
use pool::{Job, Pool, QueueIsFull, Work};

fn overloaded() -> Failure {
    Failure::new(
        ProblemCode::Overloaded,
        "all workers are busy and the queue is full or too slow; try again shortly",
    )
}

/// Calls its function when dropped, as when a caller hangs up.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

pub struct Workers {
    pool: Arc<Pool>,
    /// Compiling takes much memory, so only as many uploads as there are workers have started at a time.
    compiling: Arc<Semaphore>,
    waiting_to_compile: AtomicUsize,
    longest_wait: Duration,
}

impl Workers {
    pub fn new(count: usize, queue_length: usize, longest_wait: Duration) -> Workers {
        Workers {
            pool: Pool::new(count, queue_length),
            compiling: Arc::new(Semaphore::new(count)),
            waiting_to_compile: 0.into(),
            longest_wait,
        }
    }

    pub fn usage(&self) -> Usage {
        let mut usage = self.pool.usage();
        usage.waiting += self.waiting_to_compile.load(Relaxed);
        usage
    }

    /// Dropping the future stops the work.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.run_within(self.longest_wait, work).await
    }

    /// As [`Workers::run`], for work that compiles a model.
    pub async fn compile<T: Send + 'static>(
        &self,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let asked = Instant::now();
        let permit = self.permit_to_compile().await?;
        let patience = self.longest_wait.saturating_sub(asked.elapsed());
        let permitted_work = move |stop| {
            let outcome = work(stop);
            drop(permit);
            outcome
        };
        self.run_within(patience, permitted_work).await
    }

    async fn permit_to_compile(&self) -> Result<OwnedSemaphorePermit> {
        let ahead = self.waiting_to_compile.fetch_add(1, Relaxed);
        let _leave = OnDrop(|| _ = self.waiting_to_compile.fetch_sub(1, Relaxed));
        if ahead >= self.pool.queue_length + self.compiling.available_permits() {
            return Err(overloaded());
        }
        match timeout(self.longest_wait, self.compiling.clone().acquire_owned()).await {
            Ok(Ok(permit)) => Ok(permit),
            _ => Err(overloaded()),
        }
    }

    async fn run_within<T: Send + 'static>(
        &self,
        patience: Duration,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let job = Job::new(patience);
        let (sender, mut receiver) = oneshot::channel();
        self.pool
            .submit(job.clone(), reporting_to(sender, work))
            .map_err(|QueueIsFull| overloaded())?;
        let hang_up = OnDrop(|| self.pool.abandon(&job));
        let outcome = match timeout(patience, &mut receiver).await {
            Ok(outcome) => outcome,
            Err(_) if job.has_started() => receiver.await,
            Err(_) => return Err(overloaded()),
        };
        std::mem::forget(hang_up);
        // What was cut short is not the answer that the same request would otherwise get.
        if job.is_stopped() {
            return Err(overloaded());
        }
        outcome.map_err(|_| Failure::panicked())?
    }
}

/// Wraps the work so that it logs under the current request, and sends its outcome even if it panics.
fn reporting_to<T: Send + 'static>(
    sender: oneshot::Sender<Result<T>>,
    work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
) -> Work {
    let span = tracing::Span::current();
    Box::new(move |stop| {
        let caught = span.in_scope(|| catch_unwind(AssertUnwindSafe(|| work(stop))));
        let outcome = caught.unwrap_or_else(|_| Err(Failure::panicked()));
        Box::new(move || _ = sender.send(outcome))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let workers = Workers::new(1, 0, Duration::from_secs(1));
        let failed: Result<()> = workers.compile(|_| panic!("on purpose")).await;
        assert_eq!(failed.unwrap_err().code, ProblemCode::Internal);
        assert_eq!(workers.compile(|_| Ok(7)).await, Ok(7));
    }
}

//! Runs computing work off the async threads: a bounded number at once, behind a bounded queue.
//!
//! A thread that finishes one job takes the next without going to sleep. A job that runs long gives up its turn at its
//! next poll whenever others wait, and new jobs go ahead of it. So a short solve waits for about one slice, whatever
//! else is running.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::{Semaphore, oneshot};
use tokio::time::timeout;

use super::problem::panicked;
use crate::model::{Code, Error, Result, Stop};

const SLICE: Duration = Duration::from_millis(10);

fn overloaded() -> Error {
    Error::new(
        Code::Overloaded,
        "all workers are busy and the queue is full or too slow; try again shortly",
    )
}

/// No code panics while it holds one of these locks.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It returns what delivers its outcome, which is called once the job's turn has been passed on.
type Work = Box<dyn FnOnce(Stop) -> Box<dyn FnOnce()> + Send>;

struct Job {
    has_started: AtomicBool,
    is_stopped: AtomicBool,
    turn: Mutex<Turn>,
}

struct Turn {
    /// When the job last began to run, or to wait.
    since: Instant,
    /// How much longer it may wait, in all.
    patience: Duration,
    is_held: bool,
}

struct Line {
    running: usize,
    fresh: VecDeque<(Arc<Job>, Work)>,
    paused: VecDeque<(Arc<Job>, mpsc::Sender<()>)>,
    last_resumed: Instant,
}

struct Pool {
    line: Mutex<Line>,
    count: usize,
    queue_length: usize,
    runtime: Handle,
}

impl Line {
    /// Gives up a turn. Returns the new job that it goes to, unless a paused job gets it or nobody waits.
    fn pass_on(&mut self) -> Option<(Arc<Job>, Work)> {
        // Under a flood of new jobs, paused ones still get a share.
        let is_due = self.fresh.is_empty() || self.last_resumed.elapsed() > 3 * SLICE;
        if let Some((_, resume)) = self.paused.pop_front_if(|_| is_due) {
            self.last_resumed = Instant::now();
            _ = resume.send(());
            return None;
        }
        let next = self.fresh.pop_front();
        self.running -= usize::from(next.is_none());
        next
    }
}

impl Pool {
    fn submit(self: &Arc<Pool>, job: Arc<Job>, work: Work) -> Result<()> {
        let mut line = locked(&self.line);
        if line.running < self.count {
            line.running += 1;
            drop(line);
            self.spawn((job, work));
        } else if line.fresh.len() < self.queue_length {
            line.fresh.push_back((job, work));
        } else {
            return Err(overloaded());
        }
        Ok(())
    }

    fn spawn(self: &Arc<Pool>, first: (Arc<Job>, Work)) {
        let (pool, mut next) = (self.clone(), Some(first));
        self.runtime.spawn_blocking(move || {
            while let Some((job, work)) = next.take() {
                job.has_started.store(true, Relaxed);
                locked(&job.turn).begin();
                let (polled, own_pool) = (job.clone(), pool.clone());
                let deliver = work(Stop::when(move || own_pool.should_stop(&polled)));
                next = locked(&job.turn)
                    .is_held
                    .then(|| locked(&pool.line).pass_on())
                    .flatten();
                deliver();
            }
        });
    }

    fn should_stop(self: &Arc<Pool>, job: &Arc<Job>) -> bool {
        let mut turn = locked(&job.turn);
        if !job.is_stopped.load(Relaxed) && turn.since.elapsed() > SLICE {
            turn.since = Instant::now();
            turn.is_held = self.pause(job, turn.patience);
            turn.begin();
        }
        job.is_stopped.load(Relaxed)
    }

    /// Lets any who wait have a turn first. Returns whether the job has a turn again; if not, it is stopped.
    fn pause(self: &Arc<Pool>, job: &Arc<Job>, patience: Duration) -> bool {
        let mut line = locked(&self.line);
        if line.fresh.is_empty() && line.paused.is_empty() {
            return true;
        } else if line.paused.len() >= self.queue_length {
            job.is_stopped.store(true, Relaxed);
            return true;
        }
        let (next, (resume, resumed)) = (line.pass_on(), mpsc::channel());
        line.paused.push_back((job.clone(), resume));
        drop(line);
        next.into_iter().for_each(|next| self.spawn(next));
        // A turn is sent under the lock, so after leaving the line one last look cannot miss it.
        resumed.recv_timeout(patience).is_ok() || {
            self.abandon(job);
            resumed.try_recv().is_ok()
        }
    }

    /// A started blocking task cannot be aborted, so it gets a flag to poll.
    fn abandon(&self, job: &Arc<Job>) {
        job.is_stopped.store(true, Relaxed);
        let mut line = locked(&self.line);
        line.fresh.retain(|(other, _)| !Arc::ptr_eq(other, job));
        line.paused.retain(|(other, _)| !Arc::ptr_eq(other, job));
    }
}

impl Turn {
    fn begin(&mut self) {
        let now = Instant::now();
        (self.patience, self.since) = (self.patience.saturating_sub(now - self.since), now);
    }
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
        let line = Mutex::new(Line {
            running: 0,
            fresh: VecDeque::new(),
            paused: VecDeque::new(),
            last_resumed: Instant::now(),
        });
        let pool = Arc::new(Pool {
            line,
            count,
            queue_length,
            runtime: Handle::current(),
        });
        Workers {
            pool,
            compiling: Arc::new(Semaphore::new(count)),
            waiting_to_compile: 0.into(),
            longest_wait,
        }
    }

    /// The number of workers, how many are busy, and how many requests wait.
    pub fn usage(&self) -> [usize; 3] {
        let line = locked(&self.pool.line);
        [
            self.pool.count,
            line.running,
            line.fresh.len() + line.paused.len() + self.waiting_to_compile.load(Relaxed),
        ]
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.run_within(self.longest_wait, work).await
    }

    pub async fn compile<T: Send + 'static>(
        &self,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (ahead, since) = (
            self.waiting_to_compile.fetch_add(1, Relaxed),
            Instant::now(),
        );
        let place = OnDrop(|| _ = self.waiting_to_compile.fetch_sub(1, Relaxed));
        if ahead >= self.pool.queue_length + self.compiling.available_permits() {
            return Err(overloaded());
        }
        let permit = timeout(self.longest_wait, self.compiling.clone().acquire_owned())
            .await
            .map_err(|_| overloaded())?;
        drop(place);
        self.run_within(
            self.longest_wait.saturating_sub(since.elapsed()),
            move |stop| (work(stop), permit).0,
        )
        .await
    }

    async fn run_within<T: Send + 'static>(
        &self,
        patience: Duration,
        work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = Mutex::new(Turn {
            since: Instant::now(),
            patience,
            is_held: true,
        });
        let job = Arc::new(Job {
            has_started: false.into(),
            is_stopped: false.into(),
            turn,
        });
        let ((sender, mut receiver), span) = (oneshot::channel(), tracing::Span::current());
        let work: Work = Box::new(move |stop| {
            let outcome = span.in_scope(|| catch_unwind(AssertUnwindSafe(|| work(stop))));
            Box::new(move || _ = sender.send(outcome.unwrap_or_else(|_| Err(panicked()))))
        });
        self.pool.submit(job.clone(), work)?;
        let hang_up = OnDrop(|| self.pool.abandon(&job));
        let outcome = match timeout(patience, &mut receiver).await {
            Ok(outcome) => outcome,
            Err(_) if job.has_started.load(Relaxed) => receiver.await,
            Err(_) => return Err(overloaded()),
        };
        std::mem::forget(hang_up);
        // What was cut short is not the answer that the same request would otherwise get.
        if job.is_stopped.load(Relaxed) {
            Err(overloaded())
        } else {
            outcome.map_err(|_| panicked())?
        }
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

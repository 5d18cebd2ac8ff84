//! Hands out turns to compute.
//!
//! A thread that finishes one job takes the next without going to sleep. A job that runs long gives up its turn at its
//! next poll whenever others wait, and new jobs go ahead of it. So a short solve waits for about one slice, whatever
//! else is running.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;

use crate::model::Stop;

/// How long a job runs before it lets others go first.
const SLICE: Duration = Duration::from_millis(10);
/// Under a flood of new jobs, a paused one still gets a turn this often.
const RESUME_INTERVAL: Duration = SLICE.saturating_mul(3);

/// It returns what delivers its outcome, which is called once the job's turn has been passed on.
pub type Work = Box<dyn FnOnce(Stop) -> Box<dyn FnOnce()> + Send>;

/// What the pool, the thread that does some work, and the request that waits for it all know about that work.
pub struct Job {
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

/// A job that has not started.
struct Fresh {
    job: Arc<Job>,
    work: Work,
}

/// A job that has given up its turn. Its thread waits for `resume`.
struct Paused {
    job: Arc<Job>,
    resume: mpsc::Sender<()>,
}

struct Queue {
    running: usize,
    fresh: VecDeque<Fresh>,
    paused: VecDeque<Paused>,
    last_resumed: Instant,
}

pub struct Pool {
    queue: Mutex<Queue>,
    worker_count: usize,
    /// The most fresh jobs that may wait, and the most paused ones.
    pub queue_length: usize,
    runtime: Handle,
}

pub struct QueueIsFull;

pub struct Usage {
    pub count: usize,
    pub busy: usize,
    pub waiting: usize,
}

/// No code panics while it holds one of these locks.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Job {
    pub fn new(patience: Duration) -> Arc<Job> {
        Arc::new(Job {
            has_started: false.into(),
            is_stopped: false.into(),
            turn: Mutex::new(Turn {
                since: Instant::now(),
                patience,
                is_held: true,
            }),
        })
    }

    pub fn has_started(&self) -> bool {
        self.has_started.load(Relaxed)
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

impl Turn {
    /// Ends a wait, and charges it to the job's patience.
    fn begin(&mut self) {
        let now = Instant::now();
        self.patience = self.patience.saturating_sub(now - self.since);
        self.since = now;
    }
}

impl Queue {
    /// Gives up a turn. Returns the new job that it goes to, unless a paused job gets it or nobody waits.
    fn pass_on(&mut self) -> Option<Fresh> {
        let is_due = self.fresh.is_empty() || self.last_resumed.elapsed() > RESUME_INTERVAL;
        if is_due && let Some(paused) = self.paused.pop_front() {
            self.last_resumed = Instant::now();
            _ = paused.resume.send(());
            return None;
        }
        let next = self.fresh.pop_front();
        if next.is_none() {
            self.running -= 1;
        }
        next
    }
}

impl Pool {
    pub fn new(worker_count: usize, queue_length: usize) -> Arc<Pool> {
        let queue = Mutex::new(Queue {
            running: 0,
            fresh: VecDeque::new(),
            paused: VecDeque::new(),
            last_resumed: Instant::now(),
        });
        Arc::new(Pool {
            queue,
            worker_count,
            queue_length,
            runtime: Handle::current(),
        })
    }

    pub fn usage(&self) -> Usage {
        let queue = locked(&self.queue);
        Usage {
            count: self.worker_count,
            busy: queue.running,
            waiting: queue.fresh.len() + queue.paused.len(),
        }
    }

    pub fn submit(self: &Arc<Pool>, job: Arc<Job>, work: Work) -> Result<(), QueueIsFull> {
        let mut queue = locked(&self.queue);
        if queue.running < self.worker_count {
            queue.running += 1;
            drop(queue);
            self.spawn(Fresh { job, work });
        } else if queue.fresh.len() < self.queue_length {
            queue.fresh.push_back(Fresh { job, work });
        } else {
            return Err(QueueIsFull);
        }
        Ok(())
    }

    /// A started blocking task cannot be aborted, so it gets a flag to poll.
    pub fn abandon(&self, job: &Arc<Job>) {
        job.is_stopped.store(true, Relaxed);
        let mut queue = locked(&self.queue);
        queue.fresh.retain(|other| !Arc::ptr_eq(&other.job, job));
        queue.paused.retain(|other| !Arc::ptr_eq(&other.job, job));
    }

    fn spawn(self: &Arc<Pool>, first: Fresh) {
        let pool = self.clone();
        self.runtime.spawn_blocking(move || {
            let mut next = Some(first);
            while let Some(fresh) = next {
                next = pool.run(fresh);
            }
        });
    }

    /// Does the work on this thread. Returns the new job that its turn goes to, if any.
    fn run(self: &Arc<Pool>, Fresh { job, work }: Fresh) -> Option<Fresh> {
        job.has_started.store(true, Relaxed);
        locked(&job.turn).begin();
        let deliver = work(self.stop_for(job.clone()));
        let holds_turn = locked(&job.turn).is_held;
        let next = if holds_turn {
            locked(&self.queue).pass_on()
        } else {
            None
        };
        deliver();
        next
    }

    fn stop_for(self: &Arc<Pool>, job: Arc<Job>) -> Stop {
        let pool = self.clone();
        Stop::when(move || pool.should_stop(&job))
    }

    /// A job's poll, which is also where it pauses.
    fn should_stop(self: &Arc<Pool>, job: &Arc<Job>) -> bool {
        let mut turn = locked(&job.turn);
        if !job.is_stopped() && turn.since.elapsed() > SLICE {
            turn.since = Instant::now();
            turn.is_held = self.pause(job, turn.patience);
            turn.begin();
        }
        job.is_stopped()
    }

    /// Lets any who wait have a turn first. Returns whether the job has a turn again; if not, it is stopped.
    fn pause(self: &Arc<Pool>, job: &Arc<Job>, patience: Duration) -> bool {
        let mut queue = locked(&self.queue);
        if queue.fresh.is_empty() && queue.paused.is_empty() {
            return true;
        }
        if queue.paused.len() >= self.queue_length {
            job.is_stopped.store(true, Relaxed);
            return true;
        }
        let next = queue.pass_on();
        let (resume, resumed) = mpsc::channel();
        queue.paused.push_back(Paused {
            job: job.clone(),
            resume,
        });
        drop(queue);
        if let Some(next) = next {
            self.spawn(next);
        }
        if resumed.recv_timeout(patience).is_ok() {
            return true;
        }
        self.abandon(job);
        // A turn is sent under the lock, so after leaving the queue one last look cannot miss it.
        resumed.try_recv().is_ok()
    }
}

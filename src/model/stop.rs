//! How long-running work learns that it is no longer wanted.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::error::{Code, Error, Result};

/// Tells long-running work that it is no longer wanted. The default never does.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering};
///
/// let is_cancelled = Arc::new(AtomicBool::new(false));
/// let flag = is_cancelled.clone();
/// let stop = featurefit::Stop::when(move || flag.load(Ordering::Relaxed));
/// // From any thread:
/// is_cancelled.store(true, Ordering::Relaxed);
/// ```
#[derive(Clone, Default)]
pub struct Stop {
    is_requested: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    /// A request ends after these steps, as it would at a time limit, but at the same point on every machine.
    pub(crate) most_steps: Option<u64>,
    /// A request's longer time limit counts as this one.
    pub(crate) longest_time_limit: Option<Duration>,
}

impl Stop {
    /// Stops the work once `is_requested` returns true, which it must then keep returning.
    ///
    /// It is called thousands of times a second, and from several threads while a model compiles. It may block, to let
    /// other work run.
    pub fn when(is_requested: impl Fn() -> bool + Send + Sync + 'static) -> Stop {
        Stop {
            is_requested: Some(Arc::new(is_requested)),
            ..Stop::default()
        }
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.is_requested.as_ref().is_some_and(|ask| ask())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_requested() {
            Err(Error::new(Code::Stopped, "the work was stopped"))
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Stop {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stop").finish_non_exhaustive()
    }
}

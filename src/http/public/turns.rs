//! Lets only a few callers at a time use the database.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::timeout;
use tracing::Instrument;

use super::overloaded;
use crate::http::problem::{Failure, Result};

pub struct Turns {
    free: Arc<Semaphore>,
    longest_wait: Duration,
}

impl Turns {
    pub fn new(count: usize, longest_wait: Duration) -> Turns {
        Turns {
            free: Arc::new(Semaphore::new(count)),
            longest_wait,
        }
    }

    /// Work that has begun keeps its turn if its caller hangs up, since the database goes on with it too.
    pub async fn take<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        let waiting = timeout(self.longest_wait, self.free.clone().acquire_owned());
        let Ok(Ok(turn)) = waiting.await else {
            return Err(overloaded());
        };
        let holding_turn = async move {
            let outcome = work.await;
            drop(turn);
            outcome
        };
        let task = tokio::spawn(holding_turn.in_current_span());
        task.await.map_err(|_| Failure::panicked())?
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn a_turn_lasts_until_its_work_ends_though_the_caller_has_gone() {
        let mut turns = Turns::new(1, Duration::from_millis(1));
        let (finish, finished) = oneshot::channel::<()>();
        let abandoned = turns.take(async { Ok(finished.await) }).now_or_never();
        assert_eq!(abandoned, None);
        assert_eq!(turns.take(async { Ok(7) }).await, Err(overloaded()));
        finish.send(()).unwrap();
        turns.longest_wait = Duration::from_secs(60);
        assert_eq!(turns.take(async { Ok(7) }).await, Ok(7));
    }
}

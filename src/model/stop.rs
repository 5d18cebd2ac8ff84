//! How long-running work learns that it is no longer wanted.

use std::sync::Arc;

use super::{Code, Error, Result};

/// Polled often. A poll may block, to let other work run.
#[derive(Clone, Default)]
pub struct Stop(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Stop {
    pub fn when(is_requested: impl Fn() -> bool + Send + Sync + 'static) -> Stop {
        Stop(Some(Arc::new(is_requested)))
    }

    pub fn is_requested(&self) -> bool {
        self.0.as_ref().is_some_and(|is_requested| is_requested())
    }

    pub fn check(&self) -> Result<()> {
        if self.is_requested() {
            Err(Error::new(Code::Overloaded, "the work was stopped"))
        } else {
            Ok(())
        }
    }
}

//! Collects an upload's faults, so that its author can mend many at once.

use super::{Code, Error, Result};

#[derive(Default)]
pub struct Faults(Vec<Error>);

impl Faults {
    /// A refusal lists at most this many.
    pub const MOST: usize = 100;

    /// The value, or `None` after a fault that reading can go on from. Any other ends it, with all faults so far.
    pub fn note<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        let mut error = match result {
            Ok(value) => return Ok(Some(value)),
            Err(error) if matches!(error.code, Code::Stopped | Code::Internal) => {
                return Err(error);
            }
            Err(error) => error,
        };
        let further = std::mem::take(&mut error.further);
        let noted = self.0.len();
        self.0.push(error);
        self.0.extend(further);
        let is_past_a_limit =
            |fault: &Error| matches!(fault.code, Code::TooLarge | Code::LimitExceeded);
        if self.0.len() >= Faults::MOST || self.0[noted..].iter().any(is_past_a_limit) {
            std::mem::take(self).finish()?;
        }
        Ok(None)
    }

    /// The first fault, which carries the others.
    pub fn finish(self) -> Result<()> {
        let mut faults = self.0.into_iter().take(Faults::MOST);
        match faults.next() {
            Some(first) => Err(Error {
                further: faults.collect(),
                ..first
            }),
            None => Ok(()),
        }
    }
}

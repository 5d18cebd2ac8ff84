//! A wish: demands that a solve keeps if it can.

use std::ops::RangeInclusive;

use super::demands::Limit;
use super::propagate::{PropagateFields, PropagateRequest};
use crate::model::{Caps, Result};

/// Demands that are kept whole if they can be, and dropped whole if not. See [`prefer`](crate::SolveRequest::prefer).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Wish(PropagateRequest);

impl Wish {
    /// A wish for nothing yet.
    pub fn new() -> Wish {
        Wish::default()
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<Wish> {
        PropagateRequest::parse(json, caps).map(Wish)
    }

    /// As [`SolveRequest::include`](crate::SolveRequest::include).
    pub fn include(self, feature: impl AsRef<str>) -> Wish {
        Wish(self.0.include(feature))
    }

    /// As [`SolveRequest::exclude`](crate::SolveRequest::exclude).
    pub fn exclude(self, feature: impl AsRef<str>) -> Wish {
        Wish(self.0.exclude(feature))
    }

    /// As [`SolveRequest::count`](crate::SolveRequest::count).
    pub fn count(self, feature: impl Into<String>, range: RangeInclusive<u32>) -> Wish {
        Wish(self.0.count(feature, range))
    }

    /// As [`SolveRequest::value`](crate::SolveRequest::value).
    pub fn value(self, feature: impl Into<String>, span: impl Into<Limit>) -> Wish {
        Wish(self.0.value(feature, span))
    }

    /// As [`SolveRequest::limit`](crate::SolveRequest::limit).
    pub fn limit(self, attribute: impl Into<String>, limit: impl Into<Limit>) -> Wish {
        Wish(self.0.limit(attribute, limit))
    }

    pub(super) fn into_fields(self) -> PropagateFields {
        self.0.fields
    }
}

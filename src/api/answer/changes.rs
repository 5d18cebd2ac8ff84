//! How a configuration differs from a request's basket.

use serde::Serialize;

use super::named::names;
use crate::model::Model;
use crate::solve::{self, Request};

/// The changes to the basket of `near`. The features are in the file's order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Changes<'a> {
    /// Selected, and not in the basket.
    pub added: Vec<&'a str>,
    /// In the basket, and not selected.
    pub removed: Vec<&'a str>,
    /// In both, with another value or count.
    pub changed: Vec<&'a str>,
    /// The basket's names that the model lacks. They count as no change.
    pub unknown: Vec<String>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(
        model: &'a Model,
        request: &Request,
        changes: Option<solve::Changes>,
    ) -> Option<Changes<'a>> {
        let changes = changes?;
        Some(Changes {
            added: names(model, changes.added),
            removed: names(model, changes.removed),
            changed: names(model, changes.changed),
            unknown: request.basket()?.unknown.clone(),
        })
    }
}

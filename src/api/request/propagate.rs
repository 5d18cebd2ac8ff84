//! The request of `propagate`.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use serde::Deserialize;

use super::context::Context;
use super::demands::{Limit, LimitField, Quantity, resolve_counts, resolve_limits};
use super::names::Names;
use super::values::{Span, resolve_values};
use crate::graph::Meter;
use crate::model::{Caps, Model, Result, Stop};
use crate::solve::Demands;

/// A partial selection: the request of `propagate`, or a wish.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = PropagateRequest))]
#[serde(deny_unknown_fields)]
pub struct PropagateFields {
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    include: Option<Names>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    exclude: Option<Names>,
    counts: Option<IndexMap<String, Quantity>>,
    /// By feature that has a range. A value that the range lacks is infeasible, and no error.
    values: Option<IndexMap<String, Span>>,
    /// In `propagate` they affect `over_limit` alone.
    limits: Option<IndexMap<String, LimitField>>,
}

impl PropagateFields {
    pub(super) fn resolve(&self, model: &Model) -> Result<Demands> {
        Ok(Demands {
            values: resolve_values(model, &self.values)?,
            include: Names::resolve_optional(&self.include, model, "include")?,
            exclude: Names::resolve_optional(&self.exclude, model, "exclude")?,
            counts: resolve_counts(model, &self.counts)?,
            limits: resolve_limits(model, &self.limits)?,
            changes: None,
        })
    }
}

/// A partial selection. It is the request of [`propagate`](crate::CompiledModel::propagate).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PropagateRequest {
    pub(super) fields: PropagateFields,
    context: Context,
}

impl PropagateRequest {
    /// A request with nothing chosen yet.
    pub fn new() -> PropagateRequest {
        PropagateRequest::default()
    }

    /// Reads the body of the HTTP route `propagate`.
    ///
    /// # Errors
    ///
    /// As for [`SolveRequest::from_json`](crate::SolveRequest::from_json).
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<PropagateRequest> {
        PropagateRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<PropagateRequest> {
        let (fields, context) = Context::parse(json, caps, |root| root.read())?;
        Ok(PropagateRequest { fields, context })
    }

    /// Adds a feature that is selected, at least once.
    pub fn include(mut self, feature: impl AsRef<str>) -> PropagateRequest {
        let included = self.edit().include.get_or_insert_default();
        included.push(feature.as_ref());
        self
    }

    /// Adds a feature that is not selected.
    pub fn exclude(mut self, feature: impl AsRef<str>) -> PropagateRequest {
        let excluded = self.edit().exclude.get_or_insert_default();
        excluded.push(feature.as_ref());
        self
    }

    /// Sets how many instances of a feature there are in all, in place of any earlier count of it.
    pub fn count(
        mut self,
        feature: impl Into<String>,
        range: RangeInclusive<u32>,
    ) -> PropagateRequest {
        let counts = self.edit().counts.get_or_insert_default();
        counts.insert(feature.into(), Quantity::new(range));
        self
    }

    /// Sets the values that a feature with a range may have, in place of any earlier ones. `6..=6` is exactly 6.
    ///
    /// While the feature is not selected, its value is 0.
    pub fn value(mut self, feature: impl Into<String>, span: impl Into<Limit>) -> PropagateRequest {
        let values = self.edit().values.get_or_insert_default();
        values.insert(feature.into(), Span::new(span.into()));
        self
    }

    /// Limits an attribute's total, in place of any earlier limit on it. It affects only the answer's `over_limit`.
    pub fn limit(
        mut self,
        attribute: impl Into<String>,
        limit: impl Into<Limit>,
    ) -> PropagateRequest {
        let limits = self.edit().limits.get_or_insert_default();
        limits.insert(attribute.into(), LimitField::new(limit.into()));
        self
    }

    /// Cuts any search short once `stop` asks for it. What the answer then says is true, but it may say less.
    pub fn until(mut self, stop: Stop) -> PropagateRequest {
        self.context.stop = stop;
        self
    }

    fn edit(&mut self) -> &mut PropagateFields {
        self.context.forget_text();
        &mut self.fields
    }

    pub(crate) fn meter(&self) -> Meter {
        self.context.meter()
    }

    pub(crate) fn resolve(&self, model: &Model) -> Result<Demands> {
        let resolved = self.fields.resolve(model);
        resolved.map_err(|error| self.context.locate(error))
    }
}

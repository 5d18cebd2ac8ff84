//! The request of `validate`.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Deserialize;

use super::context::{Context, under};
use super::demands::{Limit, LimitField, resolve_limits};
use super::names::Names;
use super::selection::{InstanceFields, Selection};
use super::values::find_ranged;
use crate::formats::json::{Exact, Raw, Value};
use crate::graph::Meter;
use crate::model::{Caps, Decimal, FeatureId, Model, Result, Stop};
use crate::solve;

/// A full selection, in the form of a solve answer.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = ValidateRequest))]
#[serde(deny_unknown_fields)]
pub struct ValidateFields {
    #[cfg_attr(feature = "server", schema(value_type = Vec<String>))]
    selected: Names,
    /// How many instances a feature has in all; 1 by default. Without `instances`, any arrangement of them will do.
    counts: Option<IndexMap<String, u32>>,
    /// The value of each selected feature that has a range. One that is left out is a violation.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>))]
    values: Option<IndexMap<String, Exact>>,
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Vec<InstanceFields>>>))]
    instances: Option<IndexMap<String, Vec<Raw>>>,
    limits: Option<IndexMap<String, LimitField>>,
}

/// A full selection to check. It is the request of [`validate`](crate::CompiledModel::validate).
#[derive(Clone, Debug)]
#[must_use]
pub struct ValidateRequest {
    selection: Selection,
    counts: IndexMap<String, u32>,
    values: IndexMap<String, Exact>,
    limits: Option<IndexMap<String, LimitField>>,
    context: Context,
}

/// The arguments of `solve::validate`.
pub(crate) struct Resolved {
    pub selections: Vec<solve::Selection>,
    pub counts: Vec<(FeatureId, u32)>,
    pub values: BTreeMap<FeatureId, Decimal>,
    pub limits: Vec<solve::Limit>,
}

impl ValidateRequest {
    /// Asks whether this selection is valid.
    pub fn new(selection: Selection) -> ValidateRequest {
        ValidateRequest {
            selection,
            counts: IndexMap::new(),
            values: IndexMap::new(),
            limits: None,
            context: Context::default(),
        }
    }

    /// Reads the body of the HTTP route `validate`.
    ///
    /// # Errors
    ///
    /// As for [`SolveRequest::from_json`](crate::SolveRequest::from_json).
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<ValidateRequest> {
        ValidateRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<ValidateRequest> {
        let (request, context) = Context::parse(json, caps, ValidateRequest::read)?;
        Ok(ValidateRequest { context, ..request })
    }

    fn read(root: Value) -> Result<ValidateRequest> {
        let fields: ValidateFields = root.read()?;
        let whole = InstanceFields {
            selected: Some(fields.selected),
            instances: fields.instances,
        };
        Ok(ValidateRequest {
            selection: Selection::read(whole, root)?,
            counts: fields.counts.unwrap_or_default(),
            values: fields.values.unwrap_or_default(),
            limits: fields.limits,
            context: Context::default(),
        })
    }

    /// Says how many instances a feature has in all; the default is 1. Unless the selection spells out its
    /// [`instances`](Selection::instances), any valid arrangement of them will do.
    pub fn count(mut self, feature: impl Into<String>, count: u32) -> ValidateRequest {
        self.context.forget_text();
        self.counts.insert(feature.into(), count);
        self
    }

    /// Gives the value of a feature that has a range. A selected one with no value is a violation.
    pub fn value(
        mut self,
        feature: impl Into<String>,
        value: impl Into<Decimal>,
    ) -> ValidateRequest {
        self.context.forget_text();
        self.values.insert(feature.into(), Exact(value.into()));
        self
    }

    /// Also checks an attribute's total, in place of any earlier limit on it.
    pub fn limit(
        mut self,
        attribute: impl Into<String>,
        limit: impl Into<Limit>,
    ) -> ValidateRequest {
        self.context.forget_text();
        let limits = self.limits.get_or_insert_default();
        limits.insert(attribute.into(), LimitField::new(limit.into()));
        self
    }

    /// Ends the search for an arrangement of the counts with [`Code::Stopped`](crate::Code::Stopped) once `stop` asks.
    pub fn until(mut self, stop: Stop) -> ValidateRequest {
        self.context.stop = stop;
        self
    }

    pub(crate) fn meter(&self) -> Meter {
        self.context.meter()
    }

    pub(crate) fn resolve(&self, model: &Model) -> Result<Resolved> {
        let resolved = self.resolve_fields(model);
        resolved.map_err(|error| self.context.locate(error))
    }

    fn resolve_fields(&self, model: &Model) -> Result<Resolved> {
        let mut counts = Vec::new();
        for (name, &count) in &self.counts {
            let feature = model
                .find(name)
                .map_err(|error| under(&["counts", name], error))?;
            counts.push((feature, count));
        }
        let mut values = BTreeMap::new();
        for (name, &Exact(value)) in &self.values {
            values.insert(find_ranged(model, name)?, value);
        }
        Ok(Resolved {
            counts,
            values,
            limits: resolve_limits(model, &self.limits)?,
            selections: self.selection.resolve(model)?,
        })
    }
}

//! The basket of `near`.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;

use super::context::{Context, invalid};
use super::names::Names;
use crate::formats::json::Exact;
use crate::model::{Caps, Decimal, FeatureId, IdVec, Model, Result, filled};
use crate::solve;

/// What a customer had chosen, or `{"default": true}`. It need not be valid, and may name what the model lacks.
///
/// It implies the root, its features' ancestors, and the mandatory features below any of those.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = Basket))]
#[serde(deny_unknown_fields)]
pub struct BasketFields {
    /// The model's defaults, in place of the other fields.
    default: Option<bool>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    selected: Option<Names>,
    /// By feature that has a range. One that is left out is free, and one other than 0 selects its feature.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>))]
    values: Option<IndexMap<String, Exact>>,
    /// Instances in all, by feature. One that is left out is 1.
    counts: Option<IndexMap<String, u32>>,
}

/// What a customer had chosen, for [`near`](crate::SolveRequest::near). It need not be valid, and may name what the
/// model lacks.
///
/// It implies the root, its features' ancestors, and the mandatory features below any of those.
#[derive(Clone, Debug)]
#[must_use]
pub struct Basket(pub(super) BasketFields);

impl Basket {
    /// A basket of these features, each once, and with any value.
    pub fn new(features: impl IntoIterator<Item = impl AsRef<str>>) -> Basket {
        Basket(BasketFields {
            selected: Some(features.into_iter().collect()),
            ..BasketFields::default()
        })
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<Basket> {
        let (fields, _) = Context::parse(json, caps, |root| root.read())?;
        Ok(Basket(fields))
    }

    /// The model's defaults. Nothing can be added to them.
    pub fn defaults() -> Basket {
        Basket(BasketFields {
            default: Some(true),
            ..BasketFields::default()
        })
    }

    /// Sets the value of a feature that has a range.
    pub fn value(mut self, feature: impl Into<String>, value: impl Into<Decimal>) -> Basket {
        let values = self.0.values.get_or_insert_default();
        values.insert(feature.into(), Exact(value.into()));
        self
    }

    /// Sets how many instances of a feature there are in all.
    pub fn count(mut self, feature: impl Into<String>, count: u32) -> Basket {
        let counts = self.0.counts.get_or_insert_default();
        counts.insert(feature.into(), count);
        self
    }
}

impl BasketFields {
    pub(super) fn resolve(&self, model: &Model) -> Result<solve::Basket> {
        if self.default == Some(true) {
            if self.selected.is_some() || self.values.is_some() || self.counts.is_some() {
                let detail = "give either \"default\", or \"selected\", \"values\" and \"counts\"";
                return Err(invalid(&["default"], detail));
            }
            return Ok(solve::Basket::of_defaults(model));
        }
        let mut unknown = IndexSet::new();
        let mut find = |name: &str| {
            let feature = model.names.get_index_of(name).map(FeatureId::from);
            if feature.is_none() {
                unknown.insert(name.to_owned());
            }
            feature
        };
        let mut counts: IdVec<FeatureId, u32> = filled(0, model.features.len());
        for feature in self
            .selected
            .iter()
            .flat_map(Names::iter)
            .filter_map(&mut find)
        {
            counts[feature] = 1;
        }
        let mut values = BTreeMap::new();
        for (name, &Exact(value)) in self.values.iter().flatten() {
            if let Some(feature) = find(name) {
                counts[feature] |= u32::from(value != Decimal::default());
                values.insert(feature, value);
            }
        }
        for (name, &count) in self.counts.iter().flatten() {
            if let Some(feature) = find(name) {
                counts[feature] = count;
            }
        }
        let unknown = unknown.into_iter().collect();
        Ok(solve::Basket::new(model, counts, values, unknown))
    }
}

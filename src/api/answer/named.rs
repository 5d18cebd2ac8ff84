//! Puts names in place of the engine's ids.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};

use crate::model::{AttributeId, Configuration, Decimal, FeatureId, IdSlice, Model};

/// A value for each of some features or attributes, in the model's order. It serialises as a map.
#[derive(Clone, PartialEq, Eq)]
pub struct ByName<'a, T>(Vec<(&'a str, T)>);

impl<'a, T> ByName<'a, T> {
    pub(crate) fn new(entries: impl IntoIterator<Item = (&'a str, T)>) -> ByName<'a, T> {
        ByName(entries.into_iter().collect())
    }

    /// The value for this name, spelt as the model spells it. It looks through the names in turn.
    pub fn get(&self, name: &str) -> Option<&T> {
        let entry = self.0.iter().find(|(own, _)| *own == name);
        entry.map(|(_, value)| value)
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&'a str, &T)> {
        self.0.iter().map(|(name, value)| (*name, value))
    }
}

impl<'a> ByName<'a, Decimal> {
    pub(crate) fn totals(model: &'a Model, totals: &IdSlice<AttributeId, i64>) -> Self {
        let all = totals.iter_enumerated();
        ByName::amounts(model, all.map(|(attribute, &units)| (attribute, units)))
    }

    pub(super) fn values(model: &'a Model, values: &BTreeMap<FeatureId, Decimal>) -> Self {
        let values = values.iter();
        ByName::new(values.map(|(&feature, &value)| (model.name_of(feature), value)))
    }

    pub(super) fn amounts(
        model: &'a Model,
        amounts: impl Iterator<Item = (AttributeId, i64)>,
    ) -> Self {
        let attributes = &model.attributes;
        ByName::new(amounts.map(|(attribute, units)| {
            let total = attributes.decimal(attribute, units);
            (attributes.name(attribute), total)
        }))
    }
}

impl<T> Default for ByName<'_, T> {
    fn default() -> Self {
        ByName(Vec::new())
    }
}

impl<T: fmt::Debug> fmt::Debug for ByName<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.iter()).finish()
    }
}

impl<T: Serialize> Serialize for ByName<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// The features of a configuration.
pub struct Selected<'a> {
    /// Each once.
    pub names: Vec<&'a str>,
    /// Those that are selected more than once.
    pub counts: ByName<'a, u32>,
    /// Those that have a range.
    pub values: ByName<'a, Decimal>,
}

impl<'a> Selected<'a> {
    pub fn new(model: &'a Model, configuration: &Configuration) -> Selected<'a> {
        let counts = configuration.counts();
        let repeated = counts.iter().filter(|(_, count)| *count > 1);
        Selected {
            values: ByName::values(model, &configuration.values),
            names: names(model, counts.iter().map(|&(feature, _)| feature)),
            counts: ByName::new(repeated.map(|&(feature, count)| (model.name_of(feature), count))),
        }
    }
}

pub fn names(model: &Model, features: impl IntoIterator<Item = FeatureId>) -> Vec<&str> {
    features
        .into_iter()
        .map(|feature| model.name_of(feature))
        .collect()
}

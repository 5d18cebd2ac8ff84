//! A selection of features, instance by instance.

use std::collections::BTreeMap;

use super::{Decimal, FeatureId, Id, IdRange, IdVec, InstanceId, Model, filled};

/// The selected instances, depth first. Siblings stand in the model's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Configuration {
    features: IdVec<InstanceId, FeatureId>,
    /// One past the last instance below each instance.
    ends: IdVec<InstanceId, InstanceId>,
    /// The values of features that have a range.
    pub values: BTreeMap<FeatureId, Decimal>,
}

impl Configuration {
    /// Each instance belongs to the latest instance of its nearest selected ancestor.
    pub fn new(model: &Model, features: Vec<FeatureId>) -> Configuration {
        let features: IdVec<InstanceId, FeatureId> = features.into();
        let mut ends = filled(features.next_key(), features.len());
        let mut open: Vec<(InstanceId, IdRange<FeatureId>)> = Vec::new();
        for (instance, &feature) in features.iter_enumerated() {
            while let Some((closed, _)) = open.pop_if(|(_, below)| !below.contains(feature)) {
                ends[closed] = instance;
            }
            open.push((instance, feature.next().up_to(model.feature(feature).end)));
        }
        Configuration {
            features,
            ends,
            values: BTreeMap::new(),
        }
    }

    /// The feature of each instance.
    pub fn features(&self) -> &[FeatureId] {
        &self.features.raw
    }

    pub fn instances(&self) -> IdRange<InstanceId> {
        InstanceId::first(self.features.len())
    }

    pub fn feature(&self, instance: InstanceId) -> FeatureId {
        self.features[instance]
    }

    /// The instance and all below it.
    pub fn subtree(&self, instance: InstanceId) -> IdRange<InstanceId> {
        instance.up_to(self.ends[instance])
    }

    /// The instances directly below `parent`, or the topmost ones.
    pub fn children(&self, parent: Option<InstanceId>) -> impl Iterator<Item = InstanceId> + Clone {
        let below = parent.map_or(self.instances(), |parent| {
            parent.next().up_to(self.ends[parent])
        });
        let end = below.end;
        let inside = move |child: InstanceId| (child < end).then_some(child);
        std::iter::successors(inside(below.start), move |&child| inside(self.ends[child]))
    }

    /// Each selected feature with its number of instances, in the model's order.
    pub fn counts(&self) -> Vec<(FeatureId, u32)> {
        let mut sorted = self.features.raw.clone();
        sorted.sort_unstable();
        sorted
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len() as u32))
            .collect()
    }

    pub fn value(&self, feature: FeatureId) -> Option<Decimal> {
        self.values.get(&feature).copied()
    }
}

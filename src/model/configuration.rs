//! A selection of features, instance by instance.

use super::{Model, NONE};

/// The selected instances, depth first. Siblings stand in the model's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Configuration {
    features: Vec<u32>,
    /// One past the last instance below each instance.
    ends: Vec<u32>,
}

impl Configuration {
    /// Each instance belongs to the latest instance of its nearest selected ancestor.
    pub fn new(model: &Model, features: Vec<u32>) -> Configuration {
        let mut ends = vec![features.len() as u32; features.len()];
        let mut open: Vec<(usize, std::ops::Range<u32>)> = Vec::new();
        for (index, &feature) in features.iter().enumerate() {
            while let Some((closed, _)) = open.pop_if(|(_, below)| !below.contains(&feature)) {
                ends[closed] = index as u32;
            }
            open.push((index, feature + 1..model.feature(feature).end));
        }
        Configuration { features, ends }
    }

    /// The feature of each instance.
    pub fn features(&self) -> &[u32] {
        &self.features
    }

    pub fn end(&self, instance: usize) -> usize {
        self.ends[instance] as usize
    }

    /// The instances directly below `instance`, or the topmost ones.
    pub fn children(&self, instance: Option<usize>) -> impl Iterator<Item = usize> + Clone {
        let (first, end) = instance.map_or((0, self.features.len()), |instance| {
            (instance + 1, self.end(instance))
        });
        let inside = move |child: usize| (child < end).then_some(child);
        std::iter::successors(inside(first), move |&child| inside(self.end(child)))
    }

    /// Each selected feature with its number of instances, in the model's order.
    pub fn counts(&self) -> Vec<(u32, u32)> {
        let mut sorted = self.features.clone();
        sorted.sort_unstable();
        sorted
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len() as u32))
            .collect()
    }

    pub fn totals(&self, model: &Model) -> Vec<i64> {
        model.attributes.totals(self.features.iter().copied())
    }

    /// The feature of `instance`, or `NONE` above the root.
    pub fn feature_at(&self, instance: Option<usize>) -> u32 {
        instance.map_or(NONE, |instance| self.features[instance])
    }
}

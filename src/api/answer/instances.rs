//! A configuration as a tree of instances. It nests as deep as the model does, and is walked without recursion.

use std::fmt;

use serde::{Serialize, Serializer, ser};
use serde_json::value::RawValue;

use super::named::names;
use crate::model::{Configuration, FeatureId, Id, InstanceId, Model};

/// A configuration as a tree, in which a feature stands once for each of its instances.
///
/// With `serde_json` it serialises as the `instances` of the HTTP answer, which lists only the features that have a
/// cardinality.
#[derive(Clone)]
pub struct Instances<'a> {
    model: &'a Model,
    configuration: Configuration,
}

/// One instance of a selected feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance<'a> {
    /// The feature's name.
    pub feature: &'a str,
    /// 0 for the root. Any other belongs to the last instance before it that is one level higher.
    pub depth: usize,
}

impl<'a> Instances<'a> {
    pub(super) fn new(model: &'a Model, configuration: Configuration) -> Instances<'a> {
        Instances {
            model,
            configuration,
        }
    }

    /// Every instance of every selected feature, depth first.
    pub fn iter(&self) -> impl Iterator<Item = Instance<'a>> {
        let mut open_ends = Vec::new();
        self.configuration.instances().map(move |instance| {
            while open_ends.pop_if(|end| *end <= instance).is_some() {}
            let depth = open_ends.len();
            open_ends.push(self.configuration.subtree(instance).end);
            let feature = self.model.name_of(self.configuration.feature(instance));
            Instance { feature, depth }
        })
    }

    fn to_json(&self) -> serde_json::Result<String> {
        let mut json = String::from("{");
        let mut outermost = Lists::default();
        // For each instance that is being written: where it ends, and its own `instances`.
        let mut open: Vec<(InstanceId, Lists)> = Vec::new();
        for instance in self.configuration.instances() {
            let feature = self.configuration.feature(instance);
            if self.model.feature(feature).cardinality.is_none() {
                continue;
            }
            while let Some((_, lists)) = open.pop_if(|(end, _)| *end <= instance) {
                lists.close(&mut json);
                json.push('}');
            }
            let lists = open.last_mut().map_or(&mut outermost, |(_, lists)| lists);
            lists.start_item(self.model, feature, &mut json)?;
            json.push_str("{\"selected\":");
            json.push_str(&serde_json::to_string(&self.names_below(instance))?);
            json.push_str(",\"instances\":{");
            open.push((self.configuration.subtree(instance).end, Lists::default()));
        }
        while let Some((_, lists)) = open.pop() {
            lists.close(&mut json);
            json.push('}');
        }
        outermost.close(&mut json);
        Ok(json)
    }

    /// Each once, in the model's order.
    fn names_below(&self, instance: InstanceId) -> Vec<&'a str> {
        let below = instance
            .next()
            .up_to(self.configuration.subtree(instance).end);
        let mut features = self.configuration.features()[below.indices()].to_vec();
        features.sort_unstable();
        features.dedup();
        names(self.model, features)
    }
}

/// A JSON object that is being written, with a list of instances for each feature.
#[derive(Default)]
struct Lists {
    /// The feature whose list is open.
    current: Option<FeatureId>,
}

impl Lists {
    /// Writes all that comes before one more instance of `feature`.
    fn start_item(
        &mut self,
        model: &Model,
        feature: FeatureId,
        json: &mut String,
    ) -> serde_json::Result<()> {
        let previous = self.current.replace(feature);
        if previous == Some(feature) {
            json.push(',');
            return Ok(());
        }
        if previous.is_some() {
            json.push_str("],");
        }
        json.push_str(&serde_json::to_string(model.name_of(feature))?);
        json.push_str(":[");
        Ok(())
    }

    fn close(self, json: &mut String) {
        if self.current.is_some() {
            json.push(']');
        }
        json.push('}');
    }
}

impl Serialize for Instances<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let json = self.to_json().and_then(RawValue::from_string);
        json.map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl fmt::Debug for Instances<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

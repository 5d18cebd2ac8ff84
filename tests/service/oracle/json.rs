//! Numbers, models and configurations as the service reads and writes them.

use serde_json::{Map, Value, json};

use super::catalogue::amounts_json;
use super::{ATTRIBUTES, Configuration, Feature, Group, Instance, Model, everything};
use crate::harness::{number, strings};

/// Below this many tenths, a float prints as the decimal that it was made from.
const EXACT_AS_FLOAT: i64 = 1_000_000_000_000_000;

pub fn decimal(tenths: i64) -> Value {
    if tenths.abs() < EXACT_AS_FLOAT {
        return json!(tenths as f64 / 10.0);
    }
    assert_eq!(tenths % 10, 0, "a huge number must be whole");
    json!(tenths / 10)
}

pub fn tenths(value: &Value) -> i64 {
    if let Some(whole) = value.as_i64() {
        return 10 * whole;
    }
    let tenths = (number(value) * 10.0).round() as i64;
    assert_eq!(*value, decimal(tenths), "not a whole number of tenths");
    tenths
}

/// For a bound or a swept limit, which may be as fine as an amount per unit times a step.
pub fn hundredths(value: &Value) -> i64 {
    let hundredths = (number(value) * 100.0).round();
    assert_eq!(number(value), hundredths / 100.0, "not whole hundredths");
    hundredths as i64
}

impl Model {
    pub fn to_json(&self) -> Value {
        let constraints: Vec<String> = self
            .constraints
            .iter()
            .map(|formula| self.spell(formula))
            .collect();
        let mut upload = json!({"root": self.feature_json(0), "constraints": constraints});
        self.add_catalogue_to(&mut upload);
        upload
    }

    fn feature_json(&self, index: usize) -> Value {
        let feature = &self.features[index];
        let groups: Value = feature
            .groups
            .iter()
            .map(|group| self.group_json(group))
            .collect();
        let values = feature.tenths.map(|tenths| tenths.map(decimal));
        let mut json = json!({
            "name": feature.name,
            "groups": groups,
            "attributes": ATTRIBUTES.into_iter().zip(values).collect::<Value>(),
            "cardinality": feature.cardinality.map(|(min, max)| json!({"min": min, "max": max})),
        });
        if let Some(range) = feature.range {
            json["range"] = range.to_json();
            json["per_unit"] = amounts_json(feature.per_unit);
        }
        if feature.is_default {
            json["default"] = feature.default_value.map_or(json!(true), decimal);
        }
        json
    }

    fn group_json(&self, group: &Group) -> Value {
        let members: Value = group
            .members
            .iter()
            .map(|&member| self.feature_json(member))
            .collect();
        let mut json = json!({"kind": group.kind, "features": members});
        if group.kind == "cardinality" {
            json["min"] = json!(group.min);
            json["max"] = json!(group.max);
        }
        json
    }

    /// Reads the tree of an uploaded model with no constraints or cardinalities. Whole values are kept as they are.
    pub fn from_json(root: &Value, attributes: [&str; 3]) -> Model {
        let mut model = Model::default();
        model.read_feature(root, None, attributes);
        model
    }

    fn read_feature(
        &mut self,
        json: &Value,
        parent: Option<usize>,
        attributes: [&str; 3],
    ) -> usize {
        let index = self.features.len();
        self.features.push(Feature {
            name: json["name"].as_str().unwrap().to_owned(),
            parent,
            tenths: attributes.map(|name| json["attributes"][name].as_i64()),
            ..Feature::default()
        });
        for group in json["groups"].as_array().into_iter().flatten() {
            let mut members = Vec::new();
            for member in group["features"].as_array().unwrap() {
                members.push(self.read_feature(member, Some(index), attributes));
            }
            let group = Group::new(group["kind"].as_str().unwrap(), members);
            self.features[index].groups.push(group);
        }
        index
    }

    /// The configuration as an answer tells it: `selected`, `counts`, `instances`, and `values` if there are any.
    pub fn selection_json(&self, configuration: &Configuration) -> Value {
        let mut json = self.instances_json(&configuration.roots);
        json["counts"] = json!({});
        if configuration.values.iter().any(Option::is_some) {
            json["values"] = self.values_json(configuration);
        }
        for (feature, &count) in self.features.iter().zip(&configuration.counts) {
            if count > 1 {
                json["counts"][&feature.name] = json!(count);
            }
        }
        json
    }

    fn instances_json(&self, instances: &[Instance]) -> Value {
        let mut selected: Vec<usize> = everything(instances).iter().map(|at| at.feature).collect();
        selected.sort_unstable();
        selected.dedup();

        let mut lists = Map::new();
        let mut pending: Vec<&Instance> = instances.iter().rev().collect();
        while let Some(instance) = pending.pop() {
            let feature = &self.features[instance.feature];
            if feature.cardinality.is_some() {
                let list = lists.entry(&feature.name).or_insert(json!([]));
                let own = self.instances_json(&instance.children);
                list.as_array_mut().unwrap().push(own);
            } else {
                pending.extend(instance.children.iter().rev());
            }
        }
        json!({"selected": self.names(selected), "instances": lists})
    }

    /// The configuration that an answer tells, valid or not. Its fields and totals must agree with each other.
    pub fn read_answer(&self, answer: &Value) -> Configuration {
        let configuration = self.configuration(self.read_instances(0, answer, &answer["values"]));
        let selection = self.selection_json(&configuration);
        for field in ["selected", "counts", "instances"] {
            assert_eq!(answer[field], selection[field], "{field}");
        }
        let totals = ATTRIBUTES.map(|name| tenths(&answer["totals"][name]));
        assert_eq!(totals, configuration.tenths, "{answer}");
        if !self.ranged().is_empty() {
            let valued = configuration.values.iter().flatten().count();
            assert_eq!(answer["values"].as_object().unwrap().len(), valued);
        }
        if !self.catalogue.adjustments.is_empty() {
            self.check_adjustments(answer, &configuration);
        }
        configuration
    }

    /// `within` is the answer, or the entry of the nearest instance above that has one.
    fn read_instances(&self, index: usize, within: &Value, values: &Value) -> Vec<Instance> {
        let feature = &self.features[index];
        if !strings(&within["selected"]).contains(&feature.name.as_str()) {
            return Vec::new();
        }
        let entries = match feature.cardinality {
            Some(_) => within["instances"][&feature.name].as_array().unwrap(),
            None => std::slice::from_ref(within),
        };
        let mut instances = Vec::new();
        for entry in entries {
            let members = feature.groups.iter().flat_map(|group| &group.members);
            let children = members.flat_map(|&member| self.read_instances(member, entry, values));
            instances.push(Instance {
                feature: index,
                value: feature.range.map(|_| tenths(&values[&feature.name])),
                children: children.collect(),
            });
        }
        instances
    }
}

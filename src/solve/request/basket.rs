//! A customer's basket, and the changes that lead from it to a configuration.

use std::collections::BTreeMap;

use crate::model::{Configuration, Decimal, FeatureId, IdVec, Model, filled};

/// What a customer had chosen. It need not be valid.
#[derive(Debug)]
pub struct Basket {
    /// 0 for a feature that is not in it.
    pub counts: IdVec<FeatureId, u32>,
    /// Of some of its features that have a range. The others' values are free.
    pub values: BTreeMap<FeatureId, Decimal>,
    /// Its names that the model lacks.
    pub unknown: Vec<String>,
}

/// Each list is in the model's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    pub added: Vec<FeatureId>,
    pub removed: Vec<FeatureId>,
    /// Those that stay, with another value or count.
    pub changed: Vec<FeatureId>,
}

impl Basket {
    /// Adds what the given features imply: the root, their ancestors, and the mandatory features below any of those.
    pub fn new(
        model: &Model,
        mut counts: IdVec<FeatureId, u32>,
        mut values: BTreeMap<FeatureId, Decimal>,
        unknown: Vec<String>,
    ) -> Basket {
        let imply = |count: &mut u32| *count = (*count).max(1);
        imply(&mut counts[FeatureId::ROOT]);
        for feature in model.feature_ids().rev() {
            if let Some(parent) = model.feature(feature).parent
                && counts[feature] > 0
            {
                imply(&mut counts[parent]);
            }
        }
        // Groups are in order of their parents, so a parent is settled before its groups are.
        for group in &model.groups {
            for &member in &group.members {
                if counts[group.parent] > 0 && model.is_required(group, member) {
                    imply(&mut counts[member]);
                }
            }
        }
        values.retain(|feature, _| {
            counts[*feature] > 0 && model.catalogue.ranges.contains_key(feature)
        });
        for &feature in model.catalogue.ranges.keys() {
            counts[feature] = counts[feature].min(1);
        }
        Basket {
            counts,
            values,
            unknown,
        }
    }

    pub fn of_defaults(model: &Model) -> Basket {
        let mut counts: IdVec<FeatureId, u32> = filled(0, model.features.len());
        let mut values = BTreeMap::new();
        for (&feature, &value) in &model.catalogue.defaults {
            counts[feature] = 1;
            values.extend(value.map(|value| (feature, value)));
        }
        Basket::new(model, counts, values, Vec::new())
    }

    pub fn changes_to(&self, configuration: &Configuration) -> Changes {
        let mut counts: IdVec<FeatureId, u32> = filled(0, self.counts.len());
        for &feature in configuration.features() {
            counts[feature] += 1;
        }
        let has_other_value = |feature| {
            let before = self.values.get(&feature).copied();
            before.is_some() && before != configuration.value(feature)
        };
        let mut changes = Changes::default();
        for (feature, &after) in counts.iter_enumerated() {
            match (self.counts[feature], after) {
                (0, 0) => {}
                (0, _) => changes.added.push(feature),
                (_, 0) => changes.removed.push(feature),
                (before, _) if before != after || has_other_value(feature) => {
                    changes.changed.push(feature);
                }
                _ => {}
            }
        }
        changes
    }
}

impl Changes {
    pub fn count(&self) -> usize {
        self.added.len() + self.removed.len() + self.changed.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::read;

    const MODEL: &str = "
features
 Car
  mandatory
   Body
  optional
   Audio
    mandatory
     Amplifier
    optional
     Speaker cardinality [1..4]
   Hitch
";

    #[test]
    fn a_basket_implies_ancestors_and_their_mandatory_features() {
        let model = read(MODEL);
        let find = |name| model.find(name).unwrap();
        let mut counts: IdVec<FeatureId, u32> = filled(0, model.features.len());
        counts[find("Speaker")] = 3;
        let basket = Basket::new(&model, counts, BTreeMap::new(), Vec::new());
        assert_eq!(basket.counts.raw, [1, 1, 1, 1, 3, 0]);

        let after = ["Car", "Audio", "Amplifier", "Speaker", "Hitch"].map(find);
        let expected = Changes {
            added: vec![find("Hitch")],
            removed: vec![find("Body")],
            changed: vec![find("Speaker")],
        };
        let after = Configuration::new(&model, after.into());
        assert_eq!(basket.changes_to(&after), expected);
    }
}

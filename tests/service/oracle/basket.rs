//! Random baskets, and how far a configuration is from one.

use fastrand::Rng;
use serde_json::{Value, json};

use super::random::pick;
use super::{Configuration, Model, decimal};

pub struct Basket {
    /// As a request gives it.
    pub json: Value,
    /// For each feature, with those that are implied.
    counts: Vec<usize>,
    /// In tenths. `None` is free.
    values: Vec<Option<i64>>,
    unknown: Vec<&'static str>,
}

#[derive(Default)]
pub struct Changes {
    added: Vec<usize>,
    removed: Vec<usize>,
    changed: Vec<usize>,
    /// How far the values and counts move, of the features that stay.
    pub steps: i64,
}

impl Changes {
    pub fn count(&self) -> usize {
        self.added.len() + self.removed.len() + self.changed.len()
    }
}

impl Basket {
    /// The defaults, or what is left of some product's basket after a few slips.
    pub fn random(model: &Model, all: &[Configuration], random: &mut Rng) -> Basket {
        if random.u8(..6) == 0 {
            return Basket::of_defaults(model);
        }
        let product = &all[random.usize(..all.len())];
        let slips = pick(random, &[0, 1, 1, 3, 6]);
        let mut basket = Basket::empty(model, json!({}));
        let mut selected = Vec::new();
        for (index, feature) in model.features.iter().enumerate() {
            let name = feature.name.as_str();
            let mut slip = || random.u8(..12) < slips;
            let [is_flipped, is_recounted, is_moved] = [slip(), slip(), slip()];
            let mut count = product.counts[index];
            if is_flipped {
                count = usize::from(count == 0);
            }
            if is_recounted && count > 0 && feature.range.is_none() {
                let wild = model.is_repeated(index) || random.u8(..4) == 0;
                count = pick(random, if wild { &[1, 2, 3, 4, 9] } else { &[1] });
            }
            if count > 1 || (count == 1 && random.u8(..8) == 0) {
                basket.json["counts"][name] = json!(count);
            }
            let mut is_listed = count > 0;
            if let Some(range) = feature.range.filter(|_| count > 0 && random.u8(..6) > 0) {
                let mut value = product.values[index].unwrap_or(range.min);
                if is_moved {
                    let shift = pick(random, &[1, -1, range.step, -range.step, 12, 15, -50, 900]);
                    value = pick(random, &range.values()) + shift;
                }
                basket.json["values"][name] = decimal(value);
                basket.values[index] = Some(value);
                is_listed = value == 0 || random.bool();
            } else if feature.range.is_some() && count == 0 && random.bool() {
                basket.json["values"][name] = json!(0);
                basket.values[index] = Some(0);
            }
            basket.counts[index] = count;
            selected.extend(is_listed.then_some(name));
        }
        if random.u8(..4) == 0 {
            selected.push("gone");
            basket.json["values"]["lost"] = json!(3);
            basket.json["counts"]["gone"] = json!(2);
            basket.json["counts"]["past"] = json!(2);
            basket.unknown = vec!["gone", "lost", "past"];
        }
        random.shuffle(&mut selected);
        basket.json["selected"] = json!(selected);
        basket.with_implied(model)
    }

    fn of_defaults(model: &Model) -> Basket {
        let mut basket = Basket::empty(model, json!({"default": true}));
        for (index, feature) in model.features.iter().enumerate() {
            basket.counts[index] = usize::from(feature.is_default);
            basket.values[index] = feature.default_value;
        }
        basket.with_implied(model)
    }

    fn empty(model: &Model, json: Value) -> Basket {
        Basket {
            json,
            counts: vec![0; model.features.len()],
            values: vec![None; model.features.len()],
            unknown: Vec::new(),
        }
    }

    fn with_implied(mut self, model: &Model) -> Basket {
        let given = (0..self.counts.len()).filter(|&feature| self.counts[feature] > 0);
        let mut pending: Vec<usize> = given.chain([0]).collect();
        let mut is_seen = vec![false; self.counts.len()];
        while let Some(feature) = pending.pop() {
            if std::mem::replace(&mut is_seen[feature], true) {
                continue;
            }
            self.counts[feature] = self.counts[feature].max(1);
            pending.extend(model.features[feature].parent);
            for group in &model.features[feature].groups {
                let members = group.members.iter();
                pending.extend(members.filter(|&&member| model.is_required(group, member)));
            }
        }
        self
    }

    pub fn changes(&self, model: &Model, configuration: &Configuration) -> Changes {
        let mut changes = Changes::default();
        for (index, feature) in model.features.iter().enumerate() {
            let before = self.counts[index];
            let after = configuration.counts[index];
            match (before > 0, after > 0) {
                (false, false) => {}
                (false, true) => changes.added.push(index),
                (true, false) => changes.removed.push(index),
                (true, true) => {
                    let mut is_changed = before != after;
                    changes.steps += before.abs_diff(after) as i64;
                    if let Some((old, new)) = self.values[index].zip(configuration.values[index]) {
                        // A value between two steps counts from the nearer, or from the higher if they are as near.
                        let step = feature.range.unwrap().step as f64;
                        changes.steps += ((old - new) as f64 / step + 0.5).floor().abs() as i64;
                        is_changed |= old != new;
                    }
                    changes.changed.extend(is_changed.then_some(index));
                }
            }
        }
        changes
    }

    /// An answer's `changes`.
    pub fn changes_json(&self, model: &Model, configuration: &Configuration) -> Value {
        let changes = self.changes(model, configuration);
        json!({
            "added": model.names(changes.added),
            "removed": model.names(changes.removed),
            "changed": model.names(changes.changed),
            "unknown": self.unknown,
        })
    }
}

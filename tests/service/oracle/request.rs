//! Random requests, and what they mean for a configuration.

use fastrand::Rng;
use serde_json::{Value, json};

use super::random::pick;
use super::{ATTRIBUTES, Configuration, Model, decimal, tenths};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    Include(usize),
    Exclude(usize),
    /// A feature, with its least and most instances.
    Count(usize, usize, usize),
    /// A feature with a range, with its least and most in tenths.
    Value(usize, Option<i64>, Option<i64>),
    /// An attribute, with its least and most in tenths.
    Limit(usize, Option<i64>, Option<i64>),
}

impl Demand {
    pub fn is_met(self, configuration: &Configuration) -> bool {
        match self {
            Demand::Include(feature) => configuration.counts[feature] > 0,
            Demand::Exclude(feature) => configuration.counts[feature] == 0,
            Demand::Count(feature, min, max) => {
                (min..=max).contains(&configuration.counts[feature])
            }
            Demand::Value(feature, min, max) => {
                let value = configuration.values[feature].unwrap_or(0);
                min.is_none_or(|min| min <= value) && max.is_none_or(|max| value <= max)
            }
            Demand::Limit(..) => self.allows_totals(configuration.tenths),
        }
    }

    /// Only a limit can forbid any.
    pub fn allows_totals(self, tenths: [i64; 3]) -> bool {
        let Demand::Limit(at, min, max) = self else {
            return true;
        };
        min.is_none_or(|min| min <= tenths[at]) && max.is_none_or(|max| tenths[at] <= max)
    }

    /// The feature that it is about, unless it is a limit.
    pub fn feature(self) -> Option<usize> {
        match self {
            Demand::Include(feature)
            | Demand::Exclude(feature)
            | Demand::Count(feature, ..)
            | Demand::Value(feature, ..) => Some(feature),
            Demand::Limit(..) => None,
        }
    }

    /// The field that holds it, and its name there.
    pub fn place(self, model: &Model) -> (&'static str, &str) {
        match self {
            Demand::Include(feature) => ("include", &model.features[feature].name),
            Demand::Exclude(feature) => ("exclude", &model.features[feature].name),
            Demand::Count(feature, ..) => ("counts", &model.features[feature].name),
            Demand::Value(feature, ..) => ("values", &model.features[feature].name),
            Demand::Limit(attribute, ..) => ("limits", ATTRIBUTES[attribute]),
        }
    }
}

pub fn meeting<'a>(all: &'a [Configuration], demands: &[Demand]) -> Vec<&'a Configuration> {
    all.iter()
        .filter(|configuration| demands.iter().all(|demand| demand.is_met(configuration)))
        .collect()
}

/// Up to five, no two of them in one place.
pub fn demands(model: &Model, all: &[Configuration], random: &mut Rng) -> Vec<Demand> {
    let mut demands: Vec<Demand> = Vec::new();
    for _ in 0..random.usize(..=5) {
        let demand = demand(model, all, random);
        let place = demand.place(model);
        if demands.iter().all(|other| other.place(model) != place) {
            demands.push(demand);
        }
    }
    demands
}

fn demand(model: &Model, all: &[Configuration], random: &mut Rng) -> Demand {
    let ranged = model.ranged();
    if !ranged.is_empty() && random.u8(..3) == 0 {
        return value(model, pick(random, &ranged), random);
    }
    let feature = random.usize(..model.features.len());
    let attribute = random.usize(..3);
    let least = random.usize(..3);
    let limit = limit(attribute, all, random);
    let most = least + random.usize(..3);
    match random.usize(..8) {
        0 | 1 => Demand::Include(feature),
        2 => Demand::Exclude(feature),
        3 => Demand::Count(feature, least, most),
        _ => limit,
    }
}

/// Its ends are 0, values of the range, or just beside those.
fn value(model: &Model, feature: usize, random: &mut Rng) -> Demand {
    let mut values = model.features[feature].range.unwrap().values();
    values.push(0);
    let mut near_a_value = || pick(random, &values) + pick(random, &[0, 0, 0, 0, 1, -1]);
    let low = Some(near_a_value());
    let high = Some(near_a_value());
    match random.usize(..8) {
        0 | 1 => Demand::Value(feature, None, high),
        2 | 3 => Demand::Value(feature, low, None),
        4 => Demand::Value(feature, low.min(high), low.max(high)),
        5 | 6 => Demand::Value(feature, low, low),
        _ => Demand::Value(feature, low, high),
    }
}

/// It lies near real totals, where mistakes show.
fn limit(attribute: usize, all: &[Configuration], random: &mut Rng) -> Demand {
    let mut near_a_total = || all[random.usize(..all.len())].tenths[attribute] + random.i64(-1..=1);
    let low = Some(near_a_total());
    let high = Some(near_a_total());
    match random.usize(..6) {
        0 | 1 => Demand::Limit(attribute, None, high),
        2 => Demand::Limit(attribute, low, None),
        3 => Demand::Limit(attribute, low.min(high), low.max(high)),
        4 => Demand::Limit(attribute, low, low),
        _ => Demand::Limit(attribute, low, high),
    }
}

pub fn to_json(model: &Model, demands: &[Demand]) -> Value {
    let mut json = json!({"include": [], "exclude": [], "counts": {}, "limits": {}});
    for demand in demands {
        let (field, name) = demand.place(model);
        match *demand {
            Demand::Count(_, min, max) if min == max => json[field][name] = json!(min),
            Demand::Count(_, min, max) => json[field][name] = json!({"min": min, "max": max}),
            Demand::Limit(_, None, Some(max)) => json[field][name] = decimal(max),
            Demand::Value(_, Some(min), Some(max)) if min == max => {
                json[field][name] = decimal(min)
            }
            Demand::Limit(_, min, max) | Demand::Value(_, min, max) => {
                json[field][name] = json!({"min": min.map(decimal), "max": max.map(decimal)})
            }
            _ => json[field].as_array_mut().unwrap().push(json!(name)),
        }
    }
    json
}

#[derive(Clone, Copy)]
pub struct Objective {
    pub weights: [i64; 3],
    /// 1 to maximise, -1 to minimise.
    pub sign: i64,
}

impl Objective {
    pub fn random(random: &mut Rng) -> Objective {
        Objective {
            weights: pick(
                random,
                &[[1, 0, 0], [0, 1, 0], [0, 0, 1], [2, -3, 0], [4, 6, -2]],
            ),
            sign: pick(random, &[1, 1, -1]),
        }
    }

    pub fn add_to(self, request: &mut Value) {
        let field = if self.sign > 0 {
            "maximize"
        } else {
            "minimize"
        };
        request[field] = ATTRIBUTES.into_iter().zip(self.weights).collect();
    }

    /// Higher is better, in tenths.
    pub fn merit(self, configuration: &Configuration) -> i64 {
        self.merit_of_totals(configuration.tenths)
    }

    pub fn merit_of_totals(self, tenths: [i64; 3]) -> i64 {
        let weighted: i64 = (0..3).map(|at| self.weights[at] * tenths[at]).sum();
        self.sign * weighted
    }

    pub fn merit_of(self, number: &Value) -> i64 {
        self.sign * tenths(number)
    }
}

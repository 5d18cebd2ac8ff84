//! Random requests, and what they mean for a configuration.

use fastrand::Rng;
use serde_json::{Value, json};

use super::random::pick;
use super::{ATTRIBUTES, Configuration, Model, decimal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    Include(usize),
    Exclude(usize),
    Count(usize, usize, usize),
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
            Demand::Limit(at, min, max) => (min.unwrap_or(i64::MIN)..=max.unwrap_or(i64::MAX))
                .contains(&configuration.tenths[at]),
        }
    }

    /// The field that holds it, and its name there.
    pub fn place(self, model: &Model) -> (&'static str, &str) {
        match self {
            Demand::Include(feature) => ("include", &model.features[feature].name),
            Demand::Exclude(feature) => ("exclude", &model.features[feature].name),
            Demand::Count(feature, ..) => ("counts", &model.features[feature].name),
            Demand::Limit(attribute, ..) => ("limits", ATTRIBUTES[attribute]),
        }
    }
}

pub fn meeting<'a>(all: &'a [Configuration], demands: &[Demand]) -> Vec<&'a Configuration> {
    all.iter()
        .filter(|configuration| demands.iter().all(|demand| demand.is_met(configuration)))
        .collect()
}

/// Limits lie near real totals, where mistakes show.
pub fn demands(model: &Model, all: &[Configuration], random: &mut Rng) -> Vec<Demand> {
    let mut demands: Vec<Demand> = Vec::new();
    for _ in 0..random.usize(..=5) {
        let (feature, attribute, least) = (
            random.usize(..model.features.len()),
            random.usize(..3),
            random.usize(..3),
        );
        let [low, high] = [(); 2]
            .map(|()| Some(all[random.usize(..all.len())].tenths[attribute] + random.i64(-1..=1)));
        let limits = [
            (None, high),
            (None, high),
            (low, None),
            (low.min(high), low.max(high)),
            (low, low),
            (low, high),
        ];
        let (min, max) = pick(random, &limits);
        let (limit, count) = (
            Demand::Limit(attribute, min, max),
            Demand::Count(feature, least, least + random.usize(..3)),
        );
        let demand = pick(
            random,
            &[
                Demand::Include(feature),
                Demand::Include(feature),
                Demand::Exclude(feature),
                count,
                limit,
                limit,
                limit,
                limit,
            ],
        );
        if demands
            .iter()
            .all(|other| other.place(model) != demand.place(model))
        {
            demands.push(demand);
        }
    }
    demands
}

pub fn to_json(model: &Model, demands: &[Demand]) -> Value {
    let mut json = json!({"include": [], "exclude": [], "counts": {}, "limits": {}});
    for demand in demands {
        let (field, name) = demand.place(model);
        match *demand {
            Demand::Count(_, min, max) if min == max => json[field][name] = json!(min),
            Demand::Count(_, min, max) => json[field][name] = json!({"min": min, "max": max}),
            Demand::Limit(_, None, Some(max)) => json[field][name] = decimal(max),
            Demand::Limit(_, min, max) => {
                json[field][name] = json!({"min": min.map(decimal), "max": max.map(decimal)})
            }
            _ => json[field].as_array_mut().unwrap().push(json!(name)),
        }
    }
    json
}

#[derive(Clone, Copy)]
pub struct Objective {
    weights: [i64; 3],
    /// 1 to maximise, -1 to minimise.
    sign: i64,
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
        request[if self.sign > 0 {
            "maximize"
        } else {
            "minimize"
        }] = ATTRIBUTES
            .iter()
            .zip(self.weights)
            .map(|(name, weight)| (*name, json!(weight)))
            .collect();
    }

    /// Higher is better, in tenths.
    pub fn merit(self, configuration: &Configuration) -> i64 {
        self.sign
            * self
                .weights
                .iter()
                .zip(configuration.tenths)
                .map(|(weight, tenths)| weight * tenths)
                .sum::<i64>()
    }

    pub fn merit_of(self, number: &Value) -> i64 {
        self.sign * tenths(number)
    }
}

pub fn tenths(number: &Value) -> i64 {
    let tenths = (number
        .as_f64()
        .unwrap_or_else(|| panic!("{number} is not a number"))
        * 10.0)
        .round() as i64;
    assert_eq!(
        number.as_f64(),
        decimal(tenths).as_f64(),
        "not a whole number of tenths"
    );
    tenths
}

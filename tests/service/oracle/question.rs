//! Random requests with preferences, and the order in which they put a model's configurations.

use fastrand::Rng;
use serde_json::{Value, json};

use super::basket::Basket;
use super::random::pick;
use super::request::{Demand, Objective, demands, meeting, to_json};
use super::{Configuration, Model};

const NO_OBJECTIVE: Objective = Objective {
    weights: [0; 3],
    sign: 1,
};
/// Times a total, it is more than a float holds exactly.
const HUGE: i64 = 100_000_000_000_000;

pub struct Question<'a> {
    pub model: &'a Model,
    pub demands: Vec<Demand>,
    pub wishes: Vec<Vec<Demand>>,
    pub basket: Option<Basket>,
    pub max_changes: Option<usize>,
    pub objective: Option<Objective>,
    pub then: Vec<Objective>,
}

/// What must hold and the wishes leave.
pub struct Field<'a> {
    pub dropped: Vec<usize>,
    pub left: Vec<&'a Configuration>,
}

pub fn tie_breaks(random: &mut Rng) -> Vec<Objective> {
    let count = pick(random, &[1, 1, 2, 3]);
    let tie_break = |_| {
        let usual = Objective::random(random);
        let huge = pick(random, &[[HUGE + 1, 0, 1], [HUGE, 1, 0], [1, -HUGE, 0]]);
        Objective {
            weights: pick(random, &[usual.weights, usual.weights, usual.weights, huge]),
            ..usual
        }
    };
    (0..count).map(tie_break).collect()
}

impl<'a> Question<'a> {
    pub fn random(model: &'a Model, all: &[Configuration], random: &mut Rng) -> Question<'a> {
        let wish_count = pick(random, &[0, 0, 0, 1, 3, 6, 12]);
        let mut few_demands = |most: &[usize]| {
            let mut few = demands(model, all, random);
            few.truncate(pick(random, most));
            few
        };
        let wishes = (0..wish_count).map(|_| few_demands(&[1, 1, 2, 3]));
        let wishes = wishes.collect();
        let demands = few_demands(&[0, 0, 1, 1, 2, 5]);
        let basket = (random.u8(..3) > 0).then(|| Basket::random(model, all, random));
        let is_limited = basket.is_some() && random.u8(..3) == 0;
        Question {
            model,
            demands,
            wishes,
            basket,
            max_changes: is_limited.then(|| random.usize(..7)),
            objective: (random.u8(..4) > 0).then(|| Objective::random(random)),
            then: if random.bool() {
                tie_breaks(random)
            } else {
                Vec::new()
            },
        }
    }

    pub fn to_json(&self) -> Value {
        let mut request = to_json(self.model, &self.demands);
        if let Some(objective) = self.objective {
            objective.add_to(&mut request);
        }
        if !self.wishes.is_empty() {
            let wishes = self.wishes.iter();
            request["prefer"] = wishes.map(|wish| to_json(self.model, wish)).collect();
        }
        if let Some(basket) = &self.basket {
            request["near"] = basket.json.clone();
        }
        if let Some(most) = self.max_changes {
            request["max_changes"] = json!(most);
        }
        let tie_break = |objective: &Objective| {
            let mut entry = json!({});
            objective.add_to(&mut entry);
            entry
        };
        if !self.then.is_empty() {
            request["then"] = self.then.iter().map(tie_break).collect();
        }
        request
    }

    pub fn first_objective(&self) -> Objective {
        self.objective.unwrap_or(NO_OBJECTIVE)
    }

    pub fn allows_changes_to(&self, configuration: &Configuration) -> bool {
        let limit = self.basket.as_ref().zip(self.max_changes);
        limit.is_none_or(|(basket, most)| basket.changes(self.model, configuration).count() <= most)
    }

    /// `further` demands must hold too.
    pub fn field<'c>(&self, all: &'c [Configuration], further: &[Demand]) -> Field<'c> {
        let mut left = meeting(all, &[&self.demands[..], further].concat());
        left.retain(|configuration| self.allows_changes_to(configuration));
        let mut dropped = Vec::new();
        for (place, wish) in self.wishes.iter().enumerate() {
            let keeps = |known: &&Configuration| wish.iter().all(|demand| demand.is_met(known));
            if left.iter().any(keeps) {
                left.retain(keeps);
            } else {
                dropped.push(place);
            }
        }
        Field { dropped, left }
    }

    /// The changes and then the steps, negated, if they are minimised.
    pub fn nearness(&self, configuration: &Configuration) -> Option<[i64; 2]> {
        let basket = self
            .basket
            .as_ref()
            .filter(|_| self.max_changes.is_none())?;
        let changes = basket.changes(self.model, configuration);
        Some([-(changes.count() as i64), -changes.steps])
    }

    /// Higher is better, and an earlier number outweighs all the later ones.
    pub fn rank(&self, configuration: &Configuration) -> Vec<i64> {
        let mut rank = self.nearness(configuration).map_or(Vec::new(), Vec::from);
        let objectives = self.objective.iter().chain(&self.then);
        rank.extend(objectives.map(|objective| objective.merit(configuration)));
        rank
    }

    /// All that share the highest rank.
    pub fn best<'c>(&self, among: &[&'c Configuration]) -> Vec<&'c Configuration> {
        let highest = among.iter().map(|known| self.rank(known)).max();
        let is_best = |known: &&Configuration| Some(self.rank(known)) == highest;
        among.iter().copied().filter(is_best).collect()
    }

    /// An answer's `changes`.
    pub fn changes_json(&self, configuration: &Configuration) -> Value {
        let basket = self.basket.as_ref();
        json!(basket.map(|basket| basket.changes_json(self.model, configuration)))
    }
}

/// The number of features that just one of them selects.
pub fn difference(first: &Configuration, second: &Configuration) -> usize {
    let pairs = first.counts.iter().zip(&second.counts);
    pairs.filter(|&(&a, &b)| (a > 0) != (b > 0)).count()
}

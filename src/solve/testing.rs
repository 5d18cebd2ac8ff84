//! Small random models for unit tests, with every valid configuration listed by trial.

use std::fmt::{self, Write};

use fastrand::Rng;

use super::{Algorithm, Count, Demands, Limit, Objective, Prepared, Request};
pub use crate::graph::testing::read_model as read;
use crate::graph::{Mark, Meter, Slots};
use crate::mmkp::Flattening;
use crate::model::{AttributeId, Caps, Configuration, Decimal, FeatureId, Model, Totals, assess};

/// Keeps the list of all selections short.
const MOST_SLOTS: usize = 13;

/// A selection that has the root, and the parent of each of its instances.
pub struct Product {
    pub marks: Vec<Mark>,
    pub configuration: Configuration,
    pub totals: Totals,
}

/// A model that has a valid configuration, and a source of requests for it. It prints as its UVL.
pub struct Case {
    pub prepared: Prepared,
    /// The valid ones.
    pub products: Vec<Product>,
    pub random: Rng,
    text: String,
}

impl Product {
    pub fn count(&self, feature: FeatureId) -> u32 {
        let features = self.configuration.features().iter();
        features.filter(|&&own| own == feature).count() as u32
    }
}

impl Case {
    pub fn all(count: usize) -> impl Iterator<Item = Case> {
        let cases = (0..).filter_map(|seed| Case::new(seed, Caps::DEFAULT));
        cases.take(count)
    }

    /// The budgets run from none, where every relaxation is split, to one that lets a few clauses compile.
    pub fn partly_compiled(count: usize) -> impl Iterator<Item = Case> {
        let budgets = [0, 100, 1_000, 4_000].into_iter().cycle();
        let cases = (0..).zip(budgets).filter_map(|(seed, compile_steps)| {
            let mut caps = Caps::DEFAULT;
            caps.compile_steps = compile_steps;
            Case::new(seed, caps)
        });
        cases
            .filter(|case| case.prepared.compiled().remainder.is_some())
            .take(count)
    }

    /// `None` if the seed's model is too large or has no valid configuration.
    fn new(seed: u64, caps: Caps) -> Option<Case> {
        let mut random = Rng::with_seed(seed);
        let text = random_uvl(&mut random);
        let model = read(&text);
        let slots = Slots::new(&model);
        if slots.len() > MOST_SLOTS {
            return None;
        }
        let mut products = selections(&model, &slots);
        products.retain(|product| assess(&model, &product.configuration).violations.is_empty());
        let prepared = Prepared::new(model, Flattening::default(), caps, &Meter::default());
        assert_eq!(prepared.is_err(), products.is_empty(), "{text}");
        Some(Case {
            prepared: prepared.ok()?,
            products,
            random,
            text,
        })
    }

    pub fn model(&self) -> &Model {
        &self.prepared.model
    }

    pub fn slots(&self) -> &Slots {
        &self.prepared.slots
    }

    pub fn meets(&self, product: &Product, demands: &Demands) -> bool {
        let is_selected = |&feature: &FeatureId| product.count(feature) > 0;
        let has = |count: &Count| (count.min..=count.max).contains(&product.count(count.feature));
        let is_within = |limit: &Limit| {
            let allowed = limit.units(self.model());
            allowed.contains(&product.totals[limit.attribute])
        };
        demands.include.iter().all(is_selected)
            && !demands.exclude.iter().any(is_selected)
            && demands.counts.iter().all(has)
            && demands.limits.iter().all(is_within)
    }

    pub fn meeting(&self, demands: &Demands) -> impl Iterator<Item = &Product> {
        let products = self.products.iter();
        products.filter(move |product| self.meets(product, demands))
    }

    pub fn is_feasible(&self, demands: &Demands) -> bool {
        self.meeting(demands).next().is_some()
    }

    pub fn best(&self, objective: &Objective, demands: &Demands) -> Option<i128> {
        let meeting = self.meeting(demands);
        meeting.map(|product| objective.of(&product.totals)).max()
    }

    pub fn feature(&mut self) -> FeatureId {
        let count = self.model().features.len();
        self.random.usize(..count).into()
    }

    pub fn attribute(&mut self) -> AttributeId {
        let count = self.model().attributes.len();
        self.random.usize(..count).into()
    }

    pub fn weights(&mut self) -> Vec<(AttributeId, Decimal)> {
        let mut weights = Vec::new();
        for attribute in self.model().attributes.ids() {
            if self.random.bool() {
                let weight = Decimal::new(self.random.i128(-6..=6), self.random.u32(..2));
                weights.push((attribute, weight));
            }
        }
        weights
    }

    pub fn objective(&mut self) -> Objective {
        let weights = self.weights();
        let maximises = self.random.bool();
        Objective::new(self.model(), &weights, maximises).unwrap()
    }

    /// Its ends are near real totals, and have one more decimal place.
    pub fn limit(&mut self) -> Limit {
        let attribute = self.attribute();
        let scale = self.model().attributes.scale(attribute) + 1;
        let mut ends = [0; 2].map(|_| {
            let product = &self.products[self.random.usize(..self.products.len())];
            10 * i128::from(product.totals[attribute]) + self.random.i128(-15..=15)
        });
        ends.sort_unstable();
        let [min, max] = ends.map(|units| Decimal::new(units, scale));
        let sides = self.random.u8(..4);
        Limit {
            attribute,
            min: (sides < 2).then_some(min),
            max: (sides > 0).then_some(max),
        }
    }

    /// At most one limit for each attribute, as in a real request.
    pub fn demands(&mut self) -> Demands {
        let mut demands = Demands::default();
        for _ in 0..self.random.u8(..5) {
            let feature = self.feature();
            match self.random.u8(..6) {
                0 | 1 => demands.include.push(feature),
                2 => demands.exclude.push(feature),
                3 => {
                    let min = self.random.u32(..=self.slots().of(feature).len() as u32);
                    let max = min + self.random.u32(..2);
                    demands.counts.push(Count { feature, min, max });
                }
                _ => {
                    let limit = self.limit();
                    demands
                        .limits
                        .retain(|old| old.attribute != limit.attribute);
                    demands.limits.push(limit);
                }
            }
        }
        demands
    }

    pub fn request(&mut self) -> Request {
        Request {
            objective: self.objective(),
            demands: self.demands(),
            preferences: Default::default(),
            algorithm: Algorithm::Auto,
            filter: None,
            gap: 0.0,
            time_limit: None,
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\n{}", self.text)
    }
}

/// Every way to fill the slots, valid or not.
pub fn selections(model: &Model, slots: &Slots) -> Vec<Product> {
    let mut selections: Vec<Vec<Mark>> = vec![Vec::new()];
    for slot in slots.ids() {
        let Some(needed) = slots.needs(slot) else {
            selections[0].push(slot.mark());
            continue;
        };
        for index in 0..selections.len() {
            if selections[index].contains(&needed.mark()) {
                selections.push([&selections[index][..], &[slot.mark()]].concat());
            }
        }
    }
    let product = |marks: Vec<Mark>| {
        let configuration = slots.configuration(model, &marks);
        Product {
            totals: assess(model, &configuration).totals,
            configuration,
            marks,
        }
    };
    selections.into_iter().map(product).collect()
}

fn random_uvl(random: &mut Rng) -> String {
    let mut text = "features\n".to_owned();
    let mut count = 0;
    write_subtree(&mut text, &mut count, 0, random);
    text += "constraints\n";
    for _ in 0..random.u8(1..6) {
        let mut lits = Vec::new();
        for _ in 0..random.u8(2..4) {
            let sign = if random.u8(..3) > 0 { "!" } else { "" };
            lits.push(format!("{sign}F{}", random.usize(1..count)));
        }
        writeln!(text, " {}", lits.join(" | ")).unwrap();
    }
    if random.u8(..5) == 0 {
        writeln!(text, " sum(a) < {}", random.u8(5..25)).unwrap();
    }
    text
}

/// Attribute `a` can be negative, `b` has a common divisor, and `c` has a decimal place.
fn write_subtree(text: &mut String, count: &mut usize, depth: usize, random: &mut Rng) {
    let indent = " ".repeat(2 * depth + 1);
    let is_repeated = depth > 0 && random.usize(..4 * depth) == 0;
    let cardinality = if is_repeated {
        "cardinality [1..2]"
    } else {
        ""
    };
    let a = random.i8(-4..10);
    let b = 5 * random.u8(..5);
    let c = random.u8(..10);
    let attributes = format!("{{a {a}, b {b}, c 0.{c}}}");
    writeln!(text, "{indent}F{count} {cardinality} {attributes}").unwrap();
    *count += 1;
    let groups = match depth {
        0 => random.usize(1..3),
        1 if is_repeated => 1,
        1 => random.usize(..2),
        _ => 0,
    };
    for _ in 0..groups {
        let kinds = [
            "optional",
            "optional",
            "or",
            "alternative",
            "mandatory",
            "[1..2]",
        ];
        writeln!(text, "{indent} {}", kinds[random.usize(..kinds.len())]).unwrap();
        for _ in 0..random.u8(2..4) {
            write_subtree(text, count, depth + 1, random);
        }
    }
}

//! Random models of 40 to 300 features, built so that `knapsack` can solve them.
//!
//! The top of the tree is made of *sections*, which no constraint names. Below them hang *parts*: subtrees small enough
//! to list, with cardinalities and constraints of their own. Only a few *hubs*, optional features of the root, tie the
//! parts together. The attribute `a` is a value, and `b` and `c` are resources that take few different totals.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::arithmetic::Expression;
use super::random::{Mix, RELATIONS, grow, pick};
use super::{Amount, Feature, Formula, Group, Model};

pub const A: usize = 0;
pub const B: usize = 1;
pub const C: usize = 2;

/// In tenths. A few dozen of these add up to more than a float holds exactly.
const HUGE: i64 = 2_000_000_000_000_030;
const MOST_WAYS_OF_A_PART: f64 = 60.0;
const DEEPEST_SECTION: usize = 2;

#[derive(Clone)]
pub struct Recipe {
    pub features: RangeInclusive<usize>,
    /// The parts use the resources in multiples of this. Above 1 they cannot fill most limits, so the first bound is loose.
    pub grain: i64,
    pub has_cardinality: bool,
    pub has_arithmetic: bool,
    pub numbers: Numbers,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// The value is independent of the resources, and may be negative.
    Unrelated,
    /// The value follows the resources, so that multipliers tell features apart poorly.
    Correlated,
    /// The value and `b` are huge, and their last digits decide.
    Huge,
    /// As `Correlated`, but only one feature in five has any.
    Sparse,
    /// The value all but follows from the resources, so that very many selections tie.
    Alike,
}

impl Numbers {
    /// The amount of `b` that goes with so many of its units and this amount of `c`. It is linear in both.
    pub fn b(self, units: i64, c: i64) -> i64 {
        match self {
            Numbers::Huge => HUGE * units + 10 * c,
            _ => units,
        }
    }

    pub fn units_of(self, b: i64) -> i64 {
        b / self.b(1, 0)
    }

    /// The least change of `a` or `b`, in tenths.
    pub fn step(self) -> i64 {
        if self == Numbers::Huge { 10 } else { 1 }
    }

    fn draw(self, most_units: i64, grain: i64, random: &mut Rng) -> [Option<i64>; 3] {
        if self == Numbers::Sparse && random.u8(..5) > 0 {
            return [Some(0); 3];
        }
        let units = grain * random.i64(0..=most_units / grain);
        let c = grain * random.i64(0..=most_units / 2 / grain);
        let a = match self {
            Numbers::Unrelated => random.i64(-10 * most_units..=60 * most_units),
            Numbers::Correlated | Numbers::Sparse => 300 * (units + c) + random.i64(-60..=120),
            Numbers::Alike => 300 * (units + c) + i64::from(random.u8(..8) == 0),
            Numbers::Huge => {
                HUGE / 30 * 10 * (units + c + random.i64(-2..=4)) + 10 * random.i64(0..9)
            }
        };
        [a, self.b(units, c), c].map(Some)
    }
}

pub struct Part {
    pub root: usize,
    /// They name only its own features and the hubs, and hold whenever it is not selected.
    pub constraints: Vec<Formula>,
}

pub struct Hub {
    pub feature: usize,
    /// A constraint holds the model's total of `c` to this when the hub is selected.
    pub most_c: Option<i64>,
}

pub struct Large {
    pub model: Model,
    pub hubs: Vec<Hub>,
    pub parts: Vec<Part>,
    pub numbers: Numbers,
}

impl Large {
    pub fn random(recipe: &Recipe, random: &mut Rng) -> Large {
        let mut large = Large {
            model: Model::default(),
            hubs: Vec::new(),
            parts: Vec::new(),
            numbers: recipe.numbers,
        };
        let size = random.usize(recipe.features.clone());
        let root = large.add_feature(None, 2, random);
        let hubs = (0..random.usize(1..=2))
            .map(|_| large.add_hub(recipe, random))
            .collect();
        large.model.features[root]
            .groups
            .push(Group::new("optional", hubs));
        large.fill_section(root, size, recipe, random);
        large
    }

    fn add_feature(&mut self, parent: Option<usize>, most_units: i64, random: &mut Rng) -> usize {
        let index = self.model.features.len();
        self.model.features.push(Feature {
            name: format!("F{index}"),
            parent,
            tenths: self.numbers.draw(most_units, 1, random),
            ..Feature::default()
        });
        index
    }

    fn add_hub(&mut self, recipe: &Recipe, random: &mut Rng) -> usize {
        let feature = self.add_feature(Some(0), 12, random);
        let most_c = recipe.has_arithmetic.then(|| random.i64(20..=50));
        if let Some(most) = most_c {
            let total = Expression::Amount(Amount::Sum(C, None));
            let within = Formula::Compare(total, "<=", Expression::Tenths(most));
            self.model
                .constraints
                .push(Formula::binary(Formula::Name(feature), "=>", within));
        }
        self.hubs.push(Hub { feature, most_c });
        feature
    }

    /// Adds groups to the section until the model has `end` features.
    fn fill_section(&mut self, section: usize, end: usize, recipe: &Recipe, random: &mut Rng) {
        while self.model.features.len() < end {
            let mut members = Vec::new();
            for _ in 0..random.usize(2..=5) {
                if self.model.features.len() < end {
                    members.push(self.add_member(section, end, recipe, random));
                }
            }
            let kind = pick(
                random,
                &[
                    "optional",
                    "optional",
                    "optional",
                    "cardinality",
                    "cardinality",
                    "alternative",
                    "or",
                ],
            );
            let mut group = Group::new(kind, members);
            if kind == "cardinality" {
                group.max = random.usize(1..=2);
            }
            self.model.features[section].groups.push(group);
        }
    }

    fn add_member(
        &mut self,
        parent: usize,
        end: usize,
        recipe: &Recipe,
        random: &mut Rng,
    ) -> usize {
        let room = end - self.model.features.len();
        let may_nest = room > 20 && self.model.ancestors(parent).len() <= DEEPEST_SECTION;
        if !may_nest || random.u8(..6) > 0 {
            return self.add_part(parent, room.min(9), recipe, random);
        }
        // A section is a large decision, which the search must branch on.
        let section = self.add_feature(Some(parent), 16, random);
        self.fill_section(
            section,
            section + random.usize(10..=room / 2),
            recipe,
            random,
        );
        section
    }

    fn add_part(
        &mut self,
        parent: usize,
        most_features: usize,
        recipe: &Recipe,
        random: &mut Rng,
    ) -> usize {
        let root = self.model.features.len();
        let mix = Mix {
            has_cardinality: recipe.has_cardinality,
            ..Mix::default()
        };
        loop {
            let size = random.usize(1..=most_features);
            grow(&mut self.model, Some(parent), size, random, mix);
            if self.model.size(root) <= MOST_WAYS_OF_A_PART && !self.model.ways(root).is_empty() {
                break;
            }
            self.model.features.truncate(root);
        }
        for feature in &mut self.model.features[root..] {
            feature.tenths = self.numbers.draw(6, recipe.grain, random);
        }
        let mut constraints = Vec::new();
        for _ in 0..random.usize(..=2) {
            let condition = self.condition(root, recipe, random);
            constraints.push(Formula::binary(Formula::Name(root), "=>", condition));
        }
        self.model.constraints.extend_from_slice(&constraints);
        self.parts.push(Part { root, constraints });
        root
    }

    /// A formula over the hubs and the newest part, which starts at `root`.
    fn condition(&self, root: usize, recipe: &Recipe, random: &mut Rng) -> Formula {
        let own = root..self.model.features.len();
        let first = literal(random.usize(own.clone()), random);
        let second = match random.u8(..4) {
            0 if recipe.has_arithmetic => comparison(root, random),
            0 | 1 => literal(random.usize(own), random),
            _ => literal(self.hubs[random.usize(..self.hubs.len())].feature, random),
        };
        Formula::binary(first, pick(random, &["|", "=>", "=>", "<=>"]), second)
    }
}

/// The feature's name, or its negation.
pub fn literal(feature: usize, random: &mut Rng) -> Formula {
    let name = Formula::Name(feature);
    if random.bool() {
        name
    } else {
        Formula::Not(Box::new(name))
    }
}

fn comparison(root: usize, random: &mut Rng) -> Formula {
    let relation = pick(random, &RELATIONS);
    let (amount, bound) = match random.u8(..3) {
        0 => (Amount::Average(C, Some(root)), 1),
        _ => (Amount::Sum(C, Some(root)), random.i64(1..=6)),
    };
    Formula::Compare(
        Expression::Amount(amount),
        relation,
        Expression::Tenths(bound),
    )
}

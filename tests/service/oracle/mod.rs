//! A slow, obvious reading of a feature model that lists every configuration. It shares no code with the service.

pub mod arithmetic;
pub mod random;
pub mod request;

use arithmetic::{Expression, Fraction};
use serde_json::{Value, json};

/// Attributes count in tenths, so that the service has decimals to get right.
pub const ATTRIBUTES: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Default)]
pub struct Model {
    /// Depth first.
    pub features: Vec<Feature>,
    pub constraints: Vec<Formula>,
}

#[derive(Clone, Default)]
pub struct Feature {
    pub name: String,
    pub parent: Option<usize>,
    pub groups: Vec<Group>,
    pub cardinality: Option<(usize, usize)>,
    pub tenths: [Option<i64>; 3],
}

#[derive(Clone)]
pub struct Group {
    pub kind: &'static str,
    pub min: usize,
    pub max: usize,
    pub members: Vec<usize>,
}

#[derive(Clone)]
pub enum Formula {
    Name(usize),
    Not(Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    Compare(Expression, &'static str, Expression),
}

/// Each with its attribute.
#[derive(Clone, Copy)]
pub enum Amount {
    Sum(usize, Option<usize>),
    Average(usize, Option<usize>),
    Own(usize, usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub feature: usize,
    pub children: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub roots: Vec<Instance>,
    /// For each feature.
    pub counts: Vec<usize>,
    pub tenths: [i64; 3],
}

pub fn decimal(tenths: i64) -> Value {
    json!(tenths as f64 / 10.0)
}

fn everything(instances: &[Instance]) -> Vec<&Instance> {
    instances
        .iter()
        .flat_map(|instance| [vec![instance], everything(&instance.children)].concat())
        .collect()
}

fn product(left: &[Vec<Instance>], right: &[Vec<Instance>]) -> Vec<Vec<Instance>> {
    left.iter()
        .flat_map(|first| {
            right
                .iter()
                .map(move |second| [first.clone(), second.clone()].concat())
        })
        .collect()
}

impl Model {
    pub fn index(&self, name: &str) -> usize {
        self.features
            .iter()
            .position(|feature| feature.name == name)
            .unwrap()
    }

    pub fn names(&self, features: impl IntoIterator<Item = usize>) -> Vec<&str> {
        features
            .into_iter()
            .map(|feature| self.features[feature].name.as_str())
            .collect()
    }

    fn ancestors(&self, feature: usize) -> Vec<usize> {
        std::iter::successors(Some(feature), |&at| self.features[at].parent).collect()
    }

    fn range(&self, feature: usize) -> (usize, usize) {
        self.features[feature].cardinality.unwrap_or((1, 1))
    }

    /// At least the number of configurations, found without listing them.
    pub fn size(&self, feature: usize) -> f64 {
        let group = |group: &Group| match group.kind {
            "alternative" => group
                .members
                .iter()
                .map(|&member| self.size(member))
                .sum::<f64>()
                .max(1.0),
            _ => group
                .members
                .iter()
                .map(|&member| {
                    self.size(member)
                        + f64::from(group.kind != "mandatory" || self.range(member).0 == 0)
                })
                .product(),
        };
        let one: f64 = self.features[feature].groups.iter().map(group).product();
        (1..=self.range(feature).1.max(1))
            .map(|count| one.powi(count as i32))
            .sum()
    }

    /// Every way to select the feature at least once.
    fn ways(&self, feature: usize) -> Vec<Vec<Instance>> {
        let mut below = vec![Vec::new()];
        for group in &self.features[feature].groups {
            let ways: Vec<_> = group
                .members
                .iter()
                .map(|&member| self.ways(member))
                .collect();
            let mut options = Vec::new();
            for subset in 0..1usize << group.members.len() {
                let has = |at: usize| subset >> at & 1 == 1;
                let is_allowed = match group.kind {
                    "mandatory" => (0..group.members.len())
                        .all(|at| has(at) || self.range(group.members[at]).0 == 0),
                    _ => (group.min..=group.max).contains(&(subset.count_ones() as usize)),
                };
                if is_allowed {
                    options.extend(
                        (0..ways.len())
                            .filter(|&at| has(at))
                            .fold(vec![Vec::new()], |so_far, at| product(&so_far, &ways[at])),
                    );
                }
            }
            below = product(&below, &options);
        }
        let once: Vec<Vec<Instance>> = below
            .into_iter()
            .map(|children| vec![Instance { feature, children }])
            .collect();
        let (min, max) = self.range(feature);
        (min.max(1)..=max)
            .flat_map(|count| {
                (0..count).fold(vec![Vec::new()], |so_far, _| product(&so_far, &once))
            })
            .collect()
    }

    pub fn configuration(&self, roots: Vec<Instance>) -> Configuration {
        let (mut counts, mut tenths) = (vec![0; self.features.len()], [0; 3]);
        for instance in everything(&roots) {
            counts[instance.feature] += 1;
            (0..3).for_each(|at| {
                tenths[at] += self.features[instance.feature].tenths[at].unwrap_or(0)
            });
        }
        Configuration {
            roots,
            counts,
            tenths,
        }
    }

    /// Those that the tree allows, whatever the constraints say.
    pub fn tree_configurations(&self) -> Vec<Configuration> {
        self.ways(0)
            .into_iter()
            .map(|roots| self.configuration(roots))
            .collect()
    }

    pub fn configurations(&self) -> Vec<Configuration> {
        let is_valid = |configuration: &Configuration| {
            self.constraints
                .iter()
                .all(|formula| self.meets(formula, &configuration.roots))
        };
        self.tree_configurations()
            .into_iter()
            .filter(is_valid)
            .collect()
    }

    pub fn meets(&self, formula: &Formula, roots: &[Instance]) -> bool {
        let (named, all) = (self.named(formula), everything(roots));
        let contains_all = |scope: &usize| {
            self.range(*scope).1 > 1
                && named
                    .iter()
                    .all(|name| name.is_some_and(|name| self.ancestors(name).contains(scope)))
        };
        match (0..self.features.len())
            .rev()
            .filter(|_| !named.is_empty())
            .find(contains_all)
        {
            None => self.holds(formula, &all, &all),
            Some(scope) => all
                .iter()
                .filter(|at| at.feature == scope)
                .all(|&at| self.holds(formula, &everything(std::slice::from_ref(at)), &all)),
        }
    }

    /// What a scope must hold. `None` stands above the root.
    fn named(&self, formula: &Formula) -> Vec<Option<usize>> {
        let mentions = mentions(formula);
        let is_only = |feature: usize| mentions.iter().all(|other| other.0 == feature);
        let seen_from = |&(feature, is_own): &(usize, bool)| {
            let is_outside = is_own && is_only(feature) && self.range(feature).1 > 1;
            if is_outside {
                self.features[feature].parent
            } else {
                Some(feature)
            }
        };
        mentions.iter().map(seen_from).collect()
    }

    fn holds(&self, formula: &Formula, seen: &[&Instance], all: &[&Instance]) -> bool {
        match formula {
            Formula::Name(feature) => seen.iter().any(|instance| instance.feature == *feature),
            Formula::Not(inner) => !self.holds(inner, seen, all),
            Formula::Binary(sign, left, right) => {
                match (
                    *sign,
                    self.holds(left, seen, all),
                    self.holds(right, seen, all),
                ) {
                    ("&", left, right) => left && right,
                    ("|", left, right) => left || right,
                    ("=>", left, right) => !left || right,
                    (_, left, right) => left == right,
                }
            }
            Formula::Compare(left, relation, right) => {
                let amount = |amount| self.amount(amount, seen, all);
                let sides = left.value(&amount).zip(right.value(&amount));
                sides.is_some_and(|(left, right)| left.is(relation, right))
            }
        }
    }

    /// `None` is an average of nothing.
    fn amount(&self, amount: Amount, seen: &[&Instance], all: &[&Instance]) -> Option<Fraction> {
        let (attribute, counted): (usize, Vec<&&Instance>) = match amount {
            Amount::Sum(attribute, None) | Amount::Average(attribute, None) => {
                (attribute, all.iter().collect())
            }
            Amount::Own(attribute, owner) => (
                attribute,
                seen.iter().filter(|at| at.feature == owner).collect(),
            ),
            Amount::Sum(attribute, Some(root)) | Amount::Average(attribute, Some(root)) => (
                attribute,
                seen.iter()
                    .filter(|at| self.ancestors(at.feature).contains(&root))
                    .collect(),
            ),
        };
        let values: Vec<i64> = counted
            .iter()
            .filter_map(|at| self.features[at.feature].tenths[attribute])
            .collect();
        let divisor = if matches!(amount, Amount::Average(..)) {
            values.len() as i128
        } else {
            1
        };
        Fraction::new(values.iter().sum::<i64>().into(), 10 * divisor)
    }

    pub fn is_repeated(&self, feature: usize) -> bool {
        self.ancestors(feature)
            .into_iter()
            .any(|at| self.range(at).1 > 1)
    }

    pub fn spell(&self, formula: &Formula) -> String {
        let name = |feature: usize| {
            format!(
                "\"{}\"",
                self.features[feature]
                    .name
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
            )
        };
        match formula {
            Formula::Name(feature) => name(*feature),
            Formula::Not(inner) => format!("!{}", self.spell(inner)),
            Formula::Binary(sign, left, right) => {
                format!("({} {sign} {})", self.spell(left), self.spell(right))
            }
            Formula::Compare(left, relation, right) => {
                let over = |root: Option<usize>| {
                    root.map_or_else(String::new, |root| format!(", {}", name(root)))
                };
                let amount = |amount| match amount {
                    Amount::Sum(attribute, root) => {
                        format!("sum({}{})", ATTRIBUTES[attribute], over(root))
                    }
                    Amount::Average(attribute, root) => {
                        format!("avg({}{})", ATTRIBUTES[attribute], over(root))
                    }
                    Amount::Own(attribute, owner) => {
                        format!("{}.{}", name(owner), ATTRIBUTES[attribute])
                    }
                };
                format!(
                    "({} {relation} {})",
                    left.spell(&amount),
                    right.spell(&amount)
                )
            }
        }
    }

    pub fn to_json(&self) -> Value {
        json!({"root": self.feature_json(0), "constraints": self.constraints.iter().map(|formula| self.spell(formula)).collect::<Vec<_>>()})
    }

    fn feature_json(&self, index: usize) -> Value {
        let feature = &self.features[index];
        let group = |group: &Group| {
            let mut json = json!({"kind": group.kind, "features": group.members.iter().map(|&member| self.feature_json(member)).collect::<Vec<_>>()});
            if group.kind == "cardinality" {
                (json["min"], json["max"]) = (json!(group.min), json!(group.max));
            }
            json
        };
        json!({
            "name": feature.name,
            "groups": feature.groups.iter().map(group).collect::<Vec<_>>(),
            "attributes": ATTRIBUTES.iter().zip(feature.tenths).map(|(name, tenths)| (*name, json!(tenths.map(decimal)))).collect::<Value>(),
            "cardinality": feature.cardinality.map(|(min, max)| json!({"min": min, "max": max})),
        })
    }

    /// The configuration as an answer tells it: `selected`, `counts` and `instances`.
    pub fn selection_json(&self, configuration: &Configuration) -> Value {
        let mut json = self.instances_json(&configuration.roots);
        let repeated = self
            .features
            .iter()
            .zip(&configuration.counts)
            .filter(|(_, count)| **count > 1);
        json["counts"] = repeated
            .map(|(feature, count)| (feature.name.as_str(), json!(count)))
            .collect();
        json
    }

    fn instances_json(&self, instances: &[Instance]) -> Value {
        let all = everything(instances);
        let selected = self.names(
            (0..self.features.len()).filter(|&feature| all.iter().any(|at| at.feature == feature)),
        );
        let (mut lists, mut pending) = (
            serde_json::Map::new(),
            instances.iter().rev().collect::<Vec<_>>(),
        );
        while let Some(instance) = pending.pop() {
            let feature = &self.features[instance.feature];
            if feature.cardinality.is_some() {
                lists
                    .entry(&feature.name)
                    .or_insert(json!([]))
                    .as_array_mut()
                    .unwrap()
                    .push(self.instances_json(&instance.children));
            } else {
                pending.extend(instance.children.iter().rev());
            }
        }
        json!({"selected": selected, "instances": lists})
    }

    /// Reads the tree of an uploaded model with no constraints or cardinalities. Whole values are kept as they are.
    pub fn from_json(root: &Value, attributes: [&str; 3]) -> Model {
        fn add(
            model: &mut Model,
            json: &Value,
            parent: Option<usize>,
            attributes: [&str; 3],
        ) -> usize {
            let (index, name) = (
                model.features.len(),
                json["name"].as_str().unwrap().to_owned(),
            );
            model.features.push(Feature {
                name,
                parent,
                tenths: attributes.map(|name| json["attributes"][name].as_i64()),
                ..Feature::default()
            });
            for group in json["groups"].as_array().into_iter().flatten() {
                let members = group["features"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|member| add(model, member, Some(index), attributes))
                    .collect();
                model.features[index]
                    .groups
                    .push(Group::new(group["kind"].as_str().unwrap(), members));
            }
            index
        }
        let mut model = Model::default();
        add(&mut model, root, None, attributes);
        model
    }
}

impl Group {
    pub fn new(kind: &str, members: Vec<usize>) -> Group {
        let size = members.len();
        let kinds = [
            ("mandatory", size, size),
            ("optional", 0, size),
            ("alternative", 1, 1),
            ("or", 1, size),
            ("cardinality", 0, size),
        ];
        let (kind, min, max) = kinds.into_iter().find(|(name, ..)| *name == kind).unwrap();
        Group {
            kind,
            min,
            max,
            members,
        }
    }
}

/// Each feature named, and whether it is as `A.cost`.
fn mentions(formula: &Formula) -> Vec<(usize, bool)> {
    match formula {
        Formula::Name(feature) => vec![(*feature, false)],
        Formula::Not(inner) => mentions(inner),
        Formula::Binary(_, left, right) => [mentions(left), mentions(right)].concat(),
        Formula::Compare(left, _, right) => {
            let mention = |amount| match amount {
                Amount::Own(_, owner) => Some((owner, true)),
                Amount::Sum(_, root) | Amount::Average(_, root) => root.map(|root| (root, false)),
            };
            [left.amounts(), right.amounts()]
                .concat()
                .into_iter()
                .filter_map(mention)
                .collect()
        }
    }
}

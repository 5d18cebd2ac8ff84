//! A slow, obvious reading of a feature model. It shares no code with the service.
//!
//! `tree` lists a small model's configurations, `formula` and `catalogue` judge them, and `json` speaks to the
//! service. `question` ranks them by a request's preferences. `knapsack` solves the models of `large`, which have too
//! many configurations to list.

pub mod arithmetic;
pub mod basket;
pub mod catalogue;
mod formula;
mod json;
pub mod knapsack;
pub mod large;
pub mod question;
pub mod random;
pub mod random_catalogue;
pub mod request;
mod tree;

use catalogue::{Amounts, Catalogue, Range, times};
pub use formula::{Amount, Formula};
pub use json::{decimal, hundredths, tenths};

/// Attributes count in tenths, so that the service has decimals to get right.
pub const ATTRIBUTES: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Default)]
pub struct Model {
    /// Depth first.
    pub features: Vec<Feature>,
    pub constraints: Vec<Formula>,
    pub catalogue: Catalogue,
}

#[derive(Clone, Default)]
pub struct Feature {
    pub name: String,
    pub parent: Option<usize>,
    pub groups: Vec<Group>,
    pub cardinality: Option<(usize, usize)>,
    pub tenths: Amounts,
    pub range: Option<Range>,
    pub per_unit: Amounts,
    pub is_default: bool,
    /// In tenths. Only a default with a range may have one.
    pub default_value: Option<i64>,
}

#[derive(Clone)]
pub struct Group {
    pub kind: &'static str,
    pub min: usize,
    pub max: usize,
    pub members: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub feature: usize,
    /// In tenths, if the feature has a range.
    pub value: Option<i64>,
    pub children: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub roots: Vec<Instance>,
    /// For each feature.
    pub counts: Vec<usize>,
    pub values: Vec<Option<i64>>,
    pub tenths: [i64; 3],
}

/// The instances and all below them, depth first.
fn everything(instances: &[Instance]) -> Vec<&Instance> {
    let mut all = Vec::new();
    for instance in instances {
        all.push(instance);
        all.extend(everything(&instance.children));
    }
    all
}

impl Group {
    /// A group of the kind `cardinality` starts with the widest bounds.
    pub fn new(kind: &str, members: Vec<usize>) -> Group {
        let size = members.len();
        let (kind, bounds) = match kind {
            "mandatory" => ("mandatory", size..=size),
            "optional" => ("optional", 0..=size),
            "alternative" => ("alternative", 1..=1),
            "or" => ("or", 1..=size),
            "cardinality" => ("cardinality", 0..=size),
            _ => panic!("there is no group of the kind {kind}"),
        };
        Group {
            kind,
            min: *bounds.start(),
            max: *bounds.end(),
            members,
        }
    }
}

impl Model {
    pub fn names(&self, features: impl IntoIterator<Item = usize>) -> Vec<&str> {
        features
            .into_iter()
            .map(|feature| self.features[feature].name.as_str())
            .collect()
    }

    /// The feature itself comes first.
    fn ancestors(&self, feature: usize) -> Vec<usize> {
        std::iter::successors(Some(feature), |&at| self.features[at].parent).collect()
    }

    fn is_within(&self, feature: usize, root: usize) -> bool {
        self.ancestors(feature).contains(&root)
    }

    /// How many instances one parent may have.
    fn cardinality(&self, feature: usize) -> std::ops::RangeInclusive<usize> {
        let (min, max) = self.features[feature].cardinality.unwrap_or((1, 1));
        min..=max
    }

    fn repeats(&self, feature: usize) -> bool {
        *self.cardinality(feature).end() > 1
    }

    /// Whether it or an ancestor repeats.
    pub fn is_repeated(&self, feature: usize) -> bool {
        self.ancestors(feature)
            .into_iter()
            .any(|at| self.repeats(at))
    }

    fn has_no_cardinality(&self, feature: usize) -> bool {
        let mut above = self.ancestors(feature).into_iter();
        above.all(|at| self.features[at].cardinality.is_none())
    }

    /// What the instance itself adds to the attribute, if it has it.
    fn own_tenths(&self, instance: &Instance, attribute: usize) -> Option<i64> {
        let feature = &self.features[instance.feature];
        let fixed = feature.tenths[attribute];
        match feature.per_unit[attribute].zip(instance.value) {
            Some((per_unit, value)) => Some(fixed.unwrap_or(0) + times(per_unit, value)),
            None => fixed,
        }
    }

    pub fn configuration(&self, roots: Vec<Instance>) -> Configuration {
        let mut counts = vec![0; self.features.len()];
        let mut values = vec![None; self.features.len()];
        let mut tenths = self.adjusted_by(&roots);
        for instance in everything(&roots) {
            counts[instance.feature] += 1;
            values[instance.feature] = instance.value;
            for (attribute, total) in tenths.iter_mut().enumerate() {
                *total += self.own_tenths(instance, attribute).unwrap_or(0);
            }
        }
        Configuration {
            roots,
            counts,
            values,
            tenths,
        }
    }

    /// Every valid configuration.
    pub fn configurations(&self) -> Vec<Configuration> {
        let mut all = self.tree_configurations();
        all.retain(|configuration| self.keeps_the_rules(configuration));
        all
    }

    pub fn is_valid(&self, configuration: &Configuration) -> bool {
        let roots = &configuration.roots;
        !roots.is_empty() && self.tree_allows(0, roots) && self.keeps_the_rules(configuration)
    }

    fn keeps_the_rules(&self, configuration: &Configuration) -> bool {
        self.unavailable_in(configuration) == 0
            && self.meets_all(&self.constraints, &configuration.roots)
            && self.complaints(&configuration.roots).is_empty()
    }
}

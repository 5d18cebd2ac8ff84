//! A slow, obvious reading of a feature model. It shares no code with the service.
//!
//! `tree` lists a small model's configurations, `formula` judges them, and `json` speaks to the service. `knapsack`
//! solves the models of `large`, which have too many configurations to list.

pub mod arithmetic;
mod formula;
mod json;
pub mod knapsack;
pub mod large;
pub mod random;
pub mod request;
mod tree;

pub use formula::{Amount, Formula};
pub use json::{decimal, tenths};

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

    pub fn configuration(&self, roots: Vec<Instance>) -> Configuration {
        let mut counts = vec![0; self.features.len()];
        let mut tenths = [0; 3];
        for instance in everything(&roots) {
            counts[instance.feature] += 1;
            for (total, own) in tenths
                .iter_mut()
                .zip(self.features[instance.feature].tenths)
            {
                *total += own.unwrap_or(0);
            }
        }
        Configuration {
            roots,
            counts,
            tenths,
        }
    }

    /// Every valid configuration.
    pub fn configurations(&self) -> Vec<Configuration> {
        let mut all = self.tree_configurations();
        all.retain(|configuration| self.meets_all(&self.constraints, &configuration.roots));
        all
    }

    pub fn is_valid(&self, configuration: &Configuration) -> bool {
        let roots = &configuration.roots;
        !roots.is_empty() && self.tree_allows(0, roots) && self.meets_all(&self.constraints, roots)
    }
}

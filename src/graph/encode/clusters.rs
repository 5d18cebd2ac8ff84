//! Groups the values that are compared with each other, and lines up their digits for the compiler.
//!
//! Once it is decided which comparisons hold and which adjustments apply, the digits can be read side by side from the
//! highest down, with only a few states between one and the next.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::Encoding;
use crate::graph::amounts::Numeral;
use crate::graph::sat::{Lit, Var};
use crate::graph::slots::Slots;
use crate::model::{FeatureId, IdRange};

/// A comparison of values that has become gates.
#[derive(Debug)]
pub struct Compared {
    /// What one step of each value weighs in it.
    pub steps: BTreeMap<FeatureId, f64>,
    pub gates: IdRange<Var>,
    pub outcome: Var,
    /// Those that are no part of a value.
    pub other_terms: Vec<Var>,
}

/// Where a variable stands in its cluster. The highest rank is decided first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub cluster: usize,
    rank: usize,
}

/// For the digits that are lined up, and the variables that follow from them.
pub type Places = FxHashMap<Var, Place>;

/// Values that comparisons connect.
#[derive(Default)]
struct Cluster<'a> {
    /// What one step of each value weighs, on a common scale.
    steps: BTreeMap<FeatureId, f64>,
    comparisons: Vec<&'a Compared>,
    /// The marks of the adjustments for each unit of the values.
    products: Vec<&'a Numeral>,
}

impl Encoding {
    /// `fixed` holds in every solution.
    pub fn places(&self, slots: &Slots, fixed: &[Lit]) -> Places {
        let mut places = Places::default();
        if self.compared.is_empty() {
            return places;
        }
        let fixed: FxHashSet<Var> = fixed.iter().map(|lit| lit.variable()).collect();
        for (cluster, members) in clusters(&self.compared, slots).iter().enumerate() {
            if members.doublings(&fixed) > members.longest_digits(slots) {
                continue;
            }
            let conditions = members.conditions();
            let variables = members.lined_up(self, slots).into_iter();
            let inner = variables.filter(|variable| !conditions.contains(variable));
            places.extend(
                inner
                    .enumerate()
                    .map(|(rank, variable)| (variable, Place { cluster, rank })),
            );
        }
        places
    }
}

fn clusters<'a>(compared: &'a [Compared], slots: &'a Slots) -> Vec<Cluster<'a>> {
    let mut uses: BTreeMap<FeatureId, Vec<usize>> = BTreeMap::new();
    for (index, comparison) in compared.iter().enumerate() {
        for &feature in comparison.steps.keys() {
            uses.entry(feature).or_default().push(index);
        }
    }
    let mut products: BTreeMap<FeatureId, Vec<&Numeral>> = BTreeMap::new();
    for numeral in slots
        .catalogue
        .adjustments
        .iter()
        .flat_map(|marks| &marks.per_unit)
    {
        products.entry(numeral.feature).or_default().push(numeral);
    }
    let mut is_taken = vec![false; compared.len()];
    let mut clusters = Vec::new();
    while let Some(&first) = uses.keys().next() {
        let mut cluster = Cluster::default();
        let mut pending = vec![(first, 1.0)];
        while let Some((feature, step)) = pending.pop() {
            let Some(own_uses) = uses.remove(&feature) else {
                continue;
            };
            cluster.steps.insert(feature, step);
            cluster
                .products
                .extend(products.get(&feature).into_iter().flatten());
            for index in own_uses {
                if !std::mem::replace(&mut is_taken[index], true) {
                    let comparison = &compared[index];
                    let scale = step / comparison.steps[&feature];
                    let steps = comparison.steps.iter();
                    pending.extend(steps.map(|(&other, step)| (other, step * scale)));
                    cluster.comparisons.push(comparison);
                }
            }
        }
        clusters.push(cluster);
    }
    clusters
}

impl Cluster<'_> {
    /// What must be decided before the digits.
    fn conditions(&self) -> BTreeSet<Var> {
        let comparisons = self.comparisons.iter();
        comparisons
            .flat_map(|one| one.other_terms.iter().chain([&one.outcome]))
            .copied()
            .collect()
    }

    /// About how often the states double when the digits are lined up: once for each condition and each adjustment.
    ///
    /// A chain such as `A <= B`, `B <= C` falls apart wherever two digits differ, so its links count half.
    fn doublings(&self, fixed: &FxHashSet<Var>) -> usize {
        let joining = self.comparisons.iter().filter(|one| one.steps.len() > 1);
        let mut partners: BTreeMap<FeatureId, usize> = BTreeMap::new();
        for comparison in joining.clone() {
            for &feature in comparison.steps.keys() {
                *partners.entry(feature).or_default() += comparison.steps.len() - 1;
            }
        }
        let links = joining.filter(|one| {
            fixed.contains(&one.outcome) && one.steps.keys().all(|feature| partners[feature] <= 2)
        });
        let links: BTreeSet<Var> = links.map(|link| link.outcome).collect();
        self.conditions().len() - links.len() / 2 + self.products.len()
    }

    /// The digits of the two longest values. The states double as often when the compiler goes value by value.
    fn longest_digits(&self, slots: &Slots) -> usize {
        let length = |feature| slots.catalogue.values[feature].digits.len();
        let mut lengths: Vec<usize> = self.steps.keys().map(length).collect();
        lengths.sort_unstable();
        lengths.iter().rev().take(2).sum()
    }

    /// The gates and the products, which never need a decision, and then the digits from the lightest up.
    fn lined_up(&self, encoding: &Encoding, slots: &Slots) -> Vec<Var> {
        let mut digits = Vec::new();
        // A comparison reads digits of equal weight in the order of their features.
        for (feature, step) in self.steps.iter().rev() {
            let own = slots.catalogue.values[feature].weighted_digits();
            digits.extend(own.map(|(digit, steps)| (digit, step * f64::from(steps))));
        }
        digits.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let products = self
            .products
            .iter()
            .flat_map(|numeral| numeral.digits.clone());
        let marks = products.chain(digits.into_iter().map(|(digit, _)| digit));
        let marked = marks.filter_map(|mark| encoding.catalogue_variables.get(&mark).copied());
        let gates = self
            .comparisons
            .iter()
            .flat_map(|comparison| comparison.gates.clone());
        gates.chain(marked).collect()
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use serde_json::{Value, json};

    use crate::graph::testing::read_model;
    use crate::graph::{Focus, Graph, Meter, Slots, compile};
    use crate::model::Caps;

    /// The quantities Q0, Q1 and so on, from 0 to `most`, compiled whole.
    fn graph(count: usize, most: u64, constraints: &[String], adjustments: &[Value]) -> Graph {
        let quantity = |at| json!({"name": format!("Q{at}"), "range": {"min": 0, "max": most}});
        let features = Vec::from_iter((0..count).map(quantity));
        let root = json!({"name": "R", "groups": [{"kind": "mandatory", "features": features}]});
        let text = json!({"root": root, "constraints": constraints, "adjustments": adjustments});
        let model = read_model(&text.to_string());
        let slots = Slots::new(&model);
        let compiled = compile(
            &model,
            &slots,
            &Caps::DEFAULT,
            &Focus::default(),
            &Meter::default(),
        );
        let compiled = compiled.unwrap().unwrap();
        assert!(compiled.remainder.is_none() && compiled.rows.is_empty());
        compiled.graph
    }

    fn count(graph: &Graph) -> BigUint {
        let shape = &graph.shape;
        shape.count_paths(&shape.for_each_choice(true), &Meter::default())
    }

    #[test]
    fn compared_values_with_volume_prices_take_a_few_nodes_a_digit() {
        for most in [100u64, 1_000, 10_000, 100_000] {
            let offers = ["Q0", "Q1"].map(|name| {
                let when = format!("{name} >= {}", most * 3 / 5);
                json!({"name": format!("Many {name}"), "when": when, "per_unit": {name: {"price": -1}}})
            });
            let graph = graph(2, most, &["Q0 <= Q1".to_owned()], &offers);
            assert_eq!(count(&graph), ((most + 1) * (most + 2) / 2).into());
            let nodes = graph.shape.node_count();
            assert!(nodes < 40 * most.ilog2() as usize, "{nodes} for {most}");
        }
    }

    #[test]
    fn digits_are_lined_up_by_what_they_weigh() {
        let graph = graph(2, 100_000, &["1024 * Q1 <= Q0".to_owned()], &[]);
        let pairs: u64 = (0..=100_000).map(|value| value / 1024 + 1).sum();
        assert_eq!(count(&graph), pairs.into());
        let nodes = graph.shape.node_count();
        assert!(nodes < 200, "{nodes}");
    }

    #[test]
    fn a_chain_and_a_star_of_twenty_values_compile_whole() {
        let chain = Vec::from_iter((1..20).map(|at| format!("Q{} <= Q{at}", at - 1)));
        let multisets = (1..=20u32).fold(BigUint::from(1u8), |ways, at| ways * (100 + at) / at);
        assert_eq!(count(&graph(20, 100, &chain, &[])), multisets);

        let star = Vec::from_iter((1..20).map(|at| format!("Q{at} <= Q0")));
        let below_each_value = (1..=101u32).map(|ways| BigUint::from(ways).pow(19));
        assert_eq!(count(&graph(20, 100, &star, &[])), below_each_value.sum());
    }
}

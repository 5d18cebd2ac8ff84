//! The model's rules as an explanation names them, and which of them an encoding holds.

use serde::{Deserialize, Serialize};

use crate::graph::tuning::LARGEST_LATTICE;
use crate::model::{AdjustmentId, Bounds, ConstraintId, FeatureId, Group, GroupId, Model, TableId};

/// A rule of the model that an explanation can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Rule {
    Constraint(ConstraintId),
    Group(GroupId),
    /// The feature must be selected with its parent.
    Mandatory(FeatureId),
    /// The feature's own cardinality.
    Instances(FeatureId),
    Table(TableId),
    Unavailable(FeatureId),
    /// The values that the feature can take. Every encoding holds it.
    Range(FeatureId),
    /// Defines an adjustment's marks. It rules nothing out, so every encoding holds it.
    Adjustment(AdjustmentId),
    /// What simplifying has left of a gate's definition. Explanations use clauses that are not simplified.
    Derived,
}

impl Rule {
    /// Whether a clause of this rule is neither part of the tree nor a gate's definition.
    pub fn is_constraint(rule: Option<Rule>) -> bool {
        matches!(
            rule,
            Some(Rule::Constraint(_) | Rule::Table(_) | Rule::Adjustment(_) | Rule::Derived)
        )
    }
}

#[derive(Clone, Copy, Default)]
pub enum Spelt<'a> {
    #[default]
    None,
    /// In order.
    These(&'a [Rule]),
    All,
}

/// How an encoding departs from the plain one of the whole model.
#[derive(Clone, Copy, Default)]
pub struct Focus<'a> {
    /// Features that must have variables.
    pub features: &'a [FeatureId],
    /// Gives each mandatory feature a variable of its own, so that the rule can be named, and each value its variables.
    pub names_every_rule: bool,
    /// If set, all other rules are left out. In order.
    pub only: Option<&'a [Rule]>,
    /// Rules that are left out. In order.
    pub omitted: &'a [Rule],
    /// The tables that become clauses, where the compiler could not finish them as relations.
    pub spelt: Spelt<'a>,
    /// Leaves it to the caller to cut the unavailable features from the graph.
    pub ignores_availability: bool,
    /// The clauses are to be simplified, which splits the long ones better than the encoder can.
    pub simplifies: bool,
}

impl Focus<'_> {
    pub fn keeps(&self, rule: Rule) -> bool {
        let is_in = |rules: &[Rule]| rules.binary_search(&rule).is_ok();
        self.only.is_none_or(is_in) && !is_in(self.omitted)
    }

    /// Whether a table must be clauses. A SAT solver is what names rules, and it takes nothing else.
    pub fn spells(&self, rule: Rule) -> bool {
        match self.spelt {
            Spelt::These(rules) if rules.binary_search(&rule).is_ok() => true,
            Spelt::All => true,
            _ => self.names_every_rule,
        }
    }

    /// The bounds that the graph holds. Those of a huge group are left to a row.
    pub fn bounds(&self, id: GroupId, group: &Group) -> Bounds {
        let is_held = self.keeps(Rule::Group(id)) && !is_huge(group);
        if is_held {
            group.bounds()
        } else {
            Bounds {
                min: 0,
                max: group.members.len() as u32,
            }
        }
    }

    pub fn requires(&self, model: &Model, group: &Group, member: FeatureId) -> bool {
        model.is_required(group, member) && self.keeps(Rule::Mandatory(member))
    }
}

/// Whether counting the group's members would take too many nodes: one for each member and each count that matters.
pub fn is_huge(group: &Group) -> bool {
    let size = group.members.len();
    let min = group.bounds().min as usize;
    let max = group.bounds().max as usize;
    let counts = (if max >= size { min } else { max }).min(size.saturating_sub(min) + 1);
    min <= max && size * counts > LARGEST_LATTICE
}

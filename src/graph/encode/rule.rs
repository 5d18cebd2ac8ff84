//! The model's rules as an explanation names them, and which of them an encoding holds.

use serde::{Deserialize, Serialize};

use crate::graph::tuning::LARGEST_LATTICE;
use crate::model::{Bounds, ConstraintId, FeatureId, Group, GroupId, Model};

/// A rule of the model that an explanation can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Rule {
    Constraint(ConstraintId),
    Group(GroupId),
    /// The feature must be selected with its parent.
    Mandatory(FeatureId),
    /// The feature's own cardinality.
    Instances(FeatureId),
}

/// How an encoding departs from the plain one of the whole model.
#[derive(Clone, Copy, Default)]
pub struct Focus<'a> {
    /// Features that must have variables.
    pub features: &'a [FeatureId],
    /// Gives each mandatory feature a variable of its own, so that the rule can be named.
    pub names_every_rule: bool,
    /// If set, all other constraints, group bounds and mandatory features are left out. In order.
    pub only: Option<&'a [Rule]>,
}

impl Focus<'_> {
    pub fn keeps(&self, rule: Rule) -> bool {
        self.only
            .is_none_or(|rules| rules.binary_search(&rule).is_ok())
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

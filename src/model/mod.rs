//! The feature model: its tree, constraints and attributes, and the check of a configuration against it.

mod attributes;
mod caps;
mod check;
mod configuration;
mod decimal;
mod draft;
mod error;
mod formula;
mod gaps;
mod linear;
mod lists;
mod spell;
mod stop;
mod suggest;

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

pub use attributes::Attributes;
pub use caps::Caps;
pub use check::{Violation, violations};
pub use configuration::Configuration;
pub use decimal::Decimal;
pub use draft::Draft;
pub use error::{Code, Error, Place, Result, Warning};
pub use formula::{Aggregate, Constraint, Op, Relation, Span};
pub use linear::{Comparison, Form, comparisons};
pub use lists::Lists;
pub use spell::{quoted, spell, spell_name};
pub use stop::Stop;
pub use suggest::{hint, listed, shown};

/// Stands for "no index" in the flat arrays.
pub const NONE: u32 = u32::MAX;

/// A feature model. Features are numbered in the file's order, depth first, so the root is 0.
#[derive(Debug)]
pub struct Model {
    pub name: Option<String>,
    pub names: IndexSet<Box<str>>,
    pub features: Vec<Feature>,
    /// Ordered by parent, then as in the file.
    pub groups: Vec<Group>,
    pub constraints: Vec<Constraint>,
    pub attributes: Attributes,
    pub units: IndexMap<String, String>,
}

#[derive(Debug)]
pub struct Feature {
    pub parent: u32,
    /// One past the last feature of the subtree.
    pub end: u32,
    pub groups: Range<u32>,
    pub cardinality: Option<Bounds>,
    /// The innermost repeated feature among this one and its ancestors.
    pub repeated_in: u32,
    pub display: Option<Box<Display>>,
}

/// An inclusive range of counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub min: u32,
    pub max: u32,
}

/// What a configurator shows of a feature. None of it affects an answer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Display {
    pub label: Option<String>,
    pub description: Option<String>,
    pub is_abstract: bool,
    pub hidden: bool,
    /// The attributes that are not numbers, each as JSON text.
    pub extras: IndexMap<String, String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    pub parent: u32,
    pub kind: GroupKind,
    pub members: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum GroupKind {
    Mandatory,
    Optional,
    Alternative,
    Or,
    Cardinality(Bounds),
}

impl GroupKind {
    /// The kinds that have a keyword, which is the same in UVL and in our JSON.
    pub const NAMED: [(&str, GroupKind); 4] = [
        ("mandatory", GroupKind::Mandatory),
        ("optional", GroupKind::Optional),
        ("alternative", GroupKind::Alternative),
        ("or", GroupKind::Or),
    ];

    pub fn named(keyword: &str) -> Option<GroupKind> {
        Self::NAMED
            .iter()
            .find(|(name, _)| *name == keyword)
            .map(|(_, kind)| *kind)
    }

    pub fn keyword(self) -> &'static str {
        Self::NAMED
            .iter()
            .find(|(_, kind)| *kind == self)
            .map_or("cardinality", |(name, _)| name)
    }
}

impl Group {
    /// How many members may be selected together. A mandatory group's rule is per member: see [`Model::is_required`].
    pub fn bounds(&self) -> Bounds {
        let size = self.members.len() as u32;
        match self.kind {
            GroupKind::Mandatory | GroupKind::Optional => Bounds { min: 0, max: size },
            GroupKind::Alternative => Bounds { min: 1, max: 1 },
            GroupKind::Or => Bounds { min: 1, max: size },
            GroupKind::Cardinality(Bounds { min, max }) => Bounds {
                min,
                max: max.min(size),
            },
        }
    }
}

impl Feature {
    /// How many instances the feature has under one instance of its parent, if it has any.
    pub fn instances(&self) -> Bounds {
        self.cardinality.unwrap_or(Bounds { min: 1, max: 1 })
    }
}

impl Model {
    /// Links the parts into a model. Each group must list its members in depth-first order.
    pub fn assemble(
        names: IndexSet<Box<str>>,
        own: Vec<(Option<Bounds>, Option<Box<Display>>)>,
        mut groups: Vec<Group>,
    ) -> Model {
        let unlinked = |(index, (cardinality, display))| Feature {
            parent: NONE,
            end: index as u32 + 1,
            groups: 0..0,
            cardinality,
            repeated_in: NONE,
            display,
        };
        let mut features: Vec<Feature> = own.into_iter().enumerate().map(unlinked).collect();
        groups.sort_by_key(|group| group.parent);
        for (index, group) in (0..).zip(&groups) {
            let range = &mut features[group.parent as usize].groups;
            *range = if range.end == 0 { index } else { range.start }..index + 1;
            group
                .members
                .iter()
                .for_each(|&member| features[member as usize].parent = group.parent);
        }
        for index in (1..features.len()).rev() {
            let (parent, end) = (features[index].parent as usize, features[index].end);
            features[parent].end = features[parent].end.max(end);
        }
        for index in 0..features.len() {
            let above = features
                .get(features[index].parent as usize)
                .map_or(NONE, |parent| parent.repeated_in);
            features[index].repeated_in = if features[index].instances().max > 1 {
                index as u32
            } else {
                above
            };
        }
        let (attributes, units) = Default::default();
        Model {
            name: None,
            names,
            features,
            groups,
            constraints: Vec::new(),
            attributes,
            units,
        }
    }

    pub fn name_of(&self, feature: u32) -> &str {
        &self.names[feature as usize]
    }

    pub fn feature(&self, feature: u32) -> &Feature {
        &self.features[feature as usize]
    }

    /// The feature of this name, or an `unknown_feature` error.
    pub fn find(&self, name: &str) -> Result<u32> {
        find_feature(&self.names, name)
    }

    /// The features' names for a message: `"A", "B" and "C"`.
    pub fn listed(&self, features: &[u32]) -> String {
        listed(features.iter().map(|&feature| self.name_of(feature)))
    }

    /// Whether the feature has this attribute as something other than a number.
    pub fn has_extra(&self, feature: u32, attribute: &str) -> bool {
        self.feature(feature)
            .display
            .as_ref()
            .is_some_and(|display| display.extras.contains_key(attribute))
    }

    pub fn groups_of(&self, feature: u32) -> &[Group] {
        let range = &self.feature(feature).groups;
        &self.groups[range.start as usize..range.end as usize]
    }

    /// Whether `member` must be selected whenever the group's parent is. A mandatory `[0..n]` need not be.
    pub fn is_required(&self, group: &Group, member: u32) -> bool {
        group.kind == GroupKind::Mandatory && self.feature(member).instances().min > 0
    }

    pub fn is_within(&self, feature: u32, ancestor: u32) -> bool {
        (ancestor..self.feature(ancestor).end).contains(&feature)
    }

    /// Whether a configuration can hold the feature more than once.
    pub fn is_repeated(&self, feature: u32) -> bool {
        self.feature(feature).repeated_in != NONE
    }

    /// For each feature, the most instances that a configuration can hold.
    pub fn most_instances(&self) -> Vec<u64> {
        let mut most: Vec<u64> = Vec::with_capacity(self.features.len());
        for feature in &self.features {
            let above = most.get(feature.parent as usize).copied().unwrap_or(1);
            most.push(above.saturating_mul(feature.instances().max.max(1).into()));
        }
        most
    }
}

fn find_feature(names: &IndexSet<Box<str>>, name: &str) -> Result<u32> {
    names
        .get_index_of(name)
        .map(|index| index as u32)
        .ok_or_else(|| {
            let hint = hint(name, names.iter().map(|name| &**name));
            Error::new(
                Code::UnknownFeature,
                format!("there is no feature {}{hint}", shown(name)),
            )
        })
}

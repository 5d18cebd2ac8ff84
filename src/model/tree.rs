//! The parts of a model's tree: features and their groups.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{FeatureId, GroupId, IdRange};

#[derive(Clone, Debug)]
pub struct Feature {
    /// `None` for the root.
    pub parent: Option<FeatureId>,
    /// One past the last feature of the subtree.
    pub end: FeatureId,
    pub groups: IdRange<GroupId>,
    pub cardinality: Option<Bounds>,
    /// The innermost repeated feature among this one and its ancestors.
    pub repeated_in: Option<FeatureId>,
    pub display: Option<Box<Display>>,
}

/// What a feature says of itself, before it is linked into a tree.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct UnlinkedFeature {
    pub cardinality: Option<Bounds>,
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
    pub parent: FeatureId,
    pub kind: GroupKind,
    pub members: Vec<FeatureId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum GroupKind {
    Mandatory,
    Optional,
    Alternative,
    Or,
    Cardinality(Bounds),
}

impl Bounds {
    pub fn contains(self, count: u32) -> bool {
        self.min <= count && count <= self.max
    }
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
    /// How many members may be selected together. A mandatory group's rule is for each member: see
    /// [`Model::is_required`](super::Model::is_required).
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

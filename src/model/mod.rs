//! The feature model: its tree, constraints and attributes, and the check of a configuration against it.

mod attributes;
mod caps;
mod catalogue;
mod check;
mod configuration;
mod decimal;
mod draft;
mod error;
mod faults;
mod formula;
mod ids;
mod linear;
mod lists;
mod spell;
mod stop;
mod suggest;
mod tree;

use indexmap::{IndexMap, IndexSet};

pub use attributes::{Attributes, Totals};
pub use caps::Caps;
pub use catalogue::{
    Adjustment, AdjustmentId, Amounts, Catalogue, CellId, Rate, Table, TableBuilder, TableId,
    TableKind, ValueRange,
};
pub use check::{Applied, Violation, assess};
pub use configuration::Configuration;
pub use decimal::Decimal;
pub use draft::{Draft, DraftAdjustment, NamedAmounts};
pub use error::{Code, Error, Place, Result, Warning};
pub use faults::Faults;
pub use formula::{Aggregate, Constraint, Op, Relation, Span};
pub(crate) use ids::id_type;
pub use ids::{
    AttributeId, ConstraintId, FeatureId, GroupId, Id, IdRange, IdSlice, IdVec, InstanceId, Packed,
    filled,
};
pub use linear::{Comparison, Form, Quantity, comparisons};
pub use lists::Lists;
pub use spell::{quoted, spell, spell_name, spell_with};
pub use stop::Stop;
pub use suggest::{hint, listed, shown};
pub use tree::{Bounds, Display, Feature, Group, GroupKind, UnlinkedFeature};

/// A feature model, as its author wrote it.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: Option<String>,
    /// In the order of the features.
    pub names: IndexSet<Box<str>>,
    pub features: IdVec<FeatureId, Feature>,
    pub groups: IdVec<GroupId, Group>,
    pub constraints: IdVec<ConstraintId, Constraint>,
    pub attributes: Attributes,
    pub units: IndexMap<String, String>,
    pub catalogue: Catalogue,
}

impl Model {
    /// Links the parts into a model. Each group must list its members in depth-first order.
    pub fn assemble(
        names: IndexSet<Box<str>>,
        unlinked: Vec<UnlinkedFeature>,
        mut groups: Vec<Group>,
    ) -> Model {
        let leaf = |(feature, own): (FeatureId, UnlinkedFeature)| Feature {
            parent: None,
            end: feature.next(),
            groups: IdRange::default(),
            cardinality: own.cardinality,
            repeated_in: None,
            display: own.display,
        };
        let ids = FeatureId::first(unlinked.len());
        let mut features: IdVec<FeatureId, Feature> = ids.clone().zip(unlinked).map(leaf).collect();
        groups.sort_by_key(|group| group.parent);
        let groups: IdVec<GroupId, Group> = groups.into();
        for (id, group) in groups.iter_enumerated() {
            let range = &mut features[group.parent].groups;
            let first = if range.start == range.end {
                id
            } else {
                range.start
            };
            *range = first.up_to(id.next());
            for &member in &group.members {
                features[member].parent = Some(group.parent);
            }
        }
        for feature in ids.clone().rev() {
            if let Some(parent) = features[feature].parent {
                features[parent].end = features[parent].end.max(features[feature].end);
            }
        }
        for feature in ids {
            let above = features[feature]
                .parent
                .and_then(|parent| features[parent].repeated_in);
            features[feature].repeated_in = if features[feature].instances().max > 1 {
                Some(feature)
            } else {
                above
            };
        }
        Model {
            name: None,
            names,
            features,
            groups,
            constraints: IdVec::new(),
            attributes: Attributes::default(),
            units: IndexMap::new(),
            catalogue: Catalogue::default(),
        }
    }

    pub fn feature_ids(&self) -> IdRange<FeatureId> {
        FeatureId::first(self.features.len())
    }

    pub fn name_of(&self, feature: FeatureId) -> &str {
        &self.names[feature.index()]
    }

    /// `None` if it has none, or a blank one.
    pub fn label_of(&self, feature: FeatureId) -> Option<&str> {
        let label = self.feature(feature).display.as_ref()?.label.as_deref();
        label.filter(|label| !label.trim().is_empty())
    }

    /// A number of an attribute for a message, with its unit if it has one: `165 €`.
    pub fn with_unit(&self, attribute: &str, number: impl std::fmt::Display) -> String {
        match self.units.get(attribute) {
            Some(unit) => format!("{number} {unit}"),
            None => number.to_string(),
        }
    }

    pub fn feature(&self, feature: FeatureId) -> &Feature {
        &self.features[feature]
    }

    /// The feature of this name, or an `unknown_feature` error.
    pub fn find(&self, name: &str) -> Result<FeatureId> {
        find_feature(&self.names, name)
    }

    /// The features' names for a message: `"A", "B" and "C"`.
    pub fn listed(&self, features: &[FeatureId]) -> String {
        listed(features.iter().map(|&feature| self.name_of(feature)))
    }

    /// Whether the feature has the attribute, once or per unit. Those that do are what an average divides by.
    pub fn holds(&self, feature: FeatureId, attribute: AttributeId) -> bool {
        self.attributes.get(feature, attribute).is_some()
            || self.catalogue.per_unit_of(feature, attribute).is_some()
    }

    /// Whether the feature has this attribute as something other than a number.
    pub fn has_extra(&self, feature: FeatureId, attribute: &str) -> bool {
        self.feature(feature)
            .display
            .as_ref()
            .is_some_and(|display| display.extras.contains_key(attribute))
    }

    pub fn groups_of(&self, feature: FeatureId) -> &[Group] {
        &self.groups.raw[self.feature(feature).groups.indices()]
    }

    pub fn numbered_groups_of(
        &self,
        feature: FeatureId,
    ) -> impl Iterator<Item = (GroupId, &Group)> + Clone {
        self.feature(feature)
            .groups
            .clone()
            .zip(self.groups_of(feature))
    }

    pub fn children(&self, feature: FeatureId) -> impl Iterator<Item = FeatureId> + Clone {
        self.groups_of(feature)
            .iter()
            .flat_map(|group| group.members.iter().copied())
    }

    /// The group that the feature is a member of. `None` for the root.
    pub fn group_of(&self, member: FeatureId) -> Option<GroupId> {
        let parent = self.feature(member).parent?;
        let position = self
            .groups_of(parent)
            .partition_point(|group| group.members[0] <= member)
            - 1;
        Some(GroupId::from(
            self.feature(parent).groups.start.index() + position,
        ))
    }

    /// Whether `member` must be selected whenever the group's parent is. A mandatory `[0..n]` need not be.
    pub fn is_required(&self, group: &Group, member: FeatureId) -> bool {
        group.kind == GroupKind::Mandatory && self.feature(member).instances().min > 0
    }

    /// The feature and all below it.
    pub fn subtree(&self, feature: FeatureId) -> IdRange<FeatureId> {
        feature.up_to(self.feature(feature).end)
    }

    pub fn is_within(&self, feature: FeatureId, ancestor: FeatureId) -> bool {
        self.subtree(ancestor).contains(feature)
    }

    /// Whether a configuration can hold the feature more than once.
    pub fn is_repeated(&self, feature: FeatureId) -> bool {
        self.feature(feature).repeated_in.is_some()
    }

    /// The innermost repeated feature whose subtree has the features from `first` to `last`.
    pub fn innermost_repeated(&self, first: FeatureId, last: FeatureId) -> Option<FeatureId> {
        let outer = |&inner: &FeatureId| self.feature(self.feature(inner).parent?).repeated_in;
        std::iter::successors(self.feature(first).repeated_in, outer)
            .find(|&scope| self.is_within(last, scope))
    }

    /// For each feature, the most instances that a configuration can hold.
    pub fn most_instances(&self) -> IdVec<FeatureId, u64> {
        let mut most: IdVec<FeatureId, u64> = IdVec::with_capacity(self.features.len());
        for feature in &self.features {
            let above = feature.parent.map_or(1, |parent| most[parent]);
            most.push(above.saturating_mul(feature.instances().max.max(1).into()));
        }
        most
    }
}

fn find_feature(names: &IndexSet<Box<str>>, name: &str) -> Result<FeatureId> {
    names
        .get_index_of(name)
        .map(FeatureId::from)
        .ok_or_else(|| {
            let hint = hint(name, names.iter().map(|name| &**name));
            Error::new(
                Code::UnknownFeature,
                format!("there is no feature {}{hint}", shown(name)),
            )
        })
}

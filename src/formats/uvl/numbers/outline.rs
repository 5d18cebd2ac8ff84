//! What the tree alone says about the features of a draft.

use crate::model::{Draft, FeatureId, GroupId, GroupKind, IdVec};

pub struct Outline(IdVec<FeatureId, Entry>);

#[derive(Clone, Copy)]
struct Entry {
    /// The highest feature that is selected exactly when this one is, through mandatory groups.
    anchor: FeatureId,
    /// The last feature of its subtree.
    last: FeatureId,
    is_repeated: bool,
    /// Its group, if only one member of that can be selected in a whole configuration.
    rivals: Option<GroupId>,
}

impl Outline {
    pub fn of(draft: &Draft) -> Outline {
        let alone = |feature| Entry {
            anchor: feature,
            last: feature,
            is_repeated: draft.cardinality_of(feature).is_some_and(|own| own.max > 1),
            rivals: None,
        };
        let mut entries: IdVec<FeatureId, Entry> = draft.feature_ids().map(alone).collect();
        // A group comes after the one that its parent is in.
        for (index, group) in draft.groups().iter().enumerate() {
            let parent = entries[group.parent];
            for &member in &group.members {
                let entry = &mut entries[member];
                let may_be_absent = draft.cardinality_of(member).is_some_and(|own| own.min == 0);
                entry.is_repeated |= parent.is_repeated;
                match group.kind {
                    GroupKind::Mandatory if !may_be_absent => entry.anchor = parent.anchor,
                    GroupKind::Alternative if !parent.is_repeated => {
                        entry.rivals = Some(index.into())
                    }
                    _ => {}
                }
            }
        }
        for group in draft.groups().iter().rev() {
            if let Some(&member) = group.members.last() {
                let last = entries[member].last.max(entries[group.parent].last);
                entries[group.parent].last = last;
            }
        }
        Outline(entries)
    }

    pub fn is_repeated(&self, feature: FeatureId) -> bool {
        self.0[feature].is_repeated
    }

    /// Whether `other` is selected whenever `feature` is.
    pub fn brings(&self, feature: FeatureId, other: FeatureId) -> bool {
        let anchor = self.0[other].anchor;
        (anchor..=self.0[anchor].last).contains(&feature)
    }

    pub fn rivals(&self, feature: FeatureId) -> Option<GroupId> {
        self.0[feature].rivals
    }
}

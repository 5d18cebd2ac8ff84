//! The tree with its cardinalities expanded: one slot for each instance that a feature can have.

use super::amounts::CatalogueMarks;
use super::mark::{Mark, Slot};
use crate::model::{
    AttributeId, Configuration, FeatureId, Group, Id, IdRange, IdVec, Lists, Model, Packed, Totals,
    filled,
};

/// The instance of a feature that follows another under the same parent.
#[derive(Clone, Copy)]
pub struct NextInstance {
    pub slot: Slot,
    /// The cardinality's minimum demands it.
    pub is_required: bool,
}

/// The instances of a feature are siblings, and are filled from the first on.
#[derive(Debug)]
pub struct Slots {
    features: IdVec<Slot, FeatureId>,
    /// The slot that must be filled before this one can be: the instance before it, or else its parent.
    needs: IdVec<Slot, Packed<Slot>>,
    ends: IdVec<Slot, Slot>,
    of_feature: Lists<FeatureId, Slot>,
    /// The marks that follow the slots.
    pub catalogue: CatalogueMarks,
}

/// How many slots the feature has under one slot of its parent.
fn copies(model: &Model, feature: FeatureId) -> usize {
    model.feature(feature).instances().max.max(1) as usize
}

impl Slots {
    pub fn new(model: &Model) -> Slots {
        let mut sizes: IdVec<FeatureId, usize> = filled(1, model.features.len());
        for feature in model.feature_ids().rev() {
            if let Some(parent) = model.feature(feature).parent {
                sizes[parent] += sizes[feature] * copies(model, feature);
            }
        }
        let total = sizes[FeatureId::ROOT] * copies(model, FeatureId::ROOT);
        let mut slots = Slots {
            features: filled(FeatureId::ROOT, total),
            needs: filled(Packed::none(), total),
            ends: filled(Slot::ROOT, total),
            of_feature: Lists::default(),
            catalogue: CatalogueMarks::new(model, total.into()),
        };
        slots.place(
            model,
            FeatureId::ROOT,
            sizes[FeatureId::ROOT],
            Slot::ROOT,
            None,
        );
        for slot in slots.ids() {
            let mut first = slot.next();
            for &child in model
                .groups_of(slots.features[slot])
                .iter()
                .flat_map(|group| &group.members)
            {
                first = slots.place(model, child, sizes[child], first, Some(slot));
            }
        }
        slots.of_feature = Lists::grouped(
            model.features.len(),
            slots.features.iter().copied().zip(slots.ids()),
        );
        slots
    }

    /// Lays out the feature's instances from `first` on, each with `size` slots for its subtree. Returns their end.
    fn place(
        &mut self,
        model: &Model,
        feature: FeatureId,
        size: usize,
        first: Slot,
        parent: Option<Slot>,
    ) -> Slot {
        let mut slot = first;
        let mut needed = parent;
        for _ in 0..copies(model, feature) {
            self.features[slot] = feature;
            self.needs[slot] = needed.into();
            self.ends[slot] = Slot::from(slot.index() + size);
            needed = Some(slot);
            slot = self.ends[slot];
        }
        slot
    }

    pub fn len(&self) -> usize {
        self.features.len()
    }

    pub fn ids(&self) -> IdRange<Slot> {
        Slot::first(self.len())
    }

    pub fn feature(&self, slot: Slot) -> FeatureId {
        self.features[slot]
    }

    /// `None` for a helper's mark.
    pub fn slot_of(&self, mark: Mark) -> Option<Slot> {
        (mark.index() < self.len()).then(|| Slot::from(mark.index()))
    }

    /// `None` for a helper's mark.
    pub fn feature_of_mark(&self, mark: Mark) -> Option<FeatureId> {
        self.features.get(Slot::from(mark.index())).copied()
    }

    /// Each attribute's total over the marks.
    pub fn totals(&self, model: &Model, marks: &[Mark]) -> Totals {
        let mut totals: Totals = filled(0, model.attributes.len());
        for &mark in marks {
            for &(attribute, units) in self.amounts(model, mark) {
                totals[attribute] = totals[attribute].saturating_add(units);
            }
        }
        totals
    }

    /// The marks that can carry amounts: the slots, and the catalogue's.
    pub fn marks(&self) -> IdRange<Mark> {
        Mark::default().up_to(self.catalogue.end())
    }

    /// What the mark adds to each attribute that it has.
    #[inline]
    pub fn amounts<'a>(&'a self, model: &'a Model, mark: Mark) -> &'a [(AttributeId, i64)] {
        match self.feature_of_mark(mark) {
            Some(feature) => model.attributes.of(feature),
            None => self.catalogue.amounts(mark),
        }
    }

    pub fn amount(&self, model: &Model, mark: Mark, attribute: AttributeId) -> Option<i64> {
        self.amounts(model, mark)
            .iter()
            .find(|(own, _)| *own == attribute)
            .map(|&(_, units)| units)
    }

    pub fn needs(&self, slot: Slot) -> Option<Slot> {
        self.needs[slot].get()
    }

    /// Whether no instance of the same feature stands before the slot under its parent.
    pub fn is_first_instance(&self, slot: Slot) -> bool {
        self.needs(slot)
            .is_none_or(|needed| self.feature(needed) != self.feature(slot))
    }

    pub fn subtree(&self, slot: Slot) -> IdRange<Slot> {
        slot.up_to(self.ends[slot])
    }

    pub fn of(&self, feature: FeatureId) -> &[Slot] {
        self.of_feature.get(feature)
    }

    /// The feature's slots in the subtree of the slot `within`, or anywhere.
    pub fn within(&self, feature: FeatureId, within: Option<Slot>) -> &[Slot] {
        let all = self.of(feature);
        let position = |bound: Slot| all.partition_point(|&slot| slot < bound);
        within.map_or(all, |root| &all[position(root)..position(self.ends[root])])
    }

    /// The first instance of each member of `group`, under the parent's instance `slot`.
    pub fn members<'a>(
        &'a self,
        slot: Slot,
        group: &'a Group,
    ) -> impl Iterator<Item = Slot> + Clone + 'a {
        group
            .members
            .iter()
            .map(move |&member| match self.of(member) {
                &[only] => only,
                all => all[all.partition_point(|&candidate| candidate < slot)],
            })
    }

    pub fn next_instance(&self, model: &Model, slot: Slot) -> Option<NextInstance> {
        let feature = self.feature(slot);
        let bounds = model.feature(feature).cardinality?;
        let filled =
            self.of(feature).partition_point(|&other| other < slot) as u32 % bounds.max.max(1) + 1;
        (filled < bounds.max).then_some(NextInstance {
            slot: self.ends[slot],
            is_required: filled < bounds.min,
        })
    }

    /// The configuration that fills the slots among these marks.
    pub fn configuration(&self, model: &Model, marks: &[Mark]) -> Configuration {
        // A set of bits puts the slots in order faster than sorting does.
        let mut bits = vec![0u64; self.len().div_ceil(64)];
        for slot in marks.iter().filter_map(|&mark| self.slot_of(mark)) {
            bits[slot.index() / 64] |= 1 << (slot.index() % 64);
        }
        let mut features = Vec::with_capacity(marks.len());
        for (index, mut word) in bits.into_iter().enumerate() {
            while word != 0 {
                features
                    .push(self.feature(Slot::from(index * 64 + word.trailing_zeros() as usize)));
                word &= word - 1;
            }
        }
        let mut configuration = Configuration::new(model, features);
        configuration.values = self.catalogue.values_among(model, marks);
        configuration
    }
}

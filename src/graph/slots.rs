//! The tree with its cardinalities expanded: one slot for each instance that a feature can have.

use std::ops::Range;

use crate::model::{Configuration, Group, Lists, Model, NONE};

/// Slots are numbered depth first. The instances of a feature are siblings, and are filled from the first on.
#[derive(Debug)]
pub struct Slots {
    features: Vec<u32>,
    /// The slot that must be filled before this one can be: the instance before it, or else its parent.
    needs: Vec<u32>,
    ends: Vec<u32>,
    of_feature: Lists<u32>,
}

impl Slots {
    pub fn new(model: &Model) -> Slots {
        let copies = |feature: u32| model.feature(feature).instances().max.max(1);
        let mut sizes = vec![1u32; model.features.len()];
        for (index, feature) in model.features.iter().enumerate().skip(1).rev() {
            sizes[feature.parent as usize] += sizes[index] * copies(index as u32);
        }
        let total = (sizes[0] * copies(0)) as usize;
        let (mut features, mut needs, mut ends) =
            (vec![0; total], vec![NONE; total], vec![0; total]);
        let mut place = |features: &mut [u32], feature: u32, first: u32, parent: u32| {
            (0..copies(feature)).fold((first, parent), |(slot, needed), _| {
                let end = slot + sizes[feature as usize];
                (
                    features[slot as usize],
                    needs[slot as usize],
                    ends[slot as usize],
                ) = (feature, needed, end);
                (end, slot)
            })
        };
        place(&mut features, 0, 0, NONE);
        for slot in 0..total as u32 {
            let children = model
                .groups_of(features[slot as usize])
                .iter()
                .flat_map(|group| &group.members);
            children.fold(slot + 1, |first, &child| {
                place(&mut features, child, first, slot).0
            });
        }
        let of_feature = Lists::grouped(model.features.len(), features.iter().copied().zip(0..));
        Slots {
            features,
            needs,
            ends,
            of_feature,
        }
    }

    pub fn len(&self) -> usize {
        self.features.len()
    }

    pub fn feature(&self, slot: u32) -> u32 {
        self.features[slot as usize]
    }

    /// The feature of a slot, or `None` for a helper's mark, which is numbered after the slots.
    pub fn feature_of_mark(&self, mark: u32) -> Option<u32> {
        self.features.get(mark as usize).copied()
    }

    pub fn needs(&self, slot: u32) -> Option<u32> {
        Some(self.needs[slot as usize]).filter(|&needed| needed != NONE)
    }

    pub fn subtree(&self, slot: u32) -> Range<u32> {
        slot..self.ends[slot as usize]
    }

    pub fn of(&self, feature: u32) -> &[u32] {
        self.of_feature.get(feature as usize)
    }

    /// The feature's slots in the subtree of the slot `within`, or anywhere.
    pub fn within(&self, feature: u32, within: Option<u32>) -> &[u32] {
        let all = self.of(feature);
        let position = |bound: u32| all.partition_point(|&slot| slot < bound);
        within.map_or(all, |root| {
            &all[position(root)..position(self.subtree(root).end)]
        })
    }

    /// The first instance of each member of `group`, under the parent's instance `slot`.
    pub fn members<'a>(
        &'a self,
        slot: u32,
        group: &'a Group,
    ) -> impl Iterator<Item = u32> + Clone + 'a {
        group
            .members
            .iter()
            .map(move |&member| match self.of(member) {
                &[only] => only,
                all => all[all.partition_point(|&candidate| candidate < slot)],
            })
    }

    /// The instance after `slot`, and whether the cardinality's minimum demands it.
    pub fn next_instance(&self, model: &Model, slot: u32) -> Option<(u32, bool)> {
        let (feature, next) = (self.feature(slot), self.ends[slot as usize]);
        let bounds = model.feature(feature).cardinality?;
        let position =
            self.of(feature).partition_point(|&other| other < slot) as u32 % bounds.max.max(1);
        (position + 1 < bounds.max).then_some((next, position + 1 < bounds.min))
    }

    /// The configuration that fills the slots among these marks.
    pub fn configuration(&self, model: &Model, marks: &[u32]) -> Configuration {
        let mut bits = vec![0u64; self.len().div_ceil(64)];
        for &slot in marks.iter().filter(|&&mark| (mark as usize) < self.len()) {
            bits[slot as usize / 64] |= 1 << (slot % 64);
        }
        let mut features = Vec::with_capacity(marks.len());
        for (index, mut word) in bits.into_iter().enumerate() {
            while word != 0 {
                features.push(self.features[index * 64 + word.trailing_zeros() as usize]);
                word &= word - 1;
            }
        }
        Configuration::new(model, features)
    }
}

//! What might be wrong with a feature or an adjustment, and what a configuration must have to refute that.

use crate::graph::{Mark, Slots};
use crate::model::{AdjustmentId, FeatureId, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Suspicion {
    /// No configuration has the feature.
    Dead(FeatureId),
    /// The adjustment applies to none.
    Idle(AdjustmentId),
    /// Every instance of its parent has the feature, though the tree does not ask for that.
    Forced(FeatureId),
}

/// The configurations that have one mark, and perhaps lack another that needs it.
#[derive(Clone, Copy, Debug)]
pub struct Refutation {
    pub with: Mark,
    pub without: Option<Mark>,
}

/// Suspicions by what is known of them. Those that are refuted are in neither list.
#[derive(Debug, Default)]
pub struct Verdicts {
    pub proven: Vec<Suspicion>,
    pub open: Vec<Suspicion>,
}

impl Suspicion {
    pub fn all(model: &Model) -> Vec<Suspicion> {
        let mut all: Vec<Suspicion> = model.feature_ids().map(Suspicion::Dead).collect();
        // One with an owner is a feature's attribute, and no adjustment that the author wrote.
        let adjustments = model.catalogue.adjustments.iter_enumerated();
        let written = adjustments.filter(|(_, adjustment)| adjustment.owner.is_none());
        all.extend(written.map(|(adjustment, _)| Suspicion::Idle(adjustment)));
        for group in &model.groups {
            if (group.bounds().min as usize) < group.members.len() {
                let members = group.members.iter().copied();
                let optional = members.filter(|&member| !model.is_required(group, member));
                all.extend(optional.map(Suspicion::Forced));
            }
        }
        all
    }

    /// The suspicion is true just if no valid configuration is in any of these.
    pub fn refutations(self, slots: &Slots) -> impl Iterator<Item = Refutation> {
        let (own_slots, applies) = match self {
            Suspicion::Dead(feature) | Suspicion::Forced(feature) => (slots.of(feature), None),
            Suspicion::Idle(id) => (&[][..], Some(slots.catalogue.adjustments[id].applies)),
        };
        let having = |with| Refutation {
            with,
            without: None,
        };
        let firsts = own_slots
            .iter()
            .filter(|&&slot| slots.is_first_instance(slot));
        let of_slots = firsts.filter_map(move |&slot| match self {
            Suspicion::Forced(_) => Some(Refutation {
                with: slots.needs(slot)?.mark(),
                without: Some(slot.mark()),
            }),
            _ => Some(having(slot.mark())),
        });
        of_slots.chain(applies.map(having))
    }

    /// Whether it says nothing new, given which features are dead.
    pub fn is_moot(self, model: &Model, is_dead: impl Fn(FeatureId) -> bool) -> bool {
        match self {
            Suspicion::Dead(feature) => model.feature(feature).parent.is_some_and(is_dead),
            Suspicion::Forced(feature) => is_dead(feature),
            Suspicion::Idle(_) => false,
        }
    }
}

impl Refutation {
    /// The selection is in order.
    pub fn is_met_by(self, selection: &[Mark]) -> bool {
        let has = |mark| selection.binary_search(&mark).is_ok();
        has(self.with) && !self.without.is_some_and(has)
    }
}

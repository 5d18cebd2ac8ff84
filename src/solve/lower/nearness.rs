//! How near a configuration is to a basket, and how far from another configuration, as measures.

use std::rc::Rc;

use super::goal::Goal;
use super::measure::Measure;
use super::query::Query;
use super::tally::Tally;
use crate::graph::{Mark, Numeral, Slot, Slots};
use crate::model::{Decimal, FeatureId, IdVec, Model, filled};
use crate::solve::request::Basket;

/// In [`likeness`], a slot counts for more than a digit, since a value's digits together make only one change.
const SLOT_LIKENESS: i64 = 4;

/// Both are negated, so that 0 is best.
#[derive(Default)]
pub struct Nearness {
    pub changes: Measure,
    /// How far the values and counts move, of the features that stay.
    pub steps: Measure,
}

impl Nearness {
    /// For slots that fill in order: the first `count` are filled just when there are that many instances or more.
    fn add_ordered(&mut self, slots: &[Slot], count: u32) {
        let count = count as usize;
        if let Some(one_too_many) = slots.get(count) {
            self.changes.add(one_too_many.mark(), -1);
        }
        let Some(last) = count.checked_sub(1) else {
            return;
        };
        self.changes.add_constant(-1);
        if let Some(last) = slots.get(last) {
            self.changes.add(last.mark(), 1);
        }
        self.steps.add(slots[0].mark(), -(count as i64));
        for (place, slot) in slots.iter().enumerate() {
            let weight = if place < count { 1 } else { -1 };
            self.steps.add(slot.mark(), weight);
        }
    }

    /// While `selected`, the distance from the target is the target, less the sum, plus twice the excess.
    fn add_distance(&mut self, tally: &Tally, target: i64, selected: Mark) {
        self.steps.add(selected, -target);
        for &(mark, weight) in &tally.terms {
            self.steps.add(mark, weight);
        }
        tally.add_excess(&mut self.steps, -2);
    }
}

impl<'a> Query<'a> {
    /// Gives the query the tallies that the measures need.
    pub fn nearness(&mut self, basket: &Basket) -> Nearness {
        let mut nearness = Nearness::default();
        for (feature, &count) in basket.counts.iter_enumerated() {
            if let Some(&value) = basket.values.get(&feature) {
                self.add_value(&mut nearness, feature, value);
            } else if self.fills_in_order(feature) {
                nearness.add_ordered(self.slots.of(feature), count);
            } else if count == 0 {
                let tally = self.count_tally(feature, None);
                nearness.changes.add(tally.some, -1);
            } else {
                let tally = self.count_tally(feature, Some(count.into()));
                nearness.changes.add_constant(-1);
                nearness.changes.add(tally.same, 1);
                nearness.add_distance(tally, count.into(), tally.some);
            }
        }
        nearness
    }

    fn add_value(&mut self, nearness: &mut Nearness, feature: FeatureId, value: Decimal) {
        let range = &self.model.catalogue.ranges[&feature];
        let numeral = &self.slots.catalogue.values[&feature];
        let target = range.steps_nearest(value);
        let can_stay = range.contains(value);
        nearness.changes.add_constant(-1);
        if target > 0 {
            let tally = Rc::make_mut(&mut self.tallies).of(feature, digits(numeral), Some(target));
            nearness.changes.add(tally.same, can_stay.into());
            nearness.add_distance(tally, target, numeral.base);
            return;
        }
        nearness.steps.add(numeral.base, target);
        for (digit, weight) in digits(numeral) {
            nearness.steps.add(digit, -weight);
        }
        if can_stay {
            let tally = Rc::make_mut(&mut self.tallies).of(feature, digits(numeral), None);
            nearness.changes.add(numeral.base, 1);
            nearness.changes.add(tally.some, -1);
        }
    }

    fn count_tally(&mut self, feature: FeatureId, target: Option<i64>) -> &Tally {
        let terms = self.slots.of(feature).iter().map(|slot| (slot.mark(), 1));
        Rc::make_mut(&mut self.tallies).of(feature, terms, target)
    }

    /// For each feature, a mark that is selected when it has an instance. Gives the query the tallies for that.
    pub fn presence_marks(&mut self) -> IdVec<FeatureId, Mark> {
        let features = self.model.feature_ids();
        let presence = |feature| match self.fills_in_order(feature) {
            true => self.slots.of(feature)[0].mark(),
            false => self.count_tally(feature, None).some,
        };
        features.map(presence).collect()
    }

    /// The number of features that just one of a configuration and `other` has.
    pub fn distance(&self, presence: &IdVec<FeatureId, Mark>, other: &[Mark]) -> Goal<'a> {
        let mut is_in_other: IdVec<FeatureId, bool> = filled(false, presence.len());
        for feature in other
            .iter()
            .filter_map(|&mark| self.slots.feature_of_mark(mark))
        {
            is_in_other[feature] = true;
        }
        let mut distance = Measure::default();
        // From the last, so that the weights are allocated once.
        for (&mark, is_in_other) in presence.iter().zip(is_in_other).rev() {
            distance.add(mark, if is_in_other { -1 } else { 1 });
            distance.add_constant(is_in_other.into());
        }
        Goal::Marks(Rc::new(distance))
    }
}

fn digits(numeral: &Numeral) -> impl Iterator<Item = (Mark, i64)> {
    let digits = numeral.weighted_digits();
    digits.map(|(digit, weight)| (digit, weight.into()))
}

/// How many marks agree with one way to lay the basket out. It needs no tally, and its best is usually near.
pub fn likeness(model: &Model, slots: &Slots, basket: &Basket) -> Measure {
    let mut likeness = Measure::default();
    for slot in slots.ids().rev() {
        likeness.add(slot.mark(), -SLOT_LIKENESS);
    }
    let mut filled_slots: IdVec<FeatureId, Vec<Slot>> = filled(Vec::new(), model.features.len());
    let roots = slots.of(FeatureId::ROOT).iter().copied();
    filled_slots[FeatureId::ROOT] = roots
        .take(basket.counts[FeatureId::ROOT] as usize)
        .collect();
    for group in &model.groups {
        // Each member starts where the last one ended, so that alternatives go to different instances.
        let mut parents = filled_slots[group.parent].clone();
        for &member in &group.members {
            let copies = model.feature(member).instances().max as usize;
            let places = (0..copies).flat_map(|copy| {
                let nth = move |&parent| slots.within(member, Some(parent)).get(copy).copied();
                parents.iter().filter_map(nth)
            });
            filled_slots[member] = places.take(basket.counts[member] as usize).collect();
            let used = filled_slots[member].len().checked_rem(parents.len());
            parents.rotate_left(used.unwrap_or(0));
        }
    }
    for slot in filled_slots.iter().flatten() {
        likeness.add(slot.mark(), 2 * SLOT_LIKENESS);
    }
    for (feature, &value) in &basket.values {
        let range = &model.catalogue.ranges[feature];
        let target = range
            .steps_nearest(value)
            .clamp(0, range.last_step().into());
        for (digit, weight) in digits(&slots.catalogue.values[feature]) {
            likeness.add(digit, if target & weight != 0 { 1 } else { -1 });
        }
    }
    likeness
}

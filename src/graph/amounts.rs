//! The marks that a catalogue adds to the slots: the binary digits of values, and adjustments.
//!
//! A value is its range's minimum plus a number of steps, and each binary digit of that number is a mark. So a range
//! costs the logarithm of its size, and every total stays a sum over marks.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::mark::Mark;
use crate::model::{
    AdjustmentId, Amounts, AttributeId, Decimal, FeatureId, Id, IdRange, IdVec, Lists, Model, Rate,
    ValueRange,
};

/// The marks that carry some amounts for each unit of one feature's value.
#[derive(Clone, Debug, PartialEq)]
pub struct Numeral {
    pub feature: FeatureId,
    /// Selected with the feature. It carries the amounts for the least value, which is 1 if there is no range.
    pub base: Mark,
    /// The lowest first. Digit `i` carries the amounts for `2^i` steps.
    pub digits: IdRange<Mark>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AdjustmentMarks {
    /// Selected exactly when the adjustment applies.
    pub applies: Mark,
    /// Each of these marks is selected when the adjustment applies and the feature's own mark is.
    pub per_unit: Vec<Numeral>,
}

/// Marks that all of some paths have, and marks that none has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cube {
    pub included: Vec<Mark>,
    pub excluded: Vec<Mark>,
}

#[derive(Debug)]
pub struct CatalogueMarks {
    first: Mark,
    /// From `first` on.
    amounts: Lists<usize, (AttributeId, i64)>,
    /// From `first` on: the feature whose attributes the mark's amounts count among, if any.
    owners: Vec<Option<FeatureId>>,
    pub values: BTreeMap<FeatureId, Numeral>,
    pub adjustments: IdVec<AdjustmentId, AdjustmentMarks>,
}

impl CatalogueMarks {
    /// Numbers the marks from `first` on. Which marks there are does not depend on any amount.
    pub fn new(model: &Model, first: Mark) -> CatalogueMarks {
        let mut marks = CatalogueMarks {
            first,
            amounts: Lists::default(),
            owners: Vec::new(),
            values: BTreeMap::new(),
            adjustments: IdVec::new(),
        };
        let none = Amounts::new();
        for &feature in model.catalogue.ranges.keys() {
            let amounts = model.catalogue.per_unit.get(&feature).unwrap_or(&none);
            let numeral = marks.add_numeral(model, feature, amounts, Some(feature));
            marks.values.insert(feature, numeral);
        }
        for adjustment in &model.catalogue.adjustments {
            let applies = marks.add(
                units(model, &adjustment.attributes, None, |least, _| least),
                adjustment.owner,
            );
            let numeral = |(&feature, amounts)| marks.add_numeral(model, feature, amounts, None);
            let per_unit = adjustment.per_unit.iter().map(numeral).collect();
            marks
                .adjustments
                .push(AdjustmentMarks { applies, per_unit });
        }
        marks
    }

    fn add(
        &mut self,
        amounts: impl Iterator<Item = (AttributeId, i64)>,
        owner: Option<FeatureId>,
    ) -> Mark {
        let mark = self.end();
        self.amounts.push(amounts);
        self.owners.push(owner);
        mark
    }

    fn add_numeral(
        &mut self,
        model: &Model,
        feature: FeatureId,
        amounts: &Amounts,
        owner: Option<FeatureId>,
    ) -> Numeral {
        let range = model.catalogue.ranges.get(&feature);
        let base = self.add(units(model, amounts, range, |least, _| least), owner);
        let digit_count = range.map_or(0, |range| u32::BITS - range.last_step().leading_zeros());
        for position in 0..digit_count {
            self.add(
                units(model, amounts, range, |_, step| step << position),
                owner,
            );
        }
        Numeral {
            feature,
            base,
            digits: base.next().up_to(self.end()),
        }
    }

    pub fn end(&self) -> Mark {
        Mark::from(self.first.index() + self.owners.len())
    }

    pub fn all(&self) -> IdRange<Mark> {
        self.first.up_to(self.end())
    }

    /// Nothing for a mark that is not one of these.
    pub fn amounts(&self, mark: Mark) -> &[(AttributeId, i64)] {
        if self.all().contains(mark) {
            self.amounts.get(mark.index() - self.first.index())
        } else {
            &[]
        }
    }

    pub fn owner(&self, mark: Mark) -> Option<FeatureId> {
        *self
            .owners
            .get(mark.index().checked_sub(self.first.index())?)?
    }

    /// The numeral of a feature's own value that the mark is part of.
    pub fn numeral_of(&self, mark: Mark) -> Option<&Numeral> {
        self.values
            .get(&self.owner(mark)?)
            .filter(|numeral| numeral.base.up_to(numeral.digits.end).contains(mark))
    }

    /// The value of each selected feature that has a range.
    pub fn values_among(&self, model: &Model, marks: &[Mark]) -> BTreeMap<FeatureId, Decimal> {
        let mut steps: BTreeMap<FeatureId, u32> = BTreeMap::new();
        for &mark in marks.iter().filter(|&&mark| self.all().contains(mark)) {
            if let Some(numeral) = self.numeral_of(mark) {
                *steps.entry(numeral.feature).or_default() += numeral.steps_of(mark);
            }
        }
        steps
            .into_iter()
            .map(|(feature, steps)| (feature, model.catalogue.ranges[&feature].value(steps)))
            .collect()
    }

    /// About how many bytes it takes in memory.
    pub fn size(&self) -> usize {
        20 * self.owners.len() + 16 * self.amounts.items().len()
    }
}

/// What `pick` makes of each amount's units for the least value and for one step. The model's limits keep it in range.
fn units(
    model: &Model,
    amounts: &Amounts,
    range: Option<&ValueRange>,
    pick: impl Fn(i128, i128) -> i128,
) -> impl Iterator<Item = (AttributeId, i64)> {
    amounts.iter().map(move |(&attribute, &amount)| {
        let (least, step) = Rate {
            attribute,
            amount,
            range,
        }
        .units(model.attributes.scale(attribute));
        (attribute, pick(least, step) as i64)
    })
}

impl Numeral {
    /// Each digit with the steps that it stands for, the lowest first.
    pub fn weighted_digits(&self) -> impl DoubleEndedIterator<Item = (Mark, u32)> + Clone {
        self.digits
            .clone()
            .map(|digit| (digit, self.steps_of(digit)))
    }

    /// 0 for any mark but a digit.
    pub fn steps_of(&self, mark: Mark) -> u32 {
        if self.digits.contains(mark) {
            1 << (mark.index() - self.digits.start.index())
        } else {
            0
        }
    }

    /// The base, and the high digits that all these numbers of steps share.
    pub fn shared_digits(&self, steps: &RangeInclusive<u32>) -> Cube {
        let differing = steps.start() ^ steps.end();
        let mut cube = Cube {
            included: vec![self.base],
            excluded: Vec::new(),
        };
        for (digit, weight) in self
            .weighted_digits()
            .filter(|&(_, weight)| weight > differing)
        {
            if steps.start() & weight != 0 {
                cube.included.push(digit)
            } else {
                cube.excluded.push(digit)
            }
        }
        cube
    }

    /// Disjoint cubes that together have exactly these numbers of steps: at most two for each digit.
    pub fn cubes(&self, steps: &RangeInclusive<u32>) -> Vec<Cube> {
        let mut cubes = Vec::new();
        let mut first = *steps.start();
        while first <= *steps.end() {
            let fitting = (steps.end() - first + 1).ilog2();
            let size = 1 << first.trailing_zeros().min(fitting);
            cubes.push(self.shared_digits(&(first..=first + size - 1)));
            first += size;
        }
        cubes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cubes_cover_each_number_in_a_span_once() {
        let numeral = Numeral {
            feature: FeatureId::ROOT,
            base: 3.into(),
            digits: Mark::from(4).up_to(9.into()),
        };
        for first in 0..32 {
            for last in first..32 {
                let cubes = numeral.cubes(&(first..=last));
                assert!(cubes.len() <= 10);
                for steps in 0..32 {
                    let has =
                        |&mark: &Mark| mark == numeral.base || steps & numeral.steps_of(mark) != 0;
                    let covers = |cube: &&Cube| {
                        cube.included.iter().all(has) && !cube.excluded.iter().any(has)
                    };
                    assert_eq!(
                        cubes.iter().filter(covers).count(),
                        usize::from((first..=last).contains(&steps))
                    );
                }
            }
        }
    }
}

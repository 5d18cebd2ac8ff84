//! A demand on a range's value, in terms of its binary digits.

use std::ops::RangeInclusive;

use crate::graph::{Cube, Numeral, Row, Slots};
use crate::model::{Decimal, Model};
use crate::solve::request::ValueSpan;

/// The numbers of steps that a demand allows one range.
pub struct StepSpan<'a> {
    numeral: &'a Numeral,
    last_step: u32,
    /// `None` if the feature must not be selected.
    steps: Option<RangeInclusive<u32>>,
    /// An unselected feature's value is 0, which the demand allows.
    may_be_unselected: bool,
}

impl<'a> StepSpan<'a> {
    /// `None` if nothing meets the demand. Its feature must have a range.
    pub fn new(model: &Model, slots: &'a Slots, demand: &ValueSpan) -> Option<StepSpan<'a>> {
        let range = model.catalogue.ranges.get(&demand.feature)?;
        let span = StepSpan {
            numeral: slots.catalogue.values.get(&demand.feature)?,
            last_step: range.last_step(),
            steps: range.steps_within(demand.min, demand.max),
            may_be_unselected: demand.contains(Decimal::default()),
        };
        (span.steps.is_some() || span.may_be_unselected).then_some(span)
    }

    /// What all configurations that meet the demand have in common.
    pub fn pins(&self) -> Cube {
        let Some(steps) = &self.steps else {
            return self.unselected();
        };
        let mut pins = self.numeral.shared_digits(steps);
        if self.may_be_unselected {
            pins.included.clear();
        }
        pins
    }

    /// What the pins leave unsaid.
    pub fn rows(&self) -> Vec<Row> {
        let Some(steps) = &self.steps else {
            return Vec::new();
        };
        let pins = self.pins();
        let mut pinned_steps = 0;
        let mut open = Vec::new();
        for (digit, weight) in self.numeral.weighted_digits() {
            if pins.included.contains(&digit) {
                pinned_steps += i64::from(weight);
            } else if !pins.excluded.contains(&digit) {
                open.push((digit, i64::from(weight)));
            }
        }
        let mut rows = Vec::new();
        let shortfall = i64::from(*steps.start()) - pinned_steps;
        if shortfall > 0 {
            let mut terms = vec![(self.numeral.base, shortfall)];
            terms.extend(open.iter().map(|&(digit, weight)| (digit, -weight)));
            rows.push(Row { terms, max: 0 });
        }
        let at_most = Row {
            terms: open,
            max: i64::from(*steps.end()) - pinned_steps,
        };
        if *steps.end() < self.last_step && at_most.excess() > 0 {
            rows.push(at_most);
        }
        rows
    }

    /// The whole demand, as disjoint cubes.
    pub fn cubes(&self) -> Vec<Cube> {
        let mut cubes = Vec::new();
        if let Some(steps) = &self.steps {
            cubes = self.numeral.cubes(steps);
        }
        if self.may_be_unselected {
            cubes.push(self.unselected());
        }
        cubes
    }

    /// Cubes that together have all that the demand rules out.
    pub fn cubes_outside(&self) -> Vec<Cube> {
        let mut cubes = Vec::new();
        match &self.steps {
            None => cubes.push(Cube {
                included: vec![self.numeral.base],
                excluded: Vec::new(),
            }),
            Some(steps) => {
                if let Some(below) = steps.start().checked_sub(1) {
                    cubes.extend(self.numeral.cubes(&(0..=below)));
                }
                cubes.extend(self.numeral.cubes(&(steps.end() + 1..=self.last_step)));
            }
        }
        if !self.may_be_unselected {
            cubes.push(self.unselected());
        }
        cubes
    }

    fn unselected(&self) -> Cube {
        Cube {
            included: Vec::new(),
            excluded: vec![self.numeral.base],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Mark;
    use crate::model::{FeatureId, Id};

    #[test]
    fn pins_with_rows_and_cubes_each_admit_just_the_span() {
        let numeral = Numeral {
            feature: FeatureId::ROOT,
            base: 1.into(),
            digits: Mark::from(2).up_to(6.into()),
        };
        let last_step = 13;
        let marks_of = |steps: u32| -> Vec<Mark> {
            let digits = numeral
                .weighted_digits()
                .filter(|&(_, weight)| steps & weight != 0);
            [numeral.base]
                .into_iter()
                .chain(digits.map(|(digit, _)| digit))
                .collect()
        };
        let spans =
            (0..=last_step).flat_map(|first| (first..=last_step).map(move |last| first..=last));
        for steps in spans {
            for may_be_unselected in [true, false] {
                let span = StepSpan {
                    numeral: &numeral,
                    last_step,
                    steps: Some(steps.clone()),
                    may_be_unselected,
                };
                let selected = (0..=last_step).map(|own| (marks_of(own), steps.contains(&own)));
                for (marks, is_allowed) in selected.chain([(Vec::new(), may_be_unselected)]) {
                    let covers = |cube: &Cube| {
                        cube.included.iter().all(|mark| marks.contains(mark))
                            && !cube.excluded.iter().any(|mark| marks.contains(mark))
                    };
                    let meets_rows = span.rows().iter().all(|row| row.is_met_by(&marks));
                    assert_eq!(
                        covers(&span.pins()) && meets_rows,
                        is_allowed,
                        "{steps:?} {marks:?}"
                    );
                    assert_eq!(span.cubes_outside().iter().any(covers), !is_allowed);
                    assert_eq!(
                        span.cubes().into_iter().filter(covers).count(),
                        usize::from(is_allowed)
                    );
                }
            }
        }
    }
}

//! The values that a feature with a quantity can take: a minimum, and whole steps above it.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::model::{Decimal, Error, Result};

/// Keeps a value, and the difference of two, inside an `i64`.
const LARGEST_UNITS: i128 = 1_000_000_000_000_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueRange {
    /// The minimum and the step count in units of `10^-scale`.
    scale: u32,
    min: i64,
    step: i64,
    /// How many steps the greatest value lies above the minimum.
    last_step: u32,
    /// As written. It need not be a value.
    max: Decimal,
}

impl ValueRange {
    /// A little over a million, so that 0 to 1,000,000 fits.
    pub const MOST_VALUES: u32 = 1 << 20;

    pub fn new(min: Decimal, max: Decimal, step: Decimal) -> Result<ValueRange> {
        if [min, max, step]
            .iter()
            .any(|number| number.scale() > Decimal::PLACES)
        {
            return Err(Error::invalid_model(
                "a range's numbers may have at most nine decimal places",
            ));
        }
        let scale = min.scale().max(step.scale());
        let [lowest, highest, stride] = [min, max, step].map(|number| number.floor(scale));
        if stride <= 0 {
            return Err(Error::invalid_model(format!(
                "the step is {step}, and must be above 0; leave it out for 1"
            )));
        }
        if lowest > highest {
            return Err(Error::invalid_model(format!(
                "the range's minimum {min} is above its maximum {max}; swap them"
            )));
        }
        if [lowest, highest, stride]
            .iter()
            .any(|units| units.abs() > LARGEST_UNITS)
        {
            return Err(Error::limit_exceeded(
                "the range's numbers are too large; use a larger unit",
            ));
        }
        let last_step = (highest - lowest) / stride;
        if last_step >= ValueRange::MOST_VALUES.into() {
            return Err(Error::limit_exceeded(format!(
                "the range has {} values, and may have {}; use a larger step",
                last_step + 1,
                ValueRange::MOST_VALUES
            )));
        }
        Ok(ValueRange {
            scale,
            min: lowest as i64,
            step: stride as i64,
            last_step: last_step as u32,
            max,
        })
    }

    pub fn min(&self) -> Decimal {
        self.value(0)
    }

    pub fn max(&self) -> Decimal {
        self.max
    }

    pub fn step(&self) -> Decimal {
        Decimal::new(self.step.into(), self.scale)
    }

    pub fn scale(&self) -> u32 {
        self.scale
    }

    pub fn min_units(&self) -> i64 {
        self.min
    }

    pub fn step_units(&self) -> i64 {
        self.step
    }

    pub fn last_step(&self) -> u32 {
        self.last_step
    }

    /// The value that lies this many steps above the minimum.
    pub fn value(&self, steps: u32) -> Decimal {
        Decimal::new(
            i128::from(self.min) + i128::from(self.step) * i128::from(steps),
            self.scale,
        )
    }

    /// The steps of the values from `min` to `max`. An end that is `None` is open.
    pub fn steps_within(
        &self,
        min: Option<Decimal>,
        max: Option<Decimal>,
    ) -> Option<RangeInclusive<u32>> {
        let above_minimum =
            |units: i128| units.clamp(-2 * LARGEST_UNITS, 2 * LARGEST_UNITS) - i128::from(self.min);
        let step = i128::from(self.step);
        let first = min
            .map_or(0, |min| {
                (above_minimum(min.ceil(self.scale)) + step - 1).div_euclid(step)
            })
            .max(0);
        let last = max.map_or(i128::MAX, |max| {
            above_minimum(max.floor(self.scale)).div_euclid(step)
        });
        let last = last.min(self.last_step.into());
        (first <= last).then_some(first as u32..=last as u32)
    }

    /// The whole number of steps above the minimum that comes nearest to the value. It may lie outside the range.
    pub fn steps_nearest(&self, value: Decimal) -> i64 {
        let tenths = value.floor(self.scale + 1);
        let tenths = tenths.clamp(-20 * LARGEST_UNITS, 20 * LARGEST_UNITS);
        let step = 10 * i128::from(self.step);
        let steps = (tenths - 10 * i128::from(self.min) + step / 2).div_euclid(step);
        steps.clamp(i32::MIN.into(), i32::MAX.into()) as i64
    }

    pub fn contains(&self, value: Decimal) -> bool {
        self.steps_within(Some(value), Some(value)).is_some()
    }

    /// The values on either side of one that the range lacks, in words.
    pub fn nearest(&self, value: Decimal) -> String {
        let below = self
            .steps_within(None, Some(value))
            .map(|steps| self.value(*steps.end()));
        let above = self
            .steps_within(Some(value), None)
            .map(|steps| self.value(*steps.start()));
        let sides: Vec<String> = below
            .into_iter()
            .chain(above)
            .map(|side| side.to_string())
            .collect();
        sides.join(" or ")
    }
}

/// `1 to 24`, or `0.5 to 20 in steps of 0.5`.
impl fmt::Display for ValueRange {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} to {}", self.min(), self.value(self.last_step))?;
        if self.step() != Decimal::new(1, 0) {
            write!(out, " in steps of {}", self.step())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_values_in_a_span() {
        let hundredths = |units: i128| Decimal::new(units, 2);
        let range = ValueRange::new(hundredths(-70), hundredths(125), hundredths(30)).unwrap();
        for min in (-100..150).step_by(5) {
            for max in (-100..150).step_by(5) {
                let inside = |&steps: &u32| (min..=max).contains(&(-70 + 30 * i128::from(steps)));
                let found = range.steps_within(Some(hundredths(min)), Some(hundredths(max)));
                assert_eq!(
                    Vec::from_iter(found.into_iter().flatten()),
                    Vec::from_iter((0..=6).filter(inside))
                );
            }
        }
        assert_eq!(
            range.steps_within(Decimal::parse("-1e400"), Decimal::parse("1e400")),
            Some(0..=6)
        );
        assert_eq!(range.to_string(), "-0.7 to 1.1 in steps of 0.3");
        assert_eq!(range.nearest(hundredths(0)), "-0.1 or 0.2");
    }
}

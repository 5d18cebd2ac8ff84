//! The part that selects a value of a range that no rule compares.

use crate::graph::amounts::Numeral;
use crate::graph::dag::{Builder, Part};

/// The base, and digits for any number of steps up to `last_step`.
pub fn any_value(builder: &mut Builder, numeral: &Numeral, last_step: u32) -> Part {
    // The lower digits when they may be anything, and when they may not exceed those of the last step.
    let mut free = Part::default();
    let mut capped = Part::default();
    for (mark, weight) in numeral.weighted_digits() {
        let digit = Part::mark(mark);
        let are_all_ones = (last_step + 1).is_multiple_of(2 * weight);
        let wider = free.with(&builder.optional(&digit));
        if are_all_ones {
            capped = wider.clone();
        } else if last_step & weight != 0 {
            capped = Part::node(builder.node([&free, &digit.with(&capped)]));
        }
        free = builder.shared(wider);
    }
    capped.with(&Part::mark(numeral.base))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::mark::Mark;
    use crate::graph::testing::selections;
    use crate::model::{FeatureId, Id};

    #[test]
    fn each_value_is_one_path() {
        for last_step in 0..70u32 {
            let end = Mark::from(1 + (u32::BITS - last_step.leading_zeros()) as usize);
            let numeral = Numeral {
                feature: FeatureId::ROOT,
                base: 0.into(),
                digits: Mark::from(1).up_to(end),
            };
            let mut builder = Builder::default();
            let root = any_value(&mut builder, &numeral, last_step);
            let steps = |marks: &Vec<Mark>| marks.iter().map(|&mark| numeral.steps_of(mark)).sum();
            let mut values: Vec<u32> = selections(&builder.finish(&root))
                .iter()
                .map(steps)
                .collect();
            values.sort_unstable();
            assert_eq!(values, Vec::from_iter(0..=last_step));
        }
    }
}

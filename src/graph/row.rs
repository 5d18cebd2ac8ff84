//! A linear inequality over marks: what an arithmetic constraint or a count becomes if the graph does not hold it.

use serde::{Deserialize, Serialize};

use super::mark::{Mark, Slot};

/// `Σ factor × [mark is selected] ≤ max`. The terms are in order of mark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub terms: Vec<(Mark, i64)>,
    pub max: i64,
}

impl Row {
    /// That between `min` and `max` of the slots are filled.
    pub fn counting(slots: &[Slot], min: i64, max: i64) -> impl Iterator<Item = Row> + use<> {
        let at_most = |max| Row {
            terms: slots.iter().map(|slot| (slot.mark(), 1)).collect(),
            max,
        };
        let lower = (min > 0).then(|| at_most(min - 1).negated());
        let upper = (max < slots.len() as i64).then(|| at_most(max));
        lower.into_iter().chain(upper)
    }

    /// The row that holds exactly when this one does not.
    pub fn negated(&self) -> Row {
        Row {
            terms: self
                .terms
                .iter()
                .map(|&(mark, factor)| (mark, -factor))
                .collect(),
            max: -self.max - 1,
        }
    }

    pub fn least_sum(&self) -> i64 {
        self.terms.iter().map(|&(_, factor)| factor.min(0)).sum()
    }

    /// The sum of the absolute factors.
    pub fn size(&self) -> f64 {
        let factors = self.terms.iter().map(|(_, factor)| factor.abs() as f64);
        factors.sum()
    }

    /// By how much the sum can exceed `max`.
    pub fn excess(&self) -> i64 {
        self.terms
            .iter()
            .map(|&(_, factor)| factor.max(0))
            .sum::<i64>()
            - self.max
    }

    /// The row that binds only while `mark` is selected, or only while it is not.
    pub fn switched(mut self, mark: Mark, when_selected: bool) -> Row {
        let excess = self.excess().max(0);
        let factor = if when_selected { excess } else { -excess };
        match self.terms.binary_search_by_key(&mark, |&(own, _)| own) {
            Ok(at) => self.terms[at].1 += factor,
            Err(at) => self.terms.insert(at, (mark, factor)),
        }
        self.max += factor.max(0);
        self
    }

    pub fn factor(&self, mark: Mark) -> i64 {
        self.terms
            .binary_search_by_key(&mark, |&(own, _)| own)
            .map_or(0, |at| self.terms[at].1)
    }

    /// What the marks add to the left side.
    pub fn sum(&self, marks: &[Mark]) -> i64 {
        marks.iter().map(|&mark| self.factor(mark)).sum()
    }

    pub fn is_met_by(&self, marks: &[Mark]) -> bool {
        self.sum(marks) <= self.max
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_row, subsets};

    #[test]
    fn negating_and_switching_do_what_they_say() {
        let switch = Mark::from(4);
        for seed in 0..200 {
            let row = random_row(4, &mut fastrand::Rng::with_seed(seed));
            for marks in subsets(5) {
                let is_met = row.is_met_by(&marks);
                assert_eq!(row.negated().is_met_by(&marks), !is_met);
                for when_selected in [true, false] {
                    let binds = marks.contains(&switch) == when_selected;
                    assert_eq!(
                        row.clone()
                            .switched(switch, when_selected)
                            .is_met_by(&marks),
                        is_met || !binds
                    );
                }
            }
        }
    }
}

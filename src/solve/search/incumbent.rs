//! The best answer so far, the target that it sets, and the record of what was pruned against that target.

use std::rc::Rc;

use super::aim::{USED_GAP, relative_gap};
use super::problem::{PathProblem, VALUE};
use crate::graph::{ChoiceId, Path};

/// Below this size, an `f64` has room to spare for adding or subtracting 1 exactly.
const UNIT_PRECISION: f64 = 1e15;

/// The exact value of a path of the original problem, if it is within the limits.
pub type Judge<'a> = &'a dyn Fn(&[ChoiceId]) -> Option<i128>;

pub struct ValuedPath {
    pub value: i128,
    pub path: Path,
}

/// A path of a restricted problem. Lifting it takes time, so only the last one is lifted.
struct LocalPath {
    problem: Rc<PathProblem>,
    path: Path,
}

pub struct Incumbent<'a> {
    judge: Judge<'a>,
    gap: f64,
    /// No answer is worth less.
    lowest_value: f64,
    value: Option<i128>,
    /// `None` while the value is one known from elsewhere.
    path: Option<LocalPath>,
    /// The most that any pruned path can be worth, unless that is no more than the incumbent's value.
    set_aside: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        problem: &PathProblem,
        judge: Judge<'a>,
        gap: f64,
        known: Option<i128>,
    ) -> Incumbent<'a> {
        Incumbent {
            judge,
            gap,
            lowest_value: problem.columns.lowest_value,
            value: known,
            path: None,
            set_aside: f64::NEG_INFINITY,
        }
    }

    pub fn value(&self) -> Option<i128> {
        self.value
    }

    /// The relative gap at which the search may stop.
    pub fn allowed_gap(&self) -> f64 {
        self.gap
    }

    /// Takes the path if it is a better answer. Returns whether it is within the limits, or too poor to matter.
    pub fn offer(&mut self, problem: &Rc<PathProblem>, path: &[ChoiceId], totals: &[f64]) -> bool {
        let columns = &problem.columns;
        let at_most = totals[VALUE] + columns.total_error(VALUE);
        if self.value.is_some_and(|value| at_most <= value as f64) {
            return true;
        }
        if !columns.may_fit(totals) {
            return false;
        }
        let value = if columns.is_exact {
            Some(totals[VALUE] as i128)
        } else {
            (self.judge)(&problem.lift(path.to_vec()))
        };
        if value > self.value {
            self.value = value;
            self.path = Some(LocalPath {
                problem: problem.clone(),
                path: path.to_vec(),
            });
        }
        value.is_some()
    }

    /// The least value that is worth looking for: one that beats the incumbent by more than the gap allowed.
    pub fn target(&self) -> f64 {
        self.target_at(self.gap)
    }

    /// The least value that beats the incumbent at all.
    pub fn least_improvement(&self) -> f64 {
        self.target_at(0.0)
    }

    fn target_at(&self, gap: f64) -> f64 {
        let Some(value) = self.value else {
            return self.lowest_value;
        };
        let value = value as f64;
        let target = value + (gap * USED_GAP * value.abs()).floor() + 1.0;
        if target.abs() < UNIT_PRECISION {
            target
        } else {
            // Rounding down keeps the target from passing an answer that is better by one unit.
            target.next_down().next_down()
        }
    }

    /// Whether nothing under this bound is worth looking for. If so, it is recorded as set aside.
    pub fn try_prune(&mut self, bound: f64) -> bool {
        let is_pruned = bound < self.target();
        if is_pruned {
            self.set_aside = self.set_aside.max(bound);
        }
        is_pruned
    }

    /// Records that paths worth less than `target` are dropped.
    pub fn set_aside_below(&mut self, target: f64) {
        if self.value.is_some() && target > self.least_improvement() {
            let at_most = if target.abs() < UNIT_PRECISION {
                target - 1.0
            } else {
                target
            };
            self.set_aside = self.set_aside.max(at_most);
        }
    }

    /// Infinite while there is no answer.
    pub fn gap_to(&self, bound: f64) -> f64 {
        self.value.map_or(f64::INFINITY, |value| {
            relative_gap(value as f64, bound.floor())
        })
    }

    /// The most that any answer can be worth, given the bounds of the open branches. `None` if there can be none.
    pub fn proven_bound(&self, open_bounds: impl Iterator<Item = f64>) -> Option<i128> {
        let unexplored = open_bounds.fold(self.set_aside, f64::max);
        if unexplored >= self.lowest_value {
            // Values are whole numbers.
            Some(unexplored.floor() as i128).max(self.value)
        } else {
            self.value
        }
    }

    /// The answer as a path of the original problem, unless it is the one known from elsewhere.
    pub fn into_found(self) -> Option<ValuedPath> {
        let LocalPath { problem, path } = self.path?;
        Some(ValuedPath {
            value: self.value?,
            path: problem.lift(path),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn of_all_paths_offered_it_keeps_the_best_within_the_limits() {
        for case in cases(300) {
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            for path in &case.paths {
                incumbent.offer(&case.problem, path, &case.problem.totals(path));
            }
            assert_eq!(incumbent.value(), case.optimum, "{case}");
            let found = incumbent.into_found();
            let value = found.and_then(|found| case.value_of(&found.path));
            assert_eq!(value, case.optimum, "{case}");
        }
    }

    #[test]
    fn the_target_never_passes_an_answer_that_is_better_by_one() {
        let case = cases(1).next().unwrap();
        for size in [0, 10i128.pow(15), 1 << 52, 1 << 53, 1 << 60, 1 << 100] {
            for value in (-300..300).flat_map(|offset| [size + offset, offset - size]) {
                let incumbent = Incumbent::new(&case.problem, &|_| None, 0.0, Some(value));
                assert!(incumbent.target().ceil() as i128 <= value + 1, "{value}");
            }
        }
    }

    #[test]
    fn what_is_pruned_within_the_gap_stays_in_the_bound() {
        let case = cases(1).next().unwrap();
        let mut incumbent = Incumbent::new(&case.problem, &|_| None, 0.1, Some(105));
        assert_eq!(incumbent.target(), 116.0);
        assert!(!incumbent.try_prune(116.0));
        assert_eq!(incumbent.proven_bound([].into_iter()), Some(105));
        assert!(incumbent.try_prune(110.5));
        assert_eq!(incumbent.proven_bound([].into_iter()), Some(110));
        incumbent.set_aside_below(116.0);
        assert_eq!(incumbent.proven_bound([].into_iter()), Some(115));
        assert_eq!(incumbent.proven_bound([120.9].into_iter()), Some(120));
    }
}

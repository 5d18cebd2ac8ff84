//! The parts of the search that are still open, and how one becomes two.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::split::{Split, Subject};
use crate::graph::Meter;
use crate::solve::search::problem::{ItemSet, Items, PathProblem};
use crate::solve::tuning::branching::{MOST_OPEN_BRANCHES, REBASING_SHARE};

#[derive(Clone, Copy)]
struct Decision {
    subject: Subject,
    is_taken: bool,
}

/// The paths of `base` that take some choices and items, and avoid others.
pub struct Branch {
    pub base: Rc<PathProblem>,
    decisions: Vec<Decision>,
    /// None of its paths within the limits is worth more.
    pub bound: f64,
    /// Where its relaxation starts from.
    pub multipliers: Option<Vec<f64>>,
    /// Whether it is the whole problem, and not yet bounded.
    pub is_root: bool,
    /// The branch with the highest goes first, and among equals the one with the highest number.
    priority: f64,
    number: u64,
}

impl Branch {
    pub fn root(problem: Rc<PathProblem>, multipliers: Option<Vec<f64>>) -> Branch {
        let bound = problem.columns.largest_value();
        Branch {
            base: problem,
            decisions: Vec::new(),
            bound,
            multipliers,
            is_root: true,
            priority: bound,
            number: 0,
        }
    }

    /// Its paths as a problem of their own, or `None` if it has none.
    pub fn problem(&self, items: &Items, meter: &Meter) -> Option<Rc<PathProblem>> {
        if !self.is_root {
            meter.spend(6 * self.base.pass_steps());
        }
        if self.decisions.is_empty() {
            return Some(self.base.clone());
        }
        let shape = &self.base.shape;
        let mut allowed = shape.for_each_choice(true);
        // A path must collect a point from each choice and item that is taken.
        let mut points = shape.for_each_choice(0);
        let mut taken: ItemSet = 0;
        let mut avoided: ItemSet = 0;
        for decision in &self.decisions {
            match (decision.subject, decision.is_taken) {
                (Subject::Item(item), true) => taken |= item,
                (Subject::Item(item), false) => avoided |= item,
                (Subject::Choice(choice), is_taken) => {
                    allowed[choice] = is_taken;
                    points[choice] = i64::from(is_taken);
                }
            }
        }
        let wanted = points.iter().sum::<i64>() + i64::from(taken.count_ones());
        if taken | avoided != 0 {
            for (choice, own) in self.base.items(items).iter_enumerated() {
                allowed[choice] &= own & avoided == 0;
                points[choice] += i64::from((own & taken).count_ones());
            }
        }
        if !shape.demand(&mut allowed, points, wanted) {
            return None;
        }
        self.base.restrict(|choice| allowed[choice])
    }

    /// Makes `reduced` the base if it is much smaller and has the subject. Returns the subject as the base numbers it.
    fn rebase(
        &mut self,
        problem: &PathProblem,
        reduced: Rc<PathProblem>,
        subject: Subject,
    ) -> Subject {
        let is_much_smaller =
            reduced.shape.size() as f64 <= REBASING_SHARE * self.base.shape.size() as f64;
        let mut choices = reduced.shape.all_choices();
        let in_reduced = || match subject {
            Subject::Item(_) => Some(subject),
            Subject::Choice(choice) => choices
                .find(|&own| reduced.choice_in(problem, own) == choice)
                .map(Subject::Choice),
        };
        if let Some(own) = is_much_smaller.then(in_reduced).flatten() {
            self.base = reduced;
            self.decisions.clear();
            return own;
        }
        match subject {
            Subject::Item(_) => subject,
            Subject::Choice(choice) => Subject::Choice(problem.choice_in(&self.base, choice)),
        }
    }
}

impl Ord for Branch {
    fn cmp(&self, other: &Branch) -> Ordering {
        let by_priority = self.priority.total_cmp(&other.priority);
        by_priority.then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Branch) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Branch) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

pub struct Halves {
    /// The half that most of the relaxed optimum lies in.
    pub likely: Branch,
    pub unlikely: Branch,
}

/// The highest bound comes out first. While there are very many, the newest does.
#[derive(Default)]
pub struct OpenBranches {
    heap: BinaryHeap<Branch>,
    /// How many halves have been made.
    made: u64,
}

impl OpenBranches {
    pub fn push(&mut self, branch: Branch) {
        self.heap.push(branch);
    }

    pub fn pop(&mut self) -> Option<Branch> {
        self.heap.pop()
    }

    pub fn peek(&self) -> Option<&Branch> {
        self.heap.peek()
    }

    pub fn bounds(&self) -> impl Iterator<Item = f64> {
        self.heap.iter().map(|branch| branch.bound)
    }

    pub fn has_split(&self) -> bool {
        self.made > 0
    }

    /// Makes the two halves of a branch, for the caller to push.
    ///
    /// `split` is of `problem`, which is the branch's own. `reduced` is the part of it that can still reach the target.
    pub fn split(
        &mut self,
        mut branch: Branch,
        problem: &PathProblem,
        reduced: Rc<PathProblem>,
        split: Split,
        multipliers: &[f64],
    ) -> Halves {
        let subject = branch.rebase(problem, reduced, split.subject);
        let unlikely = self.half(&branch, subject, !split.is_likely, multipliers);
        let likely = self.half(&branch, subject, split.is_likely, multipliers);
        Halves { likely, unlikely }
    }

    fn half(
        &mut self,
        whole: &Branch,
        subject: Subject,
        is_taken: bool,
        multipliers: &[f64],
    ) -> Branch {
        self.made += 1;
        let is_crowded = self.heap.len() > MOST_OPEN_BRANCHES;
        Branch {
            base: whole.base.clone(),
            decisions: [&whole.decisions[..], &[Decision { subject, is_taken }]].concat(),
            bound: whole.bound,
            multipliers: Some(multipliers.to_vec()),
            is_root: false,
            priority: if is_crowded {
                f64::INFINITY
            } else {
                whole.bound
            },
            number: self.made,
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::ChoiceId;
    use crate::solve::search::testing::{Case, ITEMS, all_paths, cases, lifted_paths};

    /// Splits at random until each branch has one path. Returns those paths.
    fn leaves(case: &Case) -> Vec<Vec<ChoiceId>> {
        let mut random = Rng::with_seed(case.seed);
        let items = case.items();
        let mut leaves = Vec::new();
        let mut open = OpenBranches::default();
        open.push(Branch::root(case.problem.clone(), None));
        while let Some(branch) = open.pop() {
            let Some(problem) = branch.problem(&items, &Meter::default()) else {
                continue;
            };
            let shape = &problem.shape;
            let mut path = shape.path(|node| random.choice(shape.choices(node)).unwrap());
            path.retain(|&choice| shape.choices(shape.node_of(choice)).len() > 1);
            let Some(choice) = random.choice(path) else {
                leaves.extend(lifted_paths(Some(&problem)));
                continue;
            };
            let has = |path: &Vec<ChoiceId>, item| {
                path.iter()
                    .any(|&own| problem.items(&items)[own] & item != 0)
            };
            let item = 1 << random.usize(..ITEMS);
            let paths = all_paths(shape);
            let divides =
                (1..paths.len()).contains(&paths.iter().filter(|path| has(path, item)).count());
            let split = Split {
                subject: if divides {
                    Subject::Item(item)
                } else {
                    Subject::Choice(choice)
                },
                is_likely: random.bool(),
            };
            let reduced = problem.restrict(|_| true).unwrap();
            let halves = open.split(branch, &problem, reduced, split, &[]);
            open.push(halves.likely);
            open.push(halves.unlikely);
        }
        leaves
    }

    #[test]
    fn splitting_loses_no_path_but_dominated_ones_and_repeats_none() {
        for case in cases(200) {
            let mut leaves = leaves(&case);
            assert_eq!(case.best_of(&leaves), case.optimum, "{case}");
            leaves.sort();
            assert!(leaves.windows(2).all(|pair| pair[0] != pair[1]), "{case}");
            if !case.problem.columns.is_exact {
                assert_eq!(leaves.len(), case.paths.len(), "{case}");
            }
        }
    }
}

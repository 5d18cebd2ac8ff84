//! The algorithms that choose among the items of a stored MMKP alone.

use std::sync::Arc;

use super::admissible::Admissible;
use crate::graph::{ChoiceId, Mark, Meter, Shape};
use crate::mmkp::{Candidate, Knapsack, Mmkp, Picks, c_heu, m_heu};
use crate::model::Id;
use crate::solve::lower::Query;
use crate::solve::optimise::Solution;
use crate::solve::request::Algorithm;
use crate::solve::search::{Aim, Effort, StoppedBy, search};
use crate::solve::tuning::effort::MMKP_EXACT_STEPS;

pub struct Attempt {
    pub solution: Option<Solution>,
    pub bound: ItemBound,
    pub stopped_by: StoppedBy,
}

/// What is proven about all choices of an MMKP's items.
pub enum ItemBound {
    Unknown,
    AtMost(i128),
    NoneFits,
}

/// A heuristic reports its steps to the function, which says whether to go on.
type Heuristic = fn(&Knapsack, &mut dyn FnMut(u64) -> bool) -> Option<Picks>;

/// An MMKP under one query.
struct ItemProblem<'a> {
    mmkp: &'a Mmkp,
    query: &'a Query<'a>,
    admissible: Admissible,
    meter: &'a Meter,
}

pub fn attempt(mmkp: &Mmkp, query: &Query, algorithm: Algorithm, meter: &Meter) -> Attempt {
    let Some(admissible) = Admissible::new(mmkp, query) else {
        return Attempt {
            solution: None,
            bound: ItemBound::NoneFits,
            stopped_by: StoppedBy::Exhausted,
        };
    };
    let problem = ItemProblem {
        mmkp,
        query,
        admissible,
        meter,
    };
    match algorithm {
        Algorithm::MmkpExact => problem.solve_exactly(),
        Algorithm::CHeu => problem.solve_by(c_heu),
        _ => problem.solve_by(m_heu),
    }
}

impl ItemProblem<'_> {
    fn solve_by(&self, heuristic: Heuristic) -> Attempt {
        let sets = self.admissible.sets.clone();
        let knapsack = Knapsack::new(sets, &self.amounts(), &self.query.maxima());
        let picks = heuristic(&knapsack, &mut |steps| {
            self.meter.spend(steps);
            !self.meter.is_interrupted()
        });
        Attempt {
            solution: picks.and_then(|picks| self.solution(picks.into_iter())),
            bound: ItemBound::Unknown,
            stopped_by: if self.meter.is_interrupted() {
                StoppedBy::Time
            } else {
                StoppedBy::Steps
            },
        }
    }

    /// An MMKP is a graph of two levels, so the same branch and bound serves.
    fn solve_exactly(&self) -> Attempt {
        let mut amounts = self.amounts();
        // The root's choice adds nothing.
        amounts.resize(amounts.len() + self.query.width(), 0.0);
        let problem = self.query.problem_of(Arc::new(self.shape()), amounts);
        let effort = match self.meter.deadline() {
            Some(_) => Effort::Unlimited,
            None => Effort::Steps(MMKP_EXACT_STEPS),
        };
        let aim = Aim { gap: 0.0, effort };
        let judge = |path: &[ChoiceId]| Some(self.solution_on(path)?.value);
        // An MMKP has each item in one choice, so branching on choices does as well.
        let outcome = search(
            problem,
            &judge,
            &|_| Default::default(),
            aim,
            None,
            None,
            self.meter,
        );
        Attempt {
            solution: outcome
                .found
                .and_then(|found| self.solution_on(&found.path)),
            bound: outcome.bound.map_or(ItemBound::NoneFits, ItemBound::AtMost),
            stopped_by: outcome.stopped_by,
        }
    }

    /// A node for each set, with a choice for each candidate under the same number, and then the root.
    fn shape(&self) -> Shape {
        let mut shape = Shape::default();
        for set in &self.admissible.sets {
            for _ in set.clone() {
                shape.add_choice([]);
            }
            shape.close_node();
        }
        shape.add_choice(shape.nodes());
        shape.close_node();
        shape
    }

    fn amounts(&self) -> Vec<f64> {
        let items = self.admissible.items.iter();
        let marks = items.clone().map(|&item| self.mmkp.marks.get(item));
        self.query.amounts(marks, |attribute| {
            let total = move |&item| self.mmkp.totals(item)[attribute];
            items.clone().map(total)
        })
    }

    /// The path is of [`ItemProblem::shape`].
    fn solution_on(&self, path: &[ChoiceId]) -> Option<Solution> {
        let root_choice = self.admissible.items.len();
        let picks = path.iter().filter(|choice| choice.index() != root_choice);
        self.solution(picks.map(|choice| Candidate::from(choice.index())))
    }

    /// `None` if the picks break an inequality, in exact arithmetic.
    fn solution(&self, picks: impl Iterator<Item = Candidate>) -> Option<Solution> {
        let mut marks: Vec<Mark> = Vec::new();
        for pick in picks {
            marks.extend_from_slice(self.mmkp.marks.get(self.admissible.items[pick]));
        }
        let value = self.query.judge(&marks)?;
        Some(Solution { value, marks })
    }
}

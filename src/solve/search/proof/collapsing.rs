//! When the search collapses the whole problem, and with fronts of what length.

use std::rc::Rc;

use super::branch::Branch;
use super::collapse::{Allowance, collapse};
use crate::graph::Meter;
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::PathProblem;
use crate::solve::search::relaxation::Relaxation;
use crate::solve::tuning::{collapsing as tuning, shares};

/// What takes the place of all branches.
pub enum Collapsed {
    /// Every path that reaches the target has been offered.
    Solved,
    Smaller(Branch),
}

/// All that is left of the problem, with its relaxation.
struct Whole {
    problem: Rc<PathProblem>,
    multipliers: Vec<f64>,
    bound: f64,
}

#[derive(Default)]
pub struct Collapsing {
    whole: Option<Whole>,
    /// The longest front of the last try, and how far the bound was above the target then.
    last: Option<(usize, f64)>,
    /// What it has taken. A try that fails counts for more, and one that succeeds for less.
    steps: u64,
}

impl Collapsing {
    /// Must be shown each branch that stays open. The first, and the first after each restart, is the whole problem.
    pub fn start_from(&mut self, problem: &Rc<PathProblem>, relaxation: &Relaxation) {
        self.whole.get_or_insert_with(|| Whole {
            problem: problem.clone(),
            multipliers: relaxation.multipliers.clone(),
            bound: relaxation.bound,
        });
    }

    /// `None` if it is not due after the search has `spent` these steps, or if it gains too little.
    pub fn try_if_due(
        &mut self,
        spent: u64,
        incumbent: &mut Incumbent,
        meter: &Meter,
    ) -> Option<Collapsed> {
        let whole = self
            .whole
            .as_ref()
            .filter(|whole| whole.problem.columns.is_exact)?;
        let problem = &whole.problem;
        let target = incumbent.target();
        let slack = (whole.bound - target).max(1.0);
        let most_entries = self.due_entries(problem, slack, spent)?;
        self.last = Some((most_entries, slack));
        let allowance = Allowance {
            most_entries,
            steps: spent / 2 + tuning::PASSES * problem.pass_steps(),
        };
        let first_step = meter.steps();
        let collapsed = collapse(problem, &whole.multipliers, target, slack, allowance, meter);
        let steps = meter.steps() - first_step;
        let largest = tuning::RESTARTING_SHARE * problem.shape.size() as f64;
        let outcome = match collapsed {
            None => Collapsed::Solved,
            Some(flat) if flat.shape.node_count() == 1 => {
                for choice in flat.shape.all_choices() {
                    incumbent.offer(&flat, &[choice], &flat.amounts[choice]);
                }
                Collapsed::Solved
            }
            Some(smaller) if smaller.shape.size() as f64 <= largest => {
                let mut root = Branch::root(smaller, Some(whole.multipliers.clone()));
                root.is_root = false;
                Collapsed::Smaller(root)
            }
            Some(_) => {
                self.steps += tuning::FAILURE_FACTOR * steps;
                return None;
            }
        };
        incumbent.set_aside_below(target.min(whole.bound.floor() + 1.0));
        self.steps = (self.steps + steps) / 2;
        self.whole = None;
        Some(outcome)
    }

    /// The longest front for a try now, if one is due.
    fn due_entries(&self, problem: &PathProblem, slack: f64, spent: u64) -> Option<usize> {
        let Some((entries, last_slack)) = self.last else {
            let passes = tuning::WAITING_PASSES * problem.rows() as u64;
            let entries = match problem.rows() {
                1 => tuning::FIRST_ENTRIES_FOR_ONE_LIMIT,
                _ => tuning::FIRST_ENTRIES,
            };
            return (spent >= passes * problem.pass_steps()).then_some(entries);
        };
        let is_within_share = (self.steps as f64) < shares::COLLAPSING * spent as f64;
        if slack < tuning::MUCH_LESS_SLACK * last_slack {
            Some(entries)
        } else if slack < tuning::LESS_SLACK * last_slack {
            is_within_share.then_some(entries)
        } else {
            Some(tuning::GROWTH * entries)
                .filter(|&longer| is_within_share && longer <= tuning::MOST_ENTRIES)
        }
    }
}

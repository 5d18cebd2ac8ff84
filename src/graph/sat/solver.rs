//! A SAT solver over our clauses, with a budget.

use std::cell::Cell;
use std::time::Instant;

use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};

use super::literal::{Assignment, Clauses, Lit, Var};
use crate::graph::meter::Meter;
use crate::model::{Id, IdSlice, IdVec, Stop};

const DECISIONS_A_POLL: u64 = 256;
const STEPS_A_PROPAGATION: u64 = 60;
const STEPS_A_CONFLICT: u64 = 2_000;

/// The solver polls once for each decision, so counting the polls bounds its work the same way on every run.
struct Budget {
    decisions: Cell<u64>,
    deadline: Option<Instant>,
    stop: Stop,
}

impl Budget {
    fn is_interrupted(&self) -> bool {
        self.stop.is_requested() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }
}

impl Callbacks for Budget {
    fn stop(&self) -> bool {
        let left = self.decisions.get();
        let is_over = left.is_multiple_of(DECISIONS_A_POLL) && self.is_interrupted();
        self.decisions
            .set(if is_over { 0 } else { left.saturating_sub(1) });
        is_over || left == 0
    }
}

pub struct Sat {
    solver: batsat::Solver<Budget>,
    variables: IdVec<Var, batsat::Var>,
}

impl Sat {
    /// Each variable is tried first with the given value, or else with the value that it last had.
    pub fn new(preferences: impl Iterator<Item = Option<bool>>, stop: &Stop) -> Sat {
        let budget = Budget {
            decisions: 0.into(),
            deadline: None,
            stop: stop.clone(),
        };
        let mut solver = batsat::Solver::new(SolverOpts::default(), budget);
        let variables = preferences
            .map(|value| solver.new_var(value.map_or(lbool::UNDEF, lbool::new), true))
            .collect();
        Sat { solver, variables }
    }

    /// A solver for these clauses, which tries the given values first.
    pub fn of(
        variables: usize,
        clauses: &Clauses,
        preferences: Option<&IdSlice<Var, bool>>,
        meter: &Meter,
    ) -> Sat {
        meter.spend(30 * clauses.items().len() as u64);
        let preferred = |variable| preferences.map(|values| values[variable]);
        let mut sat = Sat::new(Var::first(variables).map(preferred), &meter.stop);
        for clause in clauses.iter() {
            sat.add(clause.iter().copied());
        }
        sat
    }

    fn convert(&self, lits: impl IntoIterator<Item = Lit>) -> Vec<batsat::Lit> {
        lits.into_iter()
            .map(|lit| batsat::Lit::new(self.variables[lit.variable()], lit.is_positive()))
            .collect()
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let mut clause = self.convert(clause);
        self.solver.add_clause_reuse(&mut clause);
    }

    fn steps(&self) -> u64 {
        STEPS_A_PROPAGATION * self.solver.num_propagations()
            + STEPS_A_CONFLICT * self.solver.num_conflicts()
    }

    /// Whether the clauses can hold together with the assumptions. `None` if that takes more than `decisions`.
    pub fn solve(&mut self, assumptions: &[Lit], decisions: u64, meter: &Meter) -> Option<bool> {
        let budget = self.solver.cb_mut();
        budget
            .decisions
            .set(decisions.saturating_add(assumptions.len() as u64));
        budget.deadline = meter.deadline();
        let before = self.steps();
        let outcome = self
            .solver
            .solve_limited(&self.convert(assumptions.iter().copied()));
        meter.spend(self.steps() - before + 10 * self.variables.len() as u64);
        (outcome != lbool::UNDEF).then_some(outcome == lbool::TRUE)
    }

    /// The last solution found.
    pub fn assignment(&self) -> Assignment {
        self.variables
            .iter()
            .map(|&variable| self.solver.value_var(variable) == lbool::TRUE)
            .collect()
    }

    /// Whether the last refutation used this assumption.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.solver
            .unsat_core_contains_var(self.variables[assumption.variable()])
    }
}

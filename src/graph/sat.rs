//! A SAT solver over our clauses, with a budget.

use std::cell::Cell;
use std::time::Instant;

use batsat::{Callbacks, SolverInterface, SolverOpts, Var, lbool};

use super::Meter;
use super::cnf::Lit;
use crate::model::Stop;

/// The solver polls once for each decision, so counting the polls bounds its work the same way on every run.
struct Budget {
    decisions: Cell<u64>,
    deadline: Option<Instant>,
    stop: Stop,
}

impl Callbacks for Budget {
    fn stop(&self) -> bool {
        let left = self.decisions.get();
        let is_over = left.is_multiple_of(256)
            && (self.stop.is_requested() || self.deadline.is_some_and(|end| Instant::now() >= end));
        self.decisions
            .set(if is_over { 0 } else { left.saturating_sub(1) });
        is_over || left == 0
    }
}

pub struct Sat {
    solver: batsat::Solver<Budget>,
    variables: Vec<Var>,
}

impl Sat {
    /// Each variable is tried first with the given value, or else with the value that it last had.
    pub fn new(preferences: impl Iterator<Item = Option<bool>>, stop: &Stop) -> Sat {
        let mut solver = batsat::Solver::new(
            SolverOpts::default(),
            Budget {
                decisions: 0.into(),
                deadline: None,
                stop: stop.clone(),
            },
        );
        let variables = preferences
            .map(|value| solver.new_var(value.map_or(lbool::UNDEF, lbool::new), true))
            .collect();
        Sat { solver, variables }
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

    /// Whether the clauses can hold together with the assumptions. `None` if that takes more than `decisions`.
    pub fn solve(&mut self, assumptions: &[Lit], decisions: u64, meter: &Meter) -> Option<bool> {
        let budget = self.solver.cb_mut();
        (budget.decisions, budget.deadline) = (
            decisions.saturating_add(assumptions.len() as u64).into(),
            meter.deadline(),
        );
        let work = |solver: &batsat::Solver<Budget>| {
            60 * solver.num_propagations() + 2_000 * solver.num_conflicts()
        };
        let before = work(&self.solver);
        let outcome = self
            .solver
            .solve_limited(&self.convert(assumptions.iter().copied()));
        meter.spend(work(&self.solver) - before + 10 * self.variables.len() as u64);
        (outcome != lbool::UNDEF).then_some(outcome == lbool::TRUE)
    }

    /// The last solution found.
    pub fn assignment(&self) -> Vec<bool> {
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

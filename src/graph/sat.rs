//! A SAT solver over our clauses, with a budget.

use std::cell::Cell;

use batsat::{Callbacks, SolverInterface, SolverOpts, Var, lbool};

use super::cnf::Lit;

/// The solver polls once for each decision, so counting the polls bounds its work the same way on every run.
#[derive(Default)]
struct Decisions(Cell<u64>);

impl Callbacks for Decisions {
    fn stop(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

pub struct Sat {
    solver: batsat::Solver<Decisions>,
    variables: Vec<Var>,
}

impl Sat {
    /// Each variable is tried first with the given value, or else with the value that it last had.
    pub fn new(preferences: impl Iterator<Item = Option<bool>>) -> Sat {
        let mut solver = batsat::Solver::new(SolverOpts::default(), Decisions::default());
        let variables = preferences.map(|value| solver.new_var(value.map_or(lbool::UNDEF, lbool::new), true)).collect();
        Sat { solver, variables }
    }

    fn convert(&self, lits: impl IntoIterator<Item = Lit>) -> Vec<batsat::Lit> {
        lits.into_iter().map(|lit| batsat::Lit::new(self.variables[lit.variable()], lit.is_positive())).collect()
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let mut clause = self.convert(clause);
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Whether the clauses can hold together with the assumptions. `None` if that takes more than `decisions`.
    pub fn solve(&mut self, assumptions: &[Lit], decisions: u64) -> Option<bool> {
        self.solver.cb().0.set(decisions);
        let outcome = self.solver.solve_limited(&self.convert(assumptions.iter().copied()));
        (outcome != lbool::UNDEF).then_some(outcome == lbool::TRUE)
    }

    /// In the last solution found.
    pub fn is_true(&self, lit: Lit) -> bool {
        (self.solver.value_var(self.variables[lit.variable()]) == lbool::TRUE) == lit.is_positive()
    }

    /// Whether the last refutation used this assumption.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_var(self.variables[assumption.variable()])
    }
}

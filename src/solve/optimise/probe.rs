//! Short searches that answer a side question, such as whether a part of a request can be met.

use super::dispatch::optimise;
use super::progress::{Feasibility, Progress, WarmStart};
use crate::graph::{Compiled, Meter, Slots};
use crate::model::Model;
use crate::solve::lower::lower;
use crate::solve::request::{Demands, Objective};
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::explaining::QUESTION_STEPS;

/// A compiled model to put questions to.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    pub compiled: &'a Compiled,
    pub meter: &'a Meter,
}

impl Probe<'_> {
    /// Searches for the optimum, for about this many steps.
    pub fn search(&self, objective: &Objective, demands: &Demands, steps: u64) -> Progress {
        let rows = &self.compiled.rows;
        let Some(query) = lower(self.model, self.slots, rows, objective, demands) else {
            return Progress::INFEASIBLE;
        };
        let aim = Aim {
            gap: 0.0,
            effort: Effort::Steps(steps),
        };
        optimise(self.compiled, &query, aim, WarmStart::default(), self.meter)
    }

    /// Whether some configuration meets the demands.
    pub fn feasibility(&self, demands: &Demands) -> Feasibility {
        if let Some(by_clauses) = self.feasibility_of_clauses(demands) {
            let has_no_arithmetic = demands.limits.is_empty()
                && demands.counts.is_empty()
                && demands.values.is_empty()
                && demands.changes.is_none()
                && self.compiled.rows.is_empty();
            if has_no_arithmetic || by_clauses == Feasibility::Infeasible {
                return by_clauses;
            }
        }
        self.search(&Objective::default(), demands, QUESTION_STEPS)
            .feasibility()
    }

    /// What the SAT solver says of the clauses that did not compile. `None` if there are none, or if the demands fail
    /// without them.
    fn feasibility_of_clauses(&self, demands: &Demands) -> Option<Feasibility> {
        self.compiled.remainder.as_ref()?;
        let objective = Objective::default();
        let query = lower(self.model, self.slots, &[], &objective, demands)?;
        query.allowed_in(&self.compiled.graph)?;
        let clauses = query.pinned_clauses(self.compiled, self.meter)?;
        Some(Feasibility::of_verdict(clauses.is_consistent()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    #[test]
    fn demands_are_feasible_just_if_a_configuration_meets_them() {
        for mut case in Case::all(60).chain(Case::partly_compiled(60)) {
            for _ in 0..4 {
                let demands = case.demands();
                let expected = Feasibility::of_verdict(Some(case.is_feasible(&demands)));
                let meter = Meter::default();
                let feasibility = case.prepared.probe(&meter).feasibility(&demands);
                assert_eq!(feasibility, expected, "{demands:?} on {case}");
            }
        }
    }
}

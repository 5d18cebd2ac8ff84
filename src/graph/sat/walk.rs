//! Moves from one solution of some clauses to another that has given literals, or proves that there is none.
//!
//! Most such moves change a few variables, and a repair finds them. Most refutations take only propagation. The SAT solver,
//! which sets every variable again, is the last resort.

use super::greedy::Greedy;
use super::literal::{Assignment, Clauses, Lit, Var};
use super::propagator::Propagator;
use super::repair::Repairer;
use super::solver::Sat;
use crate::graph::meter::Meter;
use crate::graph::tuning::{GREEDY_STEPS_A_LITERAL, REPAIR_STEPS};
use crate::model::Id;

pub struct Walk<'a> {
    clauses: &'a Clauses,
    /// Its trail holds in every solution that the walk may reach.
    known: Propagator,
    repairer: Repairer,
    /// Made when it is first needed.
    sat: Option<Sat>,
    /// How much of the trail the solver has been told.
    told: usize,
    decisions: u64,
    /// What the solver has taken so far.
    pub solver_steps: u64,
    meter: &'a Meter,
}

impl<'a> Walk<'a> {
    /// Starts at `witness`, which must be a solution, or else at one that the SAT solver finds in `decisions`.
    ///
    /// That many is also what it gets for each later question. The error is its verdict, if it finds no solution.
    pub fn new(
        variables: usize,
        clauses: &'a Clauses,
        witness: Option<&Assignment>,
        decisions: u64,
        meter: &'a Meter,
    ) -> Result<Walk<'a>, Option<bool>> {
        let known = Propagator::new(variables, clauses).ok_or(Some(false))?;
        let mut sat = None;
        let values = match witness {
            Some(values) => values.clone(),
            None => {
                let sat = sat.insert(Sat::of(variables, clauses, None, meter));
                match sat.solve(&[], decisions, meter) {
                    Some(true) => sat.assignment(),
                    verdict => return Err(verdict),
                }
            }
        };
        let mut repairer = Repairer::new(clauses, values);
        for lit in &known.trail {
            repairer.lock(lit.variable());
        }
        Ok(Walk {
            clauses,
            known,
            repairer,
            sat,
            told: 0,
            decisions,
            solver_steps: 0,
            meter,
        })
    }

    /// The present solution.
    pub fn values(&self) -> &Assignment {
        &self.repairer.values
    }

    /// The variables that the last move changed.
    pub fn flipped(&self) -> &[Var] {
        &self.repairer.flipped
    }

    /// Whether the literal is known to hold in every solution.
    pub fn is_settled(&self, lit: Lit) -> bool {
        self.known.is_true(lit)
    }

    /// From now on, only solutions with this literal count. The present one must have it.
    pub fn settle(&mut self, lit: Lit) {
        let settled = self.known.trail.len();
        self.known.assume(lit);
        for lit in &self.known.trail[settled..] {
            self.repairer.lock(lit.variable());
        }
    }

    /// Whether some solution has all the literals. If so, it becomes the present one. `None` if that stays open.
    pub fn reach(&mut self, lits: &[Lit]) -> Option<bool> {
        self.reach_nearby(lits, REPAIR_STEPS)
            .or_else(|| self.reach_by_solver(lits))
    }

    /// The same without the SAT solver, and with these steps for the repair.
    pub fn reach_nearby(&mut self, lits: &[Lit], steps: u64) -> Option<bool> {
        let mut verdict = self.repairer.reach(lits, steps);
        if verdict.is_none() {
            let settled = self.known.trail.len();
            verdict = (!lits.iter().all(|&lit| self.known.assume(lit))).then_some(false);
            self.known.undo(settled);
        }
        let steps =
            std::mem::take(&mut self.known.steps) + std::mem::take(&mut self.repairer.steps);
        self.meter.spend(steps + 20);
        verdict
    }

    /// The same as [`Walk::reach`], for a single question. It keeps the present values where it can, which is quicker than
    /// the SAT solver's first answer, and stays nearer.
    pub fn reach_once(&mut self, lits: &[Lit]) -> Option<bool> {
        let nearby = self.reach_nearby(lits, REPAIR_STEPS);
        nearby
            .or_else(|| self.reach_greedily(lits))
            .or_else(|| self.reach_by_solver(lits))
    }

    fn reach_greedily(&mut self, lits: &[Lit]) -> Option<bool> {
        let pins = [&self.known.trail[..], lits].concat();
        let mut greedy = Greedy::new(self.clauses, &pins, self.values().clone());
        let last_step = self.meter.steps() + GREEDY_STEPS_A_LITERAL * greedy.size() as u64;
        let verdict = greedy.grant(&[], last_step, self.meter);
        if verdict == Some(true) {
            self.move_to(greedy.values);
        }
        verdict
    }

    fn move_to(&mut self, solution: Assignment) {
        let Repairer {
            values, flipped, ..
        } = &mut self.repairer;
        flipped.clear();
        flipped.extend(Var::first(values.len()).filter(|&own| solution[own] != values[own]));
        *values = solution;
    }

    pub fn reach_by_solver(&mut self, lits: &[Lit]) -> Option<bool> {
        let variables = self.values().len();
        let sat =
            (self.sat).get_or_insert_with(|| Sat::of(variables, self.clauses, None, self.meter));
        for &lit in &self.known.trail[self.told..] {
            sat.add([lit]);
        }
        self.told = self.known.trail.len();
        let first_step = self.meter.steps();
        let verdict = sat.solve(lits, self.decisions, self.meter);
        self.solver_steps += self.meter.steps() - first_step;
        self.repairer.flipped.clear();
        if verdict == Some(true) {
            let solution = sat.assignment();
            self.move_to(solution);
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::testing::{random_clauses, solutions};

    #[test]
    fn a_walk_reaches_just_what_some_solution_has() {
        let mut nearby = 0;
        let mut by_solver = 0;
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let clauses = random_clauses(8, random.usize(4..14), &mut random);
            let all = solutions(8, &clauses);
            let Some(first) = all.first() else { continue };
            let meter = Meter::default();
            let mut walk = Walk::new(8, &clauses, Some(first), 1_000, &meter).unwrap();
            for _ in 0..10 {
                let lits = [0; 2].map(|_| Lit::from(random.usize(..16)));
                let has_both = |values: &Assignment| lits.iter().all(|lit| lit.holds_in(values));
                let before = walk.values().clone();
                let steps = random.u64(..100);
                let verdict = walk.reach_nearby(&lits, steps);
                nearby += usize::from(verdict.is_some());
                let verdict =
                    verdict.or_else(|| random.bool().then(|| walk.reach_greedily(&lits)).flatten());
                let verdict = verdict.or_else(|| walk.reach_by_solver(&lits));
                assert_eq!(verdict, Some(all.iter().any(has_both)));
                assert!(all.contains(walk.values()));
                assert_eq!(has_both(walk.values()), all.iter().any(has_both));
                let changed = Var::first(8).filter(|&own| before[own] != walk.values()[own]);
                let mut flipped = walk.flipped().to_vec();
                flipped.sort_unstable();
                assert_eq!(flipped, Vec::from_iter(changed));
            }
            by_solver += usize::from(walk.sat.is_some());
        }
        assert!(nearby > 1_000 && by_solver > 20);
    }
}

//! Restrictions: graphs that hold all the uncompiled clauses with some variables fixed, and so have only valid paths.

use fastrand::Rng;

use super::uncompiled::Uncompiled;
use crate::graph::compile::{Hub, hubs};
use crate::graph::dag::Graph;
use crate::graph::meter::Meter;
use crate::graph::sat::{Assignment, Clauses, Lit, Propagator, Var};
use crate::graph::tuning::{FIRST_SOLUTION_DECISIONS, HUBS_FOR_ONE_FIXED};
use crate::model::{Error, IdSlice, IdVec, Result, filled};

impl Uncompiled {
    /// The clauses that these literals leave unmet, without their false literals, and a clause for each of the literals.
    pub fn under(&self, fixed: &[Lit], meter: &Meter) -> Clauses {
        let mut is_true: IdVec<Lit, bool> = filled(false, 2 * self.variable_count());
        let mut left = Clauses::default();
        for &lit in fixed {
            is_true[lit] = true;
            left.push([lit]);
        }
        for clause in self.clauses.iter() {
            if !clause.iter().any(|&lit| is_true[lit]) {
                left.push(clause.iter().copied().filter(|&lit| !is_true[!lit]));
            }
        }
        meter.spend((self.clauses.items().len() + 3 * left.items().len()) as u64);
        left
    }

    /// What is left of the clauses once enough hubs have their values in a solution of them for the rest to be narrow.
    pub fn narrowed(
        &self,
        clauses: &Clauses,
        assignment: &IdSlice<Var, bool>,
        random: &mut Rng,
        meter: &Meter,
    ) -> Option<Clauses> {
        meter.spend(10 * clauses.items().len() as u64);
        let mut propagator = Propagator::new(self.variable_count(), clauses)?;
        let mut open = propagator.remainder(clauses);
        loop {
            // The noise makes each restriction leave other variables open.
            let weigh = |hub: Hub| (hub.degree as f32 * (0.5 + random.f32()), hub.variable);
            let mut weighed: Vec<(f32, Var)> =
                hubs(self.variable_count(), &open, self.width, meter)
                    .into_iter()
                    .map(weigh)
                    .collect();
            if weighed.is_empty() {
                propagator
                    .trail
                    .iter()
                    .for_each(|&lit| _ = open.push([lit]));
                return Some(open);
            }
            weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut widest = weighed[..weighed.len().div_ceil(HUBS_FOR_ONE_FIXED)].iter();
            if meter.is_interrupted()
                || !widest.all(|&(_, hub)| propagator.assume(Lit::new(hub, assignment[hub])))
            {
                return None;
            }
            open = propagator.remainder(&open);
        }
    }

    /// The union of restrictions around a small, a large and a middling configuration. `None` if there is none.
    ///
    /// The first of them is kept as the witness.
    pub fn first_restrictions(&mut self, meter: &Meter) -> Result<Option<Graph>> {
        let mut builder = self.builder.clone();
        let mut random = Rng::with_seed(0);
        let mut parts = Vec::new();
        for share in [0.0, 1.0, 0.5] {
            let preferences: Assignment = (0..self.variable_count())
                .map(|_| random.f32() < share)
                .collect();
            // Fixed preferences can slow a hard search, so the solver gets its own way if they fail at first.
            let mut sat = self.solver(Some(&preferences), meter);
            let mut verdict = sat.solve(&[], 20 * self.variable_count() as u64 + 10_000, meter);
            if verdict.is_none() && parts.is_empty() {
                sat = self.solver(None, meter);
                verdict = sat.solve(&[], FIRST_SOLUTION_DECISIONS, meter);
            }
            if verdict == Some(false) {
                return Ok(None);
            }
            if verdict.is_some() {
                self.witness.get_or_insert_with(|| sat.assignment());
            }
            let clauses = verdict
                .and_then(|_| self.narrowed(&self.clauses, &sat.assignment(), &mut random, meter));
            parts.extend(
                clauses.and_then(|clauses| self.part(&clauses, &mut builder, u64::MAX, meter).ok()),
            );
            meter.stop.check()?;
            if parts.is_empty() {
                return Err(Error::limit_exceeded(
                    "no valid configuration was found, and none ruled out, in a long search of the constraints",
                ));
            }
        }
        let union = builder.one_of(parts);
        Ok(Some(builder.finish(&self.rest.with(&union))))
    }
}

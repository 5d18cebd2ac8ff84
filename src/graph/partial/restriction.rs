//! Restrictions: graphs that hold all the uncompiled clauses with some variables fixed, and so have only valid paths.

use fastrand::Rng;

use super::uncompiled::Uncompiled;
use crate::graph::compile::{Hub, hubs};
use crate::graph::dag::Graph;
use crate::graph::meter::Meter;
use crate::graph::sat::{Assignment, Clauses, Lit, Var};
use crate::graph::tuning::{FIRST_SOLUTION_DECISIONS, HUBS_FOR_ONE_FIXED};
use crate::model::{Error, IdSlice, Result};

impl Uncompiled {
    /// The clauses left once enough hubs have their values in a valid `assignment` for the rest to be narrow.
    pub fn restriction(
        &self,
        assignment: &IdSlice<Var, bool>,
        fixed: &[Lit],
        random: &mut Rng,
        meter: &Meter,
    ) -> Option<Clauses> {
        let mut propagator = self.propagator(fixed, meter)?;
        let mut open = propagator.remainder(&self.clauses);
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
    pub fn first_restrictions(&self, meter: &Meter) -> Result<Option<Graph>> {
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
            let clauses =
                verdict.and_then(|_| self.restriction(&sat.assignment(), &[], &mut random, meter));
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

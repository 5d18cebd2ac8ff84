//! What holds in every solution of the uncompiled clauses, found by walking from one solution to the next.

use std::borrow::Cow;

use super::uncompiled::Uncompiled;
use crate::graph::mark::Mark;
use crate::graph::meter::Meter;
use crate::graph::sat::{Clauses, Lit, Var, Walk};
use crate::graph::slots::Slots;
use crate::graph::tuning::{BACKBONE_DECISIONS, BACKBONE_REPAIR_STEPS, BACKBONE_STEPS};
use crate::model::{FeatureId, IdVec, filled};

/// The uncompiled clauses under some pins.
pub struct PinnedClauses<'a> {
    uncompiled: &'a Uncompiled,
    slots: &'a Slots,
    meter: &'a Meter,
    pins: Vec<Lit>,
    /// With one more for each feature that must have an instance.
    clauses: Cow<'a, Clauses>,
}

#[derive(Default)]
pub struct Backbone {
    /// The marks of the variables that are always true.
    pub included: Vec<Mark>,
    /// The marks of those that never are.
    pub excluded: Vec<Mark>,
    /// Of the repeated features asked about, those that always have an instance.
    pub present: Vec<FeatureId>,
}

impl<'a> PinnedClauses<'a> {
    /// Each of the repeated features `wanted` must have an instance.
    pub fn new(
        uncompiled: &'a Uncompiled,
        slots: &'a Slots,
        pins: Vec<Lit>,
        wanted: impl Iterator<Item = FeatureId>,
        meter: &'a Meter,
    ) -> PinnedClauses<'a> {
        let mut clauses = Cow::Borrowed(&uncompiled.clauses);
        for feature in wanted {
            let mut lits: Vec<Lit> = uncompiled.lits_of(slots, feature).collect();
            lits.sort_unstable();
            lits.dedup();
            clauses.to_mut().push(lits);
        }
        PinnedClauses {
            uncompiled,
            slots,
            meter,
            pins,
            clauses,
        }
    }

    /// A walk among the solutions that meet the pins. The error is the verdict, if none is found.
    fn walk(&self) -> Result<Walk<'_>, Option<bool>> {
        let is_as_stored = matches!(self.clauses, Cow::Borrowed(_));
        let witness = self.uncompiled.witness.as_ref().filter(|_| is_as_stored);
        let variables = self.uncompiled.variable_count();
        let mut walk = Walk::new(
            variables,
            &self.clauses,
            witness,
            BACKBONE_DECISIONS,
            self.meter,
        )?;
        let verdict = walk.reach_once(&self.pins);
        if verdict != Some(true) {
            return Err(verdict);
        }
        self.pins.iter().for_each(|&pin| walk.settle(pin));
        Ok(walk)
    }

    /// `None` if the solver gives up.
    pub fn is_consistent(&self) -> Option<bool> {
        self.walk().err().unwrap_or(Some(true))
    }

    /// `None` if there is no solution. Where the work runs out, the lists are short.
    pub fn backbone(self, repeated: impl Iterator<Item = FeatureId>) -> Option<Backbone> {
        let PinnedClauses {
            uncompiled, meter, ..
        } = self;
        let mut walk = match self.walk() {
            Ok(walk) => walk,
            Err(verdict) => return verdict.is_none().then(Backbone::default),
        };
        let last_step = meter.steps() + BACKBONE_STEPS;
        let may_go_on = || meter.steps() < last_step && !meter.is_interrupted();
        let mut has_changed: IdVec<Var, bool> = filled(false, uncompiled.variable_count());
        for repair_steps in BACKBONE_REPAIR_STEPS.map(Some).into_iter().chain([None]) {
            for variable in uncompiled.marked().take_while(|_| may_go_on()) {
                let lit = Lit::new(variable, walk.values()[variable]);
                if has_changed[variable] || walk.is_settled(lit) {
                    continue;
                }
                let verdict = match repair_steps {
                    Some(steps) => walk.reach_nearby(&[!lit], steps),
                    None => walk.reach(&[!lit]),
                };
                match verdict {
                    Some(true) => walk
                        .flipped()
                        .iter()
                        .for_each(|&own| has_changed[own] = true),
                    Some(false) => walk.settle(lit),
                    None => {}
                }
            }
        }
        let is_present = |&feature: &FeatureId| {
            let lits = uncompiled.lits_of(self.slots, feature);
            walk.reach(&Vec::from_iter(lits.map(|lit| !lit))) == Some(false)
        };
        let present = repeated
            .take_while(|_| may_go_on())
            .filter(is_present)
            .collect();
        let marks = |value: bool| {
            let settled = uncompiled
                .marked()
                .filter(|&own| walk.is_settled(Lit::new(own, value)));
            settled.map(|variable| uncompiled.mark(variable)).collect()
        };
        Some(Backbone {
            included: marks(true),
            excluded: marks(false),
            present,
        })
    }
}

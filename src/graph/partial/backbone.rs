//! What holds in every solution of the uncompiled clauses, found with the SAT solver.

use super::uncompiled::Uncompiled;
use crate::graph::mark::Mark;
use crate::graph::meter::Meter;
use crate::graph::sat::{Lit, Propagator, Sat};
use crate::graph::slots::Slots;
use crate::graph::tuning::{BACKBONE_DECISIONS, BACKBONE_PROBING_STEPS};
use crate::model::FeatureId;

/// The uncompiled clauses under some pins.
pub struct PinnedClauses<'a> {
    uncompiled: &'a Uncompiled,
    slots: &'a Slots,
    meter: &'a Meter,
    pins: Vec<Lit>,
    sat: Sat,
}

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
        let mut sat = uncompiled.solver(None, meter);
        pins.iter().for_each(|&pin| sat.add([pin]));
        wanted.for_each(|feature| sat.add(uncompiled.lits_of(slots, feature)));
        PinnedClauses {
            uncompiled,
            slots,
            meter,
            pins,
            sat,
        }
    }

    /// `None` if the solver gives up.
    pub fn is_consistent(&mut self) -> Option<bool> {
        self.sat.solve(&[], BACKBONE_DECISIONS, self.meter)
    }

    /// `None` if there is no solution. Where the solver gives up, the lists are short.
    pub fn backbone(mut self, repeated: impl Iterator<Item = FeatureId>) -> Option<Backbone> {
        let uncompiled = self.uncompiled;
        let mut known = uncompiled.propagator(&self.pins, self.meter)?;
        if !known.probe(BACKBONE_PROBING_STEPS) {
            return None;
        }
        known.trail.iter().for_each(|&lit| self.sat.add([lit]));
        let mut present: Vec<FeatureId> = repeated.collect();
        if !self.settle_literals(&mut known, &mut present) || self.is_consistent() == Some(false) {
            return None;
        }
        present.retain(|&feature| {
            let absent: Vec<Lit> = uncompiled
                .lits_of(self.slots, feature)
                .map(|lit| !lit)
                .collect();
            self.sat.solve(&absent, BACKBONE_DECISIONS, self.meter) == Some(false)
        });
        let marks = |value: bool| {
            let settled = uncompiled
                .marked()
                .filter(|&variable| known.is_true(Lit::new(variable, value)));
            settled.map(|variable| uncompiled.mark(variable)).collect()
        };
        Some(Backbone {
            included: marks(true),
            excluded: marks(false),
            present,
        })
    }

    /// Finds a solution with each open literal, or adds its negation to `known`. Returns `false` on a conflict.
    ///
    /// A feature leaves `present` once a solution lacks it.
    fn settle_literals(&mut self, known: &mut Propagator, present: &mut Vec<FeatureId>) -> bool {
        let both = |variable| [true, false].map(|value| Lit::new(variable, value));
        let mut unseen: Vec<Lit> = self.uncompiled.marked().flat_map(both).collect();
        loop {
            unseen.retain(|lit| known.is_open(lit.variable()));
            let mut assumptions = compatible(&unseen, known);
            self.meter.spend(std::mem::take(&mut known.steps));
            let Some(&first) = unseen.first().filter(|_| !self.meter.is_interrupted()) else {
                return true;
            };
            if assumptions.first() != Some(&first) {
                assumptions = vec![first];
            }
            match self.solve_with_most(assumptions) {
                Some(true) => {
                    let values = self.sat.assignment();
                    unseen.retain(|lit| !lit.holds_in(&values));
                    present.retain(|&feature| {
                        self.uncompiled
                            .lits_of(self.slots, feature)
                            .any(|lit| lit.holds_in(&values))
                    });
                }
                Some(false) => {
                    self.sat.add([!first]);
                    if !known.assume(!first) {
                        return false;
                    }
                }
                None => _ = unseen.remove(0),
            }
        }
    }

    /// Drops the assumptions that a refutation blames, but never the first, so the verdict settles at least that one.
    fn solve_with_most(&mut self, mut assumptions: Vec<Lit>) -> Option<bool> {
        let first = assumptions[0];
        loop {
            let verdict = self.sat.solve(&assumptions, BACKBONE_DECISIONS, self.meter);
            let count = assumptions.len();
            assumptions
                .retain(|&lit| verdict != Some(false) || lit == first || !self.sat.blames(lit));
            if assumptions.len() == count {
                return verdict;
            }
        }
    }
}

/// As many of the literals as propagation lets go together, so that one solution can show them all.
fn compatible(lits: &[Lit], known: &mut Propagator) -> Vec<Lit> {
    let settled = known.trail.len();
    let mut chosen = Vec::new();
    for &lit in lits {
        let before = known.trail.len();
        if known.is_open(lit.variable()) && known.assume(lit) {
            chosen.push(lit);
        } else {
            known.undo(before);
        }
    }
    known.undo(settled);
    chosen
}

//! What holds in every solution of the entangled clauses, found with the SAT solver.

use super::cnf::Lit;
use super::sat::Sat;
use super::tangle::Tangle;
use super::{Meter, Slots};

const SAT_DECISIONS: u64 = 2_000_000;
const PROBING_STEPS: u64 = 20_000_000;

/// The clauses under some pins.
pub struct Logic<'a> {
    tangle: &'a Tangle,
    slots: &'a Slots,
    meter: &'a Meter,
    pins: Vec<Lit>,
    sat: Sat,
}

pub struct Backbone {
    /// The marks of the variables that are always true, and of those that never are.
    pub included: Vec<u32>,
    pub excluded: Vec<u32>,
    /// Of the repeated features asked about, those that always have an instance.
    pub present: Vec<u32>,
}

impl<'a> Logic<'a> {
    /// Each of the repeated features `wanted` must have an instance.
    pub fn new(
        tangle: &'a Tangle,
        slots: &'a Slots,
        pins: Vec<Lit>,
        wanted: impl Iterator<Item = u32>,
        meter: &'a Meter,
    ) -> Logic<'a> {
        let mut sat = tangle.solver(None, meter);
        pins.iter().for_each(|&pin| sat.add([pin]));
        wanted.for_each(|feature| sat.add(tangle.lits_of(slots, feature)));
        Logic {
            tangle,
            slots,
            meter,
            pins,
            sat,
        }
    }

    /// `None` if the solver gives up.
    pub fn is_consistent(&mut self) -> Option<bool> {
        self.sat.solve(&[], SAT_DECISIONS, self.meter)
    }

    /// `None` if there is no solution. Where the solver gives up, the lists are short.
    pub fn backbone(mut self, repeated: impl Iterator<Item = u32>) -> Option<Backbone> {
        let (tangle, meter) = (self.tangle, self.meter);
        let mut known = tangle.propagator(&self.pins, meter)?;
        known.probe(PROBING_STEPS).then_some(())?;
        known.trail.iter().for_each(|&lit| self.sat.add([lit]));
        // The literals that no solution has shown yet. Each round looks for one solution with as many as will go together.
        let mut unseen: Vec<Lit> = tangle
            .marked()
            .flat_map(|variable| [true, false].map(|value| Lit::new(variable, value)))
            .collect();
        let mut undecided: Vec<u32> = repeated.collect();
        loop {
            unseen.retain(|lit| known.is_open(lit.variable()));
            let (settled, mut wishes) = (known.trail.len(), Vec::new());
            for &lit in &unseen {
                let before = known.trail.len();
                if known.is_open(lit.variable()) && known.assume(lit) {
                    wishes.push(lit)
                } else {
                    known.undo(before)
                }
            }
            known.undo(settled);
            meter.spend(std::mem::take(&mut known.steps));
            let Some(&first) = unseen.first().filter(|_| !meter.is_interrupted()) else {
                break;
            };
            // The first is never given up for another, so each round settles at least that one.
            if wishes.first() != Some(&first) {
                wishes = vec![first];
            }
            let verdict = loop {
                let verdict = self.sat.solve(&wishes, SAT_DECISIONS, meter);
                let count = wishes.len();
                wishes.retain(|&wish| {
                    verdict != Some(false) || wish == first || !self.sat.blames(wish)
                });
                if wishes.len() == count {
                    break verdict;
                }
            };
            match verdict {
                Some(true) => {
                    let values = self.sat.assignment();
                    unseen.retain(|lit| values[lit.variable()] != lit.is_positive());
                    undecided.retain(|&feature| {
                        tangle
                            .lits_of(self.slots, feature)
                            .any(|lit| values[lit.variable()])
                    });
                }
                Some(false) => {
                    self.sat.add([!first]);
                    known.assume(!first).then_some(())?;
                }
                None => _ = unseen.remove(0),
            }
        }
        (self.is_consistent() != Some(false)).then_some(())?;
        undecided.retain(|&feature| {
            let absent: Vec<Lit> = tangle
                .lits_of(self.slots, feature)
                .map(|lit| !lit)
                .collect();
            self.sat.solve(&absent, SAT_DECISIONS, meter) == Some(false)
        });
        let marks = |value: bool| {
            tangle
                .marked()
                .filter(|&variable| known.is_true(Lit::new(variable, value)))
                .map(|variable| tangle.mark(variable))
                .collect()
        };
        Some(Backbone {
            included: marks(true),
            excluded: marks(false),
            present: undecided,
        })
    }
}

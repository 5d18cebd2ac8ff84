//! Unit propagation with watched literals, and the probing that simplifies clauses before they are compiled.

use super::literal::{ClauseId, Clauses, Lit, Var};
use crate::model::{IdSlice, IdVec, Lists, filled};

pub struct Propagator {
    truth: IdVec<Lit, bool>,
    /// The true literals, in the order in which they were set.
    pub trail: Vec<Lit>,
    /// For each literal, what the clauses of two make true with it.
    pub implied: Lists<Lit, Lit>,
    /// The clauses of three or more, numbered anew.
    pub long: Clauses,
    watched: IdVec<ClauseId, [Lit; 2]>,
    watchers: IdVec<Lit, Vec<ClauseId>>,
    pub steps: u64,
}

impl Propagator {
    /// `None` if propagation alone shows that the clauses cannot all hold.
    pub fn new(variables: usize, clauses: &Clauses) -> Option<Propagator> {
        let pairs = clauses.iter().filter(|clause| clause.len() == 2);
        let implications = pairs.flat_map(|pair| [(!pair[0], pair[1]), (!pair[1], pair[0])]);
        let mut propagator = Propagator {
            truth: filled(false, 2 * variables),
            trail: Vec::new(),
            implied: Lists::grouped(2 * variables, implications),
            long: Clauses::default(),
            watched: IdVec::new(),
            watchers: filled(Vec::new(), 2 * variables),
            steps: clauses.items().len() as u64,
        };
        for lits in clauses.iter().filter(|clause| clause.len() > 2) {
            let clause = propagator.long.push(lits.iter().copied());
            propagator.watched.push([lits[0], lits[1]]);
            propagator.watchers[lits[0]].push(clause);
            propagator.watchers[lits[1]].push(clause);
        }
        for short in clauses.iter().filter(|clause| clause.len() < 2) {
            if !propagator.assume(*short.first()?) {
                return None;
            }
        }
        Some(propagator)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit]
    }

    #[inline]
    pub fn is_open(&self, variable: Var) -> bool {
        !(self.truth[Lit::new(variable, true)] | self.truth[Lit::new(variable, false)])
    }

    /// Sets the literal and all that follows. After `false`, a conflict, the caller must [`Propagator::undo`].
    pub fn assume(&mut self, lit: Lit) -> bool {
        let mut next = self.trail.len();
        if !set(&mut self.truth, &mut self.trail, lit) {
            return false;
        }
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let implied = self.implied.get(lit);
            self.steps += 1 + implied.len() as u64;
            if !implied
                .iter()
                .all(|&other| set(&mut self.truth, &mut self.trail, other))
                || !self.rewatch(!lit)
            {
                return false;
            }
        }
        true
    }

    /// Finds each clause that watches `falsified` another literal, or sets its last one. Returns `false` on a conflict.
    fn rewatch(&mut self, falsified: Lit) -> bool {
        let mut at = 0;
        while let Some(&clause) = self.watchers[falsified].get(at) {
            let [first, second] = self.watched[clause];
            let other = if first == falsified { second } else { first };
            self.steps += 2;
            if !self.is_true(other) {
                let lits = self.long.get(clause);
                if let Some(&fresh) = lits
                    .iter()
                    .find(|&&lit| lit != other && !self.is_true(!lit))
                {
                    self.watched[clause] = [other, fresh];
                    self.watchers[fresh].push(clause);
                    self.watchers[falsified].swap_remove(at);
                    continue;
                }
                if !set(&mut self.truth, &mut self.trail, other) {
                    return false;
                }
            }
            at += 1;
        }
        true
    }

    pub fn undo(&mut self, trail_length: usize) {
        self.trail
            .drain(trail_length..)
            .for_each(|lit| self.truth[lit] = false);
    }

    /// Fixes each literal whose opposite fails by propagation, for at most `steps`. Returns `false` if both do.
    pub fn probe(&mut self, steps: u64) -> bool {
        let end = self.steps.saturating_add(steps);
        loop {
            let fixed = self.trail.len();
            // What a successful probe sets cannot fail either.
            let mut is_safe: IdVec<Lit, bool> = filled(false, self.truth.len());
            for lit in Lit::all(self.truth.len() / 2).rev() {
                if self.steps > end {
                    return true;
                }
                if is_safe[lit] || !self.is_open(lit.variable()) {
                    continue;
                }
                let before = self.trail.len();
                let holds = self.assume(lit);
                self.trail[before..]
                    .iter()
                    .for_each(|&implied| is_safe[implied] |= holds);
                self.undo(before);
                if !holds && !self.assume(!lit) {
                    return false;
                }
            }
            if self.trail.len() == fixed {
                return true;
            }
        }
    }

    /// What is left of the clauses that are not yet satisfied.
    pub fn remainder(&self, clauses: &Clauses) -> Clauses {
        let mut open = Clauses::default();
        for rest in clauses.iter().filter_map(|clause| self.rest(clause)) {
            open.push(rest);
        }
        open
    }

    /// The clause without its false literals, or `None` if it is satisfied.
    pub fn rest<'a>(&'a self, clause: &'a [Lit]) -> Option<impl Iterator<Item = Lit> + 'a> {
        let is_satisfied = clause.iter().any(|&lit| self.is_true(lit));
        (!is_satisfied).then(|| {
            clause
                .iter()
                .copied()
                .filter(|lit| self.is_open(lit.variable()))
        })
    }
}

/// Returns `false` if the literal is false already.
#[inline]
fn set(truth: &mut IdSlice<Lit, bool>, trail: &mut Vec<Lit>, lit: Lit) -> bool {
    if !truth[lit] && !truth[!lit] {
        truth[lit] = true;
        trail.push(lit);
    }
    truth[lit]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_clauses, solutions};

    #[test]
    fn sets_only_what_follows_and_leaves_no_unit_clause() {
        let mut fixed = 0;
        for seed in 0..300 {
            let clauses = random_clauses(8, 13, &mut fastrand::Rng::with_seed(seed));
            let solutions = solutions(8, &clauses);
            let probed = Propagator::new(8, &clauses)
                .and_then(|mut made| made.probe(u64::MAX).then_some(made));
            let Some(propagator) = probed else {
                assert!(solutions.is_empty(), "seed {seed}");
                continue;
            };
            fixed += propagator.trail.len();
            assert!(
                propagator
                    .trail
                    .iter()
                    .all(|lit| solutions.iter().all(|values| lit.holds_in(values)))
            );
            assert!(
                propagator
                    .remainder(&clauses)
                    .iter()
                    .all(|rest| rest.len() >= 2),
                "seed {seed}"
            );
        }
        assert!(fixed > 300);
    }
}

//! Unit propagation with watched literals, and the probing that simplifies clauses before they are compiled.

use super::cnf::Lit;
use crate::model::Lists;

pub struct Propagator {
    /// For each literal, whether it is true.
    truth: Vec<bool>,
    pub trail: Vec<Lit>,
    /// For each literal, what the clauses of two make true with it.
    pub implied: Lists<Lit>,
    /// The clauses of three or more.
    pub long: Lists<Lit>,
    watched: Vec<[Lit; 2]>,
    watchers: Vec<Vec<u32>>,
    pub steps: u64,
}

impl Propagator {
    /// `None` if propagation alone shows that the clauses cannot all hold.
    pub fn new(variables: usize, clauses: &Lists<Lit>) -> Option<Propagator> {
        let pairs = clauses.iter().filter(|clause| clause.len() == 2);
        let directed = pairs.flat_map(|pair| {
            [
                ((!pair[0]).index() as u32, pair[1]),
                ((!pair[1]).index() as u32, pair[0]),
            ]
        });
        let mut propagator = Propagator {
            truth: vec![false; 2 * variables],
            trail: Vec::new(),
            implied: Lists::grouped(2 * variables, directed),
            long: Lists::default(),
            watched: Vec::new(),
            watchers: vec![Vec::new(); 2 * variables],
            steps: clauses.items().len() as u64,
        };
        for (index, clause) in (0..).zip(clauses.iter().filter(|clause| clause.len() > 2)) {
            propagator.long.push(clause.iter().copied());
            propagator.watched.push([clause[0], clause[1]]);
            clause[..2]
                .iter()
                .for_each(|lit| propagator.watchers[lit.index()].push(index));
        }
        let mut short = clauses.iter().filter(|clause| clause.len() < 2);
        short
            .all(|clause| clause.first().is_some_and(|&unit| propagator.assume(unit)))
            .then_some(propagator)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit.index()]
    }

    #[inline]
    pub fn is_open(&self, variable: usize) -> bool {
        !(self.truth[2 * variable] | self.truth[2 * variable + 1])
    }

    /// Sets the literal and all that follows. After `false`, a conflict, the caller must [`Propagator::undo`].
    pub fn assume(&mut self, lit: Lit) -> bool {
        let mut next = self.trail.len();
        if !set(&mut self.truth, &mut self.trail, lit) {
            return false;
        }
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let implied = self.implied.get(lit.index());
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

    fn rewatch(&mut self, falsified: Lit) -> bool {
        let mut at = 0;
        while let Some(&clause) = self.watchers[falsified.index()].get(at) {
            let [first, second] = self.watched[clause as usize];
            let other = if first == falsified { second } else { first };
            self.steps += 2;
            if !self.is_true(other) {
                let lits = self.long.get(clause as usize);
                if let Some(&fresh) = lits
                    .iter()
                    .find(|&&lit| lit != other && !self.is_true(!lit))
                {
                    self.watched[clause as usize] = [other, fresh];
                    self.watchers[fresh.index()].push(clause);
                    self.watchers[falsified.index()].swap_remove(at);
                    continue;
                } else if !set(&mut self.truth, &mut self.trail, other) {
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
            .for_each(|lit| self.truth[lit.index()] = false);
    }

    /// Fixes each literal whose opposite fails by propagation, for at most `steps`. Returns `false` if both do.
    pub fn probe(&mut self, steps: u64) -> bool {
        let end = self.steps.saturating_add(steps);
        loop {
            let fixed = self.trail.len();
            // What a successful probe sets cannot fail either.
            let mut is_safe = vec![false; self.truth.len()];
            for lit in (0..self.truth.len())
                .rev()
                .map(|index| Lit::new(index / 2, index % 2 == 0))
            {
                if self.steps > end {
                    return true;
                } else if is_safe[lit.index()] || !self.is_open(lit.variable()) {
                    continue;
                }
                let before = self.trail.len();
                let holds = self.assume(lit);
                self.trail[before..]
                    .iter()
                    .for_each(|set| is_safe[set.index()] |= holds);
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
    pub fn remainder(&self, clauses: &Lists<Lit>) -> Lists<Lit> {
        let mut open = Lists::default();
        clauses
            .iter()
            .filter_map(|clause| self.rest(clause))
            .for_each(|rest| open.push(rest));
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

fn set(truth: &mut [bool], trail: &mut Vec<Lit>, lit: Lit) -> bool {
    if !truth[lit.index()] && !truth[(!lit).index()] {
        truth[lit.index()] = true;
        trail.push(lit);
    }
    truth[lit.index()]
}

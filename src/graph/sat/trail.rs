//! Unit propagation that remembers why each literal holds, over clauses that can be added and shortened.

use super::literal::{ClauseId, Lit, Var};
use crate::model::{Id, IdVec, Packed, filled};

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// While this literal is true, the clause need not be read.
    blocker: Lit,
    /// The blocker is the clause's only other literal.
    is_pair: bool,
}

/// Where a clause stands among all the literals.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    length: u32,
}

/// How a variable got its value.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// None for a decision.
    reason: Packed<ClauseId>,
    level: u32,
}

/// The first two literals of each clause are watched. A shorter clause takes no part.
pub struct Trail {
    lits: Vec<Lit>,
    spans: IdVec<ClauseId, Span>,
    watches: IdVec<Lit, Vec<Watch>>,
    truth: IdVec<Lit, bool>,
    origins: IdVec<Var, Origin>,
    /// The true literals, in the order in which they were set.
    order: Vec<Lit>,
    /// For each decision, its place in the order. What precedes the first is level 0.
    decisions: Vec<usize>,
    is_seen: IdVec<Var, bool>,
    pub steps: u64,
}

impl Trail {
    pub fn new(variables: usize) -> Trail {
        Trail {
            lits: Vec::new(),
            spans: IdVec::new(),
            watches: filled(Vec::new(), 2 * variables),
            truth: filled(false, 2 * variables),
            origins: filled(Origin::default(), variables),
            order: Vec::new(),
            decisions: Vec::new(),
            is_seen: filled(false, variables),
            steps: 10 * variables as u64,
        }
    }

    pub fn add(&mut self, lits: &[Lit]) -> ClauseId {
        let clause = self.spans.push_and_get_key(Span {
            start: self.lits.len() as u32,
            length: lits.len() as u32,
        });
        self.lits.extend_from_slice(lits);
        self.watch(clause);
        clause
    }

    /// Puts no more literals than it first had in the place of a clause, which must not be a reason.
    pub fn replace(&mut self, clause: ClauseId, lits: &[Lit]) {
        let span = &mut self.spans[clause];
        let old = &mut self.lits[span.start as usize..];
        for &lit in &old[..span.length.min(2) as usize] {
            self.steps += self.watches[lit].len() as u64 / 8;
            self.watches[lit].retain(|watch| watch.clause != clause);
        }
        old[..lits.len()].copy_from_slice(lits);
        span.length = lits.len() as u32;
        self.watch(clause);
    }

    fn watch(&mut self, clause: ClauseId) {
        self.steps += 15;
        if let [first, second, ref rest @ ..] = *self.clause(clause) {
            let is_pair = rest.is_empty();
            for (lit, blocker) in [(first, second), (second, first)] {
                self.watches[lit].push(Watch {
                    clause,
                    blocker,
                    is_pair,
                });
            }
        }
    }

    pub fn clause(&self, clause: ClauseId) -> &[Lit] {
        let Span { start, length } = self.spans[clause];
        &self.lits[start as usize..][..length as usize]
    }

    /// The literals of all clauses together.
    pub fn size(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit]
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        !(self.truth[lit] | self.truth[!lit])
    }

    /// The true literals, in the order in which they were set.
    pub fn order(&self) -> &[Lit] {
        &self.order
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    pub fn decisions(&self) -> impl Iterator<Item = Lit> {
        self.decisions.iter().map(|&place| self.order[place])
    }

    /// The variable must have a value.
    pub fn level_of(&self, variable: Var) -> usize {
        self.origins[variable].level as usize
    }

    /// The clause that gave the variable its value, which it must have.
    pub fn reason(&self, variable: Var) -> Option<ClauseId> {
        self.origins[variable].reason.get()
    }

    /// Sets an open literal at a new level, and all that follows. Returns the clause that is broken, if one is.
    pub fn decide(&mut self, lit: Lit) -> Option<ClauseId> {
        self.decisions.push(self.order.len());
        self.imply(lit, None)
    }

    /// The same at the present level. Only at level 0 may there be no reason.
    pub fn imply(&mut self, lit: Lit, reason: Option<ClauseId>) -> Option<ClauseId> {
        let mut next = self.order.len();
        self.set(lit, reason);
        while let Some(&lit) = self.order.get(next) {
            next += 1;
            if let Some(broken) = self.rewatch(!lit) {
                return Some(broken);
            }
        }
        None
    }

    /// Takes back all above this level, and shows `see` each literal that was true.
    pub fn backtrack(&mut self, level: usize, mut see: impl FnMut(Lit)) {
        if let Some(&length) = self.decisions.get(level) {
            self.decisions.truncate(level);
            for lit in self.order.drain(length..) {
                self.truth[lit] = false;
                see(lit);
            }
        }
    }

    #[inline]
    fn set(&mut self, lit: Lit, reason: Option<ClauseId>) {
        self.steps += 8;
        self.truth[lit] = true;
        self.origins[lit.variable()] = Origin {
            reason: reason.into(),
            level: self.decisions.len() as u32,
        };
        self.order.push(lit);
    }

    fn rewatch(&mut self, falsified: Lit) -> Option<ClauseId> {
        let mut at = 0;
        while let Some(&watch) = self.watches[falsified].get(at) {
            at += 1;
            self.steps += 1;
            if self.truth[watch.blocker] {
                continue;
            }
            let mut other = watch.blocker;
            if !watch.is_pair {
                self.steps += 6;
                let Span { start, length } = self.spans[watch.clause];
                let lits = &mut self.lits[start as usize..][..length as usize];
                other = Lit::from(lits[0].index() ^ lits[1].index() ^ falsified.index());
                let watch = Watch {
                    blocker: other,
                    ..watch
                };
                if self.truth[other] {
                    self.watches[falsified][at - 1] = watch;
                    continue;
                }
                if let Some(place) = (2..lits.len()).find(|&place| !self.truth[!lits[place]]) {
                    (lits[0], lits[1], lits[place]) = (other, lits[place], falsified);
                    self.watches[lits[1]].push(watch);
                    at -= 1;
                    self.watches[falsified].swap_remove(at);
                    continue;
                }
            }
            if self.truth[!other] {
                return Some(watch.clause);
            }
            self.set(other, Some(watch.clause));
        }
        None
    }

    /// Follows the reasons back from some variables that have values, as far as decisions and the literals that `is_end`
    /// accepts. Returns the opposites of those, but for what holds at level 0.
    pub fn causes(&mut self, mut pending: Vec<Var>, is_end: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let mut causes = Vec::new();
        let mut seen = Vec::new();
        while let Some(variable) = pending.pop() {
            self.steps += 3;
            if self.level_of(variable) == 0 || std::mem::replace(&mut self.is_seen[variable], true)
            {
                continue;
            }
            seen.push(variable);
            let lit = Lit::new(variable, self.truth[Lit::new(variable, true)]);
            match self.reason(variable).filter(|_| !is_end(lit)) {
                Some(reason) => pending.extend(self.variables_of(reason)),
                None => causes.push(!lit),
            }
        }
        for variable in seen {
            self.is_seen[variable] = false;
        }
        causes
    }

    pub fn variables_of(&self, clause: ClauseId) -> impl Iterator<Item = Var> {
        self.clause(clause).iter().map(|lit| lit.variable())
    }

    /// The clause of the first unique implication point, for a clause that is broken above level 0.
    ///
    /// Its only literal of the present level comes first, and one of the next highest level second.
    pub fn lesson(&mut self, broken: ClauseId) -> Vec<Lit> {
        let mut lesson = vec![Lit::TRUE];
        let mut unresolved = 0;
        let mut place = self.order.len();
        let mut reason = Some(broken);
        while let Some(clause) = reason {
            for at in 0..self.clause(clause).len() {
                let lit = self.clause(clause)[at];
                let level = self.level_of(lit.variable());
                let is_cause = level > 0 && !self.truth[lit];
                if !is_cause || std::mem::replace(&mut self.is_seen[lit.variable()], true) {
                    continue;
                }
                match level == self.level() {
                    true => unresolved += 1,
                    false => lesson.push(lit),
                }
            }
            self.steps += 10 + 3 * self.clause(clause).len() as u64;
            let is_seen = |lit: &Lit| self.is_seen[lit.variable()];
            place = self.order[..place].iter().rposition(is_seen).unwrap_or(0);
            let latest = self.order[place];
            self.is_seen[latest.variable()] = false;
            lesson[0] = !latest;
            unresolved -= 1;
            reason = self.reason(latest.variable()).filter(|_| unresolved > 0);
        }
        for lit in &lesson {
            self.is_seen[lit.variable()] = false;
        }
        lesson[1..].sort_by_key(|lit| std::cmp::Reverse(self.level_of(lit.variable())));
        lesson
    }
}

//! Changes a solution of some clauses so that it has given literals, by mending only the clauses that this breaks.
//!
//! It is a small depth-first search in which each variable changes at most once. Its cost depends on what changes, and not
//! on the number of clauses.

use super::literal::{Assignment, ClauseId, Clauses, Lit, Var};
use crate::model::{IdVec, Lists, filled};

/// A broken clause with several literals that could mend it, and the state before one did.
struct Decision {
    clause: ClauseId,
    tried: usize,
    flipped: usize,
    undecided: usize,
    decided: usize,
}

pub struct Repairer {
    /// Each with its best mend first: the literal that can break the fewest others.
    clauses: Clauses,
    uses: Lists<Lit, ClauseId>,
    /// The present solution.
    pub values: Assignment,
    is_locked: IdVec<Var, bool>,
    /// The variables that the last repair changed.
    pub flipped: Vec<Var>,
    /// How many of those have had their clauses checked.
    checked: usize,
    /// Clauses that were broken with a choice of mends. Those before `decided` have been dealt with.
    undecided: Vec<ClauseId>,
    decided: usize,
    pub steps: u64,
}

impl Repairer {
    /// `values` must be a solution.
    pub fn new(clauses: &Clauses, values: Assignment) -> Repairer {
        let all = clauses.iter_enumerated();
        let uses = all.flat_map(|(clause, lits)| lits.iter().map(move |&lit| (lit, clause)));
        let uses: Lists<Lit, ClauseId> = Lists::grouped(2 * values.len(), uses);
        let mut sorted = Clauses::default();
        let mut lits = Vec::new();
        for clause in clauses.iter() {
            lits.extend_from_slice(clause);
            let risk = |lit: Lit| uses.get(!lit).len();
            if lits.len() > 2 {
                lits.sort_by_key(|&lit| risk(lit));
            }
            sorted.push(lits.drain(..));
        }
        Repairer {
            steps: 10 * clauses.items().len() as u64,
            clauses: sorted,
            uses,
            is_locked: filled(false, values.len()),
            values,
            flipped: Vec::new(),
            checked: 0,
            undecided: Vec::new(),
            decided: 0,
        }
    }

    /// Goes on from another solution, with nothing locked.
    pub fn restart(&mut self, values: &Assignment) {
        self.values.clone_from(values);
        self.is_locked.raw.fill(false);
    }

    /// No later repair changes the variable.
    pub fn lock(&mut self, variable: Var) {
        self.is_locked[variable] = true;
    }

    /// Whether some solution has the literals and the locked values. If so it becomes the present one, and otherwise
    /// nothing changes. `None` if `steps` do not tell.
    pub fn reach(&mut self, lits: &[Lit], steps: u64) -> Option<bool> {
        self.flipped.clear();
        self.undecided.clear();
        (self.checked, self.decided) = (0, 0);
        let mut kept = Vec::new();
        let mut is_possible = true;
        for &lit in lits {
            match (self.is_locked[lit.variable()], lit.holds_in(&self.values)) {
                (true, holds) => is_possible &= holds,
                (false, false) => self.flip(lit.variable()),
                (false, true) => {
                    self.lock(lit.variable());
                    kept.push(lit.variable());
                }
            }
        }
        let last_step = self.steps + steps;
        let verdict = if is_possible {
            self.search(last_step)
        } else {
            Some(false)
        };
        if verdict != Some(true) {
            self.unflip(0);
        }
        for &variable in self.flipped.iter().chain(&kept) {
            self.is_locked[variable] = false;
        }
        verdict
    }

    /// Takes the last repair back.
    pub fn undo(&mut self) {
        self.unflip(0);
    }

    fn flip(&mut self, variable: Var) {
        self.values[variable] ^= true;
        self.is_locked[variable] = true;
        self.flipped.push(variable);
    }

    fn unflip(&mut self, kept: usize) {
        for variable in self.flipped.drain(kept..) {
            self.values[variable] ^= true;
            self.is_locked[variable] = false;
        }
        self.checked = kept;
    }

    fn is_broken(&mut self, clause: ClauseId) -> bool {
        let lits = self.clauses.get(clause);
        self.steps += 4 + lits.len() as u64 / 4;
        !lits.iter().any(|lit| lit.holds_in(&self.values))
    }

    fn mends(&self, clause: ClauseId) -> impl Iterator<Item = Var> {
        let variables = self.clauses.get(clause).iter().map(|lit| lit.variable());
        variables.filter(|&variable| !self.is_locked[variable])
    }

    fn search(&mut self, last_step: u64) -> Option<bool> {
        let mut decisions: Vec<Decision> = Vec::new();
        loop {
            if self.make_forced_changes(last_step)? {
                let Some(clause) = self.next_undecided() else {
                    return Some(true);
                };
                decisions.push(Decision {
                    clause,
                    tried: 0,
                    flipped: self.flipped.len(),
                    undecided: self.undecided.len(),
                    decided: self.decided,
                });
            }
            loop {
                let Some(decision) = decisions.last_mut() else {
                    return Some(false);
                };
                self.unflip(decision.flipped);
                self.undecided.truncate(decision.undecided);
                self.decided = decision.decided;
                self.steps += 10;
                let mend = self.mends(decision.clause).nth(decision.tried);
                decision.tried += 1;
                match mend {
                    Some(variable) => break self.flip(variable),
                    None => decisions.pop(),
                };
            }
        }
    }

    fn next_undecided(&mut self) -> Option<ClauseId> {
        loop {
            let &clause = self.undecided.get(self.decided)?;
            self.decided += 1;
            if self.is_broken(clause) {
                return Some(clause);
            }
        }
    }

    /// Whether no clause is broken beyond mending. `None` once the steps run out.
    fn make_forced_changes(&mut self, last_step: u64) -> Option<bool> {
        while let Some(&variable) = self.flipped.get(self.checked) {
            self.checked += 1;
            let lost = Lit::new(variable, !self.values[variable]);
            for place in 0..self.uses.get(lost).len() {
                let clause = self.uses.get(lost)[place];
                if self.steps > last_step {
                    return None;
                }
                if !self.is_broken(clause) {
                    continue;
                }
                let mends = {
                    let mut mends = self.mends(clause);
                    (mends.next(), mends.next())
                };
                match mends {
                    (None, _) => return Some(false),
                    (Some(only), None) => self.flip(only),
                    _ => self.undecided.push(clause),
                }
            }
        }
        Some(true)
    }
}

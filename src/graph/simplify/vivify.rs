//! Vivification: shortens and drops clauses, by what the other clauses propagate once a clause's literals are false.
//!
//! That covers subsumed clauses, and those that a resolvent shortens. The solutions stay the same.
//!
//! Clauses that begin alike share their assumptions, so that a literal with many consequences is propagated once.

use std::cmp::Reverse;

use crate::graph::sat::{ClauseId, Lit, Trail};

/// Replaces the clause by the part of it that is needed. One that the others imply is left empty if `may_drop`.
///
/// `lits` are its literals, in the order in which they are to be assumed false.
pub fn vivify(trail: &mut Trail, clause: ClauseId, lits: &[Lit], may_drop: bool) {
    let shared = trail.decisions().zip(lits);
    let mut kept = shared
        .take_while(|&(decision, &lit)| decision == !lit)
        .count();
    let is_its_doing =
        |lit: &&Lit| trail.is_true(**lit) && trail.reason(lit.variable()) == Some(clause);
    if let Some(implied) = lits.iter().find(is_its_doing) {
        kept = kept.min(trail.level_of(implied.variable()) - 1);
    }
    trail.backtrack(kept, |_| {});
    trail.replace(clause, &[]);
    let mut shorter = match implication(trail, &lits[kept..]) {
        Some(_) if may_drop => Vec::new(),
        Some(implied) => implied,
        None => trail.decisions().map(|decision| !decision).collect(),
    };
    // The last assumptions are the first to be taken back, so those are the literals to watch.
    shorter.sort_unstable_by_key(|&lit| match trail.is_true(!lit) {
        true => Reverse(trail.level_of(lit.variable())),
        false => Reverse(usize::MAX),
    });
    trail.replace(clause, &shorter);
    trail.steps += 100;
}

/// Assumes the literals to be false in turn. Returns a part of the assumed clause that the other clauses imply, if
/// propagation shows one. A literal that is false already is needless, and is passed over.
fn implication(trail: &mut Trail, lits: &[Lit]) -> Option<Vec<Lit>> {
    for &lit in lits {
        if trail.is_true(lit) {
            let mut causes = trail.causes(vec![lit.variable()], |_| false);
            causes.push(lit);
            return Some(causes);
        }
        if trail.is_open(lit)
            && let Some(broken) = trail.decide(!lit)
        {
            let causes = trail.causes(trail.variables_of(broken).collect(), |_| false);
            trail.backtrack(trail.level() - 1, |_| {});
            return Some(causes);
        }
    }
    None
}

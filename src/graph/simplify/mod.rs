//! Simplifies the clauses of a model that did not compile as it was written, and keeps its solutions one for one.
//!
//! Tools that export clauses, as from Kconfig, name every copy and every sub-formula. Merging the variables that are
//! always equal, and shortening the clauses afterwards, often leaves a few real options. A merged variable's marks move
//! to the literal that it equals, so paths still select the author's features.

mod splitting;
mod sweep;
#[cfg(test)]
mod tests;
mod vivify;

use std::cmp::Reverse;

use super::encode::{Cnf, Encoding, Rule};
use super::meter::Meter;
use super::sat::{ClauseId, Lit, Trail, Var, Walk};
use super::tuning::simplifying as tuning;
use crate::model::{Id, IdSlice, IdVec, filled};
use vivify::vivify;

/// `protected` variables keep their own numbers. Returns `false` if the clauses are proven to have no solution.
pub fn simplify(
    encoding: &mut Encoding,
    protected: impl Iterator<Item = Var>,
    compile_steps: u64,
    meter: &Meter,
) -> bool {
    let cnf = &mut encoding.cnf;
    let mut is_protected = filled(false, cnf.variables);
    protected.for_each(|variable| is_protected[variable] = true);
    let Some(substitutes) = merge_and_shorten(cnf, &is_protected, compile_steps, meter) else {
        return false;
    };
    encoding.substitutes = substitutes;
    splitting::split_long_clauses(cnf, compile_steps.max(tuning::LEAST_STEPS), meter);
    true
}

/// For each variable, the literal that takes its place. `None` if there is no solution.
fn merge_and_shorten(
    cnf: &mut Cnf,
    is_protected: &IdSlice<Var, bool>,
    compile_steps: u64,
    meter: &Meter,
) -> Option<IdVec<Var, Lit>> {
    let itself = |variable| Lit::new(variable, true);
    let mut substitutes: IdVec<Var, Lit> = Var::first(cnf.variables).map(itself).collect();
    for _ in 0..tuning::ROUNDS {
        let literals = cnf.clauses.items().len();
        let steps = (tuning::STEPS_A_LITERAL * literals as u64)
            .min(tuning::COMPILE_BUDGETS * compile_steps)
            .max(tuning::LEAST_STEPS);
        let decisions = tuning::DECISIONS + tuning::DECISIONS_A_VARIABLE * cnf.variables as u64;
        match Walk::new(cnf.variables, &cnf.clauses, None, decisions, meter) {
            Ok(walk) => {
                let last_step = meter.steps() + 2 * steps;
                let found = sweep::substitutes(walk, is_protected, steps, last_step, meter);
                substitute(cnf, &found, &mut substitutes, is_protected);
            }
            Err(Some(false)) => return None,
            Err(_) => {}
        }
        for may_drop in [false, true] {
            shorten(cnf, may_drop, meter.steps() + steps, meter);
        }
        // Shorter clauses can show more that is equal.
        if tuning::WORTHWHILE_SHRINKING * cnf.clauses.items().len() > literals {
            break;
        }
    }
    Some(substitutes)
}

/// Puts the `found` literals in the place of their variables, and notes that in `substitutes`.
///
/// A variable that is gone is in no clause. A protected constant stays, in a clause of its own.
fn substitute(
    cnf: &mut Cnf,
    found: &IdSlice<Var, Lit>,
    substitutes: &mut IdSlice<Var, Lit>,
    is_protected: &IdSlice<Var, bool>,
) {
    let replaced = |lit: Lit| found[lit.variable()].signed(lit.is_positive());
    let (clauses, rules) = cnf.take_clauses();
    for (clause, rule) in clauses.iter().zip(rules) {
        let has_lost_its_gate = (clause.last())
            .is_some_and(|&last| cnf.is_gate(last.variable()) && replaced(last) != last);
        let rule = rule.or(has_lost_its_gate.then_some(Rule::Derived));
        cnf.add(rule, clause.iter().copied().map(replaced));
    }
    for (variable, substitute) in substitutes.iter_mut_enumerated() {
        if !is_protected[substitute.variable()] {
            *substitute = replaced(*substitute);
        } else if is_protected[variable] && found[variable].variable() != variable {
            cnf.add(None, [substitute.signed(found[variable] == Lit::TRUE)]);
        }
    }
}

/// Vivifies the constraints of three or more literals, and drops those that stand twice. The clauses of the tree and of
/// gates stay as they are, since the search on a partly compiled model relies on their form.
fn shorten(cnf: &mut Cnf, may_drop: bool, last_step: u64, meter: &Meter) {
    let (clauses, rules) = cnf.take_clauses();
    meter.spend(50 * clauses.items().len() as u64);
    let mut uses: IdVec<Lit, u32> = filled(0, 2 * cnf.variables);
    clauses.items().iter().for_each(|&lit| uses[lit] += 1);
    let busiest_first = |clause: &[Lit]| {
        let mut lits = clause.to_vec();
        lits.sort_unstable_by_key(|&lit| (Reverse(uses[lit]), lit));
        lits
    };
    let mut sorted: Vec<(Vec<Lit>, Option<Rule>)> =
        clauses.iter().map(busiest_first).zip(rules).collect();
    sorted.sort_by(|a, b| (&a.0, Rule::is_constraint(a.1)).cmp(&(&b.0, Rule::is_constraint(b.1))));
    sorted.dedup_by(|later, kept| later.0 == kept.0 && Rule::is_constraint(later.1));

    let mut trail = Trail::new(cnf.variables);
    let ids: Vec<ClauseId> = sorted.iter().map(|(lits, _)| trail.add(lits)).collect();
    for (&clause, (lits, rule)) in ids.iter().zip(&sorted) {
        let is_due = Rule::is_constraint(*rule) && lits.len() > 2;
        if is_due && meter.steps() < last_step && !meter.is_interrupted() {
            vivify(&mut trail, clause, lits, may_drop);
            meter.spend(std::mem::take(&mut trail.steps));
        }
    }
    for (clause, (written, rule)) in ids.into_iter().zip(sorted) {
        let lits = trail.clause(clause);
        if !lits.is_empty() || written.is_empty() {
            cnf.add(rule, lits.iter().copied());
        }
    }
}

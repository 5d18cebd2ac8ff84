//! Splits long clauses along the structure of the others.
//!
//! A long clause ties all its variables together. As a chain of gates in the order of an elimination tree, it enters and
//! leaves each subtree once, and so adds at most two to the width.

use crate::graph::compile::tree_positions;
use crate::graph::encode::{Cnf, Rule};
use crate::graph::meter::Meter;
use crate::graph::sat::{Clauses, Lit, Var};
use crate::graph::tuning::simplifying::LONGEST_UNSPLIT_CLAUSE;

/// Clauses whose order takes more than `steps` to find will not compile, and stay as they are.
pub fn split_long_clauses(cnf: &mut Cnf, steps: u64, meter: &Meter) {
    let is_long =
        |clause: &[Lit], rule| clause.len() > LONGEST_UNSPLIT_CLAUSE && Rule::is_constraint(rule);
    // Each long clause is a vertex of its own, which neighbours its variables.
    let mut vertices = cnf.variables;
    let mut edges = Clauses::default();
    for (clause, &rule) in cnf.clauses.iter().zip(&cnf.rules) {
        if !is_long(clause, rule) {
            edges.push(clause.iter().copied());
            continue;
        }
        let own = Lit::new(Var::from(vertices), true);
        vertices += 1;
        for &lit in clause {
            edges.push([lit, own]);
        }
    }
    if vertices == cnf.variables {
        return;
    }
    let Some(positions) = tree_positions(vertices, &edges, meter.steps() + steps, meter) else {
        return;
    };
    let (clauses, rules) = cnf.take_clauses();
    for (clause, rule) in clauses.iter().zip(rules) {
        let mut lits = clause.to_vec();
        if is_long(clause, rule) {
            lits.sort_by_key(|lit| positions[lit.variable()]);
            let earlier = lits.drain(..clause.len() - 1);
            let gate = earlier.reduce(|gate, lit| cnf.any([gate, lit]));
            lits.extend(gate);
        }
        cnf.add(rule, lits);
    }
}

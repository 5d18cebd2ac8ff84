//! What each uncompiled clause is for, which decides whether the relaxation holds it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::graph::encode::{Encoding, Rule};
use crate::graph::sat::{Lit, Var};
use crate::graph::slots::Slots;
use crate::model::{IdVec, filled};

/// In the order in which the relaxation takes them in.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Role {
    /// Part of the tree, which is narrow.
    Tree,
    /// Ties an adjustment to the digits of a value. Prices on single digits bound very poorly.
    VolumePrice,
    Constraint,
    /// Defines the gate that is its last variable. It matters only while a clause with that gate does.
    Definition,
}

pub struct Roles {
    /// The rules with a clause that depends on a digit.
    on_values: BTreeSet<Rule>,
}

impl Roles {
    pub fn new(encoding: &Encoding, slots: &Slots) -> Roles {
        let cnf = &encoding.cnf;
        let mut follows_digit: IdVec<Var, bool> = filled(false, cnf.variables);
        let digits = slots
            .catalogue
            .values
            .values()
            .flat_map(|numeral| numeral.digits.clone());
        for lit in digits.filter_map(|digit| encoding.lit_of_mark(slots, digit)) {
            follows_digit[lit.variable()] = true;
        }
        let has_digit = |clause: &[Lit], follows_digit: &IdVec<Var, bool>| {
            clause.iter().any(|lit| follows_digit[lit.variable()])
        };
        // A gate's inputs have lower numbers than it, so this order sees them first.
        let clauses = cnf.clauses.iter().zip(&cnf.rules);
        let unruled = clauses.clone().filter(|(_, rule)| rule.is_none());
        let mut definitions: Vec<(Var, &[Lit])> = unruled
            .filter_map(|(clause, _)| Some((clause.last()?.variable(), clause)))
            .filter(|&(gate, _)| cnf.is_gate(gate))
            .collect();
        definitions.sort_by_key(|&(gate, _)| gate);
        for (gate, clause) in definitions {
            follows_digit[gate] = has_digit(clause, &follows_digit);
        }
        let on_values = clauses.filter(|(clause, _)| has_digit(clause, &follows_digit));
        Roles {
            on_values: on_values.filter_map(|(_, &rule)| rule).collect(),
        }
    }

    /// The role of a clause of this rule, if that is neither part of the tree nor a definition.
    pub fn of_constraint(&self, rule: Rule) -> Role {
        match rule {
            Rule::Adjustment(_) if self.on_values.contains(&rule) => Role::VolumePrice,
            _ => Role::Constraint,
        }
    }
}

//! Clauses, each with the model's rule that it comes from, and gates that name sub-formulas.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::rule::Rule;
use crate::graph::sat::{ClauseId, Clauses, Lit, Var};
use crate::graph::tuning::{GATE_INPUTS, LONGEST_CLAUSE};
use crate::model::IdVec;

#[derive(Debug, Default)]
pub struct Cnf {
    /// How many there are.
    pub variables: usize,
    pub clauses: Clauses,
    /// `None` defines a gate, or says that a child needs its parent.
    pub rules: IdVec<ClauseId, Option<Rule>>,
    /// A constraint that is longer than this is split by gates.
    pub longest_constraint: usize,
    /// By their inputs.
    gates: FxHashMap<Vec<Lit>, Lit>,
    /// In order.
    gate_variables: Vec<Var>,
}

impl Cnf {
    /// Holds only that the root is selected.
    pub fn new() -> Cnf {
        let mut cnf = Cnf {
            variables: 1,
            longest_constraint: LONGEST_CLAUSE,
            ..Cnf::default()
        };
        cnf.take_clauses();
        cnf
    }

    /// Leaves only the clause that the root is selected, which [`Cnf::add`] would take to be needless.
    pub fn take_clauses(&mut self) -> (Clauses, IdVec<ClauseId, Option<Rule>>) {
        let taken = (
            std::mem::take(&mut self.clauses),
            std::mem::take(&mut self.rules),
        );
        self.clauses.push([Lit::TRUE]);
        self.rules.push(None);
        taken
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(Var::from(self.variables - 1), true)
    }

    pub fn add(&mut self, rule: Option<Rule>, clause: impl IntoIterator<Item = Lit>) {
        if let Some(clause) = simplified(clause) {
            self.clauses.push(clause);
            self.rules.push(rule);
        }
    }

    /// A literal that is true exactly when one of `inputs` is. Both directions are stated, so gates add no solutions.
    pub fn any(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let Some(inputs) = simplified(inputs) else {
            return Lit::TRUE;
        };
        let mut inputs = self.shortened(inputs);
        if inputs.len() < 2 {
            return inputs.pop().unwrap_or(Lit::FALSE);
        }
        if let Some(&gate) = self.gates.get(&inputs) {
            return gate;
        }
        let gate = self.fresh();
        inputs
            .iter()
            .for_each(|&input| self.add(None, [!input, gate]));
        self.add(None, inputs.iter().copied().chain([!gate]));
        self.gates.insert(inputs, gate);
        self.gate_variables.push(gate.variable());
        gate
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(inputs.into_iter().map(Not::not))
    }

    pub fn is_gate(&self, variable: Var) -> bool {
        self.gate_variables.binary_search(&variable).is_ok()
    }

    /// An equivalent disjunction of bounded length.
    pub fn shortened(&mut self, mut clause: Vec<Lit>) -> Vec<Lit> {
        while clause.len() > LONGEST_CLAUSE {
            clause = clause
                .chunks(GATE_INPUTS)
                .map(|chunk| self.any(chunk.iter().copied()))
                .collect();
        }
        clause
    }
}

/// The clause in order and without repeats, or `None` if it always holds.
fn simplified(clause: impl IntoIterator<Item = Lit>) -> Option<Vec<Lit>> {
    let mut clause: Vec<Lit> = clause
        .into_iter()
        .filter(|&lit| lit != Lit::FALSE)
        .collect();
    clause.sort_unstable();
    clause.dedup();
    let always_holds =
        clause.first() == Some(&Lit::TRUE) || clause.windows(2).any(|pair| pair[0] == !pair[1]);
    (!always_holds).then_some(clause)
}

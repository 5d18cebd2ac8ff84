//! Clauses, each with the model's rule that it comes from, and gates that name sub-formulas.

use std::ops::Not;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::model::Lists;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Lit(u32);

impl Lit {
    /// Variable 0 is the root, which is always selected.
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn new(variable: usize, is_positive: bool) -> Lit {
        Lit(variable as u32 * 2 + u32::from(!is_positive))
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The literal's place in an array with two entries for each variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal itself if `keep`, else its negation.
    pub fn signed(self, keep: bool) -> Lit {
        if keep { self } else { !self }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// A rule of the model that an explanation can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Rule {
    Constraint(u32),
    Group(u32),
    /// The feature must be selected with its parent.
    Mandatory(u32),
    /// The feature's own cardinality.
    Instances(u32),
}

#[derive(Debug, Default)]
pub struct Cnf {
    pub variables: usize,
    pub clauses: Lists<Lit>,
    /// For each clause. `None` defines a gate, or says that a child needs its parent.
    pub rules: Vec<Option<Rule>>,
    gates: FxHashMap<Vec<Lit>, Lit>,
    /// In order.
    gate_variables: Vec<usize>,
}

impl Cnf {
    /// Holds only that the root is selected.
    pub fn new() -> Cnf {
        let mut cnf = Cnf {
            variables: 1,
            rules: vec![None],
            ..Cnf::default()
        };
        cnf.clauses.push([Lit::TRUE]);
        cnf
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    pub fn add(&mut self, rule: Option<Rule>, clause: impl IntoIterator<Item = Lit>) {
        if let Some(clause) = simplified(clause) {
            self.clauses.push(clause);
            self.rules.push(rule);
        }
    }

    /// A literal that is true exactly when one of `inputs` is. Both directions are stated, so gates add no solutions.
    pub fn any(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let Some(mut inputs) = simplified(inputs) else {
            return Lit::TRUE;
        };
        inputs = self.shortened(inputs);
        if inputs.len() < 2 {
            return inputs.pop().unwrap_or(Lit::FALSE);
        } else if let Some(&gate) = self.gates.get(&inputs) {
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

    pub fn is_gate(&self, variable: usize) -> bool {
        self.gate_variables.binary_search(&variable).is_ok()
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(inputs.into_iter().map(Not::not))
    }

    /// An equivalent disjunction of bounded length. A long clause would tie all its variables together.
    pub fn shortened(&mut self, mut clause: Vec<Lit>) -> Vec<Lit> {
        const LONGEST: usize = 64;
        while clause.len() > LONGEST {
            clause = clause
                .chunks(4)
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

/// For each variable, the clauses that it is in.
pub fn occurrences(variables: usize, clauses: &Lists<Lit>) -> Lists<u32> {
    let numbered = clauses.iter().zip(0..);
    let uses = numbered
        .flat_map(|(lits, clause)| lits.iter().map(move |lit| (lit.variable() as u32, clause)));
    Lists::grouped(variables, uses)
}

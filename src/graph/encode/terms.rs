//! Turns one formula into clauses, with gates only where multiplying out would be costly.

use super::cnf::Cnf;
use super::rule::Rule;
use crate::graph::sat::Lit;
use crate::graph::tuning::SHORT_FACTOR;

/// A term of a [`Terms`], or its negation.
#[derive(Clone, Copy)]
pub struct Term {
    index: usize,
    is_positive: bool,
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term {
            is_positive: !self.is_positive,
            ..self
        }
    }
}

#[derive(Clone)]
enum Connective {
    Lit(Lit),
    All(Vec<Term>),
    Iff(Term, Term),
}

/// The terms of a formula. Each may be an operand of only one other.
#[derive(Default)]
pub struct Terms(Vec<Connective>);

impl Terms {
    fn push(&mut self, connective: Connective) -> Term {
        self.0.push(connective);
        Term {
            index: self.0.len() - 1,
            is_positive: true,
        }
    }

    pub fn lit(&mut self, lit: Lit) -> Term {
        self.push(Connective::Lit(lit))
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for operand in operands {
            match &mut self.0[operand.index] {
                Connective::All(inner) if operand.is_positive => {
                    if inner.len() > flat.len() {
                        std::mem::swap(inner, &mut flat);
                    }
                    flat.append(inner);
                }
                _ => flat.push(operand),
            }
        }
        if let [only] = flat[..] {
            only
        } else {
            self.push(Connective::All(flat))
        }
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        !self.all(operands.into_iter().map(|operand| !operand))
    }

    pub fn iff(&mut self, left: Term, right: Term) -> Term {
        self.push(Connective::Iff(left, right))
    }

    /// Adds clauses that hold exactly when `term` does.
    pub fn require(&self, cnf: &mut Cnf, rule: Rule, term: Term) {
        // Each entry asks for one of the literals, or else the term.
        let mut pending = vec![(Vec::new(), term)];
        while let Some((mut clause, term)) = pending.pop() {
            match &self.0[term.index] {
                Connective::All(parts)
                    if term.is_positive && clause.len().min(parts.len()) <= SHORT_FACTOR =>
                {
                    pending.extend(parts.iter().map(|&part| (clause.clone(), part)));
                    continue;
                }
                Connective::All(parts) if !term.is_positive => {
                    let widest = (0..parts.len()).max_by_key(|&at| self.width(parts[at]));
                    let gated = (0..parts.len()).filter(|&at| Some(at) != widest);
                    clause.extend(gated.map(|at| self.gate(cnf, !parts[at])));
                    if let Some(at) = widest {
                        pending.push((clause, !parts[at]));
                        continue;
                    }
                }
                &Connective::Iff(left, right) if clause.is_empty() => {
                    let [narrow, wide] = if self.width(left) <= self.width(right) {
                        [left, right]
                    } else {
                        [right, left]
                    };
                    let narrow = self.gate(cnf, narrow).signed(term.is_positive);
                    pending.extend([(vec![!narrow], wide), (vec![narrow], !wide)]);
                    continue;
                }
                _ => clause.push(self.gate(cnf, term)),
            }
            if clause.len() > cnf.longest_constraint {
                clause = cnf.shortened(clause);
            }
            cnf.add(Some(rule), clause);
        }
    }

    fn width(&self, term: Term) -> usize {
        match &self.0[term.index] {
            Connective::All(parts) => parts.len(),
            _ => 0,
        }
    }

    /// A literal equivalent to the term.
    pub fn gate(&self, cnf: &mut Cnf, term: Term) -> Lit {
        if let Connective::Lit(lit) = self.0[term.index] {
            return lit.signed(term.is_positive);
        }
        // Each entry says whether the term's operands are on `done` already.
        let mut pending = vec![(term, false)];
        let mut done: Vec<Lit> = Vec::new();
        while let Some((term, has_operands)) = pending.pop() {
            let lit = match (&self.0[term.index], has_operands) {
                (Connective::Lit(lit), _) => *lit,
                (Connective::All(parts), true) => cnf.all(done.split_off(done.len() - parts.len())),
                (Connective::Iff(..), true) => {
                    let sides = done.split_off(done.len() - 2);
                    let both = cnf.all(sides.iter().copied());
                    let neither = !cnf.any(sides);
                    cnf.any([both, neither])
                }
                (Connective::All(parts), false) => {
                    pending.push((term, true));
                    pending.extend(parts.iter().map(|&part| (part, false)));
                    continue;
                }
                (&Connective::Iff(left, right), false) => {
                    pending.extend([(term, true), (left, false), (right, false)]);
                    continue;
                }
            };
            done.push(lit.signed(term.is_positive));
        }
        done[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::solutions;
    use crate::model::{ConstraintId, Id};

    /// A random term over the inputs, with its truth table: a bit for each of their 16 assignments.
    fn random_term(
        depth: u32,
        inputs: &[Lit; 4],
        terms: &mut Terms,
        random: &mut fastrand::Rng,
    ) -> (Term, u16) {
        if depth == 0 {
            let at = random.usize(..4);
            return (terms.lit(inputs[at]), [0xaaaa, 0xcccc, 0xf0f0, 0xff00][at]);
        }
        let (left, left_table) = random_term(depth - 1, inputs, terms, random);
        let (right, right_table) = random_term(random.u32(..depth), inputs, terms, random);
        match random.u8(..4) {
            0 => (terms.all([left, right]), left_table & right_table),
            1 => (terms.any([left, !right]), left_table | !right_table),
            2 => (!terms.all([left, right]), !(left_table & right_table)),
            _ => (terms.iff(left, right), !(left_table ^ right_table)),
        }
    }

    #[test]
    fn each_model_of_the_formula_is_one_solution_of_the_clauses() {
        let mut tried = 0;
        for seed in 0..200 {
            let mut cnf = Cnf::new();
            let inputs = [(); 4].map(|()| cnf.fresh());
            let mut terms = Terms::default();
            let (term, table) =
                random_term(3, &inputs, &mut terms, &mut fastrand::Rng::with_seed(seed));
            terms.require(&mut cnf, Rule::Constraint(ConstraintId::default()), term);
            if cnf.variables <= 11 {
                let row = |values: &crate::graph::Assignment| {
                    inputs
                        .iter()
                        .filter(|lit| lit.holds_in(values))
                        .map(|lit| 1 << (lit.variable().index() - 1))
                        .sum()
                };
                let mut rows: Vec<u32> = solutions(cnf.variables, &cnf.clauses)
                    .iter()
                    .map(row)
                    .collect();
                rows.sort_unstable();
                assert_eq!(
                    rows,
                    Vec::from_iter((0..16).filter(|row| table >> row & 1 == 1)),
                    "seed {seed}"
                );
                tried += 1;
            }
        }
        assert!(tried > 100);
    }
}

//! Turns one formula into clauses, with gates only where multiplying out would be costly.

use super::cnf::{Cnf, Lit, Rule};

/// A disjunction is multiplied into a conjunction only while one of the two is this short.
const SHORT: usize = 8;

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
enum Form {
    Lit(Lit),
    All(Vec<Term>),
    Iff(Term, Term),
}

/// The terms of a formula. Each may be an operand of only one other.
#[derive(Default)]
pub struct Terms(Vec<Form>);

impl Terms {
    fn push(&mut self, form: Form) -> Term {
        self.0.push(form);
        Term {
            index: self.0.len() - 1,
            is_positive: true,
        }
    }

    pub fn lit(&mut self, lit: Lit) -> Term {
        self.push(Form::Lit(lit))
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for operand in operands {
            match &mut self.0[operand.index] {
                Form::All(inner) if operand.is_positive => {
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
            self.push(Form::All(flat))
        }
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        !self.all(operands.into_iter().map(|operand| !operand))
    }

    pub fn iff(&mut self, left: Term, right: Term) -> Term {
        self.push(Form::Iff(left, right))
    }

    /// Adds clauses that hold exactly when `term` does.
    pub fn require(&self, cnf: &mut Cnf, rule: Rule, term: Term) {
        // Each entry asks for one of the literals, or else the term.
        let mut pending = vec![(Vec::new(), term)];
        while let Some((mut clause, term)) = pending.pop() {
            match &self.0[term.index] {
                Form::All(parts) if term.is_positive && clause.len().min(parts.len()) <= SHORT => {
                    pending.extend(parts.iter().map(|&part| (clause.clone(), part)));
                    continue;
                }
                Form::All(parts) if !term.is_positive => {
                    let widest = (0..parts.len()).max_by_key(|&at| self.width(parts[at]));
                    let gated = (0..parts.len()).filter(|&at| Some(at) != widest);
                    clause.extend(gated.map(|at| self.gate(cnf, !parts[at])));
                    if let Some(at) = widest {
                        pending.push((clause, !parts[at]));
                        continue;
                    }
                }
                &Form::Iff(left, right) if clause.is_empty() => {
                    let (narrow, wide) = if self.width(left) <= self.width(right) {
                        (left, right)
                    } else {
                        (right, left)
                    };
                    let narrow = self.gate(cnf, narrow).signed(term.is_positive);
                    pending.extend([(vec![!narrow], wide), (vec![narrow], !wide)]);
                    continue;
                }
                _ => clause.push(self.gate(cnf, term)),
            }
            let clause = cnf.shortened(clause);
            cnf.add(Some(rule), clause);
        }
    }

    fn width(&self, term: Term) -> usize {
        match &self.0[term.index] {
            Form::All(parts) => parts.len(),
            _ => 0,
        }
    }

    /// A literal equivalent to the term.
    fn gate(&self, cnf: &mut Cnf, term: Term) -> Lit {
        if let Form::Lit(lit) = self.0[term.index] {
            return lit.signed(term.is_positive);
        }
        let (mut pending, mut done) = (vec![(term, false)], Vec::<Lit>::new());
        while let Some((term, has_operands)) = pending.pop() {
            let lit = match (&self.0[term.index], has_operands) {
                (Form::Lit(lit), _) => *lit,
                (Form::All(parts), true) => cnf.all(done.split_off(done.len() - parts.len())),
                (Form::Iff(..), true) => {
                    let sides = done.split_off(done.len() - 2);
                    let cases = [cnf.all(sides.iter().copied()), !cnf.any(sides)];
                    cnf.any(cases)
                }
                (Form::All(parts), false) => {
                    pending.push((term, true));
                    pending.extend(parts.iter().map(|&part| (part, false)));
                    continue;
                }
                (&Form::Iff(left, right), false) => {
                    pending.extend([(term, true), (left, false), (right, false)]);
                    continue;
                }
            };
            done.push(lit.signed(term.is_positive));
        }
        done[0]
    }
}

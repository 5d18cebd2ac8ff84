//! Variables, literals and lists of clauses.

use std::ops::Not;

use crate::model::{Id, IdSlice, IdVec, Lists, id_type};

id_type! {
    /// A propositional variable. A component numbers its own from 0.
    pub Var
}

id_type! {
    /// A variable or its negation. As an index, it counts two for each variable.
    pub Lit
}

id_type! {
    /// A clause, by its place in a list of them.
    pub ClauseId
}

pub type Clauses = Lists<ClauseId, Lit>;
pub type Assignment = IdVec<Var, bool>;

impl Lit {
    /// In a model's encoding, the first variable is the root, which is always selected.
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn new(variable: Var, is_positive: bool) -> Lit {
        Lit(variable.0 * 2 + u32::from(!is_positive))
    }

    #[inline]
    pub fn variable(self) -> Var {
        Var(self.0 / 2)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The literal itself if `keep`, else its negation.
    pub fn signed(self, keep: bool) -> Lit {
        if keep { self } else { !self }
    }

    /// The same literal under another numbering of the variables.
    pub fn renumbered(self, numbers: &IdSlice<Var, Var>) -> Lit {
        Lit::new(numbers[self.variable()], self.is_positive())
    }

    pub fn holds_in(self, values: &IdSlice<Var, bool>) -> bool {
        values[self.variable()] == self.is_positive()
    }

    /// Both literals of each of the first `variables`, the positive one first.
    pub fn all(variables: usize) -> impl DoubleEndedIterator<Item = Lit> {
        Lit::first(2 * variables)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// For each variable, the clauses that it is in.
pub fn occurrences(variables: usize, clauses: &Clauses) -> Lists<Var, ClauseId> {
    let uses = clauses
        .iter_enumerated()
        .flat_map(|(clause, lits)| lits.iter().map(move |lit| (lit.variable(), clause)));
    Lists::grouped(variables, uses)
}

//! Relaxations: graphs that hold only some of the uncompiled clauses, and so bound the model.

use super::uncompiled::{Role, Uncompiled};
use crate::graph::compile::hubs;
use crate::graph::dag::{Built, Graph};
use crate::graph::meter::Meter;
use crate::graph::sat::{ClauseId, Clauses, Lit, Var};
use crate::model::{Caps, IdVec, filled};

/// The clauses that a relaxation holds.
#[derive(Clone)]
pub struct Held(IdVec<ClauseId, bool>);

impl Uncompiled {
    /// The clauses of the tree alone.
    pub fn tree(&self) -> Held {
        let mut held = Held(filled(false, self.clauses.len()));
        for clause in self
            .clauses
            .keys()
            .filter(|&clause| self.roles[clause] == Role::Tree)
        {
            self.hold(&mut held, clause);
        }
        held
    }

    /// Adds the clause and the definitions of its gates.
    pub fn hold(&self, held: &mut Held, clause: ClauseId) {
        let mut pending = vec![clause];
        while let Some(clause) = pending.pop() {
            if !std::mem::replace(&mut held.0[clause], true) {
                let definitions = self
                    .clauses
                    .get(clause)
                    .iter()
                    .flat_map(|lit| self.definitions.get(lit.variable()));
                pending.extend(definitions.filter(|&&definition| !held.0[definition]));
            }
        }
    }

    pub fn held_clauses(&self, held: &Held, fixed: &[Lit]) -> Clauses {
        let mut clauses = Clauses::default();
        for &lit in fixed {
            clauses.push([lit]);
        }
        for clause in self.clauses.keys().filter(|&clause| held.0[clause]) {
            clauses.push(self.clauses.get(clause).iter().copied());
        }
        clauses
    }

    /// The relaxation that every search starts from. `None` only if the work is stopped.
    pub fn first_relaxation(&self, meter: &Meter) -> Option<Graph> {
        // With no clause at all there is nothing to compile, so that cannot fail.
        for clauses in [self.held_clauses(&self.tree(), &[]), Clauses::default()] {
            if let Built::Graph(graph) = self.graph(&clauses, Caps::DEFAULT.compile_steps, meter) {
                return Some(graph);
            }
        }
        None
    }

    /// The variable to branch on when these clauses, of which there must be some, do not compile.
    pub fn hub(&self, clauses: &Clauses, meter: &Meter) -> Var {
        let widest = hubs(self.variable_count(), clauses, self.width, meter)
            .into_iter()
            .max_by_key(|hub| hub.degree);
        widest
            .map(|hub| hub.variable)
            .or(clauses.items().last().map(|lit| lit.variable()))
            .unwrap_or_default()
    }
}

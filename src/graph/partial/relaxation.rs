//! The relaxation: a graph that holds only the narrow part of the uncompiled clauses, and so bounds the model.

use super::roles::Role;
use super::uncompiled::Uncompiled;
use crate::graph::dag::{Built, Graph};
use crate::graph::meter::Meter;
use crate::graph::sat::{ClauseId, Clauses};
use crate::graph::tuning::RELAXING_FACTOR;
use crate::model::{Caps, IdVec, filled};

impl Uncompiled {
    /// `None` only if the work is stopped.
    pub fn relaxation(&self, meter: &Meter) -> Option<Graph> {
        let tries = [
            (Role::VolumePrice, RELAXING_FACTOR * self.steps),
            (Role::Tree, Caps::DEFAULT.compile_steps),
        ];
        let tries = tries
            .into_iter()
            .filter(|(role, _)| self.roles.raw.contains(role));
        // With no clause at all there is nothing to compile, so that cannot fail.
        let mut tries = tries
            .map(|(role, steps)| (self.up_to(role), steps))
            .chain([(Clauses::default(), u64::MAX)]);
        tries.find_map(
            |(clauses, steps)| match self.graph(&clauses, steps, meter) {
                Built::Graph(graph) => Some(graph),
                _ => None,
            },
        )
    }

    /// The clauses of this role and the earlier ones, with the definitions of their gates.
    fn up_to(&self, role: Role) -> Clauses {
        let is_wanted = |&clause: &ClauseId| self.roles[clause] <= role;
        let mut pending: Vec<ClauseId> = self.clauses.keys().filter(is_wanted).collect();
        let mut is_held: IdVec<ClauseId, bool> = filled(false, self.clauses.len());
        while let Some(clause) = pending.pop() {
            if !std::mem::replace(&mut is_held[clause], true) {
                let lits = self.clauses.get(clause).iter();
                let definitions = lits.flat_map(|lit| self.definitions.get(lit.variable()));
                pending.extend(definitions.filter(|&&definition| !is_held[definition]));
            }
        }
        let mut held = Clauses::default();
        for clause in self.clauses.keys().filter(|&clause| is_held[clause]) {
            held.push(self.clauses.get(clause).iter().copied());
        }
        held
    }
}

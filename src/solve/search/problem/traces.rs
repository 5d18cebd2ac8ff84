//! Sets of choices that are built by joining others, each join in constant time.

use super::ItemSet;
use crate::graph::ChoiceId;
use crate::model::{IdVec, id_type};

id_type! {
    /// One set of choices.
    pub Trace
}

#[derive(Clone, Copy)]
enum Parts {
    One(ChoiceId),
    Both(Trace, Trace),
}

#[derive(Default)]
pub struct Traces(IdVec<Trace, Parts>);

impl Traces {
    pub fn of(&mut self, choice: ChoiceId) -> Trace {
        self.0.push_and_get_key(Parts::One(choice))
    }

    pub fn join(&mut self, one: Trace, other: Trace) -> Trace {
        self.0.push_and_get_key(Parts::Both(one, other))
    }

    /// For each set, the union of the bits of its choices.
    pub fn unions(&self, bits: impl Fn(ChoiceId) -> ItemSet) -> IdVec<Trace, ItemSet> {
        let mut unions: IdVec<Trace, ItemSet> = IdVec::with_capacity(self.0.len());
        for &parts in &self.0 {
            unions.push(match parts {
                Parts::One(choice) => bits(choice),
                Parts::Both(one, other) => unions[one] | unions[other],
            });
        }
        unions
    }

    /// The choices of all these sets.
    pub fn choices(&self, traces: impl Iterator<Item = Trace>) -> Vec<ChoiceId> {
        let mut pending: Vec<Trace> = traces.collect();
        let mut choices = Vec::new();
        while let Some(trace) = pending.pop() {
            match self.0[trace] {
                Parts::One(choice) => choices.push(choice),
                Parts::Both(one, other) => pending.extend([one, other]),
            }
        }
        choices
    }
}

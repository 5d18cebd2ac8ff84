//! A request in terms of marks: what is pinned, and inequalities for the rest.

use std::borrow::Cow;

use crate::graph::{Allowed, Compiled, Graph, Mark, Meter, PinnedClauses, Row, Slots};
use crate::model::{AttributeId, FeatureId, Model};
use crate::solve::request::{Objective, Side};

pub struct Query<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    pub objective: &'a Objective,
    pub included: Vec<Mark>,
    pub excluded: Vec<Mark>,
    pub ceilings: Vec<Ceiling>,
    /// The model's rows are borrowed, and the request's are owned.
    pub rows: Vec<Cow<'a, Row>>,
    /// The features that need an instance, but in no particular slot. Each has a row too.
    pub wanted: Vec<FeatureId>,
}

/// One side of a limit: the attribute's total times the side's sign is at most `max`.
#[derive(Clone, Copy)]
pub struct Ceiling {
    pub attribute: AttributeId,
    pub side: Side,
    pub max: i64,
}

impl<'a> Query<'a> {
    pub fn has_pins(&self) -> bool {
        !self.included.is_empty() || !self.excluded.is_empty()
    }

    /// The choices on the graph's paths that meet the pins. `None` if there is no such path.
    pub fn allowed_in(&self, graph: &Graph) -> Option<Allowed> {
        graph.pinned(&self.included, &self.excluded)
    }

    /// The clauses that did not compile, if there are any, under the pins. Ceilings and rows play no part.
    pub fn pinned_clauses(
        &self,
        compiled: &'a Compiled,
        meter: &'a Meter,
    ) -> Option<PinnedClauses<'a>> {
        let uncompiled = &compiled.remainder.as_ref()?.uncompiled;
        let pins = uncompiled.pins(&compiled.graph, &self.included, &self.excluded);
        let wanted = self.wanted.iter().copied();
        Some(PinnedClauses::new(
            uncompiled, self.slots, pins, wanted, meter,
        ))
    }

    /// The exact value of a selection, if it meets the ceilings and the rows.
    pub fn judge(&self, marks: &[Mark]) -> Option<i128> {
        let totals = self.slots.totals(self.model, marks);
        let is_under =
            |ceiling: &Ceiling| ceiling.side.sign() * totals[ceiling.attribute] <= ceiling.max;
        let fits =
            self.ceilings.iter().all(is_under) && self.rows.iter().all(|row| row.is_met_by(marks));
        fits.then(|| self.objective.of(&totals))
    }
}

//! A request in terms of marks: what is pinned, and inequalities for the rest.

use std::borrow::Cow;
use std::rc::Rc;

use super::goal::{Floor, Goal};
use super::tally::Tallies;
use crate::graph::{Allowed, Compiled, Graph, Mark, Meter, PinnedClauses, Row, Slots};
use crate::model::{AttributeId, FeatureId, Model, Totals};
use crate::solve::request::Side;

#[derive(Clone)]
pub struct Query<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    pub goal: Goal<'a>,
    pub included: Vec<Mark>,
    pub excluded: Vec<Mark>,
    pub ceilings: Vec<Ceiling>,
    /// The model's rows are borrowed, and the request's are owned.
    pub rows: Vec<Cow<'a, Row>>,
    /// The features that need an instance, but in no particular slot. Each has a row too.
    pub wanted: Vec<FeatureId>,
    pub floors: Vec<Floor<'a>>,
    /// The helper marks that the goal and the floors may weigh.
    pub tallies: Rc<Tallies>,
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

    /// Whether the feature's instances all have one parent, under which they fill their slots in order.
    pub(super) fn fills_in_order(&self, feature: FeatureId) -> bool {
        let under_one_parent = self.model.feature(feature).instances().max.max(1);
        self.slots.of(feature).len() == under_one_parent as usize
    }

    /// Adds the pins, ceilings and rows of a query that was lowered without the model's rows.
    pub fn join(&mut self, other: &Query<'a>) {
        self.included.extend(&other.included);
        self.excluded.extend(&other.excluded);
        self.rows.extend(other.rows.iter().cloned());
        self.wanted.extend(&other.wanted);
        for &ceiling in &other.ceilings {
            let is_alike =
                |own: &&mut Ceiling| own.attribute == ceiling.attribute && own.side == ceiling.side;
            match self.ceilings.iter_mut().find(is_alike) {
                Some(own) => own.max = own.max.min(ceiling.max),
                None => self.ceilings.push(ceiling),
            }
        }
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

    /// The exact value of a selection of the model's marks, if it meets the ceilings, the rows and the floors.
    pub fn judge(&self, marks: &[Mark]) -> Option<i128> {
        let totals = self.slots.totals(self.model, marks);
        let labelled = self.tallies.labelled(marks);
        let is_reached = |floor: &Floor| floor.goal.of(&totals, &labelled) >= floor.least;
        let fits = self.is_under_ceilings(&totals)
            && self.rows.iter().all(|row| row.is_met_by(marks))
            && self.floors.iter().all(is_reached);
        fits.then(|| self.goal.of(&totals, &labelled))
    }

    pub fn is_under_ceilings(&self, totals: &Totals) -> bool {
        let is_under =
            |ceiling: &Ceiling| ceiling.side.sign() * totals[ceiling.attribute] <= ceiling.max;
        self.ceilings.iter().all(is_under)
    }

    /// No solution is worth less. A limit on the objective's own attribute can make that far more than its size does.
    pub fn lowest_value(&self) -> i128 {
        // The size is a float, so it gets a margin.
        let by_size = -(self.goal.size(self.model) * (1.0 + 1e-9)).ceil() as i128;
        let &[(attribute, factor)] = self.goal.factors() else {
            return by_size;
        };
        let own = self
            .ceilings
            .iter()
            .filter(|ceiling| ceiling.attribute == attribute);
        let rated = own.map(|ceiling| (factor * i128::from(ceiling.side.sign()), ceiling.max));
        let floors = rated
            .filter(|&(rate, _)| rate < 0)
            .map(|(rate, max)| rate.saturating_mul(max.into()));
        floors.fold(by_size, i128::max)
    }

    /// Each goal's value for a selection of the model's marks.
    pub fn values(&self, goals: &[Goal], marks: &[Mark]) -> Vec<i128> {
        let totals = self.slots.totals(self.model, marks);
        let labelled = self.tallies.labelled(marks);
        let values = goals.iter().map(|goal| goal.of(&totals, &labelled));
        values.collect()
    }

    /// Whether a selection, which is in order, meets all of the query.
    pub fn is_met_by(&self, selection: &[Mark]) -> bool {
        let has_only_pins = self.width() == 1 && self.floors.is_empty();
        self.pins_met_by(selection) == self.pin_count()
            && (has_only_pins || self.judge(selection).is_some())
    }

    pub fn pin_count(&self) -> usize {
        self.included.len() + self.excluded.len()
    }

    /// The selection is in order.
    pub fn pins_met_by(&self, selection: &[Mark]) -> usize {
        let is_selected = |mark: &&Mark| selection.binary_search(mark).is_ok();
        let present = self.included.iter().filter(is_selected);
        let absent = self.excluded.iter().filter(|mark| !is_selected(mark));
        present.count() + absent.count()
    }
}

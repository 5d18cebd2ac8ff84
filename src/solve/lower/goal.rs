//! What one search maximises, and what earlier searches have settled.

use std::rc::Rc;

use super::measure::Measure;
use crate::graph::{ChoiceId, Graph, Mark, Slots};
use crate::model::{AttributeId, IdVec, Model, Totals};
use crate::solve::request::Objective;
use crate::solve::search::LARGEST_EXACT;

/// A whole number to maximise.
#[derive(Clone)]
pub enum Goal<'a> {
    Totals(&'a Objective),
    Marks(Rc<Measure>),
}

/// A goal's value must be at least this.
#[derive(Clone)]
pub struct Floor<'a> {
    pub goal: Goal<'a>,
    pub least: i128,
}

impl Goal<'_> {
    /// `marks` include the request's helpers.
    pub fn of(&self, totals: &Totals, marks: &[Mark]) -> i128 {
        match self {
            Goal::Totals(objective) => objective.of(totals),
            Goal::Marks(measure) => measure.of(marks).into(),
        }
    }

    /// The share of each attribute in it.
    pub(super) fn factors(&self) -> &[(AttributeId, i128)] {
        match self {
            Goal::Totals(objective) => &objective.factors,
            Goal::Marks(_) => &[],
        }
    }

    /// At least the sum of the absolute amounts of any configuration.
    pub fn size(&self, model: &Model) -> f64 {
        let share = |&(attribute, factor): &(AttributeId, i128)| {
            factor.abs() as f64 * model.attributes.size(attribute) as f64
        };
        match self {
            Goal::Totals(objective) => objective.factors.iter().map(share).sum(),
            Goal::Marks(measure) => measure.size() as f64,
        }
    }

    /// Whether every sum over its column is free of rounding.
    pub fn is_exact(&self, model: &Model) -> bool {
        self.size(model) <= LARGEST_EXACT
    }

    /// What each choice adds to it.
    pub fn column(&self, model: &Model, slots: &Slots, graph: &Graph) -> IdVec<ChoiceId, f64> {
        if let Goal::Marks(measure) = self {
            let amounts = graph.marks.iter().map(|marks| measure.of(marks) as f64);
            return amounts.collect();
        }
        let mut column = graph.shape.for_each_choice(0.0);
        for &(attribute, factor) in self.factors() {
            let totals = graph.attribute(model, slots, attribute);
            for (amount, &total) in column.iter_mut().zip(totals) {
                *amount += factor as f64 * total as f64;
            }
        }
        column
    }

    /// The greatest value at or below `bound` that it can have.
    pub fn round_down(&self, model: &Model, bound: i128) -> i128 {
        match self {
            Goal::Totals(objective) => objective.round_down(model, bound),
            Goal::Marks(_) => bound,
        }
    }
}

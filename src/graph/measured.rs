//! The graph as far as it has numbers, which is all that most requests ask about.

use rustc_hash::FxHashSet;

use super::compiled::Compiled;
use super::dag::Projection;
use super::mark::Mark;
use super::slots::Slots;
use super::tuning::{LARGEST_DENSE_PROJECTED, LARGEST_PROJECTION_SHARE};
use crate::model::Model;

/// The projection onto the marks that have an amount or are in a row, if that is much smaller than the graph.
#[derive(Debug, Default)]
pub struct Measured(Option<Projection>);

/// A copy may serve a model with other numbers, so it starts empty.
impl Clone for Measured {
    fn clone(&self) -> Measured {
        Measured::default()
    }
}

impl Measured {
    pub fn new(compiled: &Compiled, model: &Model, slots: &Slots) -> Measured {
        if compiled.is_small || compiled.remainder.is_some() {
            return Measured::default();
        }
        let terms = compiled.rows.iter().flat_map(|row| &row.terms);
        let in_rows: FxHashSet<Mark> = terms.map(|&(mark, _)| mark).collect();
        let is_measured = |mark: Mark| {
            let mut amounts = slots.amounts(model, mark).iter();
            amounts.any(|&(_, units)| units != 0) || in_rows.contains(&mark)
        };
        let size = compiled.graph.shape.size();
        let measured = slots.marks().filter(|&mark| is_measured(mark)).count();
        if size > LARGEST_DENSE_PROJECTED && 2 * measured > slots.marks().count() {
            return Measured::default();
        }
        let projection = Projection::new(&compiled.graph, is_measured);
        let share = projection.graph.shape.size() as f64 / size as f64;
        Measured((share <= LARGEST_PROJECTION_SHARE).then_some(projection))
    }

    pub fn get(&self) -> Option<&Projection> {
        self.0.as_ref()
    }
}

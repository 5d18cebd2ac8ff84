//! A whole number that a request reads off a configuration's marks, such as how near it is to a basket.

use crate::graph::{Mark, Slot};
use crate::model::Id;

/// The sum of a weight for each selected mark.
#[derive(Clone, Debug, Default)]
pub struct Measure {
    of_model: Vec<i64>,
    /// From [`Mark::FIRST_OF_REQUEST`] on.
    of_request: Vec<i64>,
}

impl Measure {
    pub fn add(&mut self, mark: Mark, weight: i64) {
        let (weights, index) = match place_in_request(mark) {
            Some(index) => (&mut self.of_request, index),
            None => (&mut self.of_model, mark.index()),
        };
        if index >= weights.len() {
            weights.resize(index + 1, 0);
        }
        weights[index] += weight;
    }

    /// The root carries it, since every configuration has the root.
    pub fn add_constant(&mut self, weight: i64) {
        self.add(Slot::ROOT.mark(), weight);
    }

    #[inline]
    pub fn weight(&self, mark: Mark) -> i64 {
        let weight = match place_in_request(mark) {
            Some(index) => self.of_request.get(index),
            None => self.of_model.get(mark.index()),
        };
        weight.copied().unwrap_or(0)
    }

    pub fn of(&self, marks: &[Mark]) -> i64 {
        marks.iter().map(|&mark| self.weight(mark)).sum()
    }

    /// The sum of the absolute weights.
    pub fn size(&self) -> i64 {
        let weights = self.of_model.iter().chain(&self.of_request);
        weights.map(|weight| weight.abs()).sum()
    }
}

#[inline]
fn place_in_request(mark: Mark) -> Option<usize> {
    mark.index().checked_sub(Mark::FIRST_OF_REQUEST.index())
}

//! The AND/OR graph: how it is built, and the passes over it.

mod analysis;
mod builder;
mod count;
mod cubes;
mod listing;
mod narrow;
mod projection;
mod rows;
mod shape;
mod sums;
mod through;
mod trie;
mod values;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use builder::{Builder, Built, Part};
pub use listing::Census;
pub use projection::Projection;
pub use shape::{BestChoices, ChoiceId, NodeId, Path, Shape};
pub use sums::{Sorter, SumCase};
pub use through::BestPaths;
pub use trie::Trie;

use super::mark::Mark;
use super::slots::Slots;
use crate::model::{AttributeId, Id, IdSlice, IdVec, Lists, Model, filled};

/// For each choice, what it adds to some total.
pub type Column = IdVec<ChoiceId, i64>;
/// For each choice, whether a path may take it.
pub type Allowed = IdVec<ChoiceId, bool>;

/// The root has one choice, whose children are the independent parts of the model.
#[derive(Debug, Serialize, Deserialize)]
pub struct Graph {
    pub shape: Arc<Shape>,
    /// What each choice selects. No path has a mark twice.
    pub marks: Lists<ChoiceId, Mark>,
    /// Each attribute's column, made on first use.
    #[serde(skip)]
    attributes: OnceLock<IdVec<AttributeId, OnceLock<Column>>>,
}

/// A copy may serve a model with other numbers, so it starts without the attributes' columns.
impl Clone for Graph {
    fn clone(&self) -> Graph {
        Graph {
            shape: self.shape.clone(),
            marks: self.marks.clone(),
            attributes: OnceLock::new(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pin {
    Free,
    Included,
    Excluded,
}

impl Graph {
    /// About how many bytes it takes in memory, with this many attributes' columns made.
    pub fn size(&self, attributes: usize) -> usize {
        4 * (self.shape.size() as usize + self.marks.items().len())
            + (8 + 8 * attributes) * self.marks.len()
    }

    pub fn marks_on(&self, path: &[ChoiceId]) -> Vec<Mark> {
        path.iter()
            .flat_map(|&choice| self.marks.get(choice))
            .copied()
            .collect()
    }

    /// The same without a request's helpers.
    pub fn model_marks_on(&self, path: &[ChoiceId]) -> Vec<Mark> {
        let mut marks = self.marks_on(path);
        marks.retain(|&mark| mark < Mark::FIRST_OF_REQUEST);
        marks
    }

    /// For each choice, the attribute's total over what it selects.
    pub fn attribute(
        &self,
        model: &Model,
        slots: &Slots,
        attribute: AttributeId,
    ) -> &IdSlice<ChoiceId, i64> {
        let columns = self
            .attributes
            .get_or_init(|| filled(OnceLock::new(), model.attributes.len()));
        columns[attribute].get_or_init(|| {
            // Choices name slots in no order. Reading the model in order first saves two cache misses for each.
            let amount = |mark| slots.amount(model, mark, attribute).unwrap_or(0);
            let amounts: IdVec<Mark, i64> = slots.marks().map(amount).collect();
            self.column(|mark| amounts.get(mark).copied().unwrap_or(0))
        })
    }

    /// Which choices lie on a path with all the `included` marks and none of the `excluded`. `None` if no path does.
    pub fn pinned(&self, included: &[Mark], excluded: &[Mark]) -> Option<Allowed> {
        let count = included
            .iter()
            .chain(excluded)
            .max()
            .map_or(0, |last| last.index() + 1);
        let mut pins: IdVec<Mark, Pin> = filled(Pin::Free, count);
        let mut wanted = 0;
        for &mark in included {
            wanted += i64::from(pins[mark] == Pin::Free);
            pins[mark] = Pin::Included;
        }
        for &mark in excluded {
            pins[mark] = Pin::Excluded;
        }
        let mut allowed = self.shape.for_each_choice(true);
        let mut points = self.shape.for_each_choice(0);
        for (choice, marks) in self.marks.iter_enumerated() {
            for &pin in marks
                .iter()
                .filter_map(|&mark| pins.get(mark))
                .filter(|&&pin| pin != Pin::Free)
            {
                allowed[choice] &= pin == Pin::Included;
                points[choice] += 1;
            }
        }
        self.shape
            .demand(&mut allowed, points, wanted)
            .then_some(allowed)
    }

    /// For each choice, the sum of `amount` over its marks.
    pub fn column(&self, amount: impl Fn(Mark) -> i64) -> Column {
        self.marks
            .iter()
            .map(|marks| marks.iter().map(|&mark| amount(mark)).sum())
            .collect()
    }
}

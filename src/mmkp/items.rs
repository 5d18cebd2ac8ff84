//! A flattened model: sets of items, with each item's marks and totals.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::settings::Filter;
use crate::graph::{Mark, Slots};
use crate::model::{AttributeId, Id, IdRange, IdSlice, IdVec, Lists, Model, filled, id_type};

id_type! {
    /// A set of items. The first has one item: what every configuration selects.
    pub SetId
}

id_type! {
    /// One way to configure an independent part of the model. Items are numbered set by set.
    pub ItemId
}

/// Sets of items. One item from each set makes a path of the graph.
#[derive(Debug, Serialize, Deserialize)]
pub struct Mmkp {
    pub filter: Filter,
    /// For each set and one past the last.
    first_items: IdVec<SetId, ItemId>,
    pub marks: Lists<ItemId, Mark>,
    /// Every attribute's total, item by item.
    totals: Vec<i64>,
    /// For each attribute, the sum of the squares of the items' totals.
    squares: IdVec<AttributeId, f64>,
    /// Nothing was filtered out, so every path is some choice of items.
    pub is_whole: bool,
}

/// An upper limit on an attribute's total.
pub struct Maximum {
    pub attribute: AttributeId,
    pub limit: f64,
    /// The size of one unit of the attribute.
    pub unit: f64,
}

impl Mmkp {
    /// Below this tightness the paper found its answers to fall off sharply.
    pub const DROP_OFF: f64 = 1.65;

    /// Numbers the items of these sets, each item being its marks, and adds up their totals.
    pub(super) fn new(
        model: &Model,
        slots: &Slots,
        sets: impl Iterator<Item = Vec<Vec<Mark>>>,
        filter: Filter,
        is_whole: bool,
    ) -> Mmkp {
        let mut first_items = filled(ItemId::default(), 1);
        let mut marks: Lists<ItemId, Mark> = Lists::default();
        for items in sets {
            for item in items {
                marks.push(item);
            }
            first_items.push(marks.keys().end);
        }
        let totals: Vec<i64> = (0..marks.len())
            .into_par_iter()
            .flat_map_iter(|item| slots.totals(model, marks.get(item.into())))
            .collect();
        let sum_of_squares = |attribute: AttributeId| {
            let column = totals
                .iter()
                .skip(attribute.index())
                .step_by(model.attributes.len());
            column.map(|&total| total as f64 * total as f64).sum()
        };
        let squares = model.attributes.ids().map(sum_of_squares).collect();
        Mmkp {
            filter,
            first_items,
            marks,
            totals,
            squares,
            is_whole,
        }
    }

    pub fn set_count(&self) -> usize {
        self.first_items.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.marks.len()
    }

    pub fn sets(&self) -> IdRange<SetId> {
        SetId::first(self.set_count())
    }

    pub fn items(&self, set: SetId) -> IdRange<ItemId> {
        self.first_items[set].up_to(self.first_items[set.next()])
    }

    pub fn set_of(&self, item: ItemId) -> SetId {
        SetId::from(self.first_items.raw.partition_point(|&first| first <= item) - 1)
    }

    pub fn totals(&self, item: ItemId) -> &IdSlice<AttributeId, i64> {
        let width = self.squares.len();
        IdSlice::from_ref(&self.totals[item.index() * width..][..width])
    }

    /// The paper's metric (section 6.1): the length of the limits over the root mean square length of the items.
    pub fn tightness(&self, maxima: &[Maximum]) -> Option<f64> {
        let room: f64 = maxima.iter().map(|max| max.limit * max.limit).sum();
        let used: f64 = maxima
            .iter()
            .map(|max| self.squares[max.attribute] * max.unit * max.unit)
            .sum();
        let tightness = (room / (used / self.item_count() as f64)).sqrt();
        tightness.is_finite().then_some(tightness)
    }
}

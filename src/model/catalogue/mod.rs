//! What a catalogue says beyond a feature model, kept as its author wrote it.

mod adjustment;
mod range;
mod table;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use adjustment::{Adjustment, AdjustmentId, Amounts};
pub use range::ValueRange;
pub use table::{CellId, Table, TableBuilder, TableId, TableKind};

use super::{AttributeId, Decimal, FeatureId, IdVec};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Catalogue {
    /// None is on or below a repeated feature.
    pub ranges: BTreeMap<FeatureId, ValueRange>,
    /// What a feature with a range adds for each unit of its value.
    pub per_unit: BTreeMap<FeatureId, Amounts>,
    /// The features that a configurator starts with, each with its value if one is given.
    pub defaults: BTreeMap<FeatureId, Option<Decimal>>,
    pub tables: IdVec<TableId, Table>,
    pub adjustments: IdVec<AdjustmentId, Adjustment>,
    /// The features that cannot be selected, in order.
    pub unavailable: Vec<FeatureId>,
}

/// An amount that is added once, or for each unit of a range's value.
pub struct Rate<'a> {
    pub attribute: AttributeId,
    pub amount: Decimal,
    pub range: Option<&'a ValueRange>,
}

impl Catalogue {
    /// Every amount in the catalogue: those per unit, and those of adjustments.
    pub fn rates(&self) -> impl Iterator<Item = Rate<'_>> {
        let once = self
            .adjustments
            .iter()
            .map(|adjustment| (None, &adjustment.attributes));
        let adjusted = self
            .adjustments
            .iter()
            .flat_map(|adjustment| &adjustment.per_unit);
        let per_unit = self
            .per_unit
            .iter()
            .chain(adjusted)
            .map(|(feature, amounts)| (self.ranges.get(feature), amounts));
        once.chain(per_unit).flat_map(|(range, amounts)| {
            amounts.iter().map(move |(&attribute, &amount)| Rate {
                attribute,
                amount,
                range,
            })
        })
    }

    pub fn per_unit_of(&self, feature: FeatureId, attribute: AttributeId) -> Option<Decimal> {
        self.per_unit.get(&feature)?.get(&attribute).copied()
    }

    /// Whether the feature's amount of the attribute depends on more than whether it is selected.
    pub fn varies(&self, feature: FeatureId, attribute: AttributeId) -> bool {
        let is_given = |adjustment: &Adjustment| {
            adjustment.owner == Some(feature) && adjustment.attributes.contains_key(&attribute)
        };
        self.per_unit_of(feature, attribute).is_some() || self.adjustments.iter().any(is_given)
    }
}

impl Rate<'_> {
    /// The decimal places that it takes to write what this adds, whatever the value.
    pub fn scale(&self) -> u32 {
        self.amount.scale() + self.range.map_or(0, |range| range.scale())
    }

    /// What it adds at the least value, and for each step above that, in units of `10^-scale`.
    pub fn units(&self, scale: u32) -> (i128, i128) {
        let Some(range) = self.range else {
            return (self.amount.floor(scale), 0);
        };
        let amount = self.amount.floor(scale - range.scale());
        (
            amount.saturating_mul(range.min_units().into()),
            amount.saturating_mul(range.step_units().into()),
        )
    }

    /// At least the sum of the absolute amounts that the value's parts can add. Its binary digits reach under twice the
    /// last step.
    pub fn size(&self, scale: u32) -> i128 {
        let (least, step) = self.units(scale);
        let steps = self
            .range
            .map_or(0, |range| 2 * i128::from(range.last_step()));
        least
            .saturating_abs()
            .saturating_add(step.saturating_abs().saturating_mul(steps.max(1)))
    }
}

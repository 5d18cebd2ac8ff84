//! Amounts that are added while a condition holds: bundles, surcharges, volume prices and shipping.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::{AttributeId, Constraint, Decimal, FeatureId, id_type};

id_type! {
    /// An adjustment, in the file's order.
    pub AdjustmentId
}

pub type Amounts = BTreeMap<AttributeId, Decimal>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adjustment {
    pub name: String,
    /// It is judged once, for the whole configuration: a repeated feature's name means "at least one instance".
    pub when: Constraint,
    /// If set, the amounts are this feature's own attributes, which it has only while it is selected and `when` holds.
    /// They count wherever its attributes do, and no answer lists the adjustment.
    pub owner: Option<FeatureId>,
    pub attributes: Amounts,
    /// Added for each unit of a feature's value, which is 1 for a selected feature with no range.
    pub per_unit: BTreeMap<FeatureId, Amounts>,
}

impl Adjustment {
    /// The attributes that it names, in order.
    pub fn named_attributes(&self) -> Vec<AttributeId> {
        let all = self.per_unit.values().chain([&self.attributes]);
        let mut named: Vec<AttributeId> = all.flat_map(|amounts| amounts.keys().copied()).collect();
        named.sort_unstable();
        named.dedup();
        named
    }
}

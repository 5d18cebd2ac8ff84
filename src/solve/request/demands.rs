//! What a configuration must meet, beyond being valid.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::basket::Basket;
use crate::model::{AttributeId, Decimal, FeatureId, Model};

#[derive(Clone, Debug, Default)]
pub struct Demands {
    pub include: Vec<FeatureId>,
    pub exclude: Vec<FeatureId>,
    pub counts: Vec<Count>,
    pub values: Vec<ValueSpan>,
    pub limits: Vec<Limit>,
    pub changes: Option<ChangeLimit>,
}

/// How many changes a configuration may make to a basket.
#[derive(Clone, Debug)]
pub struct ChangeLimit {
    pub basket: Arc<Basket>,
    pub most: u32,
}

/// How many instances of a feature there are in all.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub feature: FeatureId,
    pub min: u32,
    pub max: u32,
}

/// The values that a feature with a range may have. While it is not selected, its value is 0.
#[derive(Clone, Copy, Debug)]
pub struct ValueSpan {
    pub feature: FeatureId,
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
}

/// The range of an attribute's total.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub attribute: AttributeId,
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
}

/// One end of a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Maximum,
    Minimum,
}

impl Demands {
    /// The includes, the excludes and the counts, all as counts.
    pub fn as_counts(&self) -> impl Iterator<Item = Count> {
        let included = self.include.iter().map(|&feature| Count {
            feature,
            min: 1,
            max: u32::MAX,
        });
        let excluded = self
            .exclude
            .iter()
            .map(|&feature| Count::exactly(feature, 0));
        included.chain(excluded).chain(self.counts.iter().copied())
    }

    pub fn without_limits(&self) -> Demands {
        Demands {
            limits: Vec::new(),
            ..self.clone()
        }
    }
}

impl Count {
    pub fn exactly(feature: FeatureId, count: u32) -> Count {
        Count {
            feature,
            min: count,
            max: count,
        }
    }
}

impl ValueSpan {
    pub fn contains(&self, value: Decimal) -> bool {
        self.min.is_none_or(|min| min <= value) && self.max.is_none_or(|max| value <= max)
    }
}

impl Limit {
    /// The totals allowed, in the attribute's units. An end beyond every total is moved to just past them.
    pub fn units(&self, model: &Model) -> RangeInclusive<i64> {
        let scale = model.attributes.scale(self.attribute);
        let size = i128::from(model.attributes.size(self.attribute));
        let min = self
            .min
            .map_or(-size, |min| min.ceil(scale).clamp(-size, size + 1));
        let max = self
            .max
            .map_or(size, |max| max.floor(scale).clamp(-size - 1, size));
        min as i64..=max as i64
    }

    /// The most that the total times the side's sign may be, in the attribute's units.
    pub fn ceiling(&self, model: &Model, side: Side) -> i64 {
        let allowed = self.units(model);
        match side {
            Side::Maximum => *allowed.end(),
            Side::Minimum => -allowed.start(),
        }
    }

    pub fn end(&self, side: Side) -> Option<Decimal> {
        match side {
            Side::Maximum => self.max,
            Side::Minimum => self.min,
        }
    }

    pub fn with_end(self, side: Side, end: Option<Decimal>) -> Limit {
        match side {
            Side::Maximum => Limit { max: end, ..self },
            Side::Minimum => Limit { min: end, ..self },
        }
    }
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Maximum, Side::Minimum];

    /// Multiplying a total by this makes either side a maximum.
    pub fn sign(self) -> i64 {
        match self {
            Side::Maximum => 1,
            Side::Minimum => -1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    #[test]
    fn a_limit_in_units_allows_the_same_totals_as_in_decimals() {
        for mut case in Case::all(60) {
            let limit = case.limit();
            let model = case.model();
            let size = model.attributes.size(limit.attribute);
            for units in -size..=size {
                let total = model.attributes.decimal(limit.attribute, units).to_ratio();
                let is_allowed = limit.min.is_none_or(|min| min.to_ratio() <= total)
                    && limit.max.is_none_or(|max| total <= max.to_ratio());
                assert_eq!(limit.units(model).contains(&units), is_allowed, "{case}");
                let is_within = |side: Side| side.sign() * units <= limit.ceiling(model, side);
                assert_eq!(Side::BOTH.into_iter().all(is_within), is_allowed, "{case}");
            }
        }
    }
}

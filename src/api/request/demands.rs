//! The `limits` and `counts` that several requests share.

use std::ops::{RangeFrom, RangeInclusive, RangeToInclusive};

use indexmap::IndexMap;
use serde::Deserialize;

use super::context::{invalid, under};
use crate::formats::json::{Exact, Kind, by_kind};
use crate::model::{AttributeId, Decimal, Model, Result, shown};
use crate::solve::{self, Count};

/// The totals that an attribute may have, or the values that a feature may have. Both ends are inclusive, and never rounded.
///
/// The ranges `..=114`, `1..` and `1..=2` convert into it, of integers or of [`Decimal`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limit {
    /// The least, if there is one.
    pub min: Option<Decimal>,
    /// The greatest, if there is one.
    pub max: Option<Decimal>,
}

impl<T: Into<Decimal>> From<RangeToInclusive<T>> for Limit {
    fn from(range: RangeToInclusive<T>) -> Limit {
        Limit {
            min: None,
            max: Some(range.end.into()),
        }
    }
}

impl<T: Into<Decimal>> From<RangeFrom<T>> for Limit {
    fn from(range: RangeFrom<T>) -> Limit {
        Limit {
            min: Some(range.start.into()),
            max: None,
        }
    }
}

impl<T: Into<Decimal>> From<RangeInclusive<T>> for Limit {
    fn from(range: RangeInclusive<T>) -> Limit {
        let (min, max) = range.into_inner();
        Limit {
            min: Some(min.into()),
            max: Some(max.into()),
        }
    }
}

/// A number is a maximum. Bounds are inclusive, and never rounded.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged), schema(as = Limit))]
pub enum LimitField {
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    Maximum(Exact),
    Range(LimitEnds),
}

by_kind!(LimitField { Kind::Number => Maximum, Kind::Object => Range }
    else "a number, or an object with \"min\" or \"max\"");

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct LimitEnds {
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>))]
    min: Option<Exact>,
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>))]
    max: Option<Exact>,
}

impl LimitEnds {
    pub fn new(limit: Limit) -> LimitEnds {
        LimitEnds {
            min: limit.min.map(Exact),
            max: limit.max.map(Exact),
        }
    }

    pub fn limit(self) -> Limit {
        Limit {
            min: self.min.map(|min| min.0),
            max: self.max.map(|max| max.0),
        }
    }
}

impl LimitField {
    pub fn new(limit: Limit) -> LimitField {
        LimitField::Range(LimitEnds::new(limit))
    }

    fn resolve(self, attribute: AttributeId) -> solve::Limit {
        let Limit { min, max } = match self {
            LimitField::Maximum(Exact(max)) => Limit::from(..=max),
            LimitField::Range(ends) => ends.limit(),
        };
        solve::Limit {
            attribute,
            min,
            max,
        }
    }
}

/// How many instances of a feature there are in all. A number is exact.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged))]
pub enum Quantity {
    Exactly(u32),
    Range(QuantityEnds),
}

by_kind!(Quantity { Kind::Object => Range, _ => Exactly });

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct QuantityEnds {
    min: Option<u32>,
    max: Option<u32>,
}

impl Quantity {
    pub fn new(range: RangeInclusive<u32>) -> Quantity {
        Quantity::Range(QuantityEnds {
            min: Some(*range.start()),
            max: Some(*range.end()),
        })
    }
}

pub fn resolve_counts(
    model: &Model,
    counts: &Option<IndexMap<String, Quantity>>,
) -> Result<Vec<Count>> {
    let mut resolved = Vec::new();
    for (name, quantity) in counts.iter().flatten() {
        let feature = model
            .find(name)
            .map_err(|error| under(&["counts", name], error))?;
        resolved.push(match *quantity {
            Quantity::Exactly(count) => Count::exactly(feature, count),
            Quantity::Range(ends) => Count {
                feature,
                min: ends.min.unwrap_or(0),
                max: ends.max.unwrap_or(u32::MAX),
            },
        });
    }
    Ok(resolved)
}

pub fn resolve_limits(
    model: &Model,
    limits: &Option<IndexMap<String, LimitField>>,
) -> Result<Vec<solve::Limit>> {
    let entries = limits.iter().flatten();
    let entries = entries.map(|(name, &limit)| (name.as_str(), limit));
    let found = by_attribute(model, entries).map_err(|error| under(&["limits"], error))?;
    Ok(found
        .into_iter()
        .map(|(attribute, limit)| limit.resolve(attribute))
        .collect())
}

/// Two keys can name one attribute, since a table's header has no letter case. That is an error.
pub fn by_attribute<'a, T>(
    model: &Model,
    entries: impl Iterator<Item = (&'a str, T)>,
) -> Result<Vec<(AttributeId, T)>> {
    let mut found: Vec<(AttributeId, T)> = Vec::new();
    for (name, value) in entries {
        let attribute = model
            .attributes
            .find(name)
            .map_err(|error| under(&[name], error))?;
        if found.iter().any(|(earlier, _)| *earlier == attribute) {
            let known = shown(model.attributes.name(attribute));
            return Err(invalid(&[name], format!("{known} is given twice")));
        }
        found.push((attribute, value));
    }
    Ok(found)
}

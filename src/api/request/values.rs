//! The `values` that every request takes, for the features that have a range.

use indexmap::IndexMap;

use super::context::under;
use super::demands::{Limit, LimitEnds};
use crate::formats::json::{Exact, Kind, by_kind};
use crate::model::{Error, FeatureId, Model, Result, shown};
use crate::solve::ValueSpan;

/// The value of a feature that has a range, which is 0 while it is not selected. A number is exact.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged))]
pub enum Span {
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    Exactly(Exact),
    Range(LimitEnds),
}

by_kind!(Span { Kind::Number => Exactly, Kind::Object => Range }
    else "a number, or an object with \"min\" or \"max\"");

impl Span {
    pub fn new(span: Limit) -> Span {
        Span::Range(LimitEnds::new(span))
    }

    fn resolve(self, feature: FeatureId) -> ValueSpan {
        let Limit { min, max } = match self {
            Span::Exactly(Exact(value)) => Limit::from(value..=value),
            Span::Range(ends) => ends.limit(),
        };
        ValueSpan { feature, min, max }
    }
}

pub fn resolve_values(
    model: &Model,
    values: &Option<IndexMap<String, Span>>,
) -> Result<Vec<ValueSpan>> {
    let mut resolved = Vec::new();
    for (name, span) in values.iter().flatten() {
        resolved.push(span.resolve(find_ranged(model, name)?));
    }
    Ok(resolved)
}

/// The feature that a key of `values` names.
pub fn find_ranged(model: &Model, name: &str) -> Result<FeatureId> {
    let placed = |error| under(&["values", name], error);
    let feature = model.find(name).map_err(placed)?;
    if model.catalogue.ranges.contains_key(&feature) {
        return Ok(feature);
    }
    let advice = if model.is_repeated(feature) {
        "; its number of instances goes under \"counts\""
    } else {
        "; it is only selected or not"
    };
    let detail = format!("{} has no range, so it has no value{advice}", shown(name));
    Err(placed(Error::invalid_request(detail)))
}

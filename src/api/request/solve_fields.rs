//! The fields of the `solve` and `tradeoff` requests.

use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};

use super::context::{check_cap, invalid, under};
use super::demands::{LimitField, Quantity, resolve_counts, resolve_limits};
use super::names::Names;
use super::objective::ObjectiveField;
use super::sweep::{SweepFields, Vary};
use super::values::{Span, resolve_values};
use crate::api::options::{Algorithm, Filter};
use crate::formats::json::{AtLeast, Exact, expected};
use crate::model::{Caps, Model, Result};
use crate::solve::{self, Demands};

/// Gives both requests these fields. Serde's `flatten` would read their numbers through floats.
macro_rules! shared_fields {
    ($($(#[$($attribute:tt)*])* $field:ident: $kind:ty,)+) => {
        /// An objective, and what a configuration must meet.
        #[derive(Clone, Debug, Default, Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = SolveRequest))]
        #[serde(deny_unknown_fields)]
        pub struct SolveFields {
            $($(#[$($attribute)*])* pub(super) $field: $kind,)+
        }

        /// A solve request, and the limit to sweep. `time_limit_ms` covers the whole call.
        #[derive(Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = TradeoffRequest))]
        #[serde(deny_unknown_fields)]
        pub struct TradeoffFields {
            $($(#[$($attribute)*])* $field: $kind,)+
            vary: Vary,
            /// At most this many answers: 20 by default, and by default at most 200.
            #[cfg_attr(feature = "server", schema(value_type = Option<u32>, minimum = 2))]
            points: Option<AtLeast<2>>,
        }

        impl TradeoffFields {
            pub(super) fn split(self) -> (SolveFields, SweepFields) {
                let shared = SolveFields { $($field: self.$field,)+ };
                let sweep = SweepFields {
                    vary: self.vary,
                    points: self.points.map(|points| points.0),
                };
                (shared, sweep)
            }
        }
    };
}

shared_fields! {
    /// Give exactly one of `maximize` and `minimize`.
    maximize: Option<ObjectiveField>,
    minimize: Option<ObjectiveField>,
    /// By attribute.
    limits: Option<IndexMap<String, LimitField>>,
    /// Features that must be selected, at least once.
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    include: Option<Names>,
    /// Features that must not be selected.
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    exclude: Option<Names>,
    /// By feature.
    counts: Option<IndexMap<String, Quantity>>,
    /// By feature that has a range. A value that the range lacks is infeasible, and no error.
    values: Option<IndexMap<String, Span>>,
    /// `auto` by default. The others choose among the items of a stored MMKP alone.
    #[cfg_attr(feature = "server", schema(value_type = Option<String>, pattern = "^(auto|m-heu|c-heu|mmkp-exact|portfolio)$"))]
    algorithm: Option<Algorithm>,
    /// Which stored MMKP to use; by default the first. `portfolio` uses them all.
    #[cfg_attr(feature = "server", schema(value_type = Option<String>, pattern = "^(spread|ratio|value|random|even)$"))]
    filter: Option<Filter>,
    /// `auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, minimum = 0))]
    gap: Option<Gap>,
    /// Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
    time_limit_ms: Option<u64>,
}

impl SolveFields {
    pub(super) fn resolve(&self, model: &Model, caps: &Caps) -> Result<solve::Request> {
        let objective = self.objective(model)?;
        let gap = self
            .gap
            .map_or(Ok(solve::Request::DEFAULT_GAP), Gap::resolve)?;
        if let Some(limit) = self.time_limit_ms {
            check_cap("time_limit_ms", limit, caps.time_limit_ms)?;
        }
        Ok(solve::Request {
            objective,
            demands: Demands {
                values: resolve_values(model, &self.values)?,
                include: Names::resolve_optional(&self.include, model, "include")?,
                exclude: Names::resolve_optional(&self.exclude, model, "exclude")?,
                counts: resolve_counts(model, &self.counts)?,
                limits: resolve_limits(model, &self.limits)?,
            },
            algorithm: self.algorithm.unwrap_or_default().to_engine(),
            filter: self.filter.map(Filter::to_engine),
            gap,
            time_limit: self.time_limit_ms.map(Duration::from_millis),
        })
    }

    fn objective(&self, model: &Model) -> Result<solve::Objective> {
        const ONE: &str = "give exactly one of \"maximize\" and \"minimize\"";
        let (field, resolved) = match (&self.maximize, &self.minimize) {
            (Some(objective), None) => ("maximize", objective.resolve(model, true)),
            (None, Some(objective)) => ("minimize", objective.resolve(model, false)),
            (Some(_), Some(_)) => return Err(invalid(&["minimize"], ONE)),
            (None, None) => return Err(invalid(&[], ONE)),
        };
        resolved.map_err(|error| under(&[field], error))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Gap(pub f64);

impl Gap {
    const EXPECTED: &str = "a number of 0 or more";

    fn resolve(self) -> Result<f64> {
        if self.0 >= 0.0 {
            return Ok(self.0.min(1.0));
        }
        let detail = format!("expected {}, but found {}", Gap::EXPECTED, self.0);
        Err(invalid(&["gap"], detail))
    }
}

impl<'de> Deserialize<'de> for Gap {
    fn deserialize<D: Deserializer<'de>>(value: D) -> std::result::Result<Gap, D::Error> {
        let gap = Gap(Exact::deserialize(value)?.0.to_f64());
        gap.resolve().map(Gap).map_err(|_| expected(Gap::EXPECTED))
    }
}

#[cfg(all(test, feature = "server"))]
mod tests {
    use utoipa::PartialSchema;

    use super::SolveFields;
    use crate::mmkp::Filter;
    use crate::solve::Algorithm;

    #[test]
    fn the_patterns_in_the_schema_list_every_algorithm_and_filter() {
        let schema = serde_json::json!(SolveFields::schema());
        let algorithms = Algorithm::ALL.map(Algorithm::name).join("|");
        let filters = Filter::ALL.map(Filter::name).join("|");
        for (field, names) in [("algorithm", algorithms), ("filter", filters)] {
            assert_eq!(
                schema["properties"][field]["pattern"],
                format!("^({names})$")
            );
        }
    }
}

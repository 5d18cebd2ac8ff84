//! The fields of the `solve`, `preview` and `tradeoff` requests.

use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};

use super::basket::BasketFields;
use super::context::{check_cap, invalid};
use super::demands::{LimitField, Quantity, resolve_counts, resolve_limits};
use super::names::Names;
use super::objective::{ObjectiveField, resolve_either};
use super::preferences::{AlternativesFields, TieBreakFields};
use super::propagate::PropagateFields;
use super::sweep::{SweepFields, Vary};
use super::values::{Span, resolve_values};
use crate::api::options::{Algorithm, Filter};
use crate::formats::json::{AtLeast, Exact, expected};
use crate::model::{Caps, Model, Result};
use crate::solve::{self, Demands};

/// Gives all three requests the first fields, and all but `tradeoff` the others.
/// Serde's `flatten` would read their numbers through floats.
macro_rules! shared_fields {
    (
        { $($(#[$($attribute:tt)*])* $field:ident: $kind:ty,)+ }
        { $($(#[$($own_attribute:tt)*])* $own_field:ident: $own_kind:ty,)+ }
    ) => {
        /// What a configuration must meet, and what makes it the best.
        ///
        /// It settles, in this order: what must hold, `prefer`, `near`, the objective, `then`.
        #[derive(Clone, Debug, Default, Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = SolveRequest))]
        #[serde(deny_unknown_fields)]
        pub struct SolveFields {
            $($(#[$($attribute)*])* pub(super) $field: $kind,)+
            $($(#[$($own_attribute)*])* pub(super) $own_field: $own_kind,)+
        }

        /// A solve request, and the features to include in turn. `time_limit_ms` covers the whole call.
        #[derive(Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = PreviewRequest))]
        #[serde(deny_unknown_fields)]
        pub struct PreviewFields {
            $($(#[$($attribute)*])* $field: $kind,)+
            $($(#[$($own_attribute)*])* $own_field: $own_kind,)+
            /// At most 20,000.
            #[cfg_attr(feature = "server", schema(value_type = Vec<String>))]
            features: Names,
        }

        impl PreviewFields {
            pub(super) fn split(self) -> (SolveFields, Names) {
                let shared = SolveFields {
                    $($field: self.$field,)+
                    $($own_field: self.$own_field,)+
                };
                (shared, self.features)
            }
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
                let shared = SolveFields { $($field: self.$field,)+ $($own_field: None,)+ };
                let sweep = SweepFields {
                    vary: self.vary,
                    points: self.points.map(|points| points.0),
                };
                (shared, sweep)
            }
        }
    };
}

shared_fields! {{
    /// Give at most one of `maximize` and `minimize`. With neither, the objective is 0; `tradeoff` needs one.
    maximize: Option<ObjectiveField>,
    minimize: Option<ObjectiveField>,
    /// Up to 8 further objectives, each of which breaks the ties of those before it.
    then: Option<Vec<TieBreakFields>>,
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
    algorithm: Option<Algorithm>,
    /// Which stored MMKP to use; by default the first. `portfolio` uses them all.
    filter: Option<Filter>,
    /// `auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, minimum = 0))]
    gap: Option<Gap>,
    /// Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
    time_limit_ms: Option<u64>,
} {
    /// Up to 200 wishes, the most important first. Each is kept whole if it can be, beside those kept before it.
    prefer: Option<Vec<PropagateFields>>,
    /// Make the fewest changes to this basket, and then move its values and counts by the fewest steps.
    near: Option<BasketFields>,
    /// With `near`: allow this many changes, and minimise neither them nor the steps. It must hold, like a limit.
    max_changes: Option<u32>,
    alternatives: Option<AlternativesFields>,
}}

impl SolveFields {
    pub(super) fn resolve(&self, model: &Model, caps: &Caps) -> Result<solve::Request> {
        let objective = match (&self.maximize, &self.minimize) {
            (None, None) => solve::Objective::default(),
            (maximize, minimize) => resolve_either(model, maximize, minimize)?,
        };
        let algorithm = self.algorithm.unwrap_or_default();
        if algorithm != Algorithm::Auto
            && let Some(field) = self.preference_names().next()
        {
            let name = algorithm.name();
            let detail =
                format!("the algorithm \"{name}\" does not take \"{field}\"; use \"auto\"");
            return Err(invalid(&[field], detail));
        }
        let (preferences, changes) = self.preferences(model)?;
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
                changes,
            },
            preferences,
            algorithm: algorithm.to_engine(),
            filter: self.filter.map(Filter::to_engine),
            gap,
            time_limit: self.time_limit_ms.map(Duration::from_millis),
        })
    }

    /// Refuses what a `solve` may have or lack, and a `tradeoff` may not.
    pub(super) fn check_for_tradeoff(&self, model: &Model) -> Result<()> {
        resolve_either(model, &self.maximize, &self.minimize)?;
        match self.preference_names().find(|&field| field != "then") {
            Some(field) => Err(invalid(
                &[field],
                format!("a trade-off does not take \"{field}\""),
            )),
            None => Ok(()),
        }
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

//! The fields of a solve request that rank configurations beside its objective.

use std::sync::Arc;

use serde::Deserialize;

use super::context::{check_cap, check_length, invalid, under};
use super::objective::{ObjectiveField, resolve_either};
use super::solve_fields::SolveFields;
use crate::formats::json::AtLeast;
use crate::model::{Model, Result};
use crate::solve::{self, Alternatives, ChangeLimit, Preferences};

/// Each may take a search. This is more clicks than a customer makes.
const MOST_WISHES: usize = 200;
/// Each takes a search, for every alternative and preview too.
const MOST_TIE_BREAKS: usize = 8;
const MOST_ALTERNATIVES: u64 = 20;

/// A further objective. Give exactly one of the two.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = TieBreak))]
#[serde(deny_unknown_fields)]
pub struct TieBreakFields {
    pub(super) maximize: Option<ObjectiveField>,
    pub(super) minimize: Option<ObjectiveField>,
}

/// More products. Each is the next best, under the same kept wishes, that differs from every earlier one.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = Alternatives))]
#[serde(deny_unknown_fields)]
pub struct AlternativesFields {
    /// At most this many.
    #[cfg_attr(feature = "server", schema(maximum = 20))]
    pub(super) count: u64,
    /// In how many features a selection must differ; 1 by default. Values and counts make no difference.
    #[cfg_attr(feature = "server", schema(value_type = Option<u32>, minimum = 1))]
    pub(super) differ: Option<AtLeast<1>>,
}

impl SolveFields {
    /// The names of the preferences that are given, in the order in which they are settled.
    pub(super) fn preference_names(&self) -> impl Iterator<Item = &'static str> {
        let fields = [
            ("prefer", self.prefer.is_some()),
            ("near", self.near.is_some()),
            ("max_changes", self.max_changes.is_some()),
            ("then", self.then.is_some()),
            ("alternatives", self.alternatives.is_some()),
        ];
        let given = fields.into_iter().filter(|&(_, is_given)| is_given);
        given.map(|(name, _)| name)
    }

    /// With `max_changes`, the basket is a demand and no preference.
    pub(super) fn preferences(&self, model: &Model) -> Result<(Preferences, Option<ChangeLimit>)> {
        let basket = self.near.as_ref().map(|basket| basket.resolve(model));
        let basket = basket
            .transpose()
            .map_err(|error| under(&["near"], error))?;
        let (near, limit) = match (basket.map(Arc::new), self.max_changes) {
            (near, None) => (near, None),
            (Some(basket), Some(most)) => (None, Some(ChangeLimit { basket, most })),
            (None, Some(_)) => {
                let detail =
                    "\"max_changes\" needs \"near\", the basket that changes are counted from";
                return Err(invalid(&["max_changes"], detail));
            }
        };
        let alternatives = self
            .alternatives
            .map(AlternativesFields::resolve)
            .transpose();
        let preferences = Preferences {
            wishes: each("prefer", &self.prefer, MOST_WISHES, |wish| {
                wish.resolve(model)
            })?,
            near,
            then: each("then", &self.then, MOST_TIE_BREAKS, |own| {
                own.resolve(model)
            })?,
            alternatives: alternatives.map_err(|error| under(&["alternatives"], error))?,
        };
        Ok((preferences, limit))
    }
}

impl TieBreakFields {
    fn resolve(&self, model: &Model) -> Result<solve::Objective> {
        resolve_either(model, &self.maximize, &self.minimize)
    }
}

impl AlternativesFields {
    fn resolve(self) -> Result<Alternatives> {
        check_cap("count", self.count, MOST_ALTERNATIVES)?;
        let differ = self.differ.map_or(1, |differ| differ.0);
        if differ == 0 {
            let detail = "expected a whole number of 1 or more, but found 0";
            return Err(invalid(&["differ"], detail));
        }
        Ok(Alternatives {
            count: self.count as usize,
            differ: differ.try_into().unwrap_or(u32::MAX),
        })
    }
}

fn each<T, U>(
    field: &str,
    entries: &Option<Vec<T>>,
    most: usize,
    resolve: impl Fn(&T) -> Result<U>,
) -> Result<Vec<U>> {
    let entries = entries.as_deref().unwrap_or_default();
    check_length(field, entries.len(), most)?;
    let placed = |(place, entry): (usize, &T)| {
        resolve(entry).map_err(|error| under(&[field, &place.to_string()], error))
    };
    entries.iter().enumerate().map(placed).collect()
}

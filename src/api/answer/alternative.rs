//! One of a solve's further products.

use serde::Serialize;

use super::adjustment::Adjustment;
use super::changes::Changes;
use super::instances::Instances;
use super::named::{ByName, Selected};
#[cfg(feature = "server")]
use crate::api::request::InstanceFields;
use crate::model::{Decimal, Model};
use crate::solve::{Found, Request};

/// A valid configuration that meets the request and keeps the same wishes. Its fields are as in a solve's answer.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Alternative<'a> {
    /// The objective's value.
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub value: Decimal,
    /// Each name once, in the file's order.
    pub selected: Vec<&'a str>,
    /// Of the selected features that have a range.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, f64>))]
    pub values: ByName<'a, Decimal>,
    /// Of the features selected more than once.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, u32>))]
    pub counts: ByName<'a, u32>,
    /// What each instance selects.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, Vec<InstanceFields>>))]
    pub instances: Instances<'a>,
    /// Of every numeric attribute.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, f64>))]
    pub totals: ByName<'a, Decimal>,
    /// Those that apply.
    pub adjustments: Vec<Adjustment<'a>>,
    /// `null` without `near`.
    #[cfg_attr(feature = "server", schema(required))]
    pub changes: Option<Changes<'a>>,
}

impl<'a> Alternative<'a> {
    pub(super) fn new(model: &'a Model, request: &Request, found: Found) -> Alternative<'a> {
        let selected = Selected::new(model, &found.configuration);
        Alternative {
            value: found.value,
            selected: selected.names,
            values: selected.values,
            counts: selected.counts,
            instances: Instances::new(model, found.configuration),
            totals: ByName::totals(model, &found.totals),
            adjustments: Adjustment::all(model, &found.adjustments),
            changes: Changes::new(model, request, found.changes),
        }
    }
}

//! The answer of `preview`.

use serde::Serialize;

use super::changes::Changes;
use super::named::ByName;
use super::solve::Status;
use crate::model::{Decimal, FeatureId, Model};
use crate::solve::{self, Request};

/// What choosing each of some features would lead to.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct PreviewAnswer<'a> {
    /// One for each of the request's `features`, in their order.
    pub previews: Vec<Preview<'a>>,
}

/// The answer to a solve that includes one more feature, cut down. Of equal products it may pick another.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Preview<'a> {
    /// The feature that is included.
    pub feature: &'a str,
    /// As in a solve's answer. It is also `unknown` for a feature that the work or the time did not reach.
    pub status: Status,
    /// The objective's value.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, required))]
    pub value: Option<Decimal>,
    /// No product with the feature that keeps the same wishes, and is as near, is better.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, required))]
    pub bound: Option<Decimal>,
    /// Of every numeric attribute.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>, required))]
    pub totals: Option<ByName<'a, Decimal>>,
    /// Of the selected features that have a range.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>, required))]
    pub values: Option<ByName<'a, Decimal>>,
    /// `null` without `near`.
    #[cfg_attr(feature = "server", schema(required))]
    pub changes: Option<Changes<'a>>,
    /// The places in `prefer` of the wishes not kept.
    pub dropped: Vec<usize>,
    /// Each dropped wish, the nearness and each tie-break is proven.
    pub proven: bool,
}

impl<'a> Preview<'a> {
    pub(crate) fn new(
        model: &'a Model,
        request: &Request,
        feature: FeatureId,
        preview: solve::Preview,
    ) -> Preview<'a> {
        let values = || ByName::values(model, &preview.values);
        Preview {
            feature: model.name_of(feature),
            status: Status::from_engine(preview.status),
            value: preview.value,
            bound: preview.bound,
            values: preview.totals.is_some().then(values),
            totals: preview.totals.map(|totals| ByName::totals(model, &totals)),
            changes: Changes::new(model, request, preview.changes),
            dropped: preview.dropped,
            proven: preview.is_proven,
        }
    }
}

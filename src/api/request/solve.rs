//! The requests of `solve` and `tradeoff`.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::context::Context;
use super::demands::{Limit, LimitField, Quantity};
use super::objective::Objective;
use super::solve_fields::{Gap, SolveFields, TradeoffFields};
use super::sweep::{SweepFields, Vary};
use super::values::Span;
use crate::api::options::{Algorithm, Filter};
use crate::graph::Meter;
use crate::model::{Caps, Model, Result, Stop};
use crate::solve::{self, Sweep};

/// An objective, and what a configuration must meet. It is the request of [`solve`](crate::CompiledModel::solve).
///
/// Names are checked when the request meets a model. An error's pointer then names the field as JSON has it, such as
/// `/include/0`.
///
/// ```
/// use featurefit::SolveRequest;
///
/// let built = SolveRequest::new().maximize("range").limit("price", ..=900).include("Lights");
/// let read = SolveRequest::from_json(r#"{"maximize": "range", "limits": {"price": 900}, "include": ["Lights"]}"#)?;
/// # Ok::<(), featurefit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SolveRequest {
    fields: SolveFields,
    context: Context,
}

impl SolveRequest {
    /// A request with no demands. It still needs [`maximize`](Self::maximize) or [`minimize`](Self::minimize).
    pub fn new() -> SolveRequest {
        SolveRequest::default()
    }

    /// Reads the body of the HTTP route `solve`. Its numbers are kept digit for digit.
    ///
    /// # Errors
    ///
    /// If the text is not JSON, or a field is unknown, repeated or of the wrong kind.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<SolveRequest> {
        SolveRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<SolveRequest> {
        let (fields, context) = Context::parse(json, caps, |root| root.read())?;
        Ok(SolveRequest { fields, context })
    }

    /// Asks for the highest value of the objective, in place of any earlier objective.
    pub fn maximize(mut self, objective: impl Into<Objective>) -> SolveRequest {
        self.edit().maximize = Some(objective.into().0);
        self.edit().minimize = None;
        self
    }

    /// Asks for the lowest value of the objective, in place of any earlier objective.
    pub fn minimize(mut self, objective: impl Into<Objective>) -> SolveRequest {
        self.edit().minimize = Some(objective.into().0);
        self.edit().maximize = None;
        self
    }

    /// Limits an attribute's total, in place of any earlier limit on it.
    pub fn limit(mut self, attribute: impl Into<String>, limit: impl Into<Limit>) -> SolveRequest {
        let limits = self.edit().limits.get_or_insert_default();
        limits.insert(attribute.into(), LimitField::new(limit.into()));
        self
    }

    /// Adds a feature that must be selected, at least once.
    pub fn include(mut self, feature: impl AsRef<str>) -> SolveRequest {
        let included = self.edit().include.get_or_insert_default();
        included.push(feature.as_ref());
        self
    }

    /// Adds a feature that must not be selected.
    pub fn exclude(mut self, feature: impl AsRef<str>) -> SolveRequest {
        let excluded = self.edit().exclude.get_or_insert_default();
        excluded.push(feature.as_ref());
        self
    }

    /// Sets how many instances of a feature there are in all, in place of any earlier count of it.
    pub fn count(mut self, feature: impl Into<String>, range: RangeInclusive<u32>) -> SolveRequest {
        let counts = self.edit().counts.get_or_insert_default();
        counts.insert(feature.into(), Quantity::new(range));
        self
    }

    /// Sets the values that a feature with a range may have, in place of any earlier ones. `6..=6` is exactly 6.
    ///
    /// While the feature is not selected, its value is 0.
    pub fn value(mut self, feature: impl Into<String>, span: impl Into<Limit>) -> SolveRequest {
        let values = self.edit().values.get_or_insert_default();
        values.insert(feature.into(), Span::new(span.into()));
        self
    }

    /// Chooses the algorithm. The default is [`Algorithm::Auto`].
    pub fn algorithm(mut self, algorithm: Algorithm) -> SolveRequest {
        self.edit().algorithm = Some(algorithm);
        self
    }

    /// Chooses the MMKP that a cached algorithm runs on. The default is the model's first.
    pub fn filter(mut self, filter: Filter) -> SolveRequest {
        self.edit().filter = Some(filter);
        self
    }

    /// Lets the search end once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.
    pub fn gap(mut self, gap: f64) -> SolveRequest {
        self.edit().gap = Some(Gap(gap));
        self
    }

    /// Keeps improving until the gap is proven or this much time has passed, in whole milliseconds.
    ///
    /// Without it the search has a budget of steps, which gives the same answer on every machine.
    pub fn time_limit(mut self, limit: Duration) -> SolveRequest {
        self.edit().time_limit_ms = Some(limit.as_millis().try_into().unwrap_or(u64::MAX));
        self
    }

    /// Ends the search once `stop` asks for it. As at a time limit, the answer is the best found so far.
    pub fn until(mut self, stop: Stop) -> SolveRequest {
        self.context.stop = stop;
        self
    }

    fn edit(&mut self) -> &mut SolveFields {
        self.context.forget_text();
        &mut self.fields
    }

    pub(crate) fn meter(&self) -> Meter {
        self.context.meter()
    }

    pub(crate) fn resolve(&self, model: &Model, caps: &Caps) -> Result<solve::Request> {
        let resolved = self.fields.resolve(model, caps);
        resolved.map_err(|error| self.context.locate(error))
    }
}

/// A solve request, and the limit to sweep. It is the request of [`tradeoff`](crate::CompiledModel::tradeoff).
///
/// The solve request's time limit and stop cover the whole sweep.
#[derive(Clone, Debug)]
#[must_use]
pub struct TradeoffRequest {
    request: SolveRequest,
    sweep: SweepFields,
}

impl TradeoffRequest {
    /// Solves `request` under a range of maximums of `attribute`.
    pub fn vary_maximum(request: SolveRequest, attribute: impl Into<String>) -> TradeoffRequest {
        TradeoffRequest::new(request, Vary::Attribute(attribute.into()))
    }

    /// Solves `request` under a range of minimums of `attribute`.
    pub fn vary_minimum(request: SolveRequest, attribute: impl Into<String>) -> TradeoffRequest {
        TradeoffRequest::new(request, Vary::minimum(attribute.into()))
    }

    fn new(mut request: SolveRequest, vary: Vary) -> TradeoffRequest {
        request.context.forget_text();
        let sweep = SweepFields { vary, points: None };
        TradeoffRequest { request, sweep }
    }

    /// Reads the body of the HTTP route `tradeoff`.
    ///
    /// # Errors
    ///
    /// As for [`SolveRequest::from_json`].
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<TradeoffRequest> {
        TradeoffRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<TradeoffRequest> {
        let (fields, context) = Context::parse(json, caps, |root| root.read::<TradeoffFields>())?;
        let (fields, sweep) = fields.split();
        let request = SolveRequest { fields, context };
        Ok(TradeoffRequest { request, sweep })
    }

    /// Asks for at most this many points, which must be 2 or more. The default is 20.
    pub fn points(mut self, most: u32) -> TradeoffRequest {
        self.request.context.forget_text();
        self.sweep.points = Some(most.into());
        self
    }

    /// Ends the sweep once `stop` asks for it. The answer has the points found so far.
    pub fn until(mut self, stop: Stop) -> TradeoffRequest {
        self.request.context.stop = stop;
        self
    }

    pub(crate) fn meter(&self) -> Meter {
        self.request.meter()
    }

    pub(crate) fn resolve(&self, model: &Model, caps: &Caps) -> Result<(solve::Request, Sweep)> {
        let request = self.request.resolve(model, caps)?;
        let sweep = self.sweep.resolve(model, caps);
        let sweep = sweep.map_err(|error| self.request.context.locate(error))?;
        Ok((request, sweep))
    }
}

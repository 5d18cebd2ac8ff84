//! The request of `tradeoff`.

use super::context::Context;
use super::solve::SolveRequest;
use super::solve_fields::TradeoffFields;
use super::sweep::{SweepFields, Vary};
use crate::graph::Meter;
use crate::model::{Caps, Model, Result, Stop};
use crate::solve::{self, Sweep};

/// A solve request, and the limit to sweep. It is the request of [`tradeoff`](crate::CompiledModel::tradeoff).
///
/// The solve request's time limit and stop cover the whole sweep. It needs an objective, and may have no wishes, basket
/// or alternatives.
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
        let locate = |error| self.request.context.locate(error);
        (self.request.fields.check_for_tradeoff(model)).map_err(locate)?;
        let request = self.request.resolve(model, caps)?;
        let sweep = self.sweep.resolve(model, caps).map_err(locate)?;
        Ok((request, sweep))
    }
}

//! The routes that ask something of a stored model.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;

use super::access::Caller;
use super::body::Kind;
use super::models::id_in;
use super::problem::Result;
use super::wire::{json_response, to_json};
use super::{Service, Shared};
use crate::api::CompiledModel;
use crate::api::answer::{
    PreviewAnswer, PropagateAnswer, SolveAnswer, TradeoffAnswer, ValidateAnswer,
};
use crate::api::request::{
    PreviewFields, PreviewRequest, PropagateFields, PropagateRequest, SolveFields, SolveRequest,
    TradeoffFields, TradeoffRequest, ValidateFields, ValidateRequest,
};
use crate::model::{self, Caps, Code, Error, Stop};

/// What a worker needs to answer a request.
struct Query {
    model: CompiledModel,
    body: Vec<u8>,
    caps: Caps,
    stop: Stop,
}

/// Reading the request and writing the answer are work too, so all of `ask` runs on a worker.
async fn on_worker<T: Send + 'static>(
    service: &Arc<Service>,
    request: Request,
    ask: fn(Query) -> model::Result<T>,
) -> Result<T> {
    let id = id_in(request.uri());
    let caller = *request.extensions().get().unwrap_or(&Caller::Keyless);
    let mut received = service.bodies.receive(request, Kind::Query(caller)).await?;
    let model = service.model_for(caller, id?).await?;
    let caps = service.caps;
    let work = move |stop| {
        let body = received.take().map_err(not_a_model)?;
        Ok(ask(Query {
            model,
            body,
            caps,
            stop,
        })?)
    };
    service.compute(caller, work).await
}

/// A body that cannot be unpacked is reported as a model's would be, unless its code is changed.
fn not_a_model(error: Error) -> Error {
    match error.code {
        Code::InvalidModel => error.with_code(Code::MalformedRequest),
        _ => error,
    }
}

/// An answer, with what the metrics count of it.
struct Solved {
    json: String,
    algorithm: &'static str,
    status: &'static str,
}

impl Query {
    fn solve(self) -> model::Result<Solved> {
        let request = SolveRequest::parse(&self.body, &self.caps)?;
        let answer = self.model.solve(&request.until(self.stop))?;
        Ok(Solved {
            json: to_json(&answer)?,
            algorithm: answer.stats.algorithm.name(),
            status: answer.status.name(),
        })
    }

    fn preview(self) -> model::Result<String> {
        let request = PreviewRequest::parse(&self.body, &self.caps)?;
        to_json(&self.model.preview(&request.until(self.stop))?)
    }

    fn propagate(self) -> model::Result<String> {
        let request = PropagateRequest::parse(&self.body, &self.caps)?;
        to_json(&self.model.propagate(&request.until(self.stop))?)
    }

    fn validate(self) -> model::Result<String> {
        let request = ValidateRequest::parse(&self.body, &self.caps)?;
        to_json(&self.model.validate(&request.until(self.stop))?)
    }

    fn tradeoff(self) -> model::Result<String> {
        let request = TradeoffRequest::parse(&self.body, &self.caps)?;
        to_json(&self.model.tradeoff(&request.until(self.stop))?)
    }
}

/// The best configuration found
///
/// Without `time_limit_ms`, the same model and request always get the same answer, apart from `stats`.
#[utoipa::path(post, path = "/models/{id}/solve", tag = "queries", request_body = SolveFields,
    responses((status = 200, description = "An answer of any status", body = SolveAnswer)))]
pub async fn solve(State(service): Shared, request: Request) -> Result<Response> {
    let solved = on_worker(&service, request, Query::solve).await?;
    service
        .metrics
        .count_answer(solved.algorithm, solved.status);
    Ok(json_response(solved.json))
}

/// What choosing each of some features would lead to
///
/// For each of `features`, the answer to the request with that feature included as well. `alternatives` plays no part.
#[utoipa::path(post, path = "/models/{id}/preview", tag = "queries", request_body = PreviewFields,
    responses((status = 200, description = "A preview of each feature", body = PreviewAnswer)))]
pub async fn preview(State(service): Shared, request: Request) -> Result<Response> {
    on_worker(&service, request, Query::preview)
        .await
        .map(json_response)
}

/// What a partial selection forces and forbids
#[utoipa::path(post, path = "/models/{id}/propagate", tag = "queries", request_body = PropagateFields,
    responses((status = 200, description = "The consequences, or the conflict", body = PropagateAnswer)))]
pub async fn propagate(State(service): Shared, request: Request) -> Result<Response> {
    on_worker(&service, request, Query::propagate)
        .await
        .map(json_response)
}

/// Whether a full selection is valid, and what it breaks
#[utoipa::path(post, path = "/models/{id}/validate", tag = "queries", request_body = ValidateFields,
    responses((status = 200, description = "The verdict", body = ValidateAnswer)))]
pub async fn validate(State(service): Shared, request: Request) -> Result<Response> {
    on_worker(&service, request, Query::validate)
        .await
        .map(json_response)
}

/// The best configurations along a range of one limit
#[utoipa::path(post, path = "/models/{id}/tradeoff", tag = "queries", request_body = TradeoffFields,
    responses((status = 200, description = "The points, or the conflict", body = TradeoffAnswer)))]
pub async fn tradeoff(State(service): Shared, request: Request) -> Result<Response> {
    on_worker(&service, request, Query::tradeoff)
        .await
        .map(json_response)
}

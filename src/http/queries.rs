//! The routes that ask something of a stored model.

use axum::extract::{Request, State};
use axum::response::Response;

use super::body::Kind;
use super::models::id_in;
use super::wire::{self, json_response};
use super::{Service, Shared};
use crate::graph::Meter;
use crate::model::{Code, Error, Result};
use crate::solve::Prepared;

/// Reading the request and writing the answer are work too, so all of `ask` runs on a worker.
async fn query<T: Send + 'static>(
    service: &Service,
    request: Request,
    ask: fn(&Prepared, &[u8], &Meter) -> Result<T>,
) -> Result<T> {
    let id = id_in(request.uri());
    let mut received = service.bodies.receive(request, Kind::Query).await?;
    let prepared = service.model(id?).await?;
    let not_a_model = |error: Error| {
        if error.code == Code::InvalidModel {
            error.with_code(Code::MalformedRequest)
        } else {
            error
        }
    };
    service
        .workers
        .run(move |stop| {
            ask(
                &prepared,
                &received.take().map_err(not_a_model)?,
                &Meter::new(stop),
            )
        })
        .await
}

/// The best configuration found
///
/// Without `time_limit_ms`, the same model and request always get the same answer, apart from `stats`.
#[utoipa::path(post, path = "/models/{id}/solve", tag = "queries", request_body = wire::SolveRequest,
    responses((status = 200, description = "An answer of any status", body = wire::SolveAnswer)))]
pub async fn solve(State(service): Shared, request: Request) -> Result<Response> {
    let solved = query(&service, request, wire::solve).await?;
    service
        .metrics
        .count_answer(solved.algorithm, solved.status);
    Ok(json_response(solved.json))
}

/// What a partial selection forces and forbids
#[utoipa::path(post, path = "/models/{id}/propagate", tag = "queries", request_body = wire::PropagateRequest,
    responses((status = 200, description = "The consequences, or the conflict", body = wire::PropagateAnswer)))]
pub async fn propagate(State(service): Shared, request: Request) -> Result<Response> {
    query(&service, request, wire::propagate)
        .await
        .map(json_response)
}

/// Whether a full selection is valid, and what it breaks
#[utoipa::path(post, path = "/models/{id}/validate", tag = "queries", request_body = wire::ValidateRequest,
    responses((status = 200, description = "The verdict", body = wire::ValidateAnswer)))]
pub async fn validate(State(service): Shared, request: Request) -> Result<Response> {
    query(&service, request, wire::validate)
        .await
        .map(json_response)
}

/// The best configurations along a range of one limit
#[utoipa::path(post, path = "/models/{id}/tradeoff", tag = "queries", request_body = wire::TradeoffRequest,
    responses((status = 200, description = "The points, or the conflict", body = wire::TradeoffAnswer)))]
pub async fn tradeoff(State(service): Shared, request: Request) -> Result<Response> {
    query(&service, request, wire::tradeoff)
        .await
        .map(json_response)
}

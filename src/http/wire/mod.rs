//! The JSON on the wire, and its translation to and from the core's types. The command line uses it too.

mod answers;
mod configuring;
mod instances;
mod parameters;
mod requests;
mod stored;
mod uploads;

use axum::body::Body;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use indexmap::IndexMap;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

pub use answers::{SolveAnswer, TradeoffAnswer, answer_json, solve, tradeoff};
pub use configuring::{
    PropagateAnswer, PropagateRequest, ValidateAnswer, ValidateRequest, propagate, validate,
};
pub use parameters::Parameters;
pub use requests::{SolveRequest, TradeoffRequest, read_solve};
pub use stored::{ItemPage, ModelPage, Summary};
pub use uploads::{FormUpload, JsonModel, JsonUpload, filter_named, prepare};

use crate::model::{Code, Decimal, Error, Model, Result};

/// A decimal that is written digit for digit, never through a float.
#[derive(Clone, Copy)]
struct Number(Decimal);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string())
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

/// Something to know that did not stop the request.
#[derive(Serialize, utoipa::ToSchema)]
struct Warning<'a> {
    code: &'a str,
    message: &'a str,
}

fn warnings(warnings: &[crate::model::Warning]) -> Vec<Warning<'_>> {
    warnings
        .iter()
        .map(|warning| Warning {
            code: &warning.code,
            message: &warning.message,
        })
        .collect()
}

fn totals<'a>(model: &'a Model, totals: &[i64]) -> IndexMap<&'a str, Number> {
    let attributes = &model.attributes;
    totals
        .iter()
        .enumerate()
        .map(|(at, &units)| {
            (
                attributes.names[at].as_str(),
                Number(attributes.decimal(at, units)),
            )
        })
        .collect()
}

fn names(model: &Model, features: impl IntoIterator<Item = u32>) -> Vec<&str> {
    features
        .into_iter()
        .map(|feature| model.name_of(feature))
        .collect()
}

/// Each selected name once, and the counts of those selected more than once.
fn selection<'a>(
    model: &'a Model,
    counts: &[(u32, u32)],
) -> (Vec<&'a str>, IndexMap<&'a str, u32>) {
    let repeated = counts
        .iter()
        .filter(|(_, count)| *count > 1)
        .map(|&(feature, count)| (model.name_of(feature), count));
    (
        names(model, counts.iter().map(|&(feature, _)| feature)),
        repeated.collect(),
    )
}

fn unwritable(error: serde_json::Error) -> Error {
    Error::new(
        Code::Internal,
        format!("the answer could not be written: {error}"),
    )
}

pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(unwritable)
}

pub fn json_response(json: impl Into<Body>) -> Response {
    let mut response = Response::new(json.into());
    response.headers_mut().insert(
        header::CONTENT_TYPE,
        HeaderValue::from_static("application/json"),
    );
    response
}

//! The OpenAPI document, generated from the routes and the wire types.

use std::sync::LazyLock;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::status;
use crate::http::access::needs_key;
use crate::http::problem::Problem;
use crate::http::wire::json_response;
use crate::http::{models, queries, upload};

/// Each error status, and what it means.
const ERRORS: [(u16, &str); 9] = [
    (400, "The body is not JSON, or cannot be read"),
    (401, "A key is needed, or this one is unknown"),
    (403, "The origin is not listed, or the key may not do this"),
    (404, "There is no such model"),
    (408, "The body arrived too slowly"),
    (413, "The body is too large"),
    (422, "The input was read, but is wrong or past a limit"),
    (500, "A fault in the service"),
    (
        503,
        "Overloaded, or the database is not available; see `Retry-After`",
    ),
];

#[derive(OpenApi)]
#[openapi(
    info(
        description = "Finds the best valid configuration of a feature model within limits. Numbers are exact decimals. \
        Clients must tolerate new fields in answers; a field that a request does not have is an error."
    ),
    paths(
        upload::create,
        models::list,
        models::read,
        models::delete,
        models::export,
        models::mmkp,
        queries::solve,
        queries::preview,
        queries::propagate,
        queries::validate,
        queries::tradeoff,
        status::health,
        status::readiness,
        status::metrics,
        spec
    ),
    components(schemas(Problem))
)]
struct Routes;

static SPEC: LazyLock<Value> = LazyLock::new(generate);
static JSON: LazyLock<String> = LazyLock::new(|| SPEC.to_string());
static YAML: LazyLock<String> = LazyLock::new(|| yaml_serde::to_string(&*SPEC).unwrap_or_default());

/// This document
///
/// `/openapi.json` has the same as JSON, and `/docs` shows it.
#[utoipa::path(get, path = "/openapi.yaml", tag = "service", responses((status = 200, description = "The spec", content_type = "application/yaml")))]
pub async fn spec() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/yaml")], YAML.as_str())
}

pub async fn spec_as_json() -> Response {
    json_response(JSON.as_str())
}

fn generate() -> Value {
    let mut spec = serde_json::to_value(Routes::openapi()).unwrap_or_default();
    drop_integer_formats(&mut spec);
    spec["components"]["securitySchemes"] = json!({"key": {"type": "http", "scheme": "bearer"}});
    for (path, methods) in spec["paths"].as_object_mut().into_iter().flatten() {
        for (_, operation) in methods.as_object_mut().into_iter().flatten() {
            add_shared_parts(path, operation);
        }
    }
    spec
}

/// Whole numbers of any size are read, so a format such as int32 would promise a refusal that never comes.
fn drop_integer_formats(spec: &mut Value) {
    let names_integer =
        |format: &Value| format.as_str().is_some_and(|name| name.starts_with("int"));
    let mut pending = vec![spec];
    while let Some(value) = pending.pop() {
        match value {
            Value::Object(fields) => {
                fields.retain(|key, value| !(key == "format" && names_integer(value)));
                pending.extend(fields.values_mut());
            }
            Value::Array(items) => pending.extend(items),
            _ => {}
        }
    }
}

/// The errors, the key and the id, which would otherwise be repeated on every route.
fn add_shared_parts(path: &str, operation: &mut Value) {
    for (status, meaning) in possible_errors(path, operation) {
        let schema = json!({"$ref": "#/components/schemas/Problem"});
        operation["responses"][status.to_string()] = json!({
            "description": meaning,
            "content": {"application/problem+json": {"schema": schema}},
        });
    }
    if needs_key(path) {
        operation["security"] = json!([{}, {"key": []}]);
    }
    if path.contains("{id}") {
        let schema = json!({"type": "string", "format": "uuid"});
        let id = json!({"name": "id", "in": "path", "required": true, "schema": schema});
        let mut parameters = operation["parameters"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        parameters.insert(0, id);
        operation["parameters"] = parameters.into();
    }
}

/// Those of [`ERRORS`] that the operation can answer with.
fn possible_errors(path: &str, operation: &Value) -> Vec<(u16, &'static str)> {
    let is_on_models = path.starts_with("/models");
    let has_body = operation.get("requestBody").is_some();
    let has_parameters = operation.get("parameters").is_some();
    let is_possible = |status: &u16| match status {
        400 | 408 | 413 => has_body,
        401 => needs_key(path),
        // An upload may name a base.
        404 => path.contains("{id}") || (is_on_models && has_body),
        422 => has_body || has_parameters,
        500 => is_on_models,
        503 => is_on_models || path == "/readyz",
        _ => true,
    };
    ERRORS
        .into_iter()
        .filter(|(status, _)| is_possible(status))
        .collect()
}

//! The OpenAPI document, generated from the routes and the wire types.

use std::sync::LazyLock;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::{shapes, status};
use crate::http::access::needs_key;
use crate::http::problem::Problem;
use crate::http::wire::json_response;
use crate::http::{models, queries, upload};

/// Each error status, its name among the shared responses, and what it means.
const ERRORS: [(u16, &str, &str); 9] = [
    (400, "Malformed", "The body is not JSON, or cannot be read"),
    (
        401,
        "Unauthorized",
        "A key is needed, or this one is unknown",
    ),
    (
        403,
        "Forbidden",
        "The origin is not listed, or the key may not do this",
    ),
    (404, "NotFound", "There is no such model"),
    (408, "Timeout", "The body arrived too slowly"),
    (413, "TooLarge", "The body is too large"),
    (
        422,
        "Invalid",
        "The input was read, but is wrong or past a limit",
    ),
    (500, "Internal", "A fault in the service"),
    (
        503,
        "Unavailable",
        "Overloaded, or the database is not available; see `Retry-After`",
    ),
];

#[derive(OpenApi)]
#[openapi(
    info(
        description = "Finds the best valid configuration of a feature model within limits. Numbers are exact decimals. \
        Clients must tolerate new fields in answers, and new words where a field is an enum or any string; \
        a field that a request does not have is an error."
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
    components(schemas(Problem, models::ExportFormat))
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
    shapes::refine(&mut spec);
    put_text_first(&mut spec["paths"]["/models/{id}/export"]["get"]["responses"]["200"]["content"]);
    spec["components"]["securitySchemes"] = json!({"key": {"type": "http", "scheme": "bearer"}});
    // Said on each operation, this makes generated clients demand a key that the service may not need.
    spec["security"] = json!([{}, {"key": []}]);
    for (_, name, meaning) in ERRORS {
        spec["components"]["responses"][name] = json!({
            "description": meaning,
            "content": {"application/problem+json": {"schema": shapes::reference("Problem")}},
        });
    }
    for (path, methods) in spec["paths"].as_object_mut().into_iter().flatten() {
        for (_, operation) in methods.as_object_mut().into_iter().flatten() {
            add_shared_parts(path, operation);
        }
    }
    spec
}

/// Some generators read every answer as the first media type. JSON can be read as text, but UVL cannot be read as JSON.
fn put_text_first(content: &mut Value) {
    if let Some(media) = content.as_object_mut()
        && let Some(text) = media.shift_remove("text/plain")
    {
        media.shift_insert(0, "text/plain".to_owned(), text);
    }
}

/// The errors, the key and the id, which would otherwise be repeated on every route.
fn add_shared_parts(path: &str, operation: &mut Value) {
    for (status, name) in possible_errors(path, operation) {
        operation["responses"][status.to_string()] =
            json!({"$ref": format!("#/components/responses/{name}")});
    }
    if !needs_key(path) {
        operation["security"] = json!([]);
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
        .map(|(status, name, _)| (status, name))
        .filter(|(status, _)| is_possible(status))
        .collect()
}

//! The OpenAPI document, generated from the routes and the wire types.

use std::sync::LazyLock;

use serde_json::{Value, json};
use utoipa::OpenApi;

use super::{Problem, metrics, models, pages, queries, upload};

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
        queries::propagate,
        queries::validate,
        queries::tradeoff,
        pages::health,
        pages::readiness,
        metrics::scrape,
        pages::spec
    ),
    components(schemas(Problem))
)]
struct Routes;

static SPEC: LazyLock<Value> = LazyLock::new(|| {
    let mut spec = serde_json::to_value(Routes::openapi()).unwrap_or_default();
    // Whole numbers of any size are read, so a format such as int32 would promise a refusal that never comes.
    let mut pending = vec![&mut spec];
    while let Some(value) = pending.pop() {
        match value {
            Value::Object(fields) => {
                fields.retain(|key, value| {
                    key != "format" || !value.as_str().is_some_and(|name| name.starts_with("int"))
                });
                pending.extend(fields.values_mut());
            }
            Value::Array(items) => pending.extend(items),
            _ => {}
        }
    }
    spec["components"]["securitySchemes"] = json!({"key": {"type": "http", "scheme": "bearer"}});
    for (path, item) in spec["paths"].as_object_mut().into_iter().flatten() {
        item.as_object_mut()
            .into_iter()
            .flatten()
            .for_each(|(_, operation)| add_shared_parts(path, operation));
    }
    spec
});

pub static JSON: LazyLock<String> = LazyLock::new(|| SPEC.to_string());
pub static YAML: LazyLock<String> =
    LazyLock::new(|| yaml_serde::to_string(&*SPEC).unwrap_or_default());

/// The id, the key and the errors, which would otherwise be repeated on every route.
fn add_shared_parts(path: &str, operation: &mut Value) {
    let (is_on_models, has_id, has_body) = (
        path.starts_with("/models"),
        path.contains("{id}"),
        operation.get("requestBody").is_some(),
    );
    let needs_key = is_on_models || path == "/metrics";
    let errors = [
        ("400", "The body is not JSON, or cannot be read", has_body),
        ("401", "A key is needed, or this one is unknown", needs_key),
        (
            "403",
            "The origin is not listed, or the key may not do this",
            true,
        ),
        ("404", "There is no such model", has_id),
        ("408", "The body arrived too slowly", has_body),
        ("413", "The body is too large", has_body),
        (
            "422",
            "The input was read, but is wrong or past a limit",
            has_body || operation.get("parameters").is_some(),
        ),
        ("500", "A fault in the service", is_on_models),
        (
            "503",
            "Overloaded, or the database is not available; see `Retry-After`",
            is_on_models || path == "/readyz",
        ),
    ];
    for (status, description, _) in errors.into_iter().filter(|(.., applies)| *applies) {
        let content = json!({"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}});
        operation["responses"][status] = json!({"description": description, "content": content});
    }
    if needs_key {
        operation["security"] = json!([{}, {"key": []}]);
    }
    if has_id {
        let id = json!({"name": "id", "in": "path", "required": true, "schema": {"type": "string", "format": "uuid"}});
        operation["parameters"] = std::iter::once(id)
            .chain(
                operation["parameters"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .cloned(),
            )
            .collect();
    }
}

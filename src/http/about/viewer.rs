//! `/docs`: Swagger UI on the spec, served from the archive that a crate embeds.

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use axum::Router;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;
use zip::ZipArchive;

use super::pages::POLICY;
use crate::http::problem::{Failure, ProblemCode, Result};

const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

const PAGE: &str = include_str!("../../web/viewer/index.html");
const START: &str = include_str!("../../web/viewer/start.js");

type Unpacked = LazyLock<Option<String>>;
static BUNDLE: Unpacked = LazyLock::new(|| unpack("/dist/swagger-ui-bundle.js"));
static STYLES: Unpacked = LazyLock::new(|| unpack("/dist/swagger-ui.css"));

pub fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    Router::new()
        .route("/docs", get(async || file(HTML, PAGE)))
        .route("/assets/viewer/start.js", get(async || file(SCRIPT, START)))
        .route(
            "/assets/viewer/swagger-ui-bundle.js",
            get(async || packed_file(SCRIPT, &BUNDLE)),
        )
        .route(
            "/assets/viewer/swagger-ui.css",
            get(async || packed_file(STYLE, &STYLES)),
        )
}

fn file(content_type: &'static str, text: &'static str) -> impl IntoResponse {
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, text)
}

fn packed_file(content_type: &'static str, text: &'static Unpacked) -> Result<impl IntoResponse> {
    let missing = || {
        Failure::new(
            ProblemCode::Internal,
            "the viewer's archive lacks this file",
        )
    };
    Ok(file(content_type, text.as_deref().ok_or_else(missing)?))
}

/// The archive's top folder is named after its version, so a file is found by the end of its path.
fn unpack(path_end: &str) -> Option<String> {
    let mut archive = ZipArchive::new(Cursor::new(SWAGGER_UI_VENDORED)).ok()?;
    let index = archive
        .file_names()
        .position(|path| path.is_ok_and(|path| path.ends_with(path_end)))?;
    let mut text = String::new();
    archive
        .by_index(index)
        .ok()?
        .read_to_string(&mut text)
        .ok()?;
    Some(text)
}

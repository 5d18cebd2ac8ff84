//! What only HTTP reads and writes: query parameters, forms, and what is told about stored models.
//!
//! The requests and answers of the queries are the library's own types, in `crate::api`.

mod form;
mod parameters;
mod stored;

use axum::body::Body;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use serde::Serialize;

pub use form::{FileUpload, FormUpload, SETTINGS, UNAVAILABLE, read_upload, set_setting};
pub use parameters::Parameters;
pub use stored::{ItemPage, ModelPage, Summary, format_in, summary_of};

use crate::model::{Code, Error, Result};

pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(unwritable)
}

fn unwritable(error: serde_json::Error) -> Error {
    let detail = format!("the answer could not be written: {error}");
    Error::new(Code::Internal, detail)
}

pub fn json_response(json: impl Into<Body>) -> Response {
    let mut response = Response::new(json.into());
    response.headers_mut().insert(
        header::CONTENT_TYPE,
        HeaderValue::from_static("application/json"),
    );
    response
}

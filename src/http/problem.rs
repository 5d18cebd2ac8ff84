//! Every error as a problem document (RFC 9457).

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{Code, Error};

/// What went wrong, and where.
#[derive(Serialize, ToSchema)]
pub struct Problem<'a> {
    /// The HTTP status.
    status: u16,
    title: &'static str,
    /// Names the thing at fault and, for a near miss, the likely name.
    detail: String,
    /// One of `malformed_request`, `unauthorized`, `forbidden`, `not_found`, `method_not_allowed`, `request_timeout`,
    /// `too_large`, `invalid_model`, `void_model`, `unsupported`, `limit_exceeded`, `invalid_request`,
    /// `unknown_feature`, `unknown_attribute`, `internal`, `overloaded` and `storage_unavailable`.
    #[schema(value_type = String)]
    code: Code,
    /// The import or attribute table at fault, when it is not the model's own file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    /// From 1. For an envelope's `source`, it counts in that text.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    /// From 1. In an attribute table it counts cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u32>,
    /// A JSON pointer to the field at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pointer: Option<&'a str>,
}

fn status_and_title(code: Code) -> (u16, &'static str) {
    match code {
        Code::MalformedRequest => (400, "Malformed request"),
        Code::Unauthorized => (401, "Unauthorized"),
        Code::Forbidden => (403, "Forbidden"),
        Code::NotFound => (404, "Not found"),
        Code::MethodNotAllowed => (405, "Method not allowed"),
        Code::RequestTimeout => (408, "Request timeout"),
        Code::TooLarge => (413, "Too large"),
        Code::InvalidModel => (422, "Invalid model"),
        Code::VoidModel => (422, "Void model"),
        Code::Unsupported => (422, "Unsupported"),
        Code::LimitExceeded => (422, "Limit exceeded"),
        Code::InvalidRequest => (422, "Invalid request"),
        Code::UnknownFeature => (422, "Unknown feature"),
        Code::UnknownAttribute => (422, "Unknown attribute"),
        Code::Internal => (500, "Internal error"),
        Code::Overloaded => (503, "Overloaded"),
        Code::StorageUnavailable => (503, "Storage unavailable"),
    }
}

impl<'a> Problem<'a> {
    pub fn new(error: &'a Error) -> Problem<'a> {
        let ((status, title), place) = (status_and_title(error.code), &error.place);
        let (file, pointer) = (place.file.as_deref(), place.pointer.as_deref());
        Problem {
            status,
            title,
            detail: error.to_string(),
            code: error.code,
            file,
            line: place.line,
            column: place.column,
            pointer,
        }
    }
}

pub fn panicked() -> Error {
    Error::new(
        Code::Internal,
        "the request failed unexpectedly; the service's log has the cause",
    )
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let problem = Problem::new(&self);
        let status =
            StatusCode::from_u16(problem.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let body = serde_json::to_vec(&problem).unwrap_or_default();
        let mut response = (
            status,
            [(header::CONTENT_TYPE, "application/problem+json")],
            body,
        )
            .into_response();
        let extra = match self.code {
            Code::Unauthorized => Some((header::WWW_AUTHENTICATE, "Bearer")),
            Code::Overloaded | Code::StorageUnavailable => Some((header::RETRY_AFTER, "1")),
            Code::RequestTimeout => Some((header::CONNECTION, "close")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(extra.map(|(name, value)| (name, HeaderValue::from_static(value))));
        if self.code == Code::Internal {
            tracing::error!(detail = ?self.detail, "internal error");
        }
        response
    }
}

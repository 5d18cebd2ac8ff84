//! Why a request failed, and the problem document (RFC 9457) that says so.

use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{Code, Error, Place};
use crate::store::StoreError;

pub type Result<T> = std::result::Result<T, Failure>;

/// The engine's codes, and those that only a service has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ProblemCode {
    MalformedRequest,
    Unauthorized,
    Forbidden,
    NotFound,
    MethodNotAllowed,
    RequestTimeout,
    TooLarge,
    InvalidModel,
    VoidModel,
    Unsupported,
    LimitExceeded,
    InvalidRequest,
    UnknownFeature,
    UnknownAttribute,
    Internal,
    Overloaded,
    StorageUnavailable,
}

impl ProblemCode {
    fn status_and_title(self) -> (u16, &'static str) {
        match self {
            Self::MalformedRequest => (400, "Malformed request"),
            Self::Unauthorized => (401, "Unauthorized"),
            Self::Forbidden => (403, "Forbidden"),
            Self::NotFound => (404, "Not found"),
            Self::MethodNotAllowed => (405, "Method not allowed"),
            Self::RequestTimeout => (408, "Request timeout"),
            Self::TooLarge => (413, "Too large"),
            Self::InvalidModel => (422, "Invalid model"),
            Self::VoidModel => (422, "Void model"),
            Self::Unsupported => (422, "Unsupported"),
            Self::LimitExceeded => (422, "Limit exceeded"),
            Self::InvalidRequest => (422, "Invalid request"),
            Self::UnknownFeature => (422, "Unknown feature"),
            Self::UnknownAttribute => (422, "Unknown attribute"),
            Self::Internal => (500, "Internal error"),
            Self::Overloaded => (503, "Overloaded"),
            Self::StorageUnavailable => (503, "Storage unavailable"),
        }
    }

    /// The header that tells the caller what to do next.
    fn advice(self) -> Option<(HeaderName, &'static str)> {
        match self {
            Self::Unauthorized => Some((header::WWW_AUTHENTICATE, "Bearer")),
            Self::Overloaded | Self::StorageUnavailable => Some((header::RETRY_AFTER, "1")),
            Self::RequestTimeout => Some((header::CONNECTION, "close")),
            _ => None,
        }
    }
}

impl From<Code> for ProblemCode {
    fn from(code: Code) -> ProblemCode {
        match code {
            Code::MalformedRequest => Self::MalformedRequest,
            Code::TooLarge => Self::TooLarge,
            Code::InvalidModel => Self::InvalidModel,
            Code::VoidModel => Self::VoidModel,
            Code::Unsupported => Self::Unsupported,
            Code::LimitExceeded => Self::LimitExceeded,
            Code::InvalidRequest => Self::InvalidRequest,
            Code::UnknownFeature => Self::UnknownFeature,
            Code::UnknownAttribute => Self::UnknownAttribute,
            Code::Internal => Self::Internal,
            // The service stops work only when it has too much, or when the caller has gone.
            Code::Stopped => Self::Overloaded,
        }
    }
}

/// What handlers and workers return in place of an answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub code: ProblemCode,
    detail: String,
    place: Place,
    /// Every fault of a refused upload, the first included. Empty for any other failure.
    faults: Box<[Fault]>,
}

impl Failure {
    pub fn new(code: ProblemCode, detail: impl Into<String>) -> Failure {
        Failure {
            code,
            detail: detail.into(),
            place: Place::default(),
            faults: Box::default(),
        }
    }

    pub fn at(self, place: Place) -> Failure {
        Failure { place, ..self }
    }

    /// Makes sure that a refusal lists its faults, even if it has only one. A failure of the service has none.
    pub fn of_upload(mut self) -> Failure {
        let (status, _) = self.code.status_and_title();
        if status < 500 && self.faults.is_empty() {
            self.faults = [Fault::new(self.code, &self.detail, &self.place)].into();
        }
        self
    }

    pub fn panicked() -> Failure {
        Failure::new(
            ProblemCode::Internal,
            "the request failed unexpectedly; the service's log has the cause",
        )
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let mut faults = Box::default();
        if !error.further.is_empty() {
            let fault = |one: &Error| Fault::new(one.code.into(), &one.detail, &one.place);
            faults = error.all().map(fault).collect();
        }
        Failure {
            code: error.code.into(),
            detail: error.detail,
            place: error.place,
            faults,
        }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Failure {
        let code = match error {
            StoreError::Full | StoreError::ReadOnly | StoreError::Unavailable => {
                ProblemCode::StorageUnavailable
            }
            StoreError::Unencodable(_) | StoreError::Unreadable(_) => ProblemCode::Internal,
        };
        Failure::new(code, error.to_string())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        if self.code == ProblemCode::Internal {
            tracing::error!(detail = ?self.detail, "internal error");
        }
        let problem = Problem::new(self);
        let status =
            StatusCode::from_u16(problem.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let content_type = [(header::CONTENT_TYPE, "application/problem+json")];
        let body = serde_json::to_vec(&problem).unwrap_or_default();
        let mut response = (status, content_type, body).into_response();
        if let Some((name, value)) = problem.first.code.advice() {
            response
                .headers_mut()
                .insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

/// What went wrong, and where.
#[derive(Serialize, ToSchema)]
pub struct Problem {
    /// The HTTP status.
    status: u16,
    title: &'static str,
    #[serde(flatten)]
    first: Fault,
    /// Only for a refused upload: its first 100 faults, from the one that the other fields describe.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    errors: Vec<Fault>,
}

/// One fault, with as much of its place as is known.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
struct Fault {
    /// Names the thing at fault and, for a near miss, the likely name.
    detail: String,
    code: ProblemCode,
    /// The import or table at fault, when it is not the model's own file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    /// The sheet at fault, when the file is a workbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    sheet: Option<String>,
    /// From 1. In a sheet it is the row. For an envelope's `source`, it counts in that text.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    /// From 1. In a table or a sheet it counts cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u32>,
    /// A JSON pointer to the field at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pointer: Option<String>,
}

impl Fault {
    fn new(code: ProblemCode, detail: &str, place: &Place) -> Fault {
        Fault {
            detail: format!("{place}{detail}"),
            code,
            file: place.file.as_deref().map(String::from),
            sheet: place.sheet.as_deref().map(String::from),
            line: place.line,
            column: place.column,
            pointer: place.pointer.as_deref().map(String::from),
        }
    }
}

impl Problem {
    pub fn new(failure: Failure) -> Problem {
        let (status, title) = failure.code.status_and_title();
        Problem {
            status,
            title,
            first: Fault::new(failure.code, &failure.detail, &failure.place),
            errors: failure.faults.into(),
        }
    }
}

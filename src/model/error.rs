//! Errors and warnings, each with a stable code and the place at fault.

use std::fmt;

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Code {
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

/// Where in the input something stands. Lines and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    /// The import or attribute table, when it is not the model's own file.
    pub file: Option<Box<str>>,
    pub line: Option<u32>,
    pub column: Option<u32>,
    /// A JSON pointer (RFC 6901).
    pub pointer: Option<Box<str>>,
}

impl Place {
    pub fn at(line: usize, column: usize) -> Place {
        Place {
            line: Some(line as u32),
            column: Some(column as u32),
            ..Place::default()
        }
    }

    pub fn pointer(pointer: &str) -> Place {
        Place {
            pointer: Some(pointer.into()),
            ..Place::default()
        }
    }

    pub fn in_file(file: &str) -> Place {
        Place {
            file: Some(file.into()),
            ..Place::default()
        }
    }

    /// Fills in what this place leaves open.
    pub fn within(self, outer: Place) -> Place {
        let (line, column) = if self.line.is_some() {
            (self.line, self.column)
        } else {
            (outer.line, outer.column)
        };
        Place {
            file: self.file.or(outer.file),
            line,
            column,
            pointer: self.pointer.or(outer.pointer),
        }
    }
}

/// Prints as a prefix for a message, such as `prices.csv, line 3, column 2: `.
impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts = [
            self.file.as_deref().map(str::to_owned),
            self.pointer
                .as_deref()
                .filter(|pointer| !pointer.is_empty())
                .map(str::to_owned),
            self.line.map(|line| format!("line {line}")),
            self.column.map(|column| format!("column {column}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.is_empty() {
            Ok(())
        } else {
            write!(out, "{}: ", parts.join(", "))
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub code: Code,
    pub detail: String,
    pub place: Place,
}

impl Error {
    pub fn new(code: Code, detail: impl Into<String>) -> Error {
        Error {
            code,
            detail: detail.into(),
            place: Place::default(),
        }
    }

    pub fn invalid_model(detail: impl Into<String>) -> Error {
        Error::new(Code::InvalidModel, detail)
    }

    pub fn invalid_request(detail: impl Into<String>) -> Error {
        Error::new(Code::InvalidRequest, detail)
    }

    pub fn unsupported(detail: impl Into<String>) -> Error {
        Error::new(Code::Unsupported, detail)
    }

    pub fn limit_exceeded(detail: impl Into<String>) -> Error {
        Error::new(Code::LimitExceeded, detail)
    }

    /// Adds what the error does not yet say about its place.
    pub fn at(self, place: Place) -> Error {
        Error {
            place: self.place.within(place),
            ..self
        }
    }

    pub fn with_code(self, code: Code) -> Error {
        Error { code, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.place, self.detail)
    }
}

impl std::error::Error for Error {}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    pub code: String,
    pub message: String,
}

impl Warning {
    pub fn new(code: &str, message: impl Into<String>) -> Warning {
        Warning {
            code: code.to_owned(),
            message: message.into(),
        }
    }
}

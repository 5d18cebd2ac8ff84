//! Errors and warnings, each with a stable code and the place at fault.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The kind of an [`Error`]. It serialises in snake case, as `unknown_feature`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// A request's text is not JSON.
    MalformedRequest,
    /// A model has more bytes than the caps allow.
    TooLarge,
    /// A model or its attribute table cannot be read, or contradicts its format.
    InvalidModel,
    /// A model has no valid configuration.
    VoidModel,
    /// The input is well formed, but asks for something that the engine does not do.
    Unsupported,
    /// A count, a depth or a number is larger than the engine or the caps allow.
    LimitExceeded,
    /// A field of a request is missing, unknown or wrong.
    InvalidRequest,
    /// A name is not one of the model's features.
    UnknownFeature,
    /// A name is not one of the model's numeric attributes.
    UnknownAttribute,
    /// A fault in the engine, such as an answer that failed its final check.
    Internal,
    /// The caller's [`Stop`](crate::Stop) ended the work.
    Stopped,
}

/// Where in the input a fault is. Any part may be unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The import or attribute table, when it is not the model's own file.
    pub file: Option<Box<str>>,
    /// The sheet, when the file is a workbook.
    pub sheet: Option<Box<str>>,
    /// The line, or a sheet's row, from 1.
    pub line: Option<u32>,
    /// The column, from 1. In a table or a sheet it counts cells.
    pub column: Option<u32>,
    /// A JSON pointer (RFC 6901) to the field at fault, such as `/include/2`.
    pub pointer: Option<Box<str>>,
}

impl Place {
    pub(crate) fn at(line: usize, column: usize) -> Place {
        Place {
            line: Some(line as u32),
            column: Some(column as u32),
            ..Place::default()
        }
    }

    pub(crate) fn pointer(pointer: &str) -> Place {
        Place {
            pointer: Some(pointer.into()),
            ..Place::default()
        }
    }

    pub(crate) fn in_file(file: &str) -> Place {
        Place {
            file: Some(file.into()),
            ..Place::default()
        }
    }

    /// Fills in what this place leaves open.
    pub(crate) fn within(self, outer: Place) -> Place {
        let positioned = if self.line.is_some() { &self } else { &outer };
        Place {
            line: positioned.line,
            column: positioned.column,
            file: self.file.or(outer.file),
            sheet: self.sheet.or(outer.sheet),
            pointer: self.pointer.or(outer.pointer),
        }
    }
}

/// Prints as a prefix for a message, such as `prices.csv, line 3, column 2: `.
impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts = [
            self.file.as_deref().map(str::to_owned),
            self.sheet
                .as_deref()
                .map(|sheet| format!("sheet {sheet:?}")),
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

/// What went wrong, and where. It prints as its place and then its detail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) detail: String,
    pub(crate) place: Place,
    pub(crate) further: Box<[Error]>,
}

impl Error {
    /// The kind of fault, for a program to match on.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The cause in words and, for a near miss, the likely name. The wording may change.
    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// Where in the input the fault is.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// This fault, and then the others that were found in the same upload: at most 100 in all.
    pub fn all(&self) -> impl Iterator<Item = &Error> {
        std::iter::once(self).chain(&self.further)
    }

    pub(crate) fn new(code: Code, detail: impl Into<String>) -> Error {
        Error {
            code,
            detail: detail.into(),
            place: Place::default(),
            further: Box::default(),
        }
    }

    pub(crate) fn invalid_model(detail: impl Into<String>) -> Error {
        Error::new(Code::InvalidModel, detail)
    }

    pub(crate) fn invalid_request(detail: impl Into<String>) -> Error {
        Error::new(Code::InvalidRequest, detail)
    }

    pub(crate) fn unsupported(detail: impl Into<String>) -> Error {
        Error::new(Code::Unsupported, detail)
    }

    pub(crate) fn limit_exceeded(detail: impl Into<String>) -> Error {
        Error::new(Code::LimitExceeded, detail)
    }

    /// Adds what the error does not yet say about its place.
    pub(crate) fn at(self, place: Place) -> Error {
        let further = self
            .further
            .into_iter()
            .map(|fault| fault.at(place.clone()));
        Error {
            further: further.collect(),
            place: self.place.within(place),
            ..self
        }
    }

    pub(crate) fn with_code(self, code: Code) -> Error {
        Error { code, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.place, self.detail)
    }
}

impl std::error::Error for Error {}

/// Something to know that did not stop the request.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Warning {
    /// The kind of warning, in snake case.
    pub code: String,
    /// The warning in words. The wording may change.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Warning {
        Warning {
            code: code.to_owned(),
            message: message.into(),
        }
    }
}

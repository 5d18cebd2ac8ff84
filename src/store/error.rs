//! Why the store failed, in words that a caller may see.

use std::fmt;

pub type Result<T> = std::result::Result<T, StoreError>;

#[derive(Clone, Debug, PartialEq)]
pub enum StoreError {
    Full,
    ReadOnly,
    /// The database failed or did not answer. Its own words go to the log.
    Unavailable,
    Unencodable(postcard::Error),
    /// The model itself, which unlike its derived data cannot be made again.
    Unreadable(Defect),
}

/// What is wrong with a stored part. It prints as the rest of a sentence about the part.
#[derive(Clone, Debug, PartialEq)]
pub enum Defect {
    Missing,
    OtherVersion,
    Damaged,
    Undecodable(String),
    OtherModel,
}

impl fmt::Display for StoreError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            StoreError::Full => write!(
                out,
                "the database's disk is too full; delete models or free space"
            ),
            StoreError::ReadOnly => write!(out, "the database is read-only"),
            StoreError::Unavailable => write!(out, "the database is not available"),
            StoreError::Unencodable(cause) => {
                write!(out, "the model could not be encoded: {cause}")
            }
            StoreError::Unreadable(defect) => write!(out, "the stored model {defect}"),
        }
    }
}

impl std::error::Error for StoreError {}

impl fmt::Display for Defect {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Defect::Missing => write!(out, "is missing"),
            Defect::OtherVersion => write!(out, "is in the format of another release"),
            Defect::Damaged => write!(out, "is damaged"),
            Defect::Undecodable(cause) => write!(out, "cannot be decoded: {cause}"),
            Defect::OtherModel => write!(out, "belongs to another model"),
        }
    }
}

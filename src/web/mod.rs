//! The web page's files, embedded in the binary.

/// Each file's path, content type and text.
pub const FILES: &[(&str, &str, &str)] = &[];

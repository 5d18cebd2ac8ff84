//! From bytes to text, and from a place in a text to its line and column.

mod binary;
mod encoding;
mod peek;
mod source;

pub use binary::{GZIP, is_workbook};
pub use encoding::{decode, gunzip};
pub use peek::begins_as_object;
pub use source::Source;

/// A count in plain digits. One too large for a `u32` is past every limit anyway.
pub fn parse_count(digits: &str) -> Option<u32> {
    let is_count = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_count.then(|| digits.parse().unwrap_or(u32::MAX))
}

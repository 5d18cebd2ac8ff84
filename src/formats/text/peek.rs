//! Looks at how a file begins, without decoding the whole.

use std::io::{BufReader, Read};

use flate2::read::MultiGzDecoder;

use super::binary::GZIP;

/// The bytes of every byte-order mark, and the zero that UTF-16 puts beside ASCII.
const NOT_CONTENT: &[u8] = b"\xef\xbb\xbf\xfe\xff\0";

/// Whether the text begins with `{`, in any encoding. At most `most` bytes are decompressed to tell.
pub fn begins_as_object(bytes: &[u8], most: usize) -> bool {
    let is_content = |byte: &u8| !byte.is_ascii_whitespace() && !NOT_CONTENT.contains(byte);
    let first = if bytes.starts_with(GZIP) {
        let plain = BufReader::new(MultiGzDecoder::new(bytes).take(most as u64));
        plain.bytes().map_while(Result::ok).find(is_content)
    } else {
        bytes.iter().copied().find(is_content)
    };
    first == Some(b'{')
}

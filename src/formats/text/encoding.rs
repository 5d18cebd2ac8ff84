//! Bytes to text: gzip and encodings.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::binary::{GZIP, known_kind};
use super::source::Source;
use crate::model::{Code, Error, Result};

fn too_large() -> Error {
    Error::new(
        Code::TooLarge,
        "the upload is larger than the service takes, counted after decompression",
    )
}

/// At most `most` bytes.
pub fn gunzip(bytes: &[u8], most: usize) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        Error::invalid_model(format!("the gzip data is damaged or cut short: {error}"))
    };
    // Measuring first means that a bomb costs no memory.
    let mut limited = MultiGzDecoder::new(bytes).take(most as u64 + 1);
    let size = io::copy(&mut limited, &mut io::sink()).map_err(damaged)?;
    if size > most as u64 {
        return Err(too_large());
    }
    let mut plain = Vec::with_capacity(size as usize);
    MultiGzDecoder::new(bytes)
        .read_to_end(&mut plain)
        .map_err(damaged)?;
    Ok(plain)
}

/// The text, and a warning if its encoding is in doubt. Its size is taken from `room`.
pub fn decode(mut bytes: Vec<u8>, room: &mut usize) -> Result<(String, Option<String>)> {
    if bytes.starts_with(GZIP) {
        bytes = gunzip(&bytes, *room)?;
    }
    *room = room.checked_sub(bytes.len()).ok_or_else(too_large)?;
    let marked = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)));
    if let Some(kind) = known_kind(&bytes) {
        return Err(not_text(kind));
    }
    if let Some((encoding, mark_length)) = marked {
        return Ok((decode_as(encoding, &bytes[mark_length..])?, None));
    }
    if bytes.iter().take(8).any(|&byte| byte < b'\t') {
        return Err(not_text("binary data"));
    }
    let declared = declared_encoding(&bytes);
    if let Some(encoding) = declared.filter(|&encoding| encoding.output_encoding() != UTF_8) {
        return Ok((decode_as(encoding, &bytes)?, None));
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(not_utf8) => not_utf8.into_bytes(),
    };
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(&bytes);
    let is_doubtful = declared.is_some() || !looks_western(&bytes);
    let warning = "the file is not valid UTF-8, and was read as Windows-1252; check its names";
    Ok((text.into_owned(), is_doubtful.then(|| warning.to_owned())))
}

fn not_text(kind: &str) -> Error {
    Error::invalid_model(format!(
        "this is not a text file that can be read, but {kind}"
    ))
}

/// Western text has its accented letters one or two at a time, and they hardly ever spell a character in UTF-8.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() < 4)
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if !has_errors {
        return Ok(text.into_owned());
    }
    let place = Source::new(&text).place(text.find('\u{fffd}').unwrap_or(0));
    let detail = format!(
        "the file is marked as {}, but has bytes that are not",
        encoding.name()
    );
    Err(Error::invalid_model(detail).at(place))
}

/// Every format begins with ASCII, so without a mark UTF-16 shows as alternating zeros.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [9..=255, 0, 9..=255, 0, ..] => Some(UTF_16LE),
        [0, 9..=255, 0, 9..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let rest = head.trim_start().strip_prefix("<?xml")?;
    let declaration = rest.split("?>").next()?;
    let (_, value) = declaration.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
}

//! Bytes to text: gzip, encodings, files sent by mistake, and the line and column of an offset.

use std::cell::OnceCell;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::model::{Code, Error, Place, Result};

const GZIP: &[u8] = b"\x1f\x8b";
/// How files that are not text begin.
const SIGNATURES: [(&[u8], &str); 14] = [
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"GIF87a", "a GIF picture"),
    (b"GIF89a", "a GIF picture"),
    (b"RIFF", "a WebP picture or other media file"),
    (b"II*\0", "a TIFF picture"),
    (b"MM\0*", "a TIFF picture"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document; save it as plain text"),
    (
        b"\xd0\xcf\x11\xe0",
        "an old Excel (.xls) or Word file; save a sheet as CSV",
    ),
    (b"7z\xbc\xaf", "a 7z archive; unpack it and send the files"),
    (b"\xfd7zXZ", "an xz archive; only gzip is read"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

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
    let size = io::copy(
        &mut MultiGzDecoder::new(bytes).take(most as u64 + 1),
        &mut io::sink(),
    )
    .map_err(damaged)?;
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
    if let Some(kind) = binary_kind(&bytes) {
        return Err(Error::invalid_model(format!(
            "this is not a text file that can be read, but {kind}"
        )));
    }
    if let Some((encoding, mark)) =
        Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)))
    {
        let (text, has_errors) = encoding.decode_without_bom_handling(&bytes[mark..]);
        return if has_errors {
            Err(undecodable(&text, encoding))
        } else {
            Ok((text.into_owned(), None))
        };
    }
    let declared = declared_encoding(&bytes);
    if let Some(encoding) = declared.filter(|&encoding| encoding.output_encoding() != UTF_8) {
        let (text, has_errors) = encoding.decode_without_bom_handling(&bytes);
        return if has_errors {
            Err(undecodable(&text, encoding))
        } else {
            Ok((text.into_owned(), None))
        };
    }
    Ok(String::from_utf8(bytes).map_or_else(
        |not_utf8| {
            let warning = (declared.is_some() || !looks_western(not_utf8.as_bytes())).then(|| {
                "the file is not valid UTF-8, and was read as Windows-1252; check its names"
                    .to_owned()
            });
            (
                WINDOWS_1252
                    .decode_without_bom_handling(not_utf8.as_bytes())
                    .0
                    .into_owned(),
                warning,
            )
        },
        |text| (text, None),
    ))
}

/// Western text has its accented letters one or two at a time, and they hardly ever spell a character in UTF-8.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() < 4)
}

fn undecodable(text: &str, encoding: &'static Encoding) -> Error {
    let place = Source::new(text).place(text.find('\u{fffd}').unwrap_or(0));
    Error::invalid_model(format!(
        "the file is marked as {}, but has bytes that are not",
        encoding.name()
    ))
    .at(place)
}

fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    let holds = |part: &[u8]| {
        bytes[..bytes.len().min(1 << 16)]
            .windows(part.len())
            .any(|window| window == part)
    };
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        return Some(match () {
            () if holds(b"xl/") => "an Excel workbook (.xlsx); save the sheet as CSV",
            () if holds(b"opendocument.spreadsheet") => {
                "an OpenDocument spreadsheet (.ods); save the sheet as CSV"
            }
            () if holds(b"word/") => "a Word document (.docx); save it as plain text",
            () => "a zip archive; unpack it and send the files",
        });
    } else if bytes.starts_with(GZIP) {
        return Some("gzip inside gzip; compress it once");
    } else if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
        return Some("a tar archive; unpack it and send the files");
    }
    let is_text = Encoding::for_bom(bytes).is_some()
        || unmarked_utf16(bytes).is_some()
        || !bytes.iter().take(8).any(|&byte| byte < 9);
    let known = SIGNATURES
        .iter()
        .find(|(signature, _)| bytes.starts_with(signature));
    known
        .map(|(_, kind)| *kind)
        .or((!is_text).then_some("binary data"))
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
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    Encoding::for_label(
        declaration
            .split_once("encoding")?
            .1
            .split(['"', '\''])
            .nth(1)?
            .as_bytes(),
    )
}

/// A file's text. Lines may end in LF, CRLF or CR.
pub struct Source<'a> {
    pub text: &'a str,
    /// Whether a backslash in UVL's double quotes can be an escape.
    pub has_escapes: bool,
    line_starts: OnceCell<Vec<u32>>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Source<'a> {
        Source::with_escapes(text, true)
    }

    pub fn with_escapes(text: &'a str, has_escapes: bool) -> Source<'a> {
        Source {
            text,
            has_escapes,
            line_starts: OnceCell::new(),
        }
    }

    pub fn place(&self, offset: usize) -> Place {
        let (bytes, offset) = (self.text.as_bytes(), offset.min(self.text.len()));
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let starts = self.line_starts.get_or_init(|| {
            (0..bytes.len())
                .filter(ends_line)
                .map(|at| at as u32 + 1)
                .collect()
        });
        let line = starts.partition_point(|&start| start as usize <= offset);
        let before = &bytes[line.checked_sub(1).map_or(0, |line| starts[line] as usize)..offset];
        // Counting characters anew for each place on one huge line would be quadratic.
        let column = if before.len() > 4096 {
            before.len()
        } else {
            before.iter().filter(|&&byte| byte as i8 >= -0x40).count()
        };
        Place::at(line + 1, column + 1)
    }

    /// The place of a slice of the text.
    pub fn place_of(&self, part: &str) -> Place {
        self.place((part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize))
    }

    /// The lines that are not blank, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty())
    }
}

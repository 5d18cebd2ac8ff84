//! Recognises the files that are not text: workbooks, and those that are sent by mistake.

use std::io::Read;

use flate2::read::MultiGzDecoder;

pub const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0";
const BINARY_WORKBOOK: &[u8] = b"xl/workbook.bin";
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
        OLD_OFFICE,
        "an old Excel (.xls) or Word file; save a workbook as .xlsx, or a sheet as CSV",
    ),
    (b"7z\xbc\xaf", "a 7z archive; unpack it and send the files"),
    (b"\xfd7zXZ", "an xz archive; only gzip is read"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

/// What the file is, if it begins as a known kind does.
pub fn known_kind(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(ZIP) || bytes.starts_with(b"PK\x05\x06") {
        Some(zip_kind(bytes))
    } else if is_encrypted(bytes) {
        Some("an Office file that is encrypted; save it without a password")
    } else if bytes.starts_with(GZIP) {
        Some("gzip inside gzip; compress it once")
    } else if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
        Some("a tar archive; unpack it and send the files")
    } else {
        let known = SIGNATURES
            .iter()
            .find(|(signature, _)| bytes.starts_with(signature));
        known.map(|(_, kind)| *kind)
    }
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn is_encrypted(bytes: &[u8]) -> bool {
    let stream: Vec<u8> = "EncryptedPackage"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    bytes.starts_with(OLD_OFFICE) && holds(bytes, &stream)
}

/// The names of a zip archive's parts, from their own headers, which an archive that is cut short still has.
fn part_names(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let headers = bytes
        .windows(30)
        .enumerate()
        .filter(|(_, header)| header.starts_with(ZIP));
    headers.filter_map(|(at, header)| {
        let length = u16::from_le_bytes([header[26], header[27]]);
        bytes[at + header.len()..].get(..usize::from(length))
    })
}

fn has_part(bytes: &[u8], prefix: &[u8]) -> bool {
    part_names(bytes).any(|name| name.starts_with(prefix))
}

/// Whether the file is an Excel workbook (.xlsx or .xlsm), sound or not. It may be compressed with gzip.
pub fn is_workbook(bytes: &[u8]) -> bool {
    if !bytes.starts_with(GZIP) {
        return is_plain_workbook(bytes);
    }
    let mut head = Vec::new();
    // What is damaged is reported when the whole file is read.
    _ = MultiGzDecoder::new(bytes)
        .take(1 << 20)
        .read_to_end(&mut head);
    is_plain_workbook(&head)
}

fn is_plain_workbook(bytes: &[u8]) -> bool {
    let is_other = |name: &[u8]| {
        name == BINARY_WORKBOOK || name.starts_with(b"word/") || name.ends_with(b".xlsx")
    };
    bytes.starts_with(ZIP) && has_part(bytes, b"xl/") && !part_names(bytes).any(is_other)
}

fn zip_kind(bytes: &[u8]) -> &'static str {
    let head = &bytes[..bytes.len().min(1 << 16)];
    if is_plain_workbook(bytes) {
        "an Excel workbook (.xlsx), which is read only as a catalogue or an attribute table"
    } else if has_part(bytes, BINARY_WORKBOOK) {
        "a binary Excel workbook (.xlsb); save it as .xlsx"
    } else if holds(head, b"opendocument.spreadsheet") {
        "an OpenDocument spreadsheet (.ods); save it as .xlsx, or a sheet as CSV"
    } else if has_part(bytes, b"word/") {
        "a Word document (.docx); save it as plain text"
    } else if part_names(bytes).next().is_none() && holds(head, b"xl/") {
        "an Excel workbook (.xlsx) that is damaged or cut short; save it again, or save the sheet as CSV"
    } else {
        "a zip archive; unpack it and send the files"
    }
}

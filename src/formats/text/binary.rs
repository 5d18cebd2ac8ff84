//! Names the files that are sent by mistake and are not text.

pub const GZIP: &[u8] = b"\x1f\x8b";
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

/// What the file is, if it begins as a known kind does.
pub fn known_kind(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        Some(zip_kind(bytes))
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

fn zip_kind(bytes: &[u8]) -> &'static str {
    let head = &bytes[..bytes.len().min(1 << 16)];
    let holds = |part: &[u8]| head.windows(part.len()).any(|window| window == part);
    if holds(b"xl/") {
        "an Excel workbook (.xlsx); save the sheet as CSV"
    } else if holds(b"opendocument.spreadsheet") {
        "an OpenDocument spreadsheet (.ods); save the sheet as CSV"
    } else if holds(b"word/") {
        "a Word document (.docx); save it as plain text"
    } else {
        "a zip archive; unpack it and send the files"
    }
}
